/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* All that the S-PWM sequence needs to know of a wall, worked out for one speed of CLK. */
#include "spwm/timing.h"

#include "base/util.h"

#include <string.h>

#define FASTEST_CLOCK_HZ 25000000
/* A serial row driver's data and blanking lead its clock by this much. */
#define STEP_LEAD_NS 200
/* The chips' own pause between rows serves for a row-blank up to this. */
#define BUILT_IN_BLANK_NS 250

enum {
    A = 1,
    B = 2,
    C = 4,
};

int hub75_spwm_clock_hz(const hub75_wall *wall, int pixel_clock_hz)
{
    return pixel_clock_hz ? HUB75_MIN(pixel_clock_hz, FASTEST_CLOCK_HZ)
                          : hub75_pinmap_clock_hz(&wall->pins, HUB75_SPWM_DEFAULT_CLOCK_HZ);
}

static int clocks_for(int ns, int64_t clock_ps)
{
    return ns > 0 ? (int)((ns * INT64_C(1000) + clock_ps - 1) / clock_ps) : 0;
}

/* Rows always go in order, so every serial driver is stepped by one clock a row. */
static hub75_spwm_row_pins pins_of_row(const hub75_wall *wall, int address)
{
    const unsigned number = (unsigned)address;
    unsigned stepping = 0, resting = 0;
    switch (wall->row_type) {
    case HUB75_ROWS_AB_SHIFT:
        /* Its outputs lag by one clock, so the low bit for row 0 goes in one row early. */
        stepping = address == wall->addresses - 1 ? 0 : B;
        break;
    case HUB75_ROWS_DIRECT:
        resting = 0xF & ~(1U << number);
        break;
    case HUB75_ROWS_AC_SHIFT:
        stepping = address ? 0 : C;
        break;
    case HUB75_ROWS_SM5266:
        resting = number & ~7U;
        stepping = resting | C | (address % 8 ? 0 : B);
        break;
    case HUB75_ROWS_AC_STEP:
        stepping = B | (address ? 0 : C);
        break;
    default:
        resting = number;
        break;
    }
    return (hub75_spwm_row_pins){hub75_address_pins(wall, stepping),
                                 hub75_address_pins(wall, resting)};
}

static void describe_pins(hub75_spwm_timing *timing, const hub75_wall *wall)
{
    timing->oe = wall->pins.oe;
    timing->clk = wall->pins.clk;
    timing->lat = wall->pins.lat;
    timing->all_pins = wall->all_pins;
    if (hub75_row_drivers[wall->row_type].clock_ns)
        timing->row_clock = hub75_address_pins(wall, A);
    for (int address = 0; address < wall->addresses; address++)
        timing->rows[address] = pins_of_row(wall, address);
    for (int port = 0; port < wall->ports; port++)
        for (int colours = 0; colours < HUB75_COUNT(timing->pins_of_colours[port]); colours++)
            for (int bit = 0; bit < 6; bit++)
                timing->pins_of_colours[port][colours] |=
                    colours >> bit & 1 ? wall->pins.data[port][bit] : 0;
    for (int slot = 0; slot < wall->chain; slot++)
        for (int lane = 0; lane < hub75_wall_lanes(wall); lane++)
            for (int pin = 0; pin < 3; pin++)
                timing->colour_pins[slot][wall->panels[lane / 2][slot].colours[pin]] |=
                    hub75_wall_lane_pins(wall, lane)[pin];
}

static void lay_out_row(hub75_spwm_timing *timing, const hub75_wall *wall,
                        const hub75_spwm_meaning *meaning, int64_t clock_ps, int row_blank_ns)
{
    const hub75_spwm_row *row = &wall->spwm.chip->row;
    const int more_blank = clocks_for(row_blank_ns - BUILT_IN_BLANK_NS, clock_ps);
    timing->pulse = meaning->both_edges ? row->pulse / 2 : row->pulse;
    timing->first_pulse = meaning->both_edges ? row->first_pulse / 2 : row->first_pulse;
    timing->last_high = clocks_for(row->last_high_ns, clock_ps);
    if (timing->row_clock) {
        timing->step_lead = clocks_for(STEP_LEAD_NS, clock_ps);
        /* One more, since some buses lower a pin earlier in a clock than they raise it. */
        timing->step_hold = clocks_for(hub75_row_drivers[wall->row_type].clock_ns, clock_ps) + 1;
    }
    if (row->change_lead < 0) {
        timing->change_at = -row->change_lead;
        timing->step_lead = HUB75_MIN(timing->step_lead, timing->change_at);
        timing->row_clocks = row->clocks + more_blank;
        return;
    }

    /* From the start of the pulse to the next change of row, and from there to the next pulse. */
    int lit = HUB75_MAX(row->clocks - row->change_lead, meaning->lit_clocks + timing->step_lead);
    lit = HUB75_MAX(lit, timing->pulse + timing->last_high + 2 + timing->step_lead) + more_blank;
    int pause = HUB75_MAX(row->change_lead, clocks_for(row->pause_ns, clock_ps));
    pause = HUB75_MAX(pause, timing->step_hold + 1) + more_blank;
    if (timing->row_clock) {
        timing->step_lead += more_blank;
        timing->step_hold += more_blank;
    }
    timing->change_at = timing->step_lead;
    timing->pulse_at = timing->change_at + pause;
    timing->row_clocks = lit + pause;
}

bool hub75_spwm_timing_init(hub75_spwm_timing *timing, const hub75_wall *wall, int64_t clock_ps,
                            int row_blank_ns, hub75_error *error)
{
    const hub75_spwm_chip *chip = wall->spwm.chip;
    const hub75_spwm_meaning meaning = hub75_spwm_registers_read(&wall->spwm.registers, chip);
    *timing = (hub75_spwm_timing){
        .addresses = wall->addresses,
        .chips = wall->wire_width / HUB75_SPWM_CHIP_COLUMNS,
        .chips_in_panel = wall->layout.wire_width / HUB75_SPWM_CHIP_COLUMNS,
        .family = chip->family,
        .registers = wall->spwm.registers,
        .depth = wall->spwm.depth,
        .latch_idle_clocks = chip->latch_idle_clocks,
        .grey_passes = meaning.grey_passes,
    };
    memcpy(timing->steps, chip->steps, sizeof timing->steps);
    describe_pins(timing, wall);
    lay_out_row(timing, wall, &meaning, clock_ps, row_blank_ns);
    if (timing->row_clocks > HUB75_SPWM_MAX_ROW_CLOCKS)
        return hub75_fail(error, HUB75_ERROR_SETTINGS,
                          "With row-blank=%d a row of panel-type=%s takes %d clocks, and the limit "
                          "is %d. Lower row-blank.",
                          row_blank_ns, chip->name, timing->row_clocks, HUB75_SPWM_MAX_ROW_CLOCKS);

    /* The first row of a frame starts at its pulse, and a row pulse ends before the upload starts.
     */
    const int missing =
        timing->pulse_at + (hub75_spwm_has_grey_clock(chip->family) ? 0 : timing->first_pulse);
    const int upload =
        wall->addresses * HUB75_SPWM_CHIP_COLUMNS * (wall->wire_width + chip->latch_idle_clocks);
    const int pass = wall->addresses * timing->row_clocks;
    timing->least_passes = (missing + upload + pass - 1) / pass + chip->passes_after_upload;
    return true;
}
