/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A line of the frame is one LED of every string, and the frame's gap is their reset. */
#include "strings.h"

#include "base/util.h"

#include <string.h>

/* Times that suit all the 800 kHz parts. */
#define BIT_NS 1250
#define ZERO_NS 325
#define ONE_NS 667
#define RESET_NS 300000
#define CLOCK_KHZ 27000
#define CRYSTAL_KHZ 19200 /* of the Pi 3 and older, which cannot make the other */
#define LONGEST_BIT_PIXELS 34

static gboolean
parse_pins (GstWs281xStrings *strings, const gchar *pins, hub75_error *error)
{
  g_auto (GStrv) words = g_strsplit (pins && *pins ? pins : " ", ",", -1);
  for (gchar **word = words; *word; word++) {
    const gchar *digits = g_strstrip (*word);
    guint64 pin;
    if (g_ascii_strncasecmp (digits, "GPIO", 4) == 0)
      digits += 4;
    if (!g_ascii_string_to_unsigned (digits, 10, 0, G_MAXINT, &pin, NULL))
      return hub75_fail (error, HUB75_ERROR_SETTINGS,
          "pins has \"%.20s\", which is not a GPIO number. Write a list such as pins=18,19,20.",
          *word);
    if (pin < HUB75_DPI_FIRST_PIN || pin > HUB75_DPI_LAST_PIN)
      return hub75_fail (error, HUB75_ERROR_SETTINGS,
          "pins has GPIO%d, and DPI reaches only GPIO4 to GPIO27. Move that string; the numbers "
          "are GPIOs, not places on the header.",
          (gint) pin);
    if (strings->all_pins & HUB75_PIN (pin))
      return hub75_fail (error, HUB75_ERROR_SETTINGS,
          "pins has GPIO%d twice. Give each string its own pin.", (gint) pin);
    strings->all_pins |= HUB75_PIN (pin);
    strings->pins[strings->count++] = (guint8) pin;
  }
  return TRUE;
}

static gboolean
parse_sequence (GstWs281xStrings *strings, const gchar *sequence, hub75_error *error)
{
  static const gchar letters[] = "RGBW";
  const gsize length = strlen (sequence);
  guint seen = 0;
  for (gsize i = 0; i < length && length <= 4; i++) {
    const gchar *letter = strchr (letters, g_ascii_toupper (sequence[i]));
    strings->colours[i] = letter ? (guint8) (letter - letters) : 4;
    seen |= 1U << strings->colours[i];
  }
  strings->channels = length == 4 ? 4 : 3;
  if (length == strings->channels && seen == (1U << length) - 1)
    return TRUE;
  return hub75_fail (error, HUB75_ERROR_SETTINGS,
      "rgb-sequence=%.20s is not an ordering of R, G and B, or of R, G, B and W. Most strings are "
      "GRB or GRBW.",
      sequence);
}

static guint
pixels_for (gint ns, gint clock_khz)
{
  return (guint) (((gint64) ns * clock_khz + 500000) / 1000000);
}

gboolean
gst_ws281x_strings_init (GstWs281xStrings *strings, const gchar *pins, guint leds,
    const gchar *sequence, hub75_soc soc, hub75_error *error)
{
  *strings = (GstWs281xStrings){.leds = leds};
  if (!parse_pins (strings, pins, error) ||
      !parse_sequence (strings, sequence ? sequence : "", error))
    return FALSE;
  const gint longest = hub75_dpi_limits_of (soc).longest_side;
  if (leds > (guint) longest)
    return hub75_fail (error, HUB75_ERROR_SETTINGS,
        "leds-per-string=%u is more than the %d that this Pi can drive. Spread the LEDs over more "
        "pins.",
        leds, longest);

  const gint khz = soc == HUB75_SOC_BCM2835 || soc == HUB75_SOC_BCM2837 ? CRYSTAL_KHZ : CLOCK_KHZ;
  strings->bit_pixels = pixels_for (BIT_NS, khz);
  strings->zero_pixels = pixels_for (ZERO_NS, khz);
  strings->one_pixels = pixels_for (ONE_NS, khz);
  /* The line's gap is the end of its last bit, which is low anyway. */
  const gint line = (gint) (strings->bit_pixels * strings->channels * 8);
  strings->mode = (hub75_dpi_mode){.clock_khz = khz,
      .width = line - HUB75_DPI_WIDTH_STEP,
      .height = MAX ((gint) leds, khz * 1000 / HUB75_DPI_FASTEST_HZ / line),
      .line_gap = HUB75_DPI_WIDTH_STEP,
      .frame_gap = (gint) pixels_for (RESET_NS, khz) / line + 1};
  return TRUE;
}

/* Every string starts each bit high, and those that send a 1 stay so for longer. */
HUB75_VECTORISED static void
draw_led (const GstWs281xStrings *strings, const guint8 *bytes, guint32 *restrict line)
{
  const guint32 all = hub75_dpi_pixel (strings->all_pins);
  const gsize zero = strings->zero_pixels, one = strings->one_pixels;
  const gsize string_stride = (gsize) strings->leds * strings->channels;
  for (guint channel = 0; channel < strings->channels; channel++) {
    guint32 ones[8] = {0};
    for (guint string = 0; string < strings->count; string++) {
      const guint32 byte = bytes[string * string_stride + channel];
      const guint32 pin = hub75_dpi_pixel (HUB75_PIN (strings->pins[string]));
      for (guint bit = 0; bit < 8; bit++)
        ones[bit] |= byte & 0x80U >> bit ? pin : 0;
    }
    for (guint bit = 0; bit < 8; bit++, line += strings->bit_pixels) {
      for (gsize i = 0; i < zero; i++)
        line[i] = all;
      for (gsize i = zero; i < one; i++)
        line[i] = ones[bit];
    }
  }
}

void
gst_ws281x_strings_draw (
    const GstWs281xStrings *strings, const guint8 *bytes, const hub75_dpi_buffer *buffer)
{
  guint32 line[LONGEST_BIT_PIXELS * 32] = {0};
  for (gsize y = 0; y < (gsize) strings->mode.height; y++) {
    if (y < strings->leds)
      draw_led (strings, bytes + y * strings->channels, line);
    else if (y == strings->leds)
      memset (line, 0, sizeof line);
    memcpy (buffer->pixels + y * buffer->stride, line, sizeof *line * strings->mode.width);
  }
}
