/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* When each bit plane is lit, and for how long. Times are in ticks: one store to the pins. */
#pragma once

#include "base/error.h"

#include <stdint.h>

#define HUB75_MAX_DEPTH 16
#define HUB75_MAX_PULSES 512
#define HUB75_STEADY_HZ 60

/* What a back end needs for each part of the waveform. One pulse on one row takes
 * max(pulse, overlap) + gap. */
typedef struct hub75_costs {
    int64_t tick_ps;
    int rows;           /* row addresses */
    int64_t overlap;    /* shifting the next row, which goes on while this one is lit */
    int64_t gap;        /* dark, between two pulses */
    int64_t row_change; /* dark, on top of `gap`, when the next pulse is on another row */
    int64_t per_period; /* dark, once in each period */
    double rest_share;  /* share of the period that is given away, dark, between passes */
    int wanted_passes;  /* a second: worth a little light to reach; 0 for no such wish */
} hub75_costs;

/* What the user asks of the schedule. */
typedef struct hub75_limits {
    int depth; /* planes; 0: as many as fit HUB75_STEADY_HZ */
    int min_pulse_ns;
    int row_visits; /* most passes in a period; 0: as many as pay */
} hub75_limits;

typedef struct hub75_pulse {
    uint32_t ticks;
    uint8_t plane; /* 0 is the faintest */
} hub75_pulse;

/* One visit to every row, in order. Each row shows `count` pulses, starting at `first`. */
typedef struct hub75_pass {
    uint16_t first, count;
    uint32_t rest; /* ticks to give away afterwards */
} hub75_pass;

/* Plain data with no pointers: it may be copied. */
typedef struct hub75_schedule {
    hub75_costs costs;
    uint32_t min_pulse;
    int visit_limit; /* most passes in a period */

    int depth;
    uint32_t unit; /* plane b is lit for unit << b in each period */
    double white;  /* the level that white is given; (1 << depth) - 1 unless dimmed */
    int64_t period;
    uint32_t pad;  /* dark time added to each pulse, and ... */
    uint32_t tail; /* ... to the period, so that dimming never changes the period */
    int pulse_count, pass_count;
    hub75_pulse pulses[HUB75_MAX_PULSES];
    hub75_pass passes[HUB75_MAX_PULSES];
} hub75_schedule;

/* Finds the schedule for full brightness. Takes milliseconds. Fails if a period would last more
 * than a second. */
bool hub75_schedule_solve(hub75_schedule *schedule, const hub75_costs *costs,
                          const hub75_limits *limits, hub75_error *error);

/* The schedule with the period of `full` and `brightness` (0 to 1) of its light. Shortens pulses
 * first, and lowers `white` for the rest. Quick enough for every frame; allocates nothing. */
void hub75_schedule_dim(hub75_schedule *dimmed, const hub75_schedule *full, double brightness);

/* Ticks that a pass takes, with its rest. */
int64_t hub75_schedule_pass_ticks(const hub75_schedule *schedule, int pass);

static inline int64_t hub75_schedule_ns(const hub75_schedule *schedule, int64_t ticks)
{
    return ticks * schedule->costs.tick_ps / 1000;
}

static inline double hub75_schedule_hz(const hub75_schedule *schedule)
{
    return 1e12 / (double)(schedule->period * schedule->costs.tick_ps);
}

/* The share of its row's time for which a white LED is lit. */
static inline double hub75_schedule_duty(const hub75_schedule *schedule)
{
    return schedule->white * schedule->unit * schedule->costs.rows / (double)schedule->period;
}

/* The fewest ticks that last `ns`. */
static inline uint32_t hub75_ticks_for(int64_t ns, int64_t tick_ps)
{
    return (uint32_t)((ns * 1000 + tick_ps - 1) / tick_ps);
}
