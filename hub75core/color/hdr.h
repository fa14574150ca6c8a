/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The curves and primaries of HDR video (ITU-R BT.2100). */
#pragma once

/* The luminance that counts as light 1, in cd/m2: HDR reference white (ITU-R BT.2408). */
#define HUB75_WHITE_NITS 203.0
#define HUB75_PQ_NITS 10000.0
/* The display that HLG is rendered for, and the peak of PQ video that does not state one. */
#define HUB75_NOMINAL_PEAK_NITS 1000.0
#define HUB75_HLG_GAMMA 1.2

double hub75_pq_to_light(double coded);
double hub75_light_to_pq(double light);

/* Scene light, 0 to 1. */
double hub75_hlg_to_scene(double coded);

/* The x and y of red, green and blue. White is D65. */
typedef struct hub75_primaries {
    double xy[3][2];
} hub75_primaries;

extern const hub75_primaries hub75_primaries_srgb, hub75_primaries_bt2020;

/* Each colour's share of the luminance of white. */
void hub75_primaries_weights(const hub75_primaries *primaries, double weights[3]);

/* [to][from], for light. */
void hub75_primaries_to_srgb(const hub75_primaries *primaries, double matrix[3][3]);
