/* Primitives on the arrays that the links of a set share: see product_rules.pyx.
 * product_prices_body.h holds each one once, as loops that compilers turn into vector code.
 * All sets give identical results. */
#ifndef FAPCORE_PRODUCT_PRICES_H
#define FAPCORE_PRODUCT_PRICES_H

#include "../state/lanes.h"
#include "../state/rows.h"

#define FAP_SPARE 16 /* cells after an array, to which a window may add 0 */
#define FAP_BATCH 64 /* windows whose ends are worked out together */

/* A window for each frequency f: from slope * f + start up to slope * f + stop, rounded down. */
typedef struct {
    double slope, start, stop;
    int64_t weight;
} fap_comb;

typedef struct {
    void (*charge)(void *cells, int size, const fap_comb *, const double *frequencies, int count);
    void (*add)(void *cells, const void *amounts, int size);
    void (*add_both)(void *cells, const void *one, const void *other, int size, int sign);
} fap_windows;

#define TARGET
#define LANES (128 / WIDTH)
#define WIDTH 32
#define NAME(f) fap_plain32_window_##f
#include "product_prices_body.h"
#define WIDTH 64
#define NAME(f) fap_plain64_window_##f
#include "product_prices_body.h"
#undef TARGET
#undef LANES

#if defined(__x86_64__) && !defined(_MSC_VER)
#define TARGET __attribute__((target("avx2")))
#define LANES (256 / WIDTH)
#define WIDTH 32
#define NAME(f) fap_avx32_window_##f
#include "product_prices_body.h"
#define WIDTH 64
#define NAME(f) fap_avx64_window_##f
#include "product_prices_body.h"
#undef TARGET
#undef LANES
#else
#define fap_avx32_window_set fap_plain32_window_set
#define fap_avx64_window_set fap_plain64_window_set
#endif

static inline const fap_windows *fap_choose_windows(int wide, int vector) {
    if (vector && fap_has_avx2()) return wide ? &fap_avx64_window_set : &fap_avx32_window_set;
    return wide ? &fap_plain64_window_set : &fap_plain32_window_set;
}

#endif
