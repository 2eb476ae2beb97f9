/* The tile primitives, included once for each cell width and instruction set. See tiles.h.
 * A cell holds a cost, with the sign bit set on every value but the variable's own. So a lane's
 * largest cell is what it pays, and no search for a cheap cell finds that one. */
#if WIDTH == 16
#define CELL int16_t
#define BITS uint16_t
#define SIGN INT16_MIN
#else
#define CELL int32_t
#define BITS uint32_t
#define SIGN INT32_MIN
#endif
#define BLOCKED ((CELL)1 << (WIDTH - 2))

TARGET static inline void NAME(charge)(BITS *restrict cells, const CELL *restrict tile,
                                       const int32_t *gap, int add, int ramp) {
    CELL apart = (CELL)*gap;
    EACH_LANE {
        CELL distance = tile[lane], lack = distance - (distance < apart ? distance : apart);
        BITS weight = (BITS)tile[LANES + lane];
        BITS price = ramp ? (BITS)((uint32_t)weight * lack) : weight & -(distance > apart);
        cells[lane] = add ? cells[lane] + price : cells[lane] - price;
    }
}

TARGET static inline void NAME(touch)(BITS *left, BITS *taken, const int32_t *before,
                                      const int32_t *after, const CELL *tiles,
                                      const fap_touch *touches, int count, int ramp) {
    for (int i = 0; i < count; i++) {
        const fap_touch touch = touches[i];
        const CELL *tile = tiles + (ptrdiff_t)touch.tile * 2 * LANES;
        NAME(charge)(left + (ptrdiff_t)touch.place * LANES, tile, before + touch.offset, 0, ramp);
        NAME(charge)(taken + (ptrdiff_t)touch.place * LANES, tile, after + touch.offset, 1, ramp);
    }
}

TARGET static void NAME(shift)(void *left, void *taken, const int32_t *before, const int32_t *after,
                               const void *tiles, const fap_touch *touches, int steps, int ramps) {
    NAME(touch)(left, taken, before, after, tiles, touches, steps, 0);
    NAME(touch)(left, taken, before, after, tiles, touches + steps, ramps, 1);
}

TARGET static inline void NAME(add)(BITS *restrict cells, const BITS *restrict prices, int add) {
    EACH_LANE cells[lane] = add ? cells[lane] + prices[lane] : cells[lane] - prices[lane];
}

TARGET static inline void NAME(press)(BITS *left, BITS *taken, const BITS *restrict tiles,
                                      const int32_t *places, int count, int mirrored) {
    for (const int32_t *end = places + 2 * count; places < end; places += 2, tiles += LANES) {
        const ptrdiff_t above = places[0], below = places[1];
        NAME(add)(left + above, tiles, 0);
        if (mirrored) NAME(add)(left + below, tiles, 0);
        NAME(add)(taken + above, tiles, 1);
        if (mirrored) NAME(add)(taken + below, tiles, 1);
    }
}

TARGET static void NAME(stamp)(void *left, void *taken, const void *tiles, const int32_t *places,
                               int central, int mirrored) {
    NAME(press)(left, taken, tiles, places, central, 0);
    tiles = (const BITS *)tiles + (ptrdiff_t)central * LANES;
    NAME(press)(left, taken, tiles, places + 2 * central, mirrored, 1);
}

TARGET static inline CELL NAME(larger)(CELL a, CELL b) { return a > b ? a : b; }
TARGET static inline CELL NAME(smaller)(CELL a, CELL b) { return a < b ? a : b; }

/* The first lane that has another value which the rule admits, times FAP_MOST_VALUES, plus one such
 * value drawn uniformly; or -1. */
TARGET static int NAME(pick)(const fap_visit *visit, uint32_t random) {
    static const BITS own_bit[16] = {1,   2,   4,    8,    16,   32,   64,    128,
                                     256, 512, 1024, 2048, 4096, 8192, 16384, 32768};
    const CELL *cells = (const CELL *)visit->cells;
    const int octets = visit->values / 8;
    CELL paid[LANES], least[LANES], limit[LANES];
    BITS within[FAP_MOST_VALUES / 8][LANES], any[LANES], lanes = 0;
    EACH_LANE paid[lane] = any[lane] = 0, least[lane] = -1;
#define AT(k) cells[(8 * (ptrdiff_t)octet + k) * LANES + lane]
#define OF_FOUR(f, k) f(f(AT(k), AT(k + 1)), f(AT(k + 2), AT(k + 3)))
#define OF_EIGHT(f, first) f(first, f(OF_FOUR(f, 0), OF_FOUR(f, 4)))
#define BIT(k) (-(AT(k) < limit[lane]) & 1 << (k))
    for (int octet = 0; octet < octets; octet++) EACH_LANE {
        paid[lane] = OF_EIGHT(NAME(larger), paid[lane]);
        least[lane] = OF_EIGHT(NAME(smaller), least[lane]);
    }
    if (visit->rule == FAP_TABU) EACH_LANE {
        CELL best = NAME(smaller)(least[lane] ^ SIGN, BLOCKED - 1);
        CELL most = (CELL)(visit->wake[lane] <= visit->sweep ? visit->rises[lane] : -visit->gain);
        limit[lane] = ((best + 1) & -((CELL)(best - paid[lane]) <= most)) ^ SIGN;
    }
    else EACH_LANE {
        CELL cheapest = NAME(smaller)(paid[lane], least[lane] ^ SIGN);
        CELL from = visit->rule == FAP_EAGER ? cheapest : paid[lane];
        CELL level = (CELL)((BITS)from + (BITS)visit->rises[lane] + 1);
        CELL awake = (visit->wake[lane] <= visit->sweep) | (paid[lane] > (CELL)visit->little);
        limit[lane] = ((level < BLOCKED ? level : BLOCKED) & -awake) ^ SIGN;
    }
    for (int octet = 0; octet < octets; octet++) EACH_LANE {
        BITS bits = BIT(0) | BIT(1) | BIT(2) | BIT(3) | BIT(4) | BIT(5) | BIT(6) | BIT(7);
        within[octet][lane] = bits;
        any[lane] |= bits;
    }
#undef AT
#undef OF_FOUR
#undef OF_EIGHT
#undef BIT
    EACH_LANE lanes |= own_bit[lane] & -(any[lane] != 0);
    lanes &= visit->lanes;
    if (!lanes) return -1;

    int lane = fap_popcount(((uint64_t)lanes - 1) & ~(uint64_t)lanes), count = 0, word = 0;
    uint64_t words[FAP_MOST_VALUES / 64] = {0};
    for (int first = 0; first < octets; first += 8) {
        uint64_t bits = 0;
        for (int octet = first + 8 < octets ? first + 8 : octets; octet-- > first;)
            bits = bits << 8 | within[octet][lane];
        count += fap_popcount(words[first / 8] = bits);
    }
    int rank = (int)(((uint64_t)random * count) >> 32);
    while (rank >= fap_popcount(words[word])) rank -= fap_popcount(words[word++]);
    uint64_t bits = words[word];
    while (rank--) bits &= bits - 1;
    return lane * FAP_MOST_VALUES + 64 * word + fap_popcount((bits - 1) & ~bits);
}

static const fap_tiles NAME(set) = {NAME(shift), NAME(stamp), NAME(pick)};

#undef CELL
#undef BITS
#undef SIGN
#undef BLOCKED
#undef WIDTH
#undef NAME
