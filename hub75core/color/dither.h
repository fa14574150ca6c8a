/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Puts a picture on evenly spaced levels of light, and keeps its mean light. */
#pragma once

#include "base/error.h"
#include "color/block.h"

typedef enum hub75_dither_method {
    HUB75_METHOD_BLUE_NOISE,
    HUB75_METHOD_BAYER,
    HUB75_METHOD_FLOYD_STEINBERG,
    HUB75_METHOD_TEMPORAL,
    HUB75_METHODS,
} hub75_dither_method;

/* Thread-safety: unsafe. */
typedef struct hub75_ditherer hub75_ditherer;

hub75_ditherer *hub75_ditherer_create(int width, int height, hub75_error *error);
void hub75_ditherer_destroy(hub75_ditherer *ditherer);

/* A code stands for the light that `curve` gives it, and light 1 is level `white` (up to 65535).
 * Codes come out that give whole levels, but for the lowest and highest code, which stay as they
 * are. Call it before the first frame and when either changes; it takes up to a millisecond. */
void hub75_ditherer_set_levels(hub75_ditherer *ditherer, const hub75_curve *curve, double white);

/* Starts a frame. `strength` is from 0, which rounds to the nearest level, to 1. Allocates only
 * for the first temporal frame. */
bool hub75_ditherer_begin(hub75_ditherer *ditherer, hub75_dither_method method, double strength,
                          hub75_error *error);

/* Rows must come in order, from the top. */
void hub75_ditherer_apply(hub75_ditherer *ditherer, hub75_block *row, int y);
