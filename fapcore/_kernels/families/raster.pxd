from libc.stdint cimport int32_t, int64_t


ctypedef struct Window:
    int start
    int stop


cdef class Raster:
    cdef const int64_t[::1] ticks
    cdef const int32_t[::1] first  # by bucket of ticks: the first column in it or above it
    cdef int shift, size
    cdef int64_t top


cdef inline int first_reaching(Raster raster, int64_t level, int64_t factor) noexcept nogil:
    """The first column whose frequency, times `factor`, is at least `level`; else the size."""
    cdef int low, high, middle
    if level <= 0:
        return 0
    if factor > 1:
        level = (level + 1) >> 1 if factor == 2 else (level + factor - 1) // factor
    if level > raster.top:
        return raster.size
    low = raster.first[level >> raster.shift]
    high = raster.first[(level >> raster.shift) + 1] if raster.shift else low
    while low < high:
        middle = (low + high) >> 1
        if raster.ticks[middle] < level:
            low = middle + 1
        else:
            high = middle
    return low


cdef inline Window window_round(
    Raster raster, int64_t centre, int64_t margin, int64_t factor
) noexcept nogil:
    """The columns whose frequency, times `factor` (above 0), is within `margin` of `centre`."""
    cdef Window window
    window.start = first_reaching(raster, centre - margin + 1, factor)
    window.stop = first_reaching(raster, centre + margin, factor)
    return window
