/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* When each bit plane is lit, and for how long. Times are in ticks: one store to the pins. */
#pragma once

#include "wall/wall.h"

#include <stdint.h>

#define HUB75_MAX_DEPTH 16
#define HUB75_MAX_PULSES 512
#define HUB75_STEADY_HZ 60

/* What a schedule is judged by: the light of a patch, which is a column of neighbouring rows, as
 * the eye sees it and as cameras do at the common shutter speeds. */
#define HUB75_PATCH_ROWS 8
#define HUB75_FLICKER_LIMIT_HZ 130
#define HUB75_SLOWEST_SHUTTER 125 /* shutter speeds are reciprocals: 1/125 s */
#define HUB75_FASTEST_SHUTTER 2000

typedef struct hub75_steadiness {
    /* The amplitude of the strongest wave below HUB75_FLICKER_LIMIT_HZ, over the mean light. */
    double flicker;
    /* Standard deviation over mean of the light in an exposure, averaged over shutter speeds. */
    double bars;
} hub75_steadiness;

/* The time that a back end needs for each part of the waveform. One pulse on one row takes
 * max(pulse, overlap) + gap. */
typedef struct hub75_costs {
    int64_t tick_ps;
    int rows;           /* row addresses */
    int64_t overlap;    /* shifting the next row, which goes on while this one is lit */
    int64_t gap;        /* dark, between two pulses */
    int64_t row_change; /* dark, on top of `gap`, when the next pulse is on another row */
    int64_t per_period; /* dark, once in each period */
    double rest_share;  /* share of the period that is spent resting, dark, between passes */
    /* Dark, before the first pulse of a pass and any pulse whose length differs from the last. */
    int64_t length_change;
    /* For each address, how far down the panel its rows lie: hub75_wall.row_order. Rows are
     * staggered by this. If all are 0, every row shows the same pulse in each pass. */
    uint8_t row_order[HUB75_MAX_ADDRESSES];
    /* Visit the rows in an order that keeps neighbours far apart. It is for row drivers that are so
     * slow that a period has few passes. Others go down the panel, where ghosting shows least. */
    bool interleave;
} hub75_costs;

/* Fills in `rows`, `row_order` and `interleave` from the wall. */
void hub75_costs_set_rows(hub75_costs *costs, const hub75_wall *wall);

/* What the user asks of the schedule. */
typedef struct hub75_limits {
    int depth; /* planes; 0: as many as fit HUB75_STEADY_HZ */
    int min_pulse_ns;
    int row_visits; /* most passes in a period; 0: as many as improve the picture */
    int min_hz;     /* lowest refresh rate; 0: HUB75_STEADY_HZ */
} hub75_limits;

typedef struct hub75_pulse {
    uint32_t ticks;
    uint8_t plane; /* 0 is the faintest */
} hub75_pulse;

/* What a row shows while it is selected: `count` pulses, starting at `first`. */
typedef struct hub75_visit {
    uint16_t first, count;
    int address; /* set by hub75_schedule_visit() */
} hub75_visit;

/* One visit to every row. */
typedef struct hub75_pass {
    int64_t ticks; /* its length, not counting `rest` */
    uint32_t rest; /* ticks of dark pause after the pass */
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
    uint32_t pad;  /* dark time added to each pulse, so that dimming keeps the period */
    uint32_t tail; /* the remainder of that dark time, added once to the period */
    /* If this is not 0, the chips make their own PWM, and a white row is lit for this long in each
     * period. There are then no pulses, and a frame cannot change within a period. */
    int64_t chip_lit_ticks;
    int pulse_count, pass_count;
    hub75_pulse pulses[HUB75_MAX_PULSES];
    hub75_pass passes[HUB75_MAX_PULSES];
    /* Every row goes through the same `pass_count` visits, but starts at its own place among
     * them. Neighbouring rows start far apart, so that the light of an area is steady. */
    hub75_visit visits[HUB75_MAX_PULSES];
    /* For each slot of a pass: the row whose turn it is, and where that row starts. */
    uint8_t addresses[HUB75_MAX_ADDRESSES];
    uint16_t first_visit[HUB75_MAX_ADDRESSES];
} hub75_schedule;

/* Finds the schedule for full brightness. Takes milliseconds. Fails if a period would last more
 * than a second. */
bool hub75_schedule_solve(hub75_schedule *schedule, const hub75_costs *costs,
                          const hub75_limits *limits, hub75_error *error);

/* Makes a schedule with the period of `full` and `brightness` (0 to 1) of its light. It shortens
 * the pulses as far as it can, and then lowers `white`. It is quick enough for every frame, and
 * allocates nothing. */
void hub75_schedule_dim(hub75_schedule *dimmed, const hub75_schedule *full, double brightness);

/* The visit that comes at `slot`, from 0 to the number of rows less one, in a pass. */
static inline hub75_visit hub75_schedule_visit(const hub75_schedule *schedule, int pass, int slot)
{
    int index = pass + schedule->first_visit[slot];
    hub75_visit visit =
        schedule->visits[index < schedule->pass_count ? index : index - schedule->pass_count];
    visit.address = schedule->addresses[slot];
    return visit;
}

/* The ticks that a pulse of `length` takes on one row, after one of `last_length` in its pass. */
static inline int64_t hub75_schedule_pulse_ticks(const hub75_schedule *schedule, uint32_t length,
                                                 uint32_t last_length)
{
    const hub75_costs *costs = &schedule->costs;
    return (length > costs->overlap ? length : costs->overlap) + costs->gap + schedule->pad +
           (length == last_length ? 0 : costs->length_change);
}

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
    const double unit = schedule->chip_lit_ticks
                            ? (double)schedule->chip_lit_ticks / ((1 << schedule->depth) - 1)
                            : schedule->unit;
    return schedule->white * unit * schedule->costs.rows / (double)schedule->period;
}

/* The fewest ticks that last `ns`. */
static inline uint32_t hub75_ticks_for(int64_t ns, int64_t tick_ps)
{
    return (uint32_t)((ns * 1000 + tick_ps - 1) / tick_ps);
}
