/* The row primitives, included once for each cell width and instruction set. See rows.h. */
#if WIDTH == 32
#define CELL int32_t
#define CELL_MAX INT32_MAX
#else
#define CELL int64_t
#define CELL_MAX INT64_MAX
#endif

TARGET static inline VEC NAME(price)(VEC ticks, VEC at, VEC distance, VEC weight, int ramp) {
    VEC gap = OP(gap, ticks, at);
    VEC lack = OP(sub, distance, OP(min, gap, distance));
    return ramp ? OP(mul, lack, weight) : OP(both, OP(above, distance, gap), weight);
}

/* The window slides inwards at the row's ends, so that its length, and with it the loop's
 * branch, depends on the arc alone. */
TARGET static inline void NAME(charge)(const fap_table *table, const fap_arc *arc, int length,
                                       int centre, int64_t weight, int ramp) {
    CELL *row = (CELL *)table->cells + (size_t)arc->var * table->stride;
    const CELL *ticks = (const CELL *)table->ticks;
    VEC at = ALL(ticks[centre]), distance = ALL(arc->distance), weights = ALL(weight);
    int start = centre > arc->reach ? centre - arc->reach : 0;
    if (start > table->stride - length) start = table->stride - length;
    for (int k = start; k < start + length; k += LANES) {
        VEC price = NAME(price)(LOAD(ticks + k), at, distance, weights, ramp);
        STORE(row + k, OP(add, LOAD(row + k), price));
    }
}

/* What a row gains when the gaps to its cells change from `before` to `after`. */
TARGET static inline VEC NAME(change)(VEC before, VEC after, VEC distance, VEC weight, int ramp) {
    if (ramp) return OP(mul, OP(sub, OP(min, before, distance), OP(min, after, distance)), weight);
    return OP(sub, OP(both, OP(above, distance, after), weight),
              OP(both, OP(above, distance, before), weight));
}

/* `gaps`, if given, holds the gaps before and after to each cell of the first layout. With
 * them a whole row is so cheap that two windows only pay where they are much shorter. */
TARGET static inline void NAME(shift_arc)(const fap_table *table, const fap_arc *arc, int from,
                                          int to, VEC left, VEC taken, const CELL *gaps, int ramp) {
    int length = (2 * arc->reach + FAP_BLOCK) & -FAP_BLOCK, stride = table->stride;
    CELL *row = (CELL *)table->cells + (size_t)arc->var * stride;
    VEC distance = ALL(arc->distance), weight = ALL(arc->weight);
    if (gaps && !arc->layout && 5 * length > stride) {
        for (int k = 0; k < stride; k += LANES) {
            VEC before = LOAD(gaps + k), after = LOAD(gaps + FAP_SHORT_ROW + k);
            VEC change = NAME(change)(before, after, distance, weight, ramp);
            STORE(row + k, OP(add, LOAD(row + k), change));
        }
    } else if (2 * length > stride) {
        const CELL *ticks = (const CELL *)table->ticks + arc->layout;
        for (int k = 0; k < stride; k += LANES) {
            VEC before = OP(gap, LOAD(ticks + k), left), after = OP(gap, LOAD(ticks + k), taken);
            VEC change = NAME(change)(before, after, distance, weight, ramp);
            STORE(row + k, OP(add, LOAD(row + k), change));
        }
    } else {
        if (from >= 0) NAME(charge)(table, arc, length, from, -arc->weight, ramp);
        if (to >= 0) NAME(charge)(table, arc, length, to, arc->weight, ramp);
    }
}

TARGET static void NAME(shift)(const fap_table *shared, const fap_arc *arcs, int count, int from,
                               int to) {
    const fap_table table = *shared; /* a copy, which stores to the cells cannot alias */
    const CELL *ticks = (const CELL *)table.ticks;
    VEC left = ALL(from < 0 ? table.absent : ticks[from]);
    VEC taken = ALL(to < 0 ? table.absent : ticks[to]);
    VEC space[2 * FAP_SHORT_ROW / LANES];
    CELL *gaps = count > 3 && table.stride <= FAP_SHORT_ROW ? (CELL *)space : NULL;
    for (int k = 0; gaps && k < table.stride; k += LANES) {
        STORE(gaps + k, OP(gap, LOAD(ticks + k), left));
        STORE(gaps + FAP_SHORT_ROW + k, OP(gap, LOAD(ticks + k), taken));
    }
    for (int i = 0; i < count; i++) {
        const fap_arc arc = arcs[i];
        if (arc.ramp) NAME(shift_arc)(&table, &arc, from, to, left, taken, gaps, 1);
        else NAME(shift_arc)(&table, &arc, from, to, left, taken, gaps, 0);
    }
}

TARGET static inline void NAME(charge_near)(const fap_table *table, const int32_t *vars,
                                            const fap_near *near, int count, int centre, int add) {
    const CELL *ticks = (const CELL *)table->ticks;
    CELL *first = (CELL *)table->cells + centre - 1;
    size_t stride = table->stride;
    CELL live[FAP_BLOCK] = {0, -1};
    live[0] = -(centre > 0 && ticks[centre] - ticks[centre - 1] == table->spacing);
    live[2] = -(centre + 1 < table->stride && ticks[centre + 1] - ticks[centre] == table->spacing);
    for (int i = 0; i < count; i++) {
        CELL *cells = first + vars[i] * stride;
#ifdef SPREAD
        VEC price = OP(both, SPREAD(near + i), LOAD(live));
        STORE(cells, add ? OP(add, LOAD(cells), price) : OP(sub, LOAD(cells), price));
#else
        CELL adjacent = (CELL)(add ? near[i].adjacent : -near[i].adjacent);
        cells[0] += adjacent & live[0];
        cells[1] += (CELL)(add ? near[i].same : -near[i].same);
        cells[2] += adjacent & live[2];
#endif
    }
}

TARGET static void NAME(shift_near)(const fap_table *table, const int32_t *vars,
                                    const fap_near *near, int count, int from, int to) {
    if (from >= 0) NAME(charge_near)(table, vars, near, count, from, 0);
    if (to >= 0) NAME(charge_near)(table, vars, near, count, to, 1);
}

TARGET static int64_t NAME(least)(const void *row, int low, int high, int skip) {
    int start = low & -LANES;
    VEC most = ALL(CELL_MAX), least = most, index = OP(add, INDEX, ALL(start));
    for (int k = start; k < high; k += LANES) {
        VEC hidden = OP(both, OP(equal, index, ALL(skip)), most);
        VEC cells = OP(either, LOAD((const CELL *)row + k), hidden); /* never negative */
        least = OP(min, least, cells);
        index = OP(add, index, ALL(LANES));
    }
    return FOLD(least);
}

/* One bit for each of up to 64 cells from `start` that is at most `level`. */
TARGET static inline uint64_t NAME(bits)(const void *row, int start, int high, int skip,
                                         int64_t level) {
    VEC limit = ALL(level + 1);
    uint64_t bits = 0;
    int length = high - start < 64 ? high - start : 64;
    for (int k = 0; k < length; k += LANES)
        bits |= (uint64_t)BITS(OP(above, limit, LOAD((const CELL *)row + start + k))) << k;
    return (unsigned)(skip - start) < 64 ? bits & ~(1ULL << (skip - start)) : bits;
}

TARGET static int NAME(count)(const void *row, int low, int high, int skip, int64_t level) {
    int count = 0;
    for (int start = low & -LANES; start < high; start += 64)
        count += fap_popcount(NAME(bits)(row, start, high, skip, level));
    return count;
}

/* A cell drawn uniformly from those at most `level`, or -1. */
TARGET static int NAME(pick)(const void *row, int low, int high, int skip, int64_t level,
                             uint32_t random) {
    int start = low & -LANES;
    uint64_t bits = NAME(bits)(row, start, high, skip, level);
    int count = fap_popcount(bits);
    if (start + 64 < high) count += NAME(count)(row, start + 64, high, skip, level);
    if (!count) return -1;
    int rank = (int)(((uint64_t)random * count) >> 32);
    while (rank >= fap_popcount(bits)) {
        rank -= fap_popcount(bits);
        start += 64;
        bits = NAME(bits)(row, start, high, skip, level);
    }
    while (rank--) bits &= bits - 1;
    return start + fap_popcount((bits - 1) & ~bits);
}

static const fap_rows NAME(rows) = {
    NAME(shift), NAME(shift_near), NAME(least), NAME(count), NAME(pick),
};

#undef CELL
#undef CELL_MAX
#undef WIDTH
#undef NAME
