/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The texels of textures, cubemaps and volumes: from files, or generated. */
#include "toy/media.h"

#include "toy/stock.h"

#include <errno.h>
#include <gdk-pixbuf/gdk-pixbuf.h>
#include <stdio.h>
#include <string.h>

#define MAX_VOLUME_SIDE 256
#define VOLUME_HEADER_BYTES 20
#define VOLUME_OF_FLOATS 10
#define CUBE_FACES 6

void
toy_media_free (ToyMedia *media)
{
  g_free (media->texels);
  g_free (media);
}

static gboolean
allocate (ToyMedia *media, const gchar *name, gsize *budget, GError **error)
{
  guint64 size = (guint64) media->width * media->height * media->depth * media->components *
                 (media->is_float ? sizeof (gfloat) : 1);
  if (size > *budget)
    return TOY_FAIL (error,
        "With %s, the shader's textures pass the limit of %d MiB. Make them smaller.", name,
        TOY_MAX_MEDIA_BYTES >> 20);
  *budget -= size;
  media->size = size;
  media->texels = g_malloc (size);
  return TRUE;
}

/* Stores a texel given by its place in the picture, whose first row is the top. */
static void
store (ToyMedia *media, const ToyChannel *channel, guint x, guint y, guint z, const guint8 *rgba)
{
  gboolean flips = channel->is_flipped && channel->input != TOY_INPUT_VOLUME;
  gsize row = (gsize) z * media->height + (flips ? media->height - 1 - y : y);
  memcpy (media->texels + (row * media->width + x) * media->components, rgba, media->components);
}

static gboolean
generate (ToyMedia *media, const ToyChannel *channel, const ToyStock *stock, gsize *budget,
    GError **error)
{
  guint side = channel->input == TOY_INPUT_TEXTURE ? stock->side : TOY_STOCK_3D_SIDE;
  media->width = media->height = side;
  media->components = MIN (media->components, stock->components);
  if (channel->input == TOY_INPUT_VOLUME)
    media->depth = side;
  if (!allocate (media, stock->description, budget, error))
    return FALSE;
  g_autofree guint8 *rgba = g_malloc0 ((gsize) side * side * 4);
  for (guint z = 0; z < media->depth; z++) {
    stock->generate (rgba, side, z);
    for (guint i = 0; i < side * side; i++)
      store (media, channel, i % side, i / side, z, rgba + (gsize) i * 4);
  }
  return TRUE;
}

static const ToyStock *
choose_stock (const ToyChannel *channel)
{
  const ToyStock *stock = channel->stock ? channel->stock : toy_stock_for_file (channel->name);
  return channel->input == TOY_INPUT_TEXTURE || stock->has_layers ? stock
                                                                  : toy_stock_for_file (NULL);
}

static GdkPixbuf *
decode (const gchar *path, GError **error)
{
  gint width = 0, height = 0;
  if (!g_file_test (path, G_FILE_TEST_IS_REGULAR) ||
      !gdk_pixbuf_get_file_info (path, &width, &height)) {
    (void) TOY_FAIL (error, "Cannot read %s as a picture. Name a PNG or JPEG file.", path);
    return NULL;
  }
  if (width > TOY_MAX_SIDE || height > TOY_MAX_SIDE) {
    (void) TOY_FAIL (error, "%s is %dx%d, and the limit is %dx%d. Scale it down.", path, width,
        height, TOY_MAX_SIDE, TOY_MAX_SIDE);
    return NULL;
  }
  g_autoptr (GError) cause = NULL;
  g_autoptr (GdkPixbuf) stored = gdk_pixbuf_new_from_file (path, &cause);
  GdkPixbuf *upright = stored ? gdk_pixbuf_apply_embedded_orientation (stored) : NULL;
  if (!upright)
    (void) TOY_FAIL (error, "Cannot decode %s (%s). Save it again as PNG or JPEG.", path,
        cause ? cause->message : "no memory");
  return upright;
}

/* The faces after the first have _1 to _5 before the extension. */
static gchar *
path_of_face (const gchar *path, guint face)
{
  const gchar *dot = strrchr (path, '.');
  if (!dot || strchr (dot, '/'))
    dot = path + strlen (path);
  return face ? g_strdup_printf ("%.*s_%u%s", (gint) (dot - path), path, face, dot)
              : g_strdup (path);
}

static gboolean
read_face (ToyMedia *media, const ToyChannel *channel, guint face, gsize *budget, GError **error)
{
  g_autofree gchar *path = path_of_face (channel->name, face);
  g_autoptr (GdkPixbuf) picture = decode (path, error);
  if (!picture)
    return FALSE;
  guint width = gdk_pixbuf_get_width (picture), height = gdk_pixbuf_get_height (picture);
  if (face == 0) {
    media->width = width;
    media->height = height;
    if (!allocate (media, path, budget, error))
      return FALSE;
  }
  if (channel->input == TOY_INPUT_CUBEMAP && (width != media->width || height != width))
    return TOY_FAIL (error, "%s is %ux%u, but a cubemap's faces must be squares of one size.", path,
        width, height);

  gsize components = gdk_pixbuf_get_n_channels (picture);
  gsize stride = gdk_pixbuf_get_rowstride (picture);
  const guint8 *pixels = gdk_pixbuf_read_pixels (picture);
  for (guint y = 0; y < height; y++) {
    for (guint x = 0; x < width; x++) {
      const guint8 *pixel = pixels + y * stride + x * components;
      guint8 rgba[] = {pixel[0], pixel[1], pixel[2], components == 4 ? pixel[3] : 255};
      store (media, channel, x, y, face, rgba);
    }
  }
  return TRUE;
}

static gboolean
read_open_volume (ToyMedia *media, FILE *file, const gchar *path, gsize *budget, GError **error)
{
  guint8 header[VOLUME_HEADER_BYTES] = {0};
  gboolean has_header = fread (header, sizeof header, 1, file) == 1;
  media->width = GST_READ_UINT32_LE (header + 4);
  media->height = GST_READ_UINT32_LE (header + 8);
  media->depth = GST_READ_UINT32_LE (header + 12);
  media->components = header[16];
  guint format = GST_READ_UINT16_LE (header + 18);
  media->is_float = format == VOLUME_OF_FLOATS;
  if (!has_header || !media->width || !media->height || !media->depth || !media->components ||
      media->components > 4 || (format != 0 && !media->is_float))
    return TOY_FAIL (error, "%s is not a volume in Shadertoy's .bin format.", path);
  if (MAX (media->width, MAX (media->height, media->depth)) > MAX_VOLUME_SIDE)
    return TOY_FAIL (error, "%s is %ux%ux%u, and the limit is %d on each side.", path, media->width,
        media->height, media->depth, MAX_VOLUME_SIDE);
  return allocate (media, path, budget, error) &&
         (fread (media->texels, media->size, 1, file) == 1 ||
             TOY_FAIL (error, "%s is cut short. Copy it again.", path));
}

static gboolean
read_volume (ToyMedia *media, const gchar *path, gsize *budget, GError **error)
{
  if (!g_file_test (path, G_FILE_TEST_IS_REGULAR))
    return TOY_FAIL (error, "%s is a folder, pipe or device. Name an ordinary file.", path);
  FILE *file = fopen (path, "rbe");
  if (!file)
    return TOY_FAIL (error, "Cannot read %s: %s.", path, g_strerror (errno));
  gboolean done = read_open_volume (media, file, path, budget, error);
  (void) fclose (file);
  return done;
}

ToyMedia *
toy_media_load (Toy *toy, const ToyChannel *channel, gsize *budget, GError **error)
{
  g_autoptr (ToyMedia) media = g_new0 (ToyMedia, 1);
  media->depth = channel->input == TOY_INPUT_CUBEMAP ? CUBE_FACES : 1;
  media->components = channel->is_red_only ? 1 : 4;

  gboolean is_missing =
      channel->has_stand_in && !g_file_test (channel->name, G_FILE_TEST_IS_REGULAR);
  if (is_missing)
    toy_warn (toy, "%s is missing, so %s stands in for it. Put the file there for the true look.",
        channel->name, choose_stock (channel)->description);
  gboolean done = TRUE;
  if (is_missing || !channel->name)
    done = generate (media, channel, choose_stock (channel), budget, error);
  else if (channel->input == TOY_INPUT_VOLUME)
    done = read_volume (media, channel->name, budget, error);
  else
    for (guint face = 0; done && face < media->depth; face++)
      done = read_face (media, channel, face, budget, error);
  return done ? g_steal_pointer (&media) : NULL;
}
