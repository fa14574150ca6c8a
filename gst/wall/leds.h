/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Drawing a wall's light as round LEDs. */
#pragma once

#include <glib.h>

#define GST_HUB75_MAX_LED_SIZE 64
#define GST_HUB75_CODE_STEPS 16384

typedef struct {
  gint size;
  guint16 shape[GST_HUB75_MAX_LED_SIZE * GST_HUB75_MAX_LED_SIZE]; /* 0 to 256 */
  guint8 code_of_light[GST_HUB75_CODE_STEPS + 1];
} GstHub75LedPainter;

/* Each LED gets a square of `size` pixels; under 3 it fills it. */
void gst_hub75_led_painter_init (GstHub75LedPainter *painter, gint size);

/* `light` is [y][x][colour], with 1 for white. `pixels` are RGBx. */
void gst_hub75_led_painter_draw (const GstHub75LedPainter *painter, const gfloat *light, gint width,
    gint height, guint8 *pixels, gsize stride);
