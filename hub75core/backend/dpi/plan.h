/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Choosing the display mode and the schedule for a wall. */
#pragma once

#include "backend/backend.h"
#include "backend/dpi/lines.h"
#include "backend/dpi/scanout.h"

/* Refuses a wall that DPI cannot drive. The schedule is for full brightness, and fits the mode. */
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
