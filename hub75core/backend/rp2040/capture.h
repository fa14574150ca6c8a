/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Captures of the chips' pins: one file for each chip. */
#pragma once

#include "backend/rp2040/packer.h"

/* Thread-safety: unsafe. */
typedef struct hub75_rp2040_capture hub75_rp2040_capture;

/* The first port's file is `path`. The others' have "-2", "-3" and so on before the extension. */
hub75_rp2040_capture *hub75_rp2040_capture_create(const hub75_rp2040_plan *plan, int port,
                                                  const char *path, hub75_error *error);

/* Adds one whole period. */
bool hub75_rp2040_capture_show(hub75_rp2040_capture *capture, const hub75_rp2040_packet *packet,
                               hub75_error *error);

/* Frees the capture even if that fails. Takes NULL. */
bool hub75_rp2040_capture_finish(hub75_rp2040_capture *capture, hub75_error *error);
