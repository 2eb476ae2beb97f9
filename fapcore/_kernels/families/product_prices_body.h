/* The window primitives, included once for each cell width and instruction set. See product_prices.h. */
#if WIDTH == 32
#define CELL int32_t
#else
#define CELL int64_t
#endif

/* lattice.py keeps every window's ends within the range of an int. */
TARGET static inline int NAME(clipped)(double place, int size) {
    int whole = (int)place;
    whole = whole < 0 ? 0 : whole;
    return whole > size ? size : whole;
}

TARGET static inline void NAME(charge_lanes)(CELL *restrict cells, CELL length, CELL weight) {
    EACH_LANE cells[lane] += weight & -(CELL)(lane < length);
}

/* Short windows all take the same steps, even those that miss the array, which spares a branch
 * that could not be predicted. */
TARGET static void NAME(charge)(void *array, int size, const fap_comb *comb,
                                const double *frequencies, int count) {
    const double slope = comb->slope, start = comb->start, stop = comb->stop;
    const CELL weight = (CELL)comb->weight;
    CELL *cells = (CELL *)array;
    int starts[FAP_BATCH], lengths[FAP_BATCH];
    for (; count > 0; count -= FAP_BATCH) {
        int batch = count < FAP_BATCH ? count : FAP_BATCH, longest = 0;
        for (int i = 0; i < batch; i++) {
            starts[i] = NAME(clipped)(slope * frequencies[i] + start, size);
            lengths[i] = NAME(clipped)(slope * frequencies[i] + stop, size) - starts[i];
            longest = lengths[i] > longest ? lengths[i] : longest;
        }
        frequencies += batch;
        if (longest <= 1) { /* vectors that overlap would wait for each other */
            for (int i = 0; i < batch; i++) cells[starts[i]] += weight & -(CELL)lengths[i];
        } else if (longest <= LANES) {
            for (int i = 0; i < batch; i++)
                NAME(charge_lanes)(cells + starts[i], lengths[i], weight);
        } else {
            int usual = longest < FAP_SPARE ? longest : FAP_SPARE;
            for (int i = 0; i < batch; i++) {
                int end = lengths[i] > usual ? lengths[i] : usual;
                for (int k = 0; k < end; k += LANES)
                    NAME(charge_lanes)(cells + starts[i] + k, lengths[i] - k, weight);
            }
        }
    }
}

TARGET static void NAME(add)(void *cells, const void *amounts, int size) {
    CELL *restrict sum = (CELL *)cells;
    const CELL *restrict more = (const CELL *)amounts;
    for (ptrdiff_t k = 0; k < size; k++) sum[k] += more[k];
}

TARGET static void NAME(add_both)(void *cells, const void *one, const void *other, int size,
                                  int sign) {
    CELL *restrict sum = (CELL *)cells;
    const CELL *restrict a = (const CELL *)one, *restrict b = (const CELL *)other;
    if (sign > 0) {
        for (ptrdiff_t k = 0; k < size; k++) sum[k] += a[k] + b[k];
    } else {
        for (ptrdiff_t k = 0; k < size; k++) sum[k] -= a[k] + b[k];
    }
}

static const fap_windows NAME(set) = {NAME(charge), NAME(add), NAME(add_both)};

#undef CELL
#undef WIDTH
#undef NAME
