/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A display controller: a frame buffer becomes pin levels, blanking and all. */
#pragma once

#include "backend/dpi/mode.h"
#include "sim/probe.h"

typedef struct hub75_dpi_scanner {
    hub75_probe probe;
    hub75_dpi_mode mode;
    int64_t ticks; /* pixel clocks scanned so far */
} hub75_dpi_scanner;

/* Scans one frame. Only the `connected` pins follow it; the others are at `resting`. */
void hub75_dpi_scan(hub75_dpi_scanner *scanner, const hub75_dpi_buffer *buffer,
                    hub75_pins connected, hub75_pins resting);

static inline int64_t hub75_dpi_scanner_ns(const hub75_dpi_scanner *scanner, int64_t ticks)
{
    return ticks * 1000000 / scanner->mode.clock_khz;
}
