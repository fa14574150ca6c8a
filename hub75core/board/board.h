/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Which Raspberry Pi this is. */
#pragma once

#include <stdbool.h>

typedef enum hub75_soc {
    HUB75_SOC_NONE,    /* not a Raspberry Pi */
    HUB75_SOC_UNKNOWN, /* a Raspberry Pi that is newer than this code */
    HUB75_SOC_BCM2835, /* Pi 1 and Zero */
    HUB75_SOC_BCM2837, /* Pi 2, 3 and Zero 2 */
    HUB75_SOC_BCM2711, /* Pi 4 */
    HUB75_SOC_BCM2712, /* Pi 5, whose pins are on its RP1 */
} hub75_soc;

typedef struct hub75_board {
    hub75_soc soc;
    char model[80]; /* for messages; empty if the machine does not say */
} hub75_board;

/* Reads the device tree, or /proc/cpuinfo where that is hidden. */
hub75_board hub75_board_detect(void);
