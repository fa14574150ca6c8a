/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the waveform needs from a way to the pins. */
#pragma once

#include "wall/pinmap.h"

/* Each store takes one tick. A back end passes a constant table, so that its stores are inlined
 * into the waveform. Entries are required unless noted. `port` is the back end's own. */
typedef struct hub75_bus {
    int banks;        /* 32-bit words in a set of pins */
    int change_steps; /* stores that it takes to move any pins either way */
    /* One store each, of pins below GPIO32. */
    void (*raise)(void *port, uint32_t pins);
    void (*lower)(void *port, uint32_t pins);
    /* Store number `step` on the way from the levels `from` to `to`. Pins fall no later than
     * others rise. */
    void (*change)(void *port, int step, hub75_pins from, hub75_pins to);
    /* Stores that change nothing. */
    void (*idle)(void *port, uint32_t ticks);
    /* About this long in the dark, during which the processor may do something else. */
    void (*rest)(void *port, uint32_t ticks);
    /* Both NULL unless hardware times the pulses on `oe`; their `length` is in its own ticks. The
     * first returns at once. The second returns once the pulse has ended, and sets `saw_light` if
     * it read OE low meanwhile. It is false if the hardware does not answer. */
    void (*start_pulse)(void *port, uint32_t length);
    bool (*await_pulse)(void *port, uint32_t oe, uint32_t length, bool *saw_light);
} hub75_bus;
