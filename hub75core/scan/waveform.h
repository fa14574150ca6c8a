/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The one scan loop: a frame and its schedule become stores to the pins. */
#pragma once

/* Everything here is inlined into a back end together with that back end's hub75_bus. Each
 * function begins and ends with OE high, so a caller may stop between any two.
 *
 * A row is latched in one step and lit in the next, while its successor is shifted in:
 *
 *   OE   ‾\______________/‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾\____
 *   CLK  __/\/\/\/\/\/\/\/\/\/\/\______________________/\/\
 *   A-E  ==============================X====================
 *   LAT  ________________________________/‾\________________
 *          |--- next row shifts ---|lead|     |trail|
 */
#include "scan/frame.h"
#include "scan/rowselect.h"

/* Stores that hub75_waveform_anchor() makes. */
#define HUB75_WAVEFORM_ANCHOR_TICKS 2
/* Chips lose their set-up when they lose power, so it is sent again after this many periods. */
#define HUB75_SETUP_INTERVAL 64

/* The colour pins for a column. A NULL row is black. */
HUB75_INLINE hub75_pins hub75_waveform_data(const hub75_bus *bus, const hub75_waveform *wave,
                                            const uint32_t *row, int column)
{
    if (!row)
        return hub75_dark_data(wave->wall);
    return bus->banks == 2 ? row[column] | (hub75_pins)row[column + wave->bank_stride] << 32
                           : row[column];
}

/* The hot loop: columns `first` up to `end`, during which OE does not move. */
HUB75_INLINE void hub75_waveform_shift(const hub75_bus *bus, hub75_waveform *wave,
                                       const uint32_t *row, int first, int end)
{
    /* These are copied to locals, since the compiler assumes that a store to the pins may change
     * any memory. */
    void *const port = wave->port;
    const uint32_t clk = (uint32_t)wave->wall->pins.clk;
    const uint32_t low_idle = wave->pace.clock_low - (uint32_t)bus->change_steps;
    const uint32_t high_idle = wave->pace.clock_high - 1;
    const hub75_pins steady = wave->levels & ~(wave->wall->data_pins | clk);
    hub75_pins levels = wave->levels;
    for (int column = first; column < end; column++) {
        hub75_pins next = steady | hub75_waveform_data(bus, wave, row, column);
        for (int step = 0; step < bus->change_steps; step++)
            bus->change(port, step, levels, next);
        bus->idle(port, low_idle);
        bus->raise(port, clk);
        bus->idle(port, high_idle);
        levels = next | clk;
    }
    wave->levels = levels;
}

/* Idles for `idle` ticks, and accounts for the `stores` that the caller makes next. If the pulse is
 * due to end within that time, this ends it. */
HUB75_INLINE void hub75_waveform_advance(const hub75_bus *bus, hub75_waveform *wave, uint32_t idle,
                                         uint32_t stores)
{
    if (wave->lit >= 0 && wave->lit < (int64_t)idle + stores) {
        bus->idle(wave->port, (uint32_t)wave->lit);
        bus->raise(wave->port, (uint32_t)wave->wall->pins.oe);
        idle -= (uint32_t)wave->lit;
        wave->lit = -1;
    }
    bus->idle(wave->port, idle);
    if (wave->lit >= 0)
        wave->lit -= (int64_t)idle + stores;
}

/* Shifts the column during which the pulse ends. */
HUB75_INLINE void hub75_waveform_last_lit_column(const hub75_bus *bus, hub75_waveform *wave,
                                                 hub75_pins data)
{
    const uint32_t clk = (uint32_t)wave->wall->pins.clk;
    hub75_pins next = (wave->levels & ~(wave->wall->data_pins | clk)) | data;
    for (int step = 0; step < bus->change_steps; step++) {
        hub75_waveform_advance(bus, wave, 0, 1);
        bus->change(wave->port, step, wave->levels, next);
    }
    hub75_waveform_advance(bus, wave, wave->pace.clock_low - (uint32_t)bus->change_steps, 1);
    bus->raise(wave->port, clk);
    hub75_waveform_advance(bus, wave, wave->pace.clock_high - 1, 0);
    wave->levels = next | clk;
}

/* Gives the latched row its pulse, timed by a count of stores. Returns the columns shifted. */
HUB75_INLINE int hub75_waveform_count_pulse(const hub75_bus *bus, hub75_waveform *wave,
                                            const uint32_t *row, int columns)
{
    const uint32_t column_ticks = wave->pace.clock_low + wave->pace.clock_high;
    int done = (int)HUB75_MIN((wave->pulse - 1) / column_ticks, (uint32_t)columns);
    wave->lit = wave->pulse - 1 - (uint32_t)done * column_ticks;
    bus->lower(wave->port, (uint32_t)wave->wall->pins.oe);
    hub75_waveform_shift(bus, wave, row, 0, done);
    if (done < columns)
        hub75_waveform_last_lit_column(bus, wave, hub75_waveform_data(bus, wave, row, done++));
    else
        hub75_waveform_advance(bus, wave, (uint32_t)wave->lit, 1);
    return done;
}

/* Like hub75_waveform_count_pulse(), for a bus on which only the measured times of a whole column
 * and of an idle store are known. */
HUB75_INLINE int hub75_waveform_measure_pulse(const hub75_bus *bus, hub75_waveform *wave,
                                              const uint32_t *row, int columns)
{
    const uint64_t lit = (uint64_t)(wave->pulse - 1) * HUB75_PACE_ONE,
                   column = wave->pace.measured_column;
    const uint64_t done = HUB75_MIN(lit / column, (uint64_t)columns);
    const uint32_t idle = (uint32_t)((lit - done * column + HUB75_PACE_ONE / 2) / HUB75_PACE_ONE);
    bus->lower(wave->port, (uint32_t)wave->wall->pins.oe);
    hub75_waveform_shift(bus, wave, row, 0, (int)done);
    bus->idle(wave->port, idle);
    bus->raise(wave->port, (uint32_t)wave->wall->pins.oe);
    return (int)done;
}

/* Waits in the dark for some of the schedule's ticks. */
HUB75_INLINE void hub75_waveform_wait(const hub75_bus *bus, hub75_waveform *wave, uint32_t ticks)
{
    bus->idle(wave->port, bus->start_pulse ? (uint32_t)((uint64_t)ticks * wave->pace.schedule_tick /
                                                        HUB75_PACE_ONE)
                                           : ticks);
}

/* One pulse that hardware times, during which `columns` of `row` are shifted in. */
HUB75_INLINE void hub75_waveform_hardware_pulse(const hub75_bus *bus, hub75_waveform *wave,
                                                uint32_t length, const uint32_t *row, int columns)
{
    const uint32_t oe = (uint32_t)wave->wall->pins.oe;
    if (!wave->failed)
        bus->start_pulse(wave->port, length);
    hub75_waveform_shift(bus, wave, row, 0, columns);
    if (!wave->failed)
        wave->failed = !bus->await_pulse(wave->port, oe, length, &wave->saw_light);
}

/* Lights the latched row for its pending pulse, and meanwhile shifts `row` in, except for the
 * columns that LAT must overlap. */
HUB75_INLINE void hub75_waveform_light_and_shift(const hub75_bus *bus, hub75_waveform *wave,
                                                 const uint32_t *row)
{
    const int columns = hub75_waveform_lit_columns(wave);
    int done = 0;
    if (wave->pulse && bus->start_pulse)
        hub75_waveform_hardware_pulse(bus, wave, wave->pulse, row, done = columns);
    else if (wave->pulse && wave->pace.measured_column)
        done = hub75_waveform_measure_pulse(bus, wave, row, columns);
    else if (wave->pulse)
        done = hub75_waveform_count_pulse(bus, wave, row, columns);
    hub75_waveform_shift(bus, wave, row, done, columns);
    hub75_waveform_wait(bus, wave, wave->pad);
}

/* Lowers CLK, and writes every level outright. A bus that toggles pins would otherwise stay
 * inverted for ever after another program wrote to them once. */
HUB75_INLINE void hub75_waveform_anchor(const hub75_bus *bus, hub75_waveform *wave)
{
    const hub75_pinmap *pins = &wave->wall->pins;
    wave->levels &= ~pins->clk;
    bus->lower(wave->port, (uint32_t)(wave->wall->all_pins & ~wave->levels & ~pins->oe));
    bus->raise(wave->port, (uint32_t)(wave->levels | pins->oe));
}

HUB75_INLINE void hub75_waveform_raise_latch(const hub75_bus *bus, hub75_waveform *wave)
{
    wave->levels |= wave->wall->pins.lat;
    bus->raise(wave->port, (uint32_t)wave->wall->pins.lat);
    bus->idle(wave->port, wave->pace.clock_high - 1);
}

HUB75_INLINE void hub75_waveform_lower_latch(const hub75_bus *bus, hub75_waveform *wave)
{
    hub75_pins falling = wave->wall->pins.lat | wave->wall->pins.clk;
    wave->levels &= ~falling;
    bus->lower(wave->port, (uint32_t)falling);
}

/* Latches `row`, which has been shifted in, at `address`. `pulse` becomes the pending pulse, which
 * lights the row during the next shift. */
HUB75_INLINE void hub75_waveform_latch(const hub75_bus *bus, hub75_waveform *wave,
                                       const uint32_t *row, int address, uint32_t pulse,
                                       uint32_t pad)
{
    hub75_waveform_anchor(bus, wave);
    bus->idle(wave->port, wave->pace.lead);
    hub75_waveform_select_row(bus, wave, address);
    hub75_waveform_raise_latch(bus, wave);
    hub75_waveform_shift(bus, wave, row, hub75_waveform_lit_columns(wave), wave->wall->wire_width);
    hub75_waveform_lower_latch(bus, wave);
    bus->idle(wave->port, wave->pace.trail);
    wave->pulse = pulse;
    wave->pad = pad;
    if (wave->heartbeat)
        atomic_store_explicit(wave->heartbeat,
                              atomic_load_explicit(wave->heartbeat, memory_order_relaxed) + 1,
                              memory_order_relaxed);
}

/* Lights the latched row, and then latches `row` at `address` with `pulse` pending. */
HUB75_INLINE void hub75_waveform_row(const hub75_bus *bus, hub75_waveform *wave,
                                     const uint32_t *row, int address, uint32_t pulse, uint32_t pad)
{
    hub75_waveform_light_and_shift(bus, wave, row);
    hub75_waveform_latch(bus, wave, row, address, pulse, pad);
}

/* Gives the latched row its pending pulse, and latches black, so that even a falling OE would light
 * nothing. */
HUB75_INLINE void hub75_waveform_darken(const hub75_bus *bus, hub75_waveform *wave)
{
    hub75_waveform_row(bus, wave, NULL, wave->address, 0, 0);
}

static inline uint32_t hub75_waveform_setup_ticks(const hub75_waveform *wave)
{
    const hub75_pace *pace = &wave->pace;
    uint32_t write = (uint32_t)wave->wall->wire_width * (pace->clock_low + pace->clock_high) +
                     pace->clock_high + 1;
    return write * (uint32_t)hub75_chips[wave->wall->chip].setup_writes;
}

/* Writes the column drivers' registers, on every port. No pulse may be pending. */
HUB75_INLINE void hub75_waveform_set_up_chips(const hub75_bus *bus, hub75_waveform *wave)
{
    const hub75_wall *wall = wave->wall;
    const hub75_chip *chip = &hub75_chips[wall->chip];
    for (const hub75_chip_write *write = chip->setup; write < chip->setup + chip->setup_writes;
         write++) {
        /* Counted from the end, so that the words line up with the chips at any width. */
        for (int left = wall->wire_width - 1; left >= 0; left--) {
            if (left == write->latch_clocks - 1)
                hub75_waveform_raise_latch(bus, wave);
            hub75_waveform_move(bus, wave, wall->data_pins | wall->pins.clk,
                                write->word >> (left % 16) & 1 ? wall->data_pins : 0,
                                wave->pace.clock_low);
            bus->raise(wave->port, (uint32_t)wall->pins.clk);
            wave->levels |= wall->pins.clk;
            bus->idle(wave->port, wave->pace.clock_high - 1);
        }
        hub75_waveform_lower_latch(bus, wave);
    }
}

/* Clears whatever the panel powered up with. */
HUB75_INLINE void hub75_waveform_begin(const hub75_bus *bus, hub75_waveform *wave)
{
    hub75_waveform_clear_rows(bus, wave);
    hub75_waveform_darken(bus, wave);
}

HUB75_INLINE void hub75_waveform_pass(const hub75_bus *bus, hub75_waveform *wave,
                                      const hub75_frame *frame, int index)
{
    const hub75_schedule *schedule = &frame->schedule;
    const hub75_pass *pass = &schedule->passes[index];
    const bool needs_setup = hub75_chips[wave->wall->chip].setup_writes > 0;

    /* Every period keeps the time for the set-up, so that sending it causes no blink. */
    if (index == 0 && needs_setup) {
        if (wave->pulse)
            hub75_waveform_darken(bus, wave);
        if (wave->periods++ % HUB75_SETUP_INTERVAL == 0)
            hub75_waveform_set_up_chips(bus, wave);
        else
            bus->idle(wave->port, hub75_waveform_setup_ticks(wave));
    }
    wave->bank_stride = frame->bank_stride;
    for (int slot = 0; slot < wave->wall->addresses; slot++) {
        const hub75_visit visit = hub75_schedule_visit(schedule, index, slot);
        const hub75_pulse *first = schedule->pulses + visit.first;
        for (const hub75_pulse *pulse = first; pulse < first + visit.count; pulse++)
            hub75_waveform_row(bus, wave, hub75_frame_row(frame, visit.address, pulse->plane),
                               visit.address, pulse->ticks, schedule->pad);
    }
    if (index == schedule->pass_count - 1)
        hub75_waveform_wait(bus, wave, schedule->tail);
    if (pass->rest)
        bus->rest(wave->port, pass->rest);
}

/* The waveform, compiled for one bus. */
typedef struct hub75_waveform_ops {
    int change_steps;
    void (*begin)(hub75_waveform *wave);
    void (*pass)(hub75_waveform *wave, const hub75_frame *frame, int index);
    void (*darken)(hub75_waveform *wave);
    /* These serve to measure the bus: `shift` runs only the column loop, and `pulse` only one pulse
     * that hardware times. */
    void (*shift)(hub75_waveform *wave, const uint32_t *row, int columns);
    void (*pulse)(hub75_waveform *wave, uint32_t length);
} hub75_waveform_ops;

/* Defines the hub75_waveform_ops `name` for the constant hub75_bus `bus`. */
#define HUB75_WAVEFORM_DEFINE(name, bus, steps)                                                    \
    __attribute__((flatten)) static void name##_begin(hub75_waveform *wave)                        \
    {                                                                                              \
        hub75_waveform_begin(&(bus), wave);                                                        \
    }                                                                                              \
    __attribute__((flatten)) static void name##_pass(hub75_waveform *wave,                         \
                                                     const hub75_frame *frame, int index)          \
    {                                                                                              \
        hub75_waveform_pass(&(bus), wave, frame, index);                                           \
    }                                                                                              \
    __attribute__((flatten)) static void name##_darken(hub75_waveform *wave)                       \
    {                                                                                              \
        hub75_waveform_darken(&(bus), wave);                                                       \
    }                                                                                              \
    __attribute__((flatten)) static void name##_shift(hub75_waveform *wave, const uint32_t *row,   \
                                                      int columns)                                 \
    {                                                                                              \
        hub75_waveform_shift(&(bus), wave, row, 0, columns);                                       \
    }                                                                                              \
    __attribute__((flatten)) static void name##_pulse(hub75_waveform *wave, uint32_t length)       \
    {                                                                                              \
        if ((bus).start_pulse)                                                                     \
            hub75_waveform_hardware_pulse(&(bus), wave, length, NULL, 0);                          \
    }                                                                                              \
    static const hub75_waveform_ops name = {steps,         name##_begin, name##_pass,              \
                                            name##_darken, name##_shift, name##_pulse}

static inline void hub75_waveform_period(const hub75_waveform_ops *ops, hub75_waveform *wave,
                                         const hub75_frame *frame)
{
    for (int pass = 0; pass < frame->schedule.pass_count; pass++)
        ops->pass(wave, frame, pass);
}
