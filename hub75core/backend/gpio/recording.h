/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The waveform of rio or bcm, written to a capture. */
#pragma once

#include "backend/gpio/stores.h"

/* Thread-safety: unsafe. */
typedef struct hub75_recording hub75_recording;

hub75_recording *hub75_recording_create(const hub75_store_chip *chip,
                                        const hub75_output_params *params, hub75_schedule *schedule,
                                        hub75_error *error);

/* Adds one whole period. */
bool hub75_recording_show(hub75_recording *recording, const hub75_scene *scene, hub75_error *error);

/* Records the darkening of the panels, and frees the recording even if that fails. `recording` may
 * be NULL. */
bool hub75_recording_finish(hub75_recording *recording, hub75_error *error);
