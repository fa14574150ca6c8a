/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A Value Change Dump to pin levels. */
#pragma once

#include "base/error.h"
#include "sim/probe.h"

#include <stdio.h>

/* Gives a channel of a logic analyser its pins. */
typedef struct hub75_channel {
    const char *name;
    hub75_pins pins;
} hub75_channel;

typedef struct hub75_vcd_info {
    hub75_pins pins;  /* the pins that have a wire in the file */
    double period_ns; /* from the file's comment, or 0 */
    int64_t end_ns;
} hub75_vcd_info;

/* Plays `file` from its start into `probe`. A wire is known by the first of `channels` with its
 * name in any case, or by the name GPIO<n>; others are ignored. Memory use does not grow. */
bool hub75_vcd_read(FILE *file, const hub75_channel *channels, int channel_count, hub75_probe probe,
                    hub75_vcd_info *info, hub75_error *error);
