/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The fitter's first stage: it resamples each component as coded. */
#pragma once

#include "fit/placement.h"
#include "fit/source.h"
#include "fit/sums.h"

/* Thread-safety: unsafe. */
typedef struct hub75_reducer hub75_reducer;

/* Brings `spans` of the picture to `size`, over black, with its fields blended. If `verbatim`, the
 * spans are the whole picture at its own size and no samples are mixed: chroma is repeated, and
 * alpha is a fourth component. NULL if memory runs out. */
hub75_reducer *hub75_reducer_create(const hub75_source_format *format, const hub75_span spans[2],
                                    const int size[2], bool verbatim);
void hub75_reducer_destroy(hub75_reducer *reducer);

/* Gives row `y` of each component, as 16-bit codes less HUB75_SUM_BIAS, valid until the next call.
 * Each frame starts at row 0, and goes down. */
void hub75_reducer_row(hub75_reducer *reducer, const hub75_source *source, int y,
                       const int16_t *rows[4]);
