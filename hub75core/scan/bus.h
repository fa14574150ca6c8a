/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The operations on the pins that a back end supplies to the waveform. */
#pragma once

#include "wall/pinmap.h"

/* Each store takes one tick. A back end passes a constant table, so that its stores are inlined
 * into the waveform. Entries are required unless noted. `port` is the back end's private state. */
typedef struct hub75_bus {
    int banks;        /* 32-bit words in a set of pins */
    int change_steps; /* stores needed to raise some pins and lower others */
    /* Each makes one store, and reaches only pins below GPIO32. */
    void (*raise)(void *port, uint32_t pins);
    void (*lower)(void *port, uint32_t pins);
    /* Makes store number `step` of the change from the levels `from` to `to`. Falling pins must
     * fall no later than rising pins rise. */
    void (*change)(void *port, int step, hub75_pins from, hub75_pins to);
    /* Passes time with `ticks` stores that change nothing. */
    void (*idle)(void *port, uint32_t ticks);
    /* Waits for about `ticks` in the dark. The processor may do other work meanwhile. */
    void (*rest)(void *port, uint32_t ticks);
    /* Both are NULL unless hardware times the pulses on `oe`; `length` is in its own ticks. The
     * first returns at once. The second returns once the pulse has ended, and sets `saw_light` if
     * it read OE low meanwhile. It is false if the hardware does not answer. */
    void (*start_pulse)(void *port, uint32_t length);
    bool (*await_pulse)(void *port, uint32_t oe, uint32_t length, bool *saw_light);
} hub75_bus;
