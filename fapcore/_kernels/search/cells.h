/* Primitives on the cost table of the cell move, whose lanes are cells: see _search/moves/cell_layout.py.
 * cells_body.h holds each one once, as loops over the lanes that compilers turn into vector
 * code. Both sets give identical results. */
#ifndef FAPCORE_CELLS_H
#define FAPCORE_CELLS_H

#include "../state/lanes.h"
#include "../state/rows.h"

#define FAP_TILE 16 /* cells whose costs on one channel lie side by side, and change together */
#define FAP_DRAW 8  /* cells that are drawn together: half of those */

/* The Boltzmann law of one visit. A cost's weight is the float with the bits `base + slope * d`,
 * where d is how far the cost lies below the lane's `top`, up to `depth`; and 0 from `top` on. */
typedef struct {
    int32_t top[FAP_DRAW];
    int32_t depth, slope, base;
} fap_law;

typedef union { float value; int32_t bits; } fap_weight;

/* Weights and ways have FAP_DRAW lanes for each channel. */
typedef struct {
    void (*shift)(uint16_t *left, uint16_t *taken, const uint16_t *tiles, const int32_t *places,
                  int count);
    void (*weigh)(fap_weight *weights, const uint16_t *costs, const fap_law *, int channels);
    void (*sum_ways)(float *one, float *two, const float *fewer, const fap_weight *weights,
                     int gap, int channels);
    void (*count_below)(int32_t *counts, const float *ways, const float *marks, int channels);
} fap_blocks;

#define TARGET
#define NAME(f) fap_plain_block_##f
#include "cells_body.h"

#if defined(__x86_64__) && !defined(_MSC_VER)
#define TARGET __attribute__((target("avx2")))
#define NAME(f) fap_avx_block_##f
#include "cells_body.h"
#else
#define fap_avx_block_set fap_plain_block_set
#endif

static inline const fap_blocks *fap_choose_blocks(int vector) {
    return vector && fap_has_avx2() ? &fap_avx_block_set : &fap_plain_block_set;
}

#endif
