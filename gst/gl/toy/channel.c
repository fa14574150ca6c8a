/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads the text that says what a channel's input and sampler are. */
#include "toy/channel.h"

#include "toy/stock.h"

#include <string.h>

static const ToySource sources[] = {
    {"buffer-a", TOY_INPUT_BUFFER, "Buffer A"},
    {"buffer-b", TOY_INPUT_BUFFER, "Buffer B"},
    {"buffer-c", TOY_INPUT_BUFFER, "Buffer C"},
    {"buffer-d", TOY_INPUT_BUFFER, "Buffer D"},
    {"cube-a", TOY_INPUT_CUBE_PASS, "Cube A"},
    {"video", TOY_INPUT_VIDEO},
    {"sound", TOY_INPUT_SOUND},
    {"keyboard", TOY_INPUT_KEYBOARD},
    {"none", TOY_INPUT_NONE},
};

const ToySource *
toy_source_find (const gchar *word)
{
  for (gsize i = 0; i < G_N_ELEMENTS (sources); i++)
    if (g_ascii_strcasecmp (word, sources[i].word) == 0)
      return &sources[i];
  return NULL;
}

void
toy_channel_reset (ToyChannel *channel, ToyInput input)
{
  gboolean is_media = input >= TOY_INPUT_TEXTURE && input <= TOY_INPUT_VOLUME;
  g_free (channel->name);
  *channel = (ToyChannel){
      .input = input,
      .filter = is_media ? TOY_FILTER_MIPMAP : TOY_FILTER_LINEAR,
      .repeats = is_media,
      .is_flipped = input == TOY_INPUT_TEXTURE || input == TOY_INPUT_VIDEO,
  };
  if (input == TOY_INPUT_KEYBOARD)
    channel->filter = TOY_FILTER_NEAREST;
}

enum {
  NEAREST,
  LINEAR,
  MIPMAP,
  CLAMP,
  REPEAT,
  NO_VFLIP,
  VFLIP,
  CUBEMAP,
  VOLUME,
  OPTIONS
};

/* Cuts the options off the end of `text`, and gives them as bits. */
static guint
take_options (gchar *text)
{
  static const gchar *const words[OPTIONS] = {
      "nearest", "linear", "mipmap", "clamp", "repeat", "no-vflip", "vflip", "cubemap", "volume"};
  guint options = 0;
  for (gchar *space; (space = strrchr (g_strchomp (text), ' '));) {
    guint i = 0;
    while (i < OPTIONS && g_ascii_strcasecmp (space + 1, words[i]) != 0)
      i++;
    if (i == OPTIONS)
      break;
    options |= 1U << i;
    *space = '\0';
  }
  return options;
}

static gchar *
resolve (const gchar *name, const gchar *folder)
{
  return folder && !g_path_is_absolute (name) ? g_build_filename (folder, name, NULL)
                                              : g_strdup (name);
}

gboolean
toy_channel_parse (ToyChannel *channel, const gchar *text, const gchar *folder, GError **error)
{
  g_autofree gchar *name = g_strdup (text);
  g_autofree gchar *whole = resolve (text, folder);
  gboolean is_file = g_file_test (whole, G_FILE_TEST_IS_REGULAR);
  guint options = is_file ? 0 : take_options (name);
  const ToySource *source = is_file ? NULL : toy_source_find (name);
  const ToyStock *stock = is_file ? NULL : toy_stock_named (name);
  ToyInput input = source ? source->input : TOY_INPUT_TEXTURE;
  if (input == TOY_INPUT_TEXTURE && options & (1U << CUBEMAP | 1U << VOLUME))
    input = options & 1U << CUBEMAP ? TOY_INPUT_CUBEMAP : TOY_INPUT_VOLUME;

  toy_channel_reset (channel, input);
  for (guint filter = NEAREST; filter <= MIPMAP; filter++)
    if (options & 1U << filter)
      channel->filter = (ToyFilter) filter;
  if (options & (1U << CLAMP | 1U << REPEAT))
    channel->repeats = (options & 1U << REPEAT) != 0;
  if (options & (1U << NO_VFLIP | 1U << VFLIP))
    channel->is_flipped = (options & 1U << VFLIP) != 0;
  if (stock && input != TOY_INPUT_TEXTURE && !stock->has_layers)
    return TOY_FAIL (
        error, "%s is flat. Use noise or a file for a cubemap or volume.", stock->word);
  if (source || stock) {
    channel->stock = stock;
    channel->name = source && source->title ? g_strdup (source->word) : NULL;
    return TRUE;
  }
  channel->name = resolve (name, folder);
  if (g_file_test (channel->name, G_FILE_TEST_EXISTS))
    return TRUE;
  g_set_error (error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_NOT_FOUND,
      "there is no file \"%s\". Name a picture, or noise, small-noise, gray-noise, "
      "small-gray-noise, blue-noise, bayer, font, keyboard, video, sound, buffer-a to buffer-d, "
      "cube-a or none. After it may come nearest, linear, mipmap, clamp, repeat, vflip, no-vflip, "
      "cubemap or volume.",
      channel->name);
  return FALSE;
}
