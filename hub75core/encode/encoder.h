/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Picture to bit planes. */
#pragma once

#include "color/transfer.h"
#include "encode/picture.h"
#include "scan/frame.h"

/* How light that falls between two levels is rounded. */
typedef enum hub75_dither {
    HUB75_DITHER_NONE,     /* rounded to the nearest level */
    HUB75_DITHER_SPATIAL,  /* a fixed blue-noise pattern */
    HUB75_DITHER_TEMPORAL, /* the pattern moves on with each frame */
} hub75_dither;

/* Thread-safety: unsafe. */
typedef struct hub75_encoder hub75_encoder;

/* `wall` must outlive the encoder. */
hub75_encoder *hub75_encoder_create(const hub75_wall *wall, hub75_error *error);
void hub75_encoder_destroy(hub75_encoder *encoder);

/* Fills the planes of `frame` for the schedule that it holds. Allocates nothing. */
void hub75_encoder_run(hub75_encoder *encoder, const hub75_picture *picture,
                       const hub75_curve *curve, hub75_dither dither, hub75_frame *frame);
