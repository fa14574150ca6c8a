/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How many passes an S-PWM frame is shown for, and how long they take. */
#pragma once

#include "scan/schedule.h"
#include "spwm/timing.h"

/* What a back end needs to play the sequence, in its ticks. */
typedef struct hub75_spwm_costs {
    int64_t tick_ps;
    int64_t clock;     /* one period of CLK */
    int64_t play;      /* on top of its clocks, for each row, word or command */
    double rest_share; /* share of the period that is given away, dark, at its end */
    double slack;      /* share of 1 / HUB75_STEADY_HZ that is kept for work which is not counted */
} hub75_spwm_costs;

/* A period gets as many passes as fit HUB75_STEADY_HZ, up to one grey cycle of the chips, and
 * always enough for its upload. */
bool hub75_spwm_schedule(hub75_schedule *schedule, const hub75_spwm_timing *timing,
                         const hub75_spwm_costs *costs, const hub75_limits *limits,
                         hub75_error *error);
