/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Any video to a picture of the canvas's size. */
#pragma once

#include "base/error.h"
#include "color/transfer.h"
#include "encode/picture.h"
#include "fit/placement.h"
#include "fit/source.h"

typedef enum hub75_fit_output {
    /* For hub75_fitter_run(). HDR is tone-mapped. */
    HUB75_OUTPUT_LIGHT,
    /* For hub75_fitter_read_row(): RGB codes with the source's own transfer curve and primaries. */
    HUB75_OUTPUT_CODES,
    /* The same, pixel for pixel, with alpha kept and fields left apart. The canvas has the source's
     * size, and the fit is HUB75_FIT_NONE. */
    HUB75_OUTPUT_VERBATIM,
} hub75_fit_output;

typedef struct hub75_fit_params {
    int width, height; /* of the canvas */
    hub75_fit fit;
    hub75_orientation orientation;
    hub75_fit_output output;
} hub75_fit_params;

/* Thread-safety: unsafe. */
typedef struct hub75_fitter hub75_fitter;

hub75_fitter *hub75_fitter_create(const hub75_source_format *format, const hub75_fit_params *params,
                                  hub75_error *error);
void hub75_fitter_destroy(hub75_fitter *fitter);

/* Whether an LED shows anything but exactly one pixel. */
bool hub75_fitter_resamples(const hub75_fitter *fitter);

/* The result is 16-bit light in the fitter's memory, valid until the next call; or, for opaque
 * 8-bit RGB that fills the canvas pixel for pixel, it points into `source`. Allocates nothing. */
hub75_picture hub75_fitter_run(hub75_fitter *fitter, const hub75_source *source,
                               const hub75_curve *curve);

/* Gives row `y` of the canvas. Each frame starts at row 0, and goes down. Allocates nothing. */
void hub75_fitter_read_row(hub75_fitter *fitter, const hub75_source *source, int y,
                           hub75_block *blocks);
