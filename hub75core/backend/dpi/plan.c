/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "backend/dpi/plan.h"

#include "base/util.h"

#include <math.h>

#define DEFAULT_PIXEL_CLOCK_HZ 20000000
#define SLOWEST_KHZ 1000 /* the lowest rate of RP1's own PLL */
#define SOLVER_ROUNDS 8
#define FITTING_ROUNDS 5
#define WIDTHS_TRIED 48

bool hub75_dpi_check_pins(const hub75_wall *wall, hub75_error *error)
{
    hub75_pins outside = wall->all_pins & ~HUB75_DPI_PINS;
    if (!outside)
        return true;
    /* Find the first port whose pins are out of reach. It stays 0 if using fewer ports would not
     * help. */
    int port = 0;
    for (int lane = hub75_wall_lanes(wall) - 1; lane >= 0 && !(outside & ~wall->data_pins); lane--)
        for (int i = 0; i < 3; i++)
            port = hub75_wall_lane_pins(wall, lane)[i] & outside ? lane / 2 : port;
    if (port)
        return hub75_fail(error, HUB75_ERROR_SETTINGS,
                          "backend=dpi reaches only GPIO4 to GPIO27, and port %d of this pin map "
                          "uses GPIO%d. Set parallel=%d, or use another back end.",
                          port + 1, hub75_first_pin(outside), port);
    return hub75_fail(error, HUB75_ERROR_SETTINGS,
                      "backend=dpi reaches only GPIO4 to GPIO27, and this pin map uses GPIO%d. Use "
                      "another gpio-mapping or another back end.",
                      hub75_first_pin(outside));
}

int hub75_dpi_choose_clock(const hub75_output_params *params, int pixel_clock_hz, double enough,
                           hub75_pace *pace)
{
    const hub75_dpi_limits limits = hub75_dpi_limits_of(params->board.soc);
    const hub75_pace_params pace_params = {pixel_clock_hz, params->row_blank_ns};
    const int exact[] = {HUB75_MAX(pixel_clock_hz / 500, SLOWEST_KHZ), 0};
    int chosen_khz = 0;
    for (const int *khz = limits.clocks_khz ? limits.clocks_khz : exact; *khz; khz++) {
        hub75_pace trial = hub75_pace_plan(params->wall, &pace_params, hub75_dpi_tick_ps(*khz), 1);
        if (!chosen_khz || hub75_pace_clock_hz(&trial) > enough * hub75_pace_clock_hz(pace)) {
            chosen_khz = *khz;
            *pace = trial;
        }
    }
    return chosen_khz;
}

static bool fail_width(const hub75_dpi_lines *lines, int longest, hub75_error *error)
{
    const hub75_wall *wall = lines->wall;
    return hub75_fail(error, HUB75_ERROR_SETTINGS,
                      "backend=dpi must fit a row of %d columns%s into one display line. That "
                      "takes %lld pixels, and this Pi's lines have %d. Shorten the chain, lower "
                      "min-pulse or row-blank, or use another back end.",
                      wall->wire_width,
                      hub75_chips[wall->chip].setup_writes ? " and the chips' set-up" : "",
                      (long long)hub75_dpi_lines_least_width(lines), longest);
}

/* Finds the width that gives the shortest frame. Wide lines lose least to their gaps, but a
 * narrower one may come out even. */
static void choose_size(hub75_dpi_lines *lines, const hub75_schedule *schedule, int longest)
{
    lines->repeats = (int)ceil(hub75_schedule_hz(schedule) / HUB75_DPI_FASTEST_HZ);
    const int64_t least = hub75_dpi_lines_least_width(lines);
    hub75_dpi_lines trial = *lines;
    trial.mode.width = longest;
    for (int i = 0; i < WIDTHS_TRIED && trial.mode.width >= least; i++) {
        trial.mode.height = hub75_dpi_lines_count(&trial, schedule);
        if (i == 0 || (trial.mode.height <= longest &&
                       hub75_dpi_frame_ticks(&trial.mode) < hub75_dpi_frame_ticks(&lines->mode)))
            lines->mode = trial.mode;
        trial.mode.width -= HUB75_DPI_WIDTH_STEP * (1 + i / 8);
    }
}

/* Gives the schedule the period that it really has. The time that is lost to line gaps counts as
 * the schedule's rests. */
static void adopt_period(hub75_schedule *schedule, const hub75_dpi_lines *lines)
{
    int64_t busy = schedule->period, passes = schedule->pass_count;
    for (int i = 0; i < passes; i++)
        busy -= schedule->passes[i].rest;
    schedule->period = hub75_dpi_frame_ticks(&lines->mode) / lines->repeats;
    int64_t resting = HUB75_MAX(schedule->period - busy, 0);
    /* The gap between frames comes in one piece, and is most of the flicker that remains. */
    const int64_t frame_gap =
        HUB75_MIN(resting, (int64_t)lines->mode.frame_gap *
                               (lines->mode.width + lines->mode.line_gap) / lines->repeats);
    resting -= frame_gap;
    for (int i = 0; i < passes; i++)
        schedule->passes[i].rest = (uint32_t)(resting * (i + 1) / passes - resting * i / passes);
    schedule->passes[passes - 1].rest += (uint32_t)frame_gap;
}

/* The solver knows the gaps only as a share of the time. That share starts at its minimum, and is
 * raised for as long as the frame comes out too slow. */
static bool solve(const hub75_limits *limits, int longest, hub75_dpi_lines *lines,
                  hub75_schedule *schedule, hub75_error *error)
{
    hub75_dpi_lines trial = *lines;
    hub75_costs costs = lines->costs;
    const double line = longest + HUB75_DPI_LINE_GAP;
    double useful =
        (1 - (double)hub75_dpi_lines_loss(lines) / line) *
        (1 - HUB75_DPI_FRAME_GAP * line * HUB75_STEADY_HZ / lines->mode.clock_khz / 1e3);
    for (int round = 0; round < SOLVER_ROUNDS; round++) {
        hub75_schedule candidate;
        costs.rest_share = 1 - HUB75_MAX(useful, 0.01);
        if (!hub75_schedule_solve(&candidate, &costs, limits, error))
            return round > 0;
        choose_size(&trial, &candidate, longest);
        const double expected_hz = hub75_schedule_hz(&candidate);
        adopt_period(&candidate, &trial);
        const double hz = hub75_schedule_hz(&candidate);
        if (round == 0 || hz > hub75_schedule_hz(schedule)) {
            *lines = trial;
            *schedule = candidate;
        }
        if (hz >= HUB75_STEADY_HZ || expected_hz < HUB75_STEADY_HZ)
            break;
        useful *= hz / expected_hz * 0.998;
    }
    return true;
}

bool hub75_dpi_plan(const hub75_output_params *params, hub75_dpi_lines *lines,
                    hub75_schedule *schedule, hub75_error *error)
{
    const hub75_dpi_limits limits = hub75_dpi_limits_of(params->board.soc);
    if (!hub75_dpi_check_pins(params->wall, error))
        return false;
    *lines = (hub75_dpi_lines){
        .wall = params->wall,
        .mode = {.line_gap = HUB75_DPI_LINE_GAP, .frame_gap = HUB75_DPI_FRAME_GAP}};
    const int wanted = params->pixel_clock_hz
                           ? params->pixel_clock_hz
                           : hub75_pinmap_clock_hz(&params->wall->pins, DEFAULT_PIXEL_CLOCK_HZ);
    lines->mode.clock_khz = hub75_dpi_choose_clock(
        params, HUB75_MIN(wanted, hub75_chips[params->wall->chip].max_clock_hz), 0.99,
        &lines->pace);
    lines->costs = hub75_pace_costs(&lines->pace, params->wall, 0);
    lines->min_pulse =
        HUB75_MAX(hub75_ticks_for(params->limits.min_pulse_ns, lines->pace.tick_ps), 1);
    if (hub75_dpi_lines_least_width(lines) > limits.longest_side)
        return fail_width(lines, limits.longest_side, error);
    if (!solve(&params->limits, limits.longest_side, lines, schedule, error))
        return false;
    if (lines->mode.height > limits.longest_side)
        return hub75_fail(error, HUB75_ERROR_SETTINGS,
                          "With these settings one refresh takes %d display lines, and this Pi's "
                          "frames have %d. Lower bit-depth or min-pulse.",
                          lines->mode.height, limits.longest_side);
    return true;
}

int hub75_dpi_fit(const hub75_dpi_lines *lines, const hub75_schedule *full, double brightness,
                  hub75_schedule *dimmed)
{
    /* Dimming fills the period with finer pulses, and those may pack less well. */
    hub75_schedule shortened = *full;
    for (int round = 0; round < FITTING_ROUNDS; round++) {
        int count = hub75_dpi_lines_count(lines, dimmed);
        if (count <= lines->mode.height)
            return count;
        shortened.period -= full->period / 128 << round;
        hub75_schedule_dim(dimmed, &shortened, brightness);
    }
    *dimmed = *full;
    dimmed->white *= brightness;
    return lines->mode.height;
}

hub75_dpi_scanout_params hub75_dpi_wall_scanout(const hub75_output_params *params,
                                                const hub75_dpi_mode *mode)
{
    return (hub75_dpi_scanout_params){.board = params->board,
                                      .device = params->device,
                                      .capture = params->capture,
                                      .mode = *mode,
                                      .pins = params->wall->all_pins,
                                      .high = params->wall->rest_levels,
                                      .inputs = params->wall->pins.bridged,
                                      .wall = params->wall};
}
