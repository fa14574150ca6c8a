/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The signals for the row drivers. OE is high throughout. */
#pragma once

#include "scan/wavestate.h"

enum {
    HUB75_LINE_A = 1,
    HUB75_LINE_B = 2,
    HUB75_LINE_C = 4,
};

HUB75_INLINE void hub75_waveform_set_lines(const hub75_bus *bus, hub75_waveform *wave,
                                           unsigned lines, uint32_t ticks)
{
    hub75_waveform_move(bus, wave, wave->wall->address_pins, hub75_address_pins(wave->wall, lines),
                        ticks);
}

/* Clocks `bits` bits in on A, for positions bits - 1 down to 0. The other lines are `marked` at
 * position `mark`, and `plain` at the rest. A is left high. */
HUB75_INLINE void hub75_waveform_clock_rows(const hub75_bus *bus, hub75_waveform *wave, int bits,
                                            int mark, unsigned marked, unsigned plain)
{
    for (int half = 2 * bits - 1; half >= 0; half--) {
        unsigned lines = (half / 2 == mark ? marked : plain) | (half % 2 ? 0 : HUB75_LINE_A);
        hub75_waveform_set_lines(bus, wave, lines,
                                 wave->pace.row_clock + (uint32_t)bus->change_steps - 1);
    }
}

/* Selects a row, in the same time for every new address. The ac-step driver can only go to the next
 * row, or from the last row to row 0. */
HUB75_INLINE void hub75_waveform_select_row(const hub75_bus *bus, hub75_waveform *wave, int address)
{
    const hub75_row_type type = wave->wall->row_type;
    const int rows = wave->wall->addresses;
    const unsigned number = (unsigned)address;
    if (address == wave->address) {
        bus->idle(wave->port, (uint32_t)bus->change_steps);
        return;
    }
    wave->address = address;

    unsigned resting = 0, marked = HUB75_LINE_C, plain = 0;
    int bits = 0, mark = address;
    switch (type) {
    case HUB75_ROWS_AB_SHIFT:
        /* This driver's outputs lag by one clock, so one more clock follows with B unchanged. */
        hub75_waveform_clock_rows(bus, wave, rows, address, 0, HUB75_LINE_B);
        bits = 1;
        marked = plain = address ? HUB75_LINE_B : 0;
        resting = plain | HUB75_LINE_A;
        break;
    case HUB75_ROWS_DIRECT:
        resting = 0xF & ~(1U << number % 4);
        break;
    case HUB75_ROWS_AC_SHIFT:
        bits = rows;
        break;
    case HUB75_ROWS_SM5266:
        bits = 8;
        mark = address % 8;
        resting = number & ~7U;
        plain = resting | HUB75_LINE_C;
        marked = plain | HUB75_LINE_B;
        break;
    case HUB75_ROWS_AC_STEP:
        bits = 1;
        plain = HUB75_LINE_B;
        marked = plain | HUB75_LINE_C;
        break;
    default:
        resting = number;
        break;
    }
    hub75_waveform_clock_rows(bus, wave, bits, mark, marked, plain);
    hub75_waveform_set_lines(bus, wave, resting, (uint32_t)bus->change_steps);
}

/* Clears the row drivers, so that the next selection lights only its own row. Only ac-step keeps
 * old bits that must be clocked out. The lines of the direct type are active low and are set high,
 * since all low would light every row. */
HUB75_INLINE void hub75_waveform_clear_rows(const hub75_bus *bus, hub75_waveform *wave)
{
    const hub75_row_type type = wave->wall->row_type;
    if (type == HUB75_ROWS_AC_STEP)
        hub75_waveform_clock_rows(bus, wave, wave->wall->addresses, -1, 0, HUB75_LINE_B);
    hub75_waveform_set_lines(bus, wave, type == HUB75_ROWS_DIRECT ? 0xF : 0, wave->pace.row_clock);
    wave->address = -1;
}
