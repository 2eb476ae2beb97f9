from libc.stdint cimport int64_t, uint32_t, uint64_t
from libc.string cimport memcpy


cdef inline uint64_t draw(uint64_t* stream) noexcept nogil:
    """64 random bits, by Steele, Lea and Flood's SplitMix."""
    stream[0] += 0x9E3779B97F4A7C15ULL
    cdef uint64_t bits = stream[0]
    bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9ULL
    bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EBULL
    return bits ^ (bits >> 31)


cdef inline int below(uint64_t* stream, int bound) noexcept nogil:
    return <int>(((draw(stream) >> 32) * <uint64_t>bound) >> 32)


cdef inline double uniform(uint64_t* stream) noexcept nogil:
    """In (0, 1]."""
    return <int64_t>((draw(stream) >> 11) + 1) * (1.0 / 9007199254740992.0)


cdef inline double exponential(uint32_t random) noexcept nogil:
    """-log(random / 2**32) to within 0.006, from the float's exponent and a parabola."""
    cdef double value = random + 0.5
    cdef uint64_t bits
    memcpy(&bits, &value, 8)
    cdef double fraction = <int64_t>(bits & 0xFFFFFFFFFFFFFULL) * (1.0 / 4503599627370496.0)
    cdef double log2 = <int>(bits >> 52) - 1023 + fraction * (1.3466 - 0.3466 * fraction)
    return (32 - log2) * 0.6931471805599453
