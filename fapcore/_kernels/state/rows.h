/* Primitives on rows of the cost table, for 32- and 64-bit cells, in plain C and in AVX2.
 * rows_body.h holds each one once; this file supplies the lanes and picks a set at run time.
 * All sets give identical results. */
#ifndef FAPCORE_ROWS_H
#define FAPCORE_ROWS_H

#include <stddef.h>
#include <stdint.h>

#define FAP_BLOCK 8 /* rows and windows are whole blocks of cells */
#define FAP_SHORT_ROW 128 /* up to here, a move works out its gaps once for all its arcs */

/* One constraint as a neighbour sees it: weight * shortfall if ramp, else weight once. */
typedef struct {
    int32_t var;    /* the neighbour's row */
    int32_t layout; /* where the frequencies of that row's cells start in `ticks` */
    int32_t reach;  /* cells on each side that the distance can cover */
    int32_t ramp;
    int64_t distance, weight;
} fap_arc;

/* All of a neighbour's constraints that reach no further than the adjacent channel. */
typedef struct { int64_t adjacent, same; } fap_near;

typedef struct {
    void *cells;       /* with a spare block on each side, which near updates touch */
    const void *ticks; /* the frequency of each cell, in the cells' own type */
    int64_t absent;    /* a frequency out of reach of all, for a link that has none */
    int64_t spacing;   /* between adjacent channels */
    int32_t stride;
} fap_table;

/* `from` and `to` are positions in the spectrum, or -1. Scans cover the blocks that hold
 * [low, high), whose other cells the caller has blocked, and leave out the cell `skip`. */
typedef struct {
    void (*shift)(const fap_table *, const fap_arc *, int count, int from, int to);
    void (*shift_near)(const fap_table *, const int32_t *vars, const fap_near *, int count,
                       int from, int to);
    int64_t (*least)(const void *row, int low, int high, int skip);
    int (*count)(const void *row, int low, int high, int skip, int64_t level);
    int (*pick)(const void *row, int low, int high, int skip, int64_t level, uint32_t random);
} fap_rows;

static inline int fap_popcount(uint64_t x) {
    x -= (x >> 1) & 0x5555555555555555ULL;
    x = (x & 0x3333333333333333ULL) + ((x >> 2) & 0x3333333333333333ULL);
    return (int)((((x + (x >> 4)) & 0x0F0F0F0F0F0F0F0FULL) * 0x0101010101010101ULL) >> 56);
}

#define TARGET
#define LANES 1
#define VEC CELL
#define LOAD(p) (*(p))
#define STORE(p, v) (*(p) = (v))
#define ALL(x) ((CELL)(x))
#define INDEX 0
#define OP(name, a, b) PLAIN_##name(a, b)
#define PLAIN_add(a, b) ((a) + (b))
#define PLAIN_sub(a, b) ((a) - (b))
#define PLAIN_mul(a, b) ((a) * (b))
#define PLAIN_min(a, b) ((a) < (b) ? (a) : (b))
#define PLAIN_gap(a, b) ((a) < (b) ? (b) - (a) : (a) - (b))
#define PLAIN_above(a, b) (-(CELL)((a) > (b)))
#define PLAIN_equal(a, b) (-(CELL)((a) == (b)))
#define PLAIN_both(a, b) ((a) & (b))
#define PLAIN_either(a, b) ((a) | (b))
#define BITS(v) ((v) & 1)
#define FOLD(v) (v)

#define WIDTH 32
#define NAME(f) fap_plain32_##f
#include "rows_body.h"
#define WIDTH 64
#define NAME(f) fap_plain64_##f
#include "rows_body.h"

#undef TARGET
#undef LANES
#undef VEC
#undef LOAD
#undef STORE
#undef ALL
#undef INDEX
#undef OP
#undef BITS
#undef FOLD

#if defined(__x86_64__) || (defined(_M_X64) && !defined(_M_ARM64EC))
#include "rows_avx2.h"
#else
#define fap_avx32_rows fap_plain32_rows
#define fap_avx64_rows fap_plain64_rows
static inline int fap_has_avx2(void) { return 0; }
#endif

static inline const fap_rows *fap_choose_rows(int wide, int vector) {
    if (vector && fap_has_avx2()) return wide ? &fap_avx64_rows : &fap_avx32_rows;
    return wide ? &fap_plain64_rows : &fap_plain32_rows;
}

#endif
