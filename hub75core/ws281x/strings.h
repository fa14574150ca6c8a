/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* WS281x strings: their wiring, and their signal as a display frame. */
#pragma once

#include "backend/dpi/mode.h"

#include <stddef.h>

#define HUB75_WS281X_MAX_STRINGS 24
#define HUB75_WS281X_MAX_LEDS 4096

typedef struct {
    unsigned count, leds; /* strings, and LEDs on each */
    uint8_t pins[HUB75_WS281X_MAX_STRINGS];
    hub75_pins all_pins;
    unsigned channels;
    uint8_t colours[4]; /* in the order of sending: 0 red, 1 green, 2 blue, 3 white */
    hub75_dpi_mode mode;
    unsigned bit_pixels, zero_pixels, one_pixels; /* a bit's length, and how long it is high */
} hub75_ws281x_strings;

bool hub75_ws281x_strings_init(hub75_ws281x_strings *strings, const char *pins, unsigned leds,
                               const char *sequence, hub75_soc soc, hub75_error *error);

/* `bytes` is [string][LED][channel]. */
void hub75_ws281x_strings_draw(const hub75_ws281x_strings *strings, const uint8_t *bytes,
                               const hub75_dpi_buffer *buffer);
