/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Plays a probe into the panel model of a wall that may be nothing like the probe's guess. */
#pragma once

#include "light/probe.h"

typedef struct playback {
    const hub75_wall *panels; /* given by the caller */
    /* [y][x][colour] on the canvas of the panels. At 1, an LED is lit for all of its row's share of
     * the time, which is the most that a panel is built for. The caller frees it. */
    float *light;
    int64_t shortest_clock_ns;
    int pass_count; /* in one period */
} playback;

/* Sends the probe to `count` walls at once, since planning its signals costs more than a model. */
bool play_into_models(const probe *shown, const hub75_output_params *defaults, playback *walls,
                      int count, hub75_error *error);
