/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The S-PWM sequence, laid into the lines of a display frame. */
#pragma once

/* Between two lines every pin is low, which is how these panels rest. A line holds a whole number
 * of rows, so its gap falls in the pause between two rows, and no command is cut in two. A frame
 * holds one period, so the longer gap between frames comes after the last pass. */
#include "backend/backend.h"
#include "backend/dpi/mode.h"
#include "spwm/sequence.h"

/* The struct points into itself, so it may not be moved. Thread-safety: unsafe. */
typedef struct hub75_dpi_spwm_lines {
    hub75_dpi_mode mode;
    hub75_pace pace;
    int passes;
    hub75_spwm_timing timing;
    hub75_spwm_sequence sequence; /* The clocks that it plays are drawn into `buffer`. */

    const hub75_dpi_buffer *buffer; /* NULL to count lines only */
    int x, y;
    bool align; /* What comes next must end where a row would. */
} hub75_dpi_spwm_lines;

/* Chooses the mode, or refuses a wall that DPI cannot drive. */
bool hub75_dpi_spwm_plan(const hub75_output_params *params, hub75_dpi_spwm_lines *lines,
                         hub75_schedule *schedule, hub75_error *error);

/* A frame is drawn by playing lines->sequence between these two calls. A frame has room for a
 * period, for hub75_spwm_clear(), or for what hub75_dpi_spwm_draw_set_up() plays. */
void hub75_dpi_spwm_start_frame(hub75_dpi_spwm_lines *lines, const hub75_dpi_buffer *buffer);
void hub75_dpi_spwm_end_frame(hub75_dpi_spwm_lines *lines);

/* Plays as many register writes as fit the frame. True once all have been written. */
bool hub75_dpi_spwm_draw_set_up(hub75_dpi_spwm_lines *lines);
