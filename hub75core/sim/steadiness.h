/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How steady the light of an area is, to the eye and to a camera. */
#pragma once

#include "scan/schedule.h"

#define HUB75_TRACE_SLICES 8192

/* The light of some LEDs through one period, which is taken to repeat for ever. Start it zeroed,
 * and set `period_ns`. */
typedef struct hub75_trace {
    double period_ns;
    float lit_ns[HUB75_TRACE_SLICES];
} hub75_trace;

/* Adds a flash. Its times count from the start of the period, and wrap round at its end. */
void hub75_trace_add(hub75_trace *trace, double from_ns, double to_ns);

/* Standard deviation over mean of the light in an exposure that is begun at any moment. */
double hub75_trace_banding(const hub75_trace *trace, double exposure_ns);

#define HUB75_SHUTTER_SPEEDS 13

/* Sums over the patches so far. Start it zeroed. */
typedef struct hub75_steadiness_meter {
    double flicker, flicker_weight;
    double banding[HUB75_SHUTTER_SPEEDS], banding_weight;
} hub75_steadiness_meter;

/* Adds a patch that shows the grey `code`, from 0 to 255. Very dark greys and white do not count.
 */
void hub75_steadiness_add(hub75_steadiness_meter *meter, const hub75_trace *patch, int code,
                          double weight);
/* A figure is NAN if no patch had a grey that counts for it. */
hub75_steadiness hub75_steadiness_read(const hub75_steadiness_meter *meter);

/* Predicts the figures that a capture of `schedule` will have, if the back end keeps to its
 * times. */
hub75_steadiness hub75_steadiness_forecast(const hub75_schedule *schedule);
