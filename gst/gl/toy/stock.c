/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Generated stand-ins for Shadertoy's stock textures. */
#include "toy/stock.h"

#include "base/util.h"
#include "color/bluenoise.h"
#include "toy/font.h"

static void
generate_noise (guint8 *rgba, guint side, guint layer)
{
  g_autofree guint32 *random = g_new0 (guint32, side * side);
  uint64_t state = 75;
  /* Each layer continues the sequence of the layer before it. */
  for (guint i = 0; i < (layer + 1) * side * side; i++)
    random[i % (side * side)] = hub75_random (&state);
  for (guint i = 0; i < side * side; i++) {
    /* A common 3D noise function needs green and alpha to be red and blue, moved by (37, 17). */
    guint x = i % side, y = i / side;
    guint32 here = random[i], moved = random[(y - 17) % side * side + (x - 37) % side];
    *rgba++ = here >> 24;
    *rgba++ = moved >> 24;
    *rgba++ = here >> 16 & 255;
    *rgba++ = moved >> 16 & 255;
  }
}

/* The dithering mask is tiled, with a different offset for each component. */
static void
generate_blue_noise (guint8 *rgba, guint side, guint layer)
{
  const guint tile = HUB75_BLUE_NOISE_SIDE;
  const uint16_t *mask = hub75_blue_noise ();
  for (guint y = 0; y < side; y++)
    for (guint x = 0; x < side; x++)
      for (guint component = 0; component < 4; component++)
        *rgba++ = mask[(y + 17 * component) % tile * tile + (x + 37 * component) % tile] >> 8;
}

static void
generate_bayer (guint8 *rgba, guint side, guint layer)
{
  for (guint y = 0; y < side; y++) {
    for (guint x = 0; x < side; x++, rgba += 4) {
      guint rank = 0;
      for (guint bit = 1; bit < side; bit *= 2)
        rank = rank * 4 + ((x ^ y) & bit ? 2 : 0) + (y & bit ? 1 : 0);
      *rgba = rank * 256 / (side * side);
    }
  }
}

static void
generate_font (guint8 *rgba, guint side, guint layer)
{
  toy_font_draw (rgba);
}

/* The first entry is the default. Two of the file names are those of the noise volumes. */
static const ToyStock textures[] = {
    {"noise", "noise", 256, 4, TRUE, generate_noise, {"f735bee5b64e", "tex16.", "aea6b99da1d5"}},
    {"small-noise", "noise", 64, 4, TRUE, generate_noise, {"3083c722c0c7", "tex11."}},
    {"gray-noise", "noise", 256, 1, TRUE, generate_noise,
        {"0c7bf5fe9462", "tex12.", "27012b4eadd0"}},
    {"small-gray-noise", "noise", 64, 1, TRUE, generate_noise, {"0a40562379b6", "tex10."}},
    {"blue-noise", "blue noise", 1024, 4, FALSE, generate_blue_noise, {"cb49c003b454"}},
    {"bayer", "a Bayer matrix", 8, 1, FALSE, generate_bayer, {"85a6d68622b3", "tex15."}},
    {"font", "a generated font", TOY_FONT_SIDE, 4, FALSE, generate_font, {"08b42b43ae9d"}},
};

const ToyStock *
toy_stock_named (const gchar *word)
{
  for (gsize i = 0; i < G_N_ELEMENTS (textures); i++)
    if (g_ascii_strcasecmp (word, textures[i].word) == 0)
      return &textures[i];
  return NULL;
}

const ToyStock *
toy_stock_for_file (const gchar *path)
{
  g_autofree gchar *name = g_path_get_basename (path ? path : "");
  for (const ToyStock *stock = textures; stock < textures + G_N_ELEMENTS (textures); stock++)
    for (gsize i = 0; i < G_N_ELEMENTS (stock->files); i++)
      if (stock->files[i] && g_str_has_prefix (name, stock->files[i]))
        return stock;
  return &textures[0];
}
