/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The thread that keeps /dev/pio0 fed, since the device cannot repeat a frame by itself. */
#pragma once

#include "backend/pio/stream.h"

/* Thread-safety: unsafe. */
typedef struct hub75_pio_feeder hub75_pio_feeder;

/* Takes the pins, dark, and starts the guard, the state machines and the thread. It measures
 * DMA, and makes `plan` again if that is slow. `plan` and `params` must outlive the feeder. */
hub75_pio_feeder *hub75_pio_feeder_create(hub75_pio_plan *plan, const hub75_output_params *params,
                                          hub75_error *error);

/* Leaves the pins at rest, and the panels holding black. `feeder` may be NULL. */
void hub75_pio_feeder_destroy(hub75_pio_feeder *feeder);

/* Never waits for the thread. */
void hub75_pio_feeder_show(hub75_pio_feeder *feeder, const hub75_scene *scene);

bool hub75_pio_feeder_poll(hub75_pio_feeder *feeder, hub75_output_stats *stats, hub75_error *error);
