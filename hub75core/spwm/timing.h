/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* All that the S-PWM sequence needs to know of a wall, worked out for one speed of CLK. */
#pragma once

#include "wall/wall.h"

/* Registers are the first thing to fail on a poor cable, so this is lower than for plain panels. */
#define HUB75_SPWM_DEFAULT_CLOCK_HZ 10000000
#define HUB75_SPWM_CHIP_COLUMNS 16
#define HUB75_SPWM_MAX_ROW_CLOCKS 2048

/* The address pins for one row. */
typedef struct hub75_spwm_row_pins {
    hub75_pins stepping; /* around the pulse on A that steps a serial driver to this row */
    hub75_pins resting;  /* from then on */
} hub75_spwm_row_pins;

/* Plain data with no pointers, so that the guard process can be given a copy. Times are in periods
 * of CLK, and those within a row count from its start:
 *
 *   A    ____/‾‾‾‾‾\_______________________________   of a serial driver
 *   OE   ________________/‾‾‾\_____________________   or a burst of grey clocks
 *        0   change_at   pulse_at         row_clocks
 */
typedef struct hub75_spwm_timing {
    hub75_pins oe, clk, lat, row_clock, all_pins; /* row_clock is 0 unless the driver is serial */
    hub75_pins colour_pins[HUB75_MAX_CHAIN][3];   /* by panel in wire order, and colour */
    hub75_pins pins_of_colours[HUB75_MAX_PORTS][64]; /* by port, and byte of a frame */
    hub75_spwm_row_pins rows[HUB75_MAX_ADDRESSES];
    int addresses, chips, chips_in_panel; /* the chips are those on one colour pin */

    hub75_spwm_family family;
    hub75_spwm_step steps[HUB75_SPWM_MAX_STEPS];
    hub75_spwm_registers registers;
    int depth, latch_idle_clocks;

    int row_clocks, pulse_at, pulse, first_pulse, last_high;
    int change_at, step_lead,
        step_hold;    /* a serial driver's pins move before and after the change */
    int least_passes; /* that an upload takes */
    int grey_passes;
} hub75_spwm_timing;

/* The fastest CLK that a wall may be given, for a `pixel_clock_hz` that may be 0. */
int hub75_spwm_clock_hz(const hub75_wall *wall, int pixel_clock_hz);

bool hub75_spwm_timing_init(hub75_spwm_timing *timing, const hub75_wall *wall, int64_t clock_ps,
                            int row_blank_ns, hub75_error *error);

/* The length of a change of row that has no pulse. */
static inline int hub75_spwm_row_change_clocks(const hub75_spwm_timing *timing)
{
    return timing->change_at + 2 * timing->step_hold + 1;
}
