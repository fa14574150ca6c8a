/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The settings that may change while a picture is up. */
#pragma once

#include "color/transfer.h"
#include "encode/encoder.h"

typedef struct hub75_tone {
    double gamma; /* 0: the sRGB curve */
    /* By colour: light = gain * curve(code) ^ exponent + offset, kept within 0 to 1. */
    double gain[3], exponent[3], offset[3];
} hub75_tone;

typedef struct hub75_look {
    hub75_tone tone;
    hub75_dither dither;
    double brightness, power_limit; /* 0 to 1 */
} hub75_look;

#define HUB75_PLAIN_LOOK                                                                           \
    ((hub75_look){{0, {1, 1, 1}, {1, 1, 1}, {0, 0, 0}}, HUB75_DITHER_SPATIAL, 1, 1})

/* Slow: do it when a setting changes. */
void hub75_tone_curve(const hub75_tone *tone, hub75_curve *curve);

bool hub75_tone_equal(const hub75_tone *a, const hub75_tone *b);
