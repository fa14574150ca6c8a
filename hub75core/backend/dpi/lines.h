/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The waveform, laid into the lines of a display frame. */
#pragma once

/* Between two lines every pin is low, which to a panel means "row 0 is lit". So each line ends
 * with black in the latches, and what is left of it shifts the next line's first row in:
 *
 *   shifting   ..a |  b  |  c  |black| d.. |gap| ..d |  e  | ...
 *   lit            |  a  |  b  |  c  |     |   |     |  d  | ...
 *
 * A pulse that is too long for its line is finished in the next. */
#include "backend/dpi/mode.h"
#include "scan/frame.h"
#include "scan/pace.h"

/* Plain data, apart from the wall. */
typedef struct hub75_dpi_lines {
    const hub75_wall *wall;
    hub75_pace pace;
    hub75_costs costs;
    uint32_t min_pulse;
    int repeats; /* how often the schedule repeats in a frame */
    hub75_dpi_mode mode;
} hub75_dpi_lines;

/* The narrowest mode that can carry the wall. */
int64_t hub75_dpi_lines_least_width(const hub75_dpi_lines *lines);

/* Ticks that each line loses to its gap. */
int64_t hub75_dpi_lines_loss(const hub75_dpi_lines *lines);

/* How many lines of the mode's width `schedule` takes. */
int hub75_dpi_lines_count(const hub75_dpi_lines *lines, const hub75_schedule *schedule);

/* Fills `buffer` with a frame whose schedule takes `count` lines, at most the mode's height.
 * `scratch` has room for one line. */
void hub75_dpi_lines_draw(const hub75_dpi_lines *lines, const hub75_frame *frame, int count,
                          uint32_t *scratch, const hub75_dpi_buffer *buffer);

/* Fills `buffer` with a frame that clears the row drivers and latches black. */
void hub75_dpi_lines_draw_rest(const hub75_dpi_lines *lines, uint32_t *scratch,
                               const hub75_dpi_buffer *buffer);
