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

typedef struct hub75_adjustments {
    hub75_tone tone;
    hub75_dither dither;
    double brightness, power_limit; /* 0 to 1 */
} hub75_adjustments;

/* This is slow, so call it only when a setting changes. */
void hub75_tone_curve(const hub75_tone *tone, hub75_curve *curve);

bool hub75_tone_equal(const hub75_tone *a, const hub75_tone *b);
