/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Times the waveform's own loops on the real bus, in the dark, for a wall of plain panels. */
#pragma once

#include "scan/waveform.h"

/* Waits until all stores so far have arrived, and returns the time. `port` is the waveform's. */
typedef int64_t hub75_bus_clock(void *port);

/* Returns a pace, for idle stores of `tick_ps`, that keeps the clock within its limit and holds the
 * measured time of a column. That is measured because on a Pi 4 a store among other code does not
 * take the same time as in a bare loop. */
hub75_pace hub75_calibrate_columns(const hub75_waveform_ops *ops, const hub75_wall *wall,
                                   const hub75_pace_params *wanted, int64_t tick_ps, void *port,
                                   hub75_bus_clock *now);

/* Checks that the PWM block makes pulses of the right length, and returns the time that starting
 * and awaiting one costs, in ps; or 0 if it does not work. Black must be latched. */
int64_t hub75_calibrate_pwm(const hub75_waveform_ops *ops, const hub75_wall *wall, void *port,
                            hub75_bus_clock *now);
