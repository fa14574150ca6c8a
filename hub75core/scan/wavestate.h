/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The state of the pins while the waveform runs, which rowselect.h and waveform.h both change. */
#pragma once

#include "base/util.h"
#include "scan/bus.h"
#include "scan/pace.h"

#include <stdatomic.h>

typedef struct hub75_waveform {
    const hub75_wall *wall;
    hub75_pace pace;
    void *port;
    atomic_uint *heartbeat; /* advanced for each row; may be NULL */
    size_t bank_stride;

    hub75_pins levels;   /* of our pins; OE is not tracked, and always 0 here */
    int address;         /* the selected row; -1 for none */
    uint32_t pulse, pad; /* pending: the latched row is still to get them */
    int64_t lit;         /* stores until OE must rise; negative while dark */
    unsigned periods;
    bool failed;    /* the hardware that times the pulses has not answered */
    bool saw_light; /* One of that hardware's pulses has been seen on OE. */
} hub75_waveform;

/* The pins must already be at rest: OE high and all others low. */
static inline hub75_waveform hub75_waveform_init(const hub75_wall *wall, const hub75_pace *pace,
                                                 void *port)
{
    return (hub75_waveform){.wall = wall, .pace = *pace, .port = port, .address = -1, .lit = -1};
}

/* Columns that may be shifted while a row is lit: all but those that LAT must overlap. */
static inline int hub75_waveform_lit_columns(const hub75_waveform *wave)
{
    return wave->wall->wire_width - hub75_chips[wave->wall->chip].latch_clocks;
}

/* Moves the pins in `mask` to `levels`, and takes `ticks` in all. */
HUB75_INLINE void hub75_waveform_move(const hub75_bus *bus, hub75_waveform *wave, hub75_pins mask,
                                      hub75_pins levels, uint32_t ticks)
{
    hub75_pins to = (wave->levels & ~mask) | levels;
    for (int step = 0; step < bus->change_steps; step++)
        bus->change(wave->port, step, wave->levels, to);
    wave->levels = to;
    bus->idle(wave->port, ticks - (uint32_t)bus->change_steps);
}
