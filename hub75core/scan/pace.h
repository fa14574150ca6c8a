/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The waveform's times for one bus speed, in ticks. */
#pragma once

#include "scan/schedule.h"
#include "wall/wall.h"

/* What the user asks of the pins. */
typedef struct hub75_pace_params {
    int pixel_clock_hz; /* upper limit; the chip's own may be lower */
    int row_blank_ns;
} hub75_pace_params;

#define HUB75_PACE_ONE 1024

typedef struct hub75_pace {
    int64_t tick_ps;
    int change_steps;               /* as in hub75_bus */
    uint32_t clock_low, clock_high; /* the two halves of a column */
    uint32_t lead, trail;           /* idle time before and after the row change and latch */
    uint32_t row_clock;             /* each half of a serial row driver's clock */
    /* Both are in ticks times HUB75_PACE_ONE. measured_column is the time that a column really
     * takes, or 0 if it takes one tick for each store. schedule_tick is the length of a tick of the
     * schedule when hardware times the pulses. */
    uint32_t measured_column, schedule_tick;
} hub75_pace;

hub75_pace hub75_pace_plan(const hub75_wall *wall, const hub75_pace_params *params, int64_t tick_ps,
                           int change_steps);

/* What the waveform costs at this pace, found by running it against a bus that only counts. */
hub75_costs hub75_pace_costs(const hub75_pace *pace, const hub75_wall *wall, double rest_share);

static inline double hub75_pace_clock_hz(const hub75_pace *pace)
{
    const double column = pace->measured_column ? (double)pace->measured_column / HUB75_PACE_ONE
                                                : pace->clock_low + pace->clock_high;
    return 1e12 / (column * (double)pace->tick_ps);
}
