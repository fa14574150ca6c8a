/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* WS281x strings: their wiring, and their signal as a display frame. */
#pragma once

#include "backend/dpi/mode.h"

#include <glib.h>

#define GST_WS281X_MAX_STRINGS 24
#define GST_WS281X_MAX_LEDS 4096
/* Levels count in this fraction of an LED's step. Finer dither would blink visibly. */
#define GST_WS281X_SUBSTEPS 8

typedef struct {
  guint count, leds; /* strings, and LEDs on each */
  guint8 pins[GST_WS281X_MAX_STRINGS];
  hub75_pins all_pins;
  guint channels;
  guint8 colours[4]; /* in the order of sending: 0 red, 1 green, 2 blue, 3 white */
  hub75_dpi_mode mode;
  guint bit_pixels, zero_pixels, one_pixels; /* a bit's length, and how long it is high */
} GstWs281xStrings;

gboolean gst_ws281x_strings_init (GstWs281xStrings *strings, const gchar *pins, guint leds,
    const gchar *sequence, hub75_soc soc, hub75_error *error);

/* The length of the arrays below, which are [string][LED][channel]. */
static inline gsize
gst_ws281x_strings_size (const GstWs281xStrings *strings)
{
  return (gsize) strings->count * strings->leds * strings->channels;
}

void gst_ws281x_strings_draw (
    const GstWs281xStrings *strings, const guint8 *bytes, const hub75_dpi_buffer *buffer);
