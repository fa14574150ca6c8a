/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The figures by which drivers are compared, from one refresh of a capture. */
#pragma once

#include "sim/model.h"
#include "sim/steadiness.h"

typedef struct hub75_scorecard {
    bool counting; /* the picture's pixels count through the grey codes, so `black` has a meaning */
    int greys, black;
    double duty, period_hz, banding, passes_per_second;
    double white; /* the duty of an LED that is on in every flash; the brightest has `duty` */
    hub75_steadiness steadiness;
} hub75_scorecard;

/* Collects the flashes of one refresh for its scorecard. Thread-safety: unsafe. */
typedef struct hub75_scorer hub75_scorer;

/* `light` is the refresh as hub75_exposure_develop() gave it, and `white` the share of its time for
 * which a row was switched on. NULL if memory runs out. */
hub75_scorer *hub75_scorer_create(const hub75_wall *wall, const float *light, double white,
                                  int64_t start, int64_t end);
void hub75_scorer_destroy(hub75_scorer *scorer);

/* The `flash` callback of a hub75_observer, for playing the same capture again. */
void hub75_scorer_add(void *scorer, const hub75_flash *flash);

hub75_scorecard hub75_scorer_score(const hub75_scorer *scorer);
