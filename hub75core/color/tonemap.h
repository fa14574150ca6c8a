/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* From SDR or HDR codes, through light and a tone curve, to sRGB codes. */
#pragma once

#include "color/hdr.h"
#include "color/lighttable.h"
#include "color/tonecurve.h"

typedef enum hub75_coding {
    HUB75_CODING_SRGB,
    HUB75_CODING_PQ,
    HUB75_CODING_HLG,
} hub75_coding;

/* What the codes mean. All zero is sRGB. */
typedef struct hub75_tone_source {
    hub75_coding coding;
    hub75_primaries primaries; /* of HDR video */
    double peak_nits;          /* of PQ video; 0 if unknown */
} hub75_tone_source;

/* In the order in which they are applied. */
typedef struct hub75_tone_params {
    double exposure;      /* stops */
    double saturation;    /* 0 is grey, 1 no change */
    double contrast;      /* a power, about mid grey; above 0 */
    hub75_operator curve; /* for HDR video, NONE stands for BT2390 */
    double level;         /* 0: the curve's default, or the peak of HDR video */
} hub75_tone_params;

#define HUB75_TONE_NEUTRAL ((hub75_tone_params){.saturation = 1, .contrast = 1})

/* Finer than a hub75_curve, because exposure and contrast magnify each step. */
#define HUB75_TONE_STEPS (2 * HUB75_CURVE_STEPS)

/* Plain data. Thread-safety: unsafe. */
typedef struct hub75_tonemap {
    hub75_tone_source source;
    float light[HUB75_TONE_STEPS + 1];
    float weights[3];           /* HLG: scene light to scaled luminance */
    hub75_light_table hlg_gain; /* HLG: luminance to the factor that gives display light */
    float matrix[3][3];         /* primaries, exposure and saturation */
    hub75_light_table codes;    /* contrast, the curve and sRGB */
} hub75_tonemap;

bool hub75_tone_is_neutral(const hub75_tone_source *source, const hub75_tone_params *params);

/* Slow: call these two, in this order, when something changes. The second may be called alone. */
void hub75_tonemap_set_source(hub75_tonemap *tonemap, const hub75_tone_source *source);
void hub75_tonemap_set_params(hub75_tonemap *tonemap, const hub75_tone_params *params);

void hub75_tonemap_apply(const hub75_tonemap *tonemap, hub75_block *blocks, int count);
