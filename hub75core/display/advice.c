/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Judging a schedule, for the doctor and for the sink's warning. */
#include "display/advice.h"

#define LEAST_GOOD_DEPTH 8
#define LEAST_GOOD_FRAME_RATE 30 /* for chips that make their own PWM, and so do not flicker */

bool hub75_schedule_is_good(const hub75_schedule *schedule, const hub75_output_params *params,
                            hub75_error *advice)
{
    double hz = hub75_schedule_hz(schedule);
    if (schedule->chip_lit_ticks)
        return hz >= LEAST_GOOD_FRAME_RATE - 0.5 ||
               hub75_fail(advice, HUB75_ERROR_SETTINGS,
                          "This wall is too big for smooth motion: it takes %.0f new frames a "
                          "second. Spread the panels over more ports (parallel) or more Pis, or "
                          "raise pixel-clock.",
                          hz);
    bool flickers = hz < HUB75_STEADY_HZ - 0.5;
    if (!flickers && (params->limits.depth || schedule->depth >= LEAST_GOOD_DEPTH))
        return true;
    return hub75_fail(advice, HUB75_ERROR_SETTINGS,
                      "This wall is too big for a %s picture: it gets %d bits a colour at %.0f Hz. "
                      "Spread the panels over more ports (parallel) or more Pis, %sor raise "
                      "pixel-clock.",
                      flickers ? "steady" : "smooth", schedule->depth, hz,
                      params->limits.depth ? "lower bit-depth, " : "");
}
