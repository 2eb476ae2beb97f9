/* The primitives of the cell move, included once for each instruction set. See cells.h. */
#define LANES FAP_TILE

TARGET static inline void NAME(charge)(uint16_t *restrict costs, const uint16_t *restrict tile,
                                       int sign) {
    EACH_LANE costs[lane] = (uint16_t)(costs[lane] + sign * tile[lane]);
}

/* Moves a carrier's tiles from one channel to another, given as its costs in the first block. */
TARGET static void NAME(shift)(uint16_t *left, uint16_t *taken, const uint16_t *tiles,
                               const int32_t *places, int count) {
    for (int i = 0; i < count; i++, tiles += LANES) {
        const ptrdiff_t place = places[i];
        NAME(charge)(left + place, tiles, -1);
        NAME(charge)(taken + place, tiles, 1);
    }
}

#undef LANES
#define LANES FAP_DRAW

/* A float's bits are nearly linear in its logarithm, so this is exp() to within 3%. */
TARGET static void NAME(weigh)(fap_weight *restrict weights, const uint16_t *restrict costs,
                               const fap_law *given, int channels) {
    const fap_law law = *given;
    for (int k = 0; k < channels; k++, costs += FAP_TILE, weights += LANES) {
        int32_t wide[FAP_TILE]; /* twice as many as are used, or GCC takes half-width vectors */
        for (int lane = 0; lane < FAP_TILE; lane++) wide[lane] = costs[lane];
        EACH_LANE {
            int32_t below = law.top[lane] - wide[lane];
            below = below < law.depth ? below : law.depth;
            weights[lane].bits = (int32_t)((uint32_t)law.slope * below + law.base) & -(below > 0);
        }
    }
}

/* From the summed weights of all ways to place some carriers up to each channel, those for `one`
 * and for `two` more. Two at a time, so that their chains of additions overlap. */
TARGET static void NAME(sum_ways)(float *restrict one, float *restrict two,
                                  const float *restrict fewer, const fap_weight *restrict weights,
                                  int gap, int channels) {
    const ptrdiff_t back = (ptrdiff_t)gap * LANES, end = (ptrdiff_t)channels * LANES;
    float sum_one[LANES], sum_two[LANES];
    EACH_LANE sum_one[lane] = sum_two[lane] = 0;
    for (ptrdiff_t at = 0; at < end; at += LANES) {
        float more[LANES];
        EACH_LANE more[lane] = weights[at + lane].value * one[at - back + lane];
        EACH_LANE
            one[at + lane] = sum_one[lane] += weights[at + lane].value * fewer[at - back + lane];
        EACH_LANE two[at + lane] = sum_two[lane] += more[lane];
    }
}

/* The sums rise, so this finds where each reaches its mark, with no branch to mispredict.
 * `channels` is a multiple of 4. */
TARGET static void NAME(count_below)(int32_t *restrict counts, const float *restrict ways,
                                     const float *restrict marks, int channels) {
    int32_t sums[LANES];
    EACH_LANE sums[lane] = 0;
    for (int k = 0; k < channels; k += 4, ways += 4 * LANES) {
#define IS_BELOW(step) (ways[step * LANES + lane] < marks[lane])
        EACH_LANE sums[lane] += IS_BELOW(0) + IS_BELOW(1) + IS_BELOW(2) + IS_BELOW(3);
#undef IS_BELOW
    }
    EACH_LANE counts[lane] = sums[lane];
}

static const fap_blocks NAME(set) = {NAME(shift), NAME(weigh), NAME(sum_ways), NAME(count_below)};

#undef LANES
#undef TARGET
#undef NAME
