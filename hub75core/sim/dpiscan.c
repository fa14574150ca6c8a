/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "sim/dpiscan.h"

void hub75_dpi_scan(hub75_dpi_scanner *scanner, const hub75_dpi_buffer *buffer,
                    hub75_pins connected, hub75_pins resting)
{
    const hub75_dpi_mode *mode = &scanner->mode;
    const hub75_probe probe = scanner->probe;
    const hub75_pins others = resting & ~connected;
    for (int y = 0; y < mode->height; y++) {
        const uint32_t *line = buffer->pixels + (size_t)y * buffer->stride;
        const int64_t start = scanner->ticks + (int64_t)y * (mode->width + mode->line_gap);
        for (int x = 0; x < mode->width; x++) {
            hub75_pins levels = (hub75_pins)line[x] << HUB75_DPI_FIRST_PIN & HUB75_DPI_PINS;
            if (x == 0 || line[x] != line[x - 1])
                probe.see(probe.user, hub75_dpi_scanner_ns(scanner, start + x),
                          (levels & connected) | others);
        }
        probe.see(probe.user, hub75_dpi_scanner_ns(scanner, start + mode->width), others);
    }
    scanner->ticks += hub75_dpi_frame_ticks(mode);
}
