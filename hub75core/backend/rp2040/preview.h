/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The simulated chips, wired to the panel model, for hub75preview. */
#pragma once

#include "backend/backend.h"

/* It hands each frame to simulated chips, and touches no device. */
extern const hub75_backend hub75_backend_rp2040_preview;

/* Takes that back end's output, after a frame was shown. The times and the result are those of
 * hub75_simulator_run() and hub75_simulator_set_readout(). */
const float *hub75_rp2040_preview_run(void *output, int64_t start_ns, int64_t exposure_ns,
                                      int64_t readout_ns);
