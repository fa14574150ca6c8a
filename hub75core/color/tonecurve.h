/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tone curves: from any amount of light to what a wall can show. */
#pragma once

#include <stdbool.h>

/* The light that `contrast` and the sigmoid leave as it is. */
#define HUB75_MID_GREY 0.18

typedef enum hub75_operator {
    HUB75_OPERATOR_NONE,
    HUB75_OPERATOR_REINHARD,
    HUB75_OPERATOR_ACES,
    HUB75_OPERATOR_HABLE,
    HUB75_OPERATOR_EXPOSURE,
    HUB75_OPERATOR_SIGMOID,
    HUB75_OPERATOR_BT2390,
    HUB75_OPERATORS,
} hub75_operator;

typedef struct hub75_operator_info {
    const char *name, *description;
    /* Never falls as `light` (0 or more) rises. May pass 1. `level` is above 0. */
    double (*map)(double light, double level);
    double default_level; /* 0: the peak of the picture */
    bool level_is_white;  /* the level is the light that becomes 1, so an HDR peak can stand in */
} hub75_operator_info;

extern const hub75_operator_info hub75_tone_curves[HUB75_OPERATORS];
