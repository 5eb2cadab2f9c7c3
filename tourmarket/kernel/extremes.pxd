"""Minima and maxima without branches."""

cdef extern from "extremes.h":
    double larger "tm_larger"(double a, double b) noexcept nogil
    double smaller "tm_smaller"(double a, double b) noexcept nogil
    float larger_float "tm_larger_float"(float a, float b) noexcept nogil
    float smaller_float "tm_smaller_float"(float a, float b) noexcept nogil
    float if_above "tm_if_above"(float a, float limit, float then, float otherwise) noexcept nogil
