/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The S-PWM sequence becomes stores to the pins. It is inlined into a back end with its hub75_bus.
 */
#pragma once

#include "base/util.h"
#include "scan/bus.h"
#include "spwm/sequence.h"

/* Stores that hub75_clocker_play() makes on top of its clocks. */
#define HUB75_CLOCKER_ANCHOR_TICKS 2

typedef struct hub75_clocker {
    void *port;
    uint32_t clk, oe, all_pins;
    uint32_t clock_low, clock_high; /* ticks */
    hub75_pins levels;
} hub75_clocker;

/* It ends with CLK high, so the work between two calls only lengthens that half of a clock. */
HUB75_INLINE void hub75_clocker_play(const hub75_bus *bus, hub75_clocker *clocker,
                                     const hub75_spwm_clock *clocks, int count)
{
    /* Locals, since a store to the pins might alias anything else. */
    void *const port = clocker->port;
    const uint32_t clk = clocker->clk, clk_and_oe = clk | clocker->oe;
    const uint32_t low_idle = clocker->clock_low - (uint32_t)bus->change_steps;
    const uint32_t high_idle = clocker->clock_high - 1;
    hub75_pins levels = clocker->levels;

    /* A bus that toggles pins would stay inverted for good after one foreign write. */
    bus->lower(port, clocker->all_pins & ~(uint32_t)levels);
    bus->raise(port, (uint32_t)levels);
    for (const hub75_spwm_clock *clock = clocks; clock < clocks + count; clock++) {
        const hub75_pins next = *clock & ~HUB75_SPWM_GREY_PULSE;
        const uint32_t rising = *clock & HUB75_SPWM_GREY_PULSE ? clk_and_oe : clk;
        for (int step = 0; step < bus->change_steps; step++)
            bus->change(port, step, levels, next);
        bus->idle(port, low_idle);
        bus->raise(port, rising);
        bus->idle(port, high_idle);
        levels = next | rising;
    }
    clocker->levels = levels;
}

/* Lowers all pins but `kept`. Then, unless `ticks` is 0, it gives the processor away. */
HUB75_INLINE void hub75_clocker_rest(const hub75_bus *bus, hub75_clocker *clocker, hub75_pins kept,
                                     uint32_t ticks)
{
    for (int step = 0; step < bus->change_steps; step++)
        bus->change(clocker->port, step, clocker->levels, clocker->levels & kept);
    clocker->levels &= kept;
    if (ticks)
        bus->rest(clocker->port, ticks);
}

/* The clocker, compiled for one bus. */
typedef struct hub75_clocker_ops {
    int change_steps;
    void (*play)(hub75_clocker *clocker, const hub75_spwm_clock *clocks, int count);
    void (*rest)(hub75_clocker *clocker, hub75_pins kept, uint32_t ticks);
} hub75_clocker_ops;

/* Defines the hub75_clocker_ops `name` for the constant hub75_bus `bus`. */
#define HUB75_CLOCKER_DEFINE(name, bus, steps)                                                     \
    __attribute__((flatten)) static void name##_play(hub75_clocker *clocker,                       \
                                                     const hub75_spwm_clock *clocks, int count)    \
    {                                                                                              \
        hub75_clocker_play(&(bus), clocker, clocks, count);                                        \
    }                                                                                              \
    __attribute__((flatten)) static void name##_rest(hub75_clocker *clocker, hub75_pins kept,      \
                                                     uint32_t ticks)                               \
    {                                                                                              \
        hub75_clocker_rest(&(bus), clocker, kept, ticks);                                          \
    }                                                                                              \
    static const hub75_clocker_ops name = {steps, name##_play, name##_rest}
