/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Choosing the display mode and the schedule for a wall. */
#pragma once

#include "backend/backend.h"
#include "backend/dpi/lines.h"
#include "backend/dpi/scanout.h"

/* Refuses pins that the display controller does not reach. */
bool hub75_dpi_check_pins(const hub75_wall *wall, hub75_error *error);

/* The fastest columns up to `pixel_clock_hz`. A slower mode, which needs fewer pixels, is taken if
 * its columns reach the share `enough` of that. Returns the mode's kHz. */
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

/* What follows a good plan in that, for either protocol. */
void hub75_dpi_examine_mode(const hub75_output_params *params, const hub75_dpi_mode *mode,
                            const hub75_pace *pace, const hub75_findings *findings);

/* The `is_ready` of either back end. */
bool hub75_dpi_is_ready(const hub75_backend *backend, const hub75_output_params *params,
                        hub75_error *why_not);

extern const hub75_backend hub75_dpi_for_spwm;
