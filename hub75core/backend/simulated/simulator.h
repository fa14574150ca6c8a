/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The real waveform, wired to the panel model. */
#pragma once

#include "backend/backend.h"

/* Thread-safety: unsafe. */
typedef struct hub75_simulator hub75_simulator;

/* For frames that were made with the null back end's schedule for the same `params`. */
hub75_simulator *hub75_simulator_create(const hub75_output_params *params, hub75_error *error);
void hub75_simulator_destroy(hub75_simulator *simulator);

/* What a camera catches in `exposure_ns`, begun at `start_ns` on the clock of the refreshes; an
 * exposure of 0 is one whole period, as the eye sees it. The result is [y][x][colour] light, with
 * 1 for white at full brightness, and is valid until the next call. */
const float *hub75_simulator_run(hub75_simulator *simulator, const hub75_frame *frame,
                                 int64_t start_ns, int64_t exposure_ns);

/* Gives the camera a rolling shutter, which exposes the bottom row `readout_ns` after the top one.
 * With 0, as at first, all rows are exposed together. */
void hub75_simulator_set_readout(hub75_simulator *simulator, int64_t readout_ns);
