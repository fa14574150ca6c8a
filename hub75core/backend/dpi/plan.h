/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Choosing the display mode and the schedule for a wall. */
#pragma once

#include "backend/backend.h"
#include "backend/dpi/lines.h"
#include "backend/dpi/scanout.h"

/* Refuses pins that the display controller does not reach. */
bool hub75_dpi_check_pins(const hub75_wall *wall, hub75_error *error);

/* Chooses the mode with the fastest column clock up to `pixel_clock_hz`. A slower mode needs fewer
 * pixels, so it wins if its column clock is above `enough` times the faster one's. Returns the
 * mode's clock in kHz. */
int hub75_dpi_choose_clock(const hub75_output_params *params, int pixel_clock_hz, double enough,
                           hub75_pace *pace);

/* Refuses a plain wall that DPI cannot drive. The schedule is for full brightness, and fits the
 * mode. */
bool hub75_dpi_plan(const hub75_output_params *params, hub75_dpi_lines *lines,
                    hub75_schedule *schedule, hub75_error *error);

/* Makes `dimmed`, which is `full` at `brightness`, fit the mode. Returns the lines that it takes.
 */
int hub75_dpi_fit(const hub75_dpi_lines *lines, const hub75_schedule *full, double brightness,
                  hub75_schedule *dimmed);

hub75_dpi_scanout_params hub75_dpi_wall_scanout(const hub75_output_params *params,
                                                const hub75_dpi_mode *mode);

/* The back end's `examine`. */
void hub75_dpi_examine(const hub75_output_params *params, const hub75_findings *findings);

/* The part of `examine` that follows a successful plan, shared by plain and S-PWM panels. */
void hub75_dpi_examine_mode(const hub75_output_params *params, const hub75_dpi_mode *mode,
                            const hub75_pace *pace, const hub75_findings *findings);

/* The `is_ready` of both the plain and the S-PWM back end. */
bool hub75_dpi_is_ready(const hub75_backend *backend, const hub75_output_params *params,
                        hub75_error *why_not);

extern const hub75_backend hub75_dpi_for_spwm;
