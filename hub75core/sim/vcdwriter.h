/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Pin levels to a Value Change Dump. */
#pragma once

#include "base/error.h"
#include "sim/probe.h"

/* Its memory does not grow with the capture. Thread-safety: unsafe. */
typedef struct hub75_vcd_writer hub75_vcd_writer;

/* One wire for each of `pins`, at `levels` at time 0. `period_ns`, unless 0, goes into a comment:
 * a capture of a single refresh does not show by itself where that ends. */
hub75_vcd_writer *hub75_vcd_create(const char *path, hub75_pins pins, hub75_pins levels,
                                   double period_ns, hub75_error *error);

/* Times must not fall. Levels of other pins are ignored. */
void hub75_vcd_write(hub75_vcd_writer *writer, int64_t ns, hub75_pins levels);

/* A probe that writes what it sees. */
hub75_probe hub75_vcd_probe(hub75_vcd_writer *writer);

/* Writes out what is buffered. False if any write so far has failed. */
bool hub75_vcd_flush(hub75_vcd_writer *writer, hub75_error *error);

/* Ends the capture at `end_ns`, and frees the writer even if that fails. `writer` may be NULL. */
bool hub75_vcd_close(hub75_vcd_writer *writer, int64_t end_ns, hub75_error *error);
