/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The S-PWM sequence, laid into the lines of a display frame. */
#include "backend/dpi/spwmlines.h"

#include "backend/dpi/plan.h"
#include "base/util.h"
#include "spwm/period.h"

#include <math.h>
#include <string.h>

/* Narrow lines keep the dark gap between frames short, but each line costs the controller time. */
#define NARROWEST_LINE 512
/* The lines that a frame loses beside its gap: the unused ends of lines around the commands. */
#define LOST_LINES 3
/* A row must fit a line, so fewer pixels are worth a somewhat slower clock. */
#define FAST_ENOUGH 0.89

static int clock_pixels(const hub75_dpi_spwm_lines *lines)
{
    return (int)(lines->pace.clock_low + lines->pace.clock_high);
}

static int row_pixels(const hub75_dpi_spwm_lines *lines)
{
    return lines->timing.row_clocks * clock_pixels(lines);
}

/* NULL while lines are only counted. */
static uint32_t *cursor(const hub75_dpi_spwm_lines *lines)
{
    const hub75_dpi_buffer *buffer = lines->buffer;
    return buffer && lines->y < lines->mode.height
               ? buffer->pixels + (size_t)lines->y * buffer->stride + lines->x
               : NULL;
}

static void blank_until(hub75_dpi_spwm_lines *lines, int x)
{
    uint32_t *pixels = cursor(lines);
    if (pixels)
        memset(pixels, 0, (size_t)(x - lines->x) * sizeof *pixels);
    lines->x = x;
}

static void next_line(hub75_dpi_spwm_lines *lines)
{
    blank_until(lines, lines->mode.width);
    lines->x = 0;
    lines->y++;
}

HUB75_INLINE void draw_clocks(uint32_t *restrict pixels, const hub75_spwm_clock *clocks, int count,
                              const hub75_spwm_timing *timing, uint32_t low, uint32_t high)
{
    const uint32_t clk = hub75_dpi_pixel(timing->clk), oe = hub75_dpi_pixel(timing->oe);
    for (int i = 0; i < count; i++) {
        const uint32_t levels = hub75_dpi_pixel(clocks[i]);
        const uint32_t risen = levels | clk | (clocks[i] & HUB75_SPWM_GREY_PULSE ? oe : 0);
        for (uint32_t pixel = 0; pixel < low + high; pixel++)
            *pixels++ = pixel < low ? levels : risen;
    }
}

static bool draw(void *user, const hub75_spwm_clock *clocks, int count)
{
    hub75_dpi_spwm_lines *lines = user;
    const int length = count * clock_pixels(lines);
    const int step = lines->align ? row_pixels(lines) : 1;
    if (HUB75_ROUND_UP(lines->x + length, step) > lines->mode.width)
        next_line(lines);
    blank_until(lines, HUB75_ROUND_UP(lines->x + length, step) - length);
    uint32_t *pixels = cursor(lines);
    /* A Pi 5 always has two pixels a clock, and that case is worth vectorising. */
    if (pixels && clock_pixels(lines) == 2)
        draw_clocks(pixels, clocks, count, &lines->timing, 1, 1);
    else if (pixels)
        draw_clocks(pixels, clocks, count, &lines->timing, lines->pace.clock_low,
                    lines->pace.clock_high);
    lines->x += length;
    lines->align = false;
    return true;
}

/* The first row of a frame is short. Padding before it keeps the other rows from needing any. */
static void align_next(void *user)
{
    ((hub75_dpi_spwm_lines *)user)->align = true;
}

void hub75_dpi_spwm_start_frame(hub75_dpi_spwm_lines *lines, const hub75_dpi_buffer *buffer)
{
    lines->buffer = buffer;
    lines->x = lines->y = 0;
}

void hub75_dpi_spwm_end_frame(hub75_dpi_spwm_lines *lines)
{
    while (lines->y < lines->mode.height)
        next_line(lines);
}

bool hub75_dpi_spwm_draw_set_up(hub75_dpi_spwm_lines *lines)
{
    for (;;) {
        const int first_line = lines->y;
        const bool done = hub75_spwm_set_up(&lines->sequence);
        next_line(lines);
        if (done || 2 * lines->y - first_line > lines->mode.height)
            return done;
    }
}

static int count_lines(hub75_dpi_spwm_lines *lines)
{
    hub75_spwm_sequence *sequence = &lines->sequence;
    hub75_spwm_sequence_init(sequence, &lines->timing,
                             (hub75_spwm_player){draw, align_next, lines});
    hub75_dpi_spwm_start_frame(lines, NULL);
    hub75_spwm_period(sequence, NULL, lines->passes);
    int last = lines->y;
    hub75_dpi_spwm_start_frame(lines, NULL);
    hub75_spwm_reset_rows(sequence);
    last = HUB75_MAX(last, lines->y);
    hub75_dpi_spwm_start_frame(lines, NULL);
    hub75_spwm_clear(sequence);
    return HUB75_MAX(last, lines->y) + 1;
}

static bool try_width(hub75_dpi_spwm_lines *lines, int rows_in_line, const hub75_limits *limits,
                      hub75_schedule *schedule, hub75_error *error)
{
    hub75_dpi_mode *mode = &lines->mode;
    const int used = rows_in_line * row_pixels(lines);
    mode->width = HUB75_ROUND_UP(used, HUB75_DPI_WIDTH_STEP);
    const double line = mode->width + mode->line_gap;
    const double lost_lines =
        (mode->frame_gap + LOST_LINES) * line * HUB75_STEADY_HZ / mode->clock_khz / 1e3;
    const hub75_spwm_costs costs = {lines->pace.tick_ps, clock_pixels(lines), 0,
                                    HUB75_MIN(1 - used / line + lost_lines, 0.9)};
    if (!hub75_spwm_schedule(schedule, &lines->timing, &costs, limits, error))
        return false;
    lines->passes = schedule->pass_count;
    mode->height = count_lines(lines);
    schedule->period = hub75_dpi_frame_ticks(mode);
    return true;
}

bool hub75_dpi_spwm_plan(const hub75_output_params *params, hub75_dpi_spwm_lines *lines,
                         hub75_schedule *schedule, hub75_error *error)
{
    const hub75_wall *wall = params->wall;
    hub75_spwm_timing *timing = &lines->timing;
    if (!hub75_dpi_check_pins(wall, error))
        return false;
    lines->align = false;
    lines->mode =
        (hub75_dpi_mode){.line_gap = HUB75_DPI_LINE_GAP, .frame_gap = HUB75_DPI_FRAME_GAP};
    lines->mode.clock_khz = hub75_dpi_choose_clock(
        params, hub75_spwm_clock_hz(wall, params->pixel_clock_hz), FAST_ENOUGH, &lines->pace);
    if (!hub75_spwm_timing_init(timing, wall, clock_pixels(lines) * lines->pace.tick_ps,
                                params->row_blank_ns, error))
        return false;
    const int row = row_pixels(lines);
    const double passes_in_shortest_frame =
        lines->mode.clock_khz * 1e3 / HUB75_DPI_FASTEST_HZ / row / wall->addresses;
    timing->least_passes = HUB75_MAX(timing->least_passes,
                                     (int)fmin(ceil(passes_in_shortest_frame), HUB75_MAX_PULSES));

    const int longest = hub75_dpi_limits_of(params->board.soc).longest_side;
    const int least_width =
        HUB75_MAX(NARROWEST_LINE, hub75_spwm_row_change_clocks(timing) * clock_pixels(lines));
    for (int rows = (least_width + row - 1) / row; rows * row <= longest; rows++) {
        if (!try_width(lines, rows, &params->limits, schedule, error))
            return false;
        if (lines->mode.height <= longest)
            return true;
    }
    return hub75_fail(error, HUB75_ERROR_SETTINGS,
                      "backend=dpi must fit each row of panel-type=%s into one display line, since "
                      "all pins are low between lines, and a whole upload into one frame. A row "
                      "takes %d pixels, an upload %d rows, and this Pi's frames are %dx%d at the "
                      "most. Shorten the chain, change pixel-clock, or use another back end.",
                      wall->spwm.chip->name, row, timing->least_passes * wall->addresses, longest,
                      longest);
}
