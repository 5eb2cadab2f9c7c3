cimport cython
from posix.time cimport CLOCK_MONOTONIC, clock_gettime, timespec


@cython.final
cdef class StopFlag:
    cdef volatile int raised


@cython.final
cdef class Budget:
    cdef StopFlag stop
    cdef double started
    cdef readonly double seconds
    cdef readonly long long iterations
    cdef double spent(self, long long done) noexcept nogil


cdef inline double clock() noexcept nogil:
    cdef timespec now
    clock_gettime(CLOCK_MONOTONIC, &now)
    return now.tv_sec + 1e-9 * now.tv_nsec
