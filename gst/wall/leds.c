/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Drawing a wall's light as round LEDs. */
#include "wall/leds.h"

#include "color/transfer.h"

#include <math.h>

#define DIAMETER 0.9 /* of the pitch */

void
gst_hub75_led_painter_init (GstHub75LedPainter *painter, gint size)
{
  painter->size = size;
  for (gint y = 0; y < size; y++) {
    for (gint x = 0; x < size; x++) {
      gdouble inside =
          DIAMETER * size / 2 + 0.5 - hypot (x + 0.5 - size / 2.0, y + 0.5 - size / 2.0);
      gdouble covered = size < 3 ? 1 : CLAMP (inside, 0, 1);
      painter->shape[y * size + x] = (guint16) lround (256 * covered);
    }
  }
  for (gint step = 0; step <= GST_HUB75_CODE_STEPS; step++)
    painter->code_of_light[step] =
        (guint8) lround (255 * hub75_light_to_srgb ((gdouble) step / GST_HUB75_CODE_STEPS));
}

void
gst_hub75_led_painter_draw (const GstHub75LedPainter *painter, const gfloat *light, gint width,
    gint height, guint8 *pixels, gsize stride)
{
  const gsize size = (gsize) painter->size;
  for (gsize y = 0; y < (gsize) height; y++) {
    for (gsize x = 0; x < (gsize) width; x++, light += 3) {
      guint codes[3];
      for (gint colour = 0; colour < 3; colour++)
        codes[colour] =
            painter->code_of_light[lrintf (MIN (light[colour], 1) * GST_HUB75_CODE_STEPS)];
      const guint16 *shape = painter->shape;
      for (gsize row = 0; row < size; row++) {
        guint8 *pixel = pixels + (y * size + row) * stride + x * size * 4;
        for (gsize column = 0; column < size; column++, pixel += 4, shape++) {
          for (gint colour = 0; colour < 3; colour++)
            pixel[colour] = (guint8) (codes[colour] * *shape >> 8);
          pixel[3] = 0xFF;
        }
      }
    }
  }
}
