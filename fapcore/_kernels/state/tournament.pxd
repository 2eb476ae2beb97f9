"""The variable with the least key, under changing keys, in logarithmic time.

`keys` has one entry a variable, and `tree` two: leaves from `size` on, and the winner at 1.
Equal keys go to the lower variable.
"""

from libc.stdint cimport int32_t, int64_t


ctypedef struct Tournament:
    int64_t* keys
    int32_t* tree
    int size


cdef inline void play(Tournament* t, int node) noexcept nogil:
    cdef int a = t.tree[2 * node], b = t.tree[2 * node + 1]
    t.tree[node] = a if t.keys[a] < t.keys[b] or (t.keys[a] == t.keys[b] and a < b) else b


cdef inline void play_all(Tournament* t) noexcept nogil:
    cdef int i
    for i in range(t.size):
        t.tree[t.size + i] = i
    for i in range(t.size - 1, 0, -1):
        play(t, i)


cdef inline void set_key(Tournament* t, int var, int64_t key) noexcept nogil:
    cdef int node = (t.size + var) >> 1
    if key != t.keys[var]:
        t.keys[var] = key
        while node:
            play(t, node)
            node >>= 1
