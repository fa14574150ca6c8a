/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Between coded values and light. */
#pragma once

/* Both take and give 0 to 1. */
double hub75_srgb_to_light(double coded);
double hub75_light_to_srgb(double light);

/* A multiple of 255, so that every 8-bit code has an entry of its own. */
#define HUB75_CURVE_STEPS (255 * 16)

/* Light (0 to 1) for evenly spaced coded values. One spare entry serves interpolation at white. */
typedef struct hub75_curve {
    float light[3][HUB75_CURVE_STEPS + 2]; /* red, green, blue */
} hub75_curve;

/* `gamma` 0 is the sRGB curve, anything else a pure power. Slow: do it when a setting changes. */
void hub75_curve_init(hub75_curve *curve, double gamma);
