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

/* Remembers one refresh's flashes. Thread-safety: unsafe. */
typedef struct hub75_judge hub75_judge;

/* `light` is the refresh as hub75_exposure_develop() gave it, and `white` the share of its time for
 * which a row was switched on. NULL if memory runs out. */
hub75_judge *hub75_judge_create(const hub75_wall *wall, const float *light, double white,
                                int64_t start, int64_t end);
void hub75_judge_destroy(hub75_judge *judge);

/* A hub75_observer, for a second look at the same capture. */
void hub75_judge_add(void *judge, const hub75_flash *flash);

hub75_scorecard hub75_judge_score(const hub75_judge *judge);
