/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The fitter's first stage: one component, resampled as coded. */
#pragma once

#include "fit/placement.h"
#include "fit/source.h"
#include "fit/taps.h"

/* A reduced sample is (code - zero) * HUB75_REDUCED_ONE, with the code scaled to 16 bits. */
#define HUB75_REDUCED_ONE 16384

/* Thread-safety: unsafe. */
typedef struct hub75_reducer {
    int index;
    hub75_component component, alpha;
    int zero;
    int repeats[2]; /* 2 along an axis where each output serves two places */
    hub75_taps taps[2];
    bool narrow;       /* the vertical sums fit 16 bits */
    int left, columns; /* those that are read */
    int16_t *line;     /* after the vertical pass, less 32768 */
    void *sums;
    int32_t *row;
    int row_number;
} hub75_reducer;

/* Brings `spans` of component `index` to `size`. `zero` is the 16-bit code that gives no light.
 * False if memory runs out. */
bool hub75_reducer_init(hub75_reducer *reducer, const hub75_source_format *format, int index,
                        const hub75_span spans[2], const int size[2], int zero);
void hub75_reducer_finish(hub75_reducer *reducer);

/* Row `y` of the result, over black. Each frame starts at row 0. Valid until the next call. */
const int32_t *hub75_reducer_row(hub75_reducer *reducer, const hub75_source *source, int y);
