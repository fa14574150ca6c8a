/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The real program and stream, run by the interpreter and written to a capture. */
#pragma once

#include "backend/pio/stream.h"
#include "sim/pio.h"

/* Sets the interpreter up as the driver sets up the real PIO block. The shifter is machine 0. */
void hub75_pio_simulate(hub75_piosim *pio, const hub75_pio_plan *plan);

/* Thread-safety: unsafe. */
typedef struct hub75_pio_capture hub75_pio_capture;

/* `plan` must outlive the capture. */
hub75_pio_capture *hub75_pio_capture_create(const hub75_pio_plan *plan, const char *path,
                                            hub75_error *error);

/* Adds one whole period. */
bool hub75_pio_capture_show(hub75_pio_capture *capture, const hub75_scene *scene,
                            hub75_error *error);

/* Records the darkening of the panels, and frees the capture even if that fails. `capture` may be
 * NULL. */
bool hub75_pio_capture_finish(hub75_pio_capture *capture, hub75_error *error);
