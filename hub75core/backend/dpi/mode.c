/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "backend/dpi/mode.h"

#include <stdio.h>

hub75_dpi_limits hub75_dpi_limits_of(hub75_soc soc)
{
    /* These clocks are a PLL of 500 or 750 MHz, or the crystal, divided by a whole number below
     * 16. */
    static const int bcm2835[] = {50000, 19200, 9600, 6400, 4800, 3200, 2400, 0};
    static const int bcm2711[] = {50000, 27000, 18000, 13500, 10800, 9000, 6000, 3600, 0};
    switch (soc) {
    case HUB75_SOC_BCM2835:
    case HUB75_SOC_BCM2837:
        return (hub75_dpi_limits){2048, bcm2835};
    case HUB75_SOC_BCM2711:
        return (hub75_dpi_limits){4096, bcm2711};
    default:
        return (hub75_dpi_limits){4096, NULL};
    }
}

void hub75_dpi_config_lines(const hub75_dpi_mode *mode, hub75_pins high, char *text, size_t size)
{
    /* The firmware ignores all past the 98th character of a line. */
    size_t used = (size_t)snprintf(text, size,
                                   "dtoverlay=vc4-kms-v3d\n"
                                   "dtoverlay=hub75-dpi\n"
                                   "dtparam=clock-frequency=%d000,hactive=%d,hbp=%d,vactive=%d,"
                                   "vbp=%d",
                                   mode->clock_khz, mode->width, mode->line_gap - 1, mode->height,
                                   mode->frame_gap - 2);
    for (; high && used < size; high &= high - 1)
        used +=
            (size_t)snprintf(text + used, size - used, "\ngpio=%d=op,dh", hub75_first_pin(high));
}
