/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How many passes an S-PWM frame is shown for, and how long they take. */
#include "spwm/period.h"

#include "base/util.h"
#include "spwm/sequence.h"

#include <stdlib.h>

typedef struct counter {
    const hub75_spwm_costs *costs;
    int64_t ticks;
    hub75_spwm_sequence sequence;
} counter;

static bool count_ticks(void *user, const hub75_spwm_clock *clocks, int count)
{
    counter *self = user;
    self->ticks += count * self->costs->clock + self->costs->play;
    return true;
}

static int64_t pass_ticks(counter *self, int index, int passes)
{
    self->ticks = 0;
    hub75_spwm_pass(&self->sequence, NULL, index, passes);
    return self->ticks;
}

bool hub75_spwm_schedule(hub75_schedule *schedule, const hub75_spwm_timing *timing,
                         const hub75_spwm_costs *costs, const hub75_limits *limits,
                         hub75_error *error)
{
    counter *count = malloc(sizeof *count);
    if (!count)
        return hub75_fail_memory(error);
    count->costs = costs;
    hub75_spwm_sequence_init(&count->sequence, timing,
                             (hub75_spwm_player){count_ticks, NULL, count});
    const int64_t first = pass_ticks(count, 0, 3), pass = pass_ticks(count, 1, 3);
    const int64_t head = first - pass, tail = pass_ticks(count, 2, 3) - pass;
    free(count);

    const double budget = (1 - costs->rest_share) * (1 - costs->slack) * 1e12 / HUB75_STEADY_HZ /
                          (double)costs->tick_ps;
    int passes = (int)HUB75_CLAMP((budget - (double)(head + tail)) / (double)pass, 0,
                                  (double)timing->grey_passes);
    passes = limits->row_visits ? HUB75_MIN(passes, limits->row_visits) : passes;
    passes = HUB75_MAX(passes, timing->least_passes);
    const int64_t busy = head + passes * pass + tail;
    const int64_t rest = (int64_t)((double)busy * costs->rest_share / (1 - costs->rest_share));
    if (passes > HUB75_MAX_PULSES)
        return hub75_fail(error, HUB75_ERROR_SETTINGS,
                          "One frame for these S-PWM chips takes %d passes to send, and the limit "
                          "is %d. Shorten the chain, and spread the panels over more ports "
                          "(parallel).",
                          passes, HUB75_MAX_PULSES);
    if ((double)(busy + rest) * (double)costs->tick_ps > 1e12)
        return hub75_fail(error, HUB75_ERROR_SETTINGS,
                          "One frame for these S-PWM chips takes more than a second to send. Raise "
                          "pixel-clock, or shorten the chain.");

    const int lit_clocks = hub75_spwm_has_grey_clock(timing->family)
                               ? timing->pulse
                               : timing->row_clocks - timing->pulse_at - timing->pulse;
    *schedule = (hub75_schedule){
        .costs = {.tick_ps = costs->tick_ps,
                  .rows = timing->addresses,
                  .rest_share = costs->rest_share},
        .depth = timing->depth,
        .white = (1 << timing->depth) - 1,
        .period = busy + rest,
        .pass_count = passes,
        .chip_lit_ticks = (int64_t)passes * lit_clocks * costs->clock,
    };
    for (int i = 0; i < passes; i++)
        schedule->passes[i].ticks = pass;
    schedule->passes[0].ticks += head;
    schedule->passes[passes - 1].ticks += tail;
    schedule->passes[passes - 1].rest = (uint32_t)rest;
    return true;
}
