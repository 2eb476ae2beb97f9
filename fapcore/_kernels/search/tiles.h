/* Primitives on a tiled cost table, whose lanes are variables: see _search/moves/tiling.py.
 * tiles_body.h holds each one once, as loops over the lanes that compilers turn into vector
 * code. All sets give identical results. */
#ifndef FAPCORE_TILES_H
#define FAPCORE_TILES_H

#include "../state/lanes.h"
#include "../state/rows.h"

#define FAP_MOST_VALUES 256

/* One cell vector that a move changes: `offset` values from the mover's, `place` vectors into
 * the table from the mover's value in the first block, priced by the mover's tile `tile`. */
typedef struct { int32_t place; int16_t offset, tile; } fap_touch;

enum { FAP_METROPOLIS, FAP_EAGER, FAP_TABU }; /* as in rules.pxd */

/* One visit to a block. While `wake` is above `sweep` a lane rests, unless it pays more than
 * `little`; or, under the tabu rule, unless it can `gain` so much. */
typedef struct {
    const void *cells; /* the block's, from the first value to scan */
    const int32_t *rises, *wake;
    int32_t values; /* a multiple of 8 */
    int32_t sweep, little, rule, gain;
    uint32_t lanes; /* one bit for each that may move */
} fap_visit;

/* `left` and `taken` point to the mover's two values in the first block.
 * For `shift`, a tile is a vector of distances and one of weights, and `before` and `after` point
 * to the two values' gaps from offset 0.
 * For `stamp`, on an even raster, a tile is a vector of prices, with two `places` in cells from the
 * mover's value. The first `central` tiles have one place, and the `mirrored` ones after them two. */
typedef struct {
    void (*shift)(void *left, void *taken, const int32_t *before, const int32_t *after,
                  const void *tiles, const fap_touch *, int steps, int ramps);
    void (*stamp)(void *left, void *taken, const void *tiles, const int32_t *places, int central,
                  int mirrored);
    int (*pick)(const fap_visit *, uint32_t random);
} fap_tiles;

#define LANES (256 / WIDTH)

#define TARGET
#define WIDTH 16
#define NAME(f) fap_plain16_tile_##f
#include "tiles_body.h"
#define WIDTH 32
#define NAME(f) fap_plain32_tile_##f
#include "tiles_body.h"
#undef TARGET

#if defined(__x86_64__) && !defined(_MSC_VER)
#define TARGET __attribute__((target("avx2,popcnt")))
#define WIDTH 16
#define NAME(f) fap_avx16_tile_##f
#include "tiles_body.h"
#define WIDTH 32
#define NAME(f) fap_avx32_tile_##f
#include "tiles_body.h"
#undef TARGET
#else
#define fap_avx16_tile_set fap_plain16_tile_set
#define fap_avx32_tile_set fap_plain32_tile_set
#endif

#undef LANES

static inline const fap_tiles *fap_choose_tiles(int wide, int vector) {
    if (vector && fap_has_avx2()) return wide ? &fap_avx32_tile_set : &fap_avx16_tile_set;
    return wide ? &fap_plain32_tile_set : &fap_plain16_tile_set;
}

#endif
