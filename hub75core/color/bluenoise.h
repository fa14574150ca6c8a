/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A tileable blue-noise threshold mask. */
#pragma once

#include <stdint.h>

#define HUB75_BLUE_NOISE_SIDE 64

/* Adding this to a threshold each frame, modulo 65536, spreads its values evenly over time. */
#define HUB75_GOLDEN_STEP 40503

/* [y][x]: thresholds spread evenly over 0 to 65535, the same on every machine. The first call
 * generates them, which takes some milliseconds. Thread-safety: safe. */
const uint16_t *hub75_blue_noise(void);
