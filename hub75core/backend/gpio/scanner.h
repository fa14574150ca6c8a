/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The real-time thread that drives the pins for rio and bcm. */
#pragma once

#include "backend/gpio/stores.h"

/* Thread-safety: unsafe. */
typedef struct hub75_scanner hub75_scanner;

/* Takes the pins, starts the guard and the thread, and finds the schedule for the measured speed of
 * the bus. */
hub75_scanner *hub75_scanner_create(const hub75_store_chip *chip, const hub75_output_params *params,
                                    hub75_schedule *schedule, hub75_error *error);

/* Leaves black latched and OE driven high. `scanner` may be NULL. */
void hub75_scanner_destroy(hub75_scanner *scanner);

/* Never waits for the thread. */
void hub75_scanner_show(hub75_scanner *scanner, const hub75_scene *scene);

bool hub75_scanner_poll(hub75_scanner *scanner, hub75_output_stats *stats, hub75_error *error);
