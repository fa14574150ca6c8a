/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One chip without the emulator: the firmware's own receiver, lists and PIO program, run by the
 * PIO interpreter. Only DMA and the processor's timing are left out. */
#pragma once

#include "backend/rp2040/chip/receiver.h"
#include "backend/rp2040/packer.h"
#include "sim/pio.h"
#include "sim/probe.h"

/* It is large, and must start zeroed. Thread-safety: unsafe. */
typedef struct hub75_rp2040_simulation {
    hub75_rp2040_receiver receiver;
    hub75_piosim pio;
    hub75_probe probe;
} hub75_rp2040_simulation;

/* The probe is told of the chip's own GPIOs, which start with OE high and all others low. */
void hub75_rp2040_simulation_init(hub75_rp2040_simulation *simulation,
                                  hub75_rp2040_wiring_id wiring, hub75_probe probe);

/* Gives the receiver a frame. The pace must be the same in all frames. */
bool hub75_rp2040_simulation_take(hub75_rp2040_simulation *simulation,
                                  const hub75_rp2040_packet *packet, hub75_error *error);

/* Runs one whole period of the frame that the receiver shows, which must exist. */
void hub75_rp2040_simulation_run_period(hub75_rp2040_simulation *simulation);

static inline int64_t hub75_rp2040_simulation_ns(const hub75_rp2040_simulation *simulation)
{
    return simulation->pio.cycle * HUB75_RP2040_CYCLE_NS;
}
