/* The primitives of the cell anneal: loops that compilers turn into baseline vector code. */
#ifndef FAPCORE_CELLS_H
#define FAPCORE_CELLS_H

#include <stdint.h>
#include <string.h>

/* What a carrier adds to a neighbour's row, from the channel below its own on. The fourth is 0. */
typedef struct { int32_t cost[4]; } fap_spread;

static inline void fap_add_spread(int32_t *cells, const fap_spread *spread, int sign) {
    int32_t sum[4];
    memcpy(sum, cells, sizeof sum);
    for (int k = 0; k < 4; k++) sum[k] += sign * spread->cost[k];
    memcpy(cells, sum, sizeof sum);
}

/* Adds (1) or removes (-1) a carrier; `table` points to the channel below it in the first row. */
static inline void fap_spread_over(int32_t *table, const int32_t *rows, const fap_spread *spreads,
                                   int count, int sign) {
    for (int i = 0; i < count; i++) fap_add_spread(table + rows[i], spreads + i, sign);
}

/* Each channel's energy in steps of a table, clipped to [lowest, highest]. */
static inline void fap_steps(int32_t *steps, const int32_t *soft, const int32_t *clashes,
                             const float *barred, int count, float heat, float price, float shift,
                             float lowest, float highest) {
    for (int k = 0; k < count; k++) {
        float energy = heat * (float)soft[k] + price * (float)clashes[k] + barred[k] + shift;
        energy = energy < highest ? energy : highest;
        steps[k] = (int32_t)(energy > lowest ? energy : lowest);
    }
}

#endif
