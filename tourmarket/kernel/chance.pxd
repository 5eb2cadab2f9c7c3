"""Random numbers (SplitMix64). Each search carries its own state, so a seed repeats a run."""

from libc.stdint cimport uint64_t

ctypedef struct Chance:
    uint64_t state


cdef inline uint64_t draw_bits(Chance* chance) noexcept nogil:
    chance.state += 0x9E3779B97F4A7C15ULL
    cdef uint64_t bits = chance.state
    bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9ULL
    bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EBULL
    return bits ^ (bits >> 31)


cdef inline int draw_below(Chance* chance, int limit) noexcept nogil:
    return <int>(((draw_bits(chance) >> 32) * <uint64_t>limit) >> 32)


cdef inline double draw_share(Chance* chance) noexcept nogil:
    """Uniform, above 0 and below 1."""
    return (<double><long long>(draw_bits(chance) >> 12) + 0.5) * (1.0 / 4503599627370496.0)


cdef inline void shuffle(Chance* chance, int* values, int count) noexcept nogil:
    cdef int i, j
    for i in range(1, count):
        j = draw_below(chance, i + 1)
        values[i], values[j] = values[j], values[i]
