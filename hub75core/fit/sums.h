/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The reducer's vector steps: weighted sums of rows, and weighted sums along a row. */
#pragma once

#include "fit/taps.h"

#include <stddef.h>

/* Sums are codes scaled to 16 bits, less this bias, because processors multiply signed words. */
#define HUB75_SUM_BIAS 32768

/* Weights add up to 1 << HUB75_WEIGHT_BITS, or for `narrow_rows` to 256. None is negative. */
#define HUB75_WEIGHT_BITS 14
#define HUB75_NARROW_TOTAL 256
#define HUB75_NARROW_MAX_ROWS 20

typedef struct hub75_row_sum {
    const uint8_t *const *rows; /* with no alignment */
    const int16_t *weights;
    int row_count; /* even */
    int samples;   /* in a row; nothing past them is read or written */
    bool deep;     /* a sample is a native 16-bit word, not a byte */
    uint16_t mask; /* the bits of a deep sample that count */
    int up;        /* the shift that scales a sample to 16 bits */
    int16_t *sums;
} hub75_row_sum;

typedef struct hub75_sums {
    /* For bytes, up to HUB75_NARROW_MAX_ROWS rows, and weights below 256. */
    void (*narrow_rows)(const hub75_row_sum *job);
    void (*wide_rows)(const hub75_row_sum *job);
    /* `taps->stride` is a multiple of HUB75_TAP_GROUP, and that many samples are read for each
     * output. `out` has room for a whole number of such groups. */
    void (*along_row)(const hub75_taps *taps, const int16_t *in, int16_t *out);
    /* The same for pixels of four samples, each of which goes to a row of its own. */
    void (*along_pixels)(const hub75_taps *taps, const int16_t *in, int16_t *const out[4]);
} hub75_sums;

/* All give the same results. Only hub75_sums_c is on every machine. */
extern const hub75_sums hub75_sums_c, hub75_sums_avx2, hub75_sums_neon;

/* The fastest that hub75_cpu_flags() allows. */
const hub75_sums *hub75_sums_choose(void);
