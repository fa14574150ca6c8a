/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Toys written as GLSL, with "#pragma pass" and "#pragma channelN" for what Shadertoy has tabs and
 * menus for. */
#include "toy/toy.h"

#include <string.h>

typedef struct {
  const gchar *word;
  ToyInput input;
  const gchar *title; /* for a pass */
} Source;

static const Source sources[] = {
    {"buffer-a", TOY_INPUT_BUFFER, "Buffer A"},
    {"buffer-b", TOY_INPUT_BUFFER, "Buffer B"},
    {"buffer-c", TOY_INPUT_BUFFER, "Buffer C"},
    {"buffer-d", TOY_INPUT_BUFFER, "Buffer D"},
    {"cube-a", TOY_INPUT_CUBE_PASS, "Cube A"},
    {"video", TOY_INPUT_VIDEO},
    {"sound", TOY_INPUT_SOUND},
    {"keyboard", TOY_INPUT_KEYBOARD},
    {"noise", TOY_INPUT_TEXTURE},
    {"none", TOY_INPUT_NONE},
};

static const Source *
find_source (const gchar *word)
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
  guint options = g_file_test (whole, G_FILE_TEST_IS_REGULAR) ? 0 : take_options (name);
  const Source *source = find_source (name);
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
  if (source) {
    channel->name = source->title ? g_strdup (source->word) : NULL;
    return TRUE;
  }
  channel->name = resolve (name, folder);
  if (g_file_test (channel->name, G_FILE_TEST_EXISTS))
    return TRUE;
  g_set_error (error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_NOT_FOUND,
      "there is no file \"%s\". Name a picture, or noise, keyboard, video, sound, buffer-a to "
      "buffer-d, cube-a or none. After it may come nearest, linear, mipmap, clamp, repeat, vflip, "
      "no-vflip, cubemap or volume.",
      channel->name);
  return FALSE;
}

typedef struct {
  Toy *toy;
  ToyPass *pass;   /* NULL above the first "#pragma pass" */
  GString *code;   /* since then */
  ToyPass leading; /* holds the channels named above the first "#pragma pass" */
  guint line;
} Reader;

static void
end_section (Reader *self)
{
  if (self->pass)
    self->pass->code = g_strdup (self->code->str);
  else
    g_string_assign (self->toy->common, self->code->str);
  g_string_truncate (self->code, 0);
}

/* Every pass starts with the channels that were named above them all. */
static gboolean
begin_pass (Reader *self, const gchar *word, GError **error)
{
  const Source *source = find_source (word);
  if (g_ascii_strcasecmp (word, "image") == 0)
    self->pass = toy_add_pass (self->toy, TOY_PASS_IMAGE, "image", "Image", error);
  else if (source && source->title)
    self->pass = toy_add_pass (self->toy,
        source->input == TOY_INPUT_BUFFER ? TOY_PASS_BUFFER : TOY_PASS_CUBE, source->word,
        source->title, error);
  else
    return TOY_FAIL (error,
        "%s, line %u: there is no pass \"%s\". Name image, buffer-a to buffer-d or cube-a.",
        self->toy->path, self->line, word);
  if (!self->pass)
    return FALSE;
  self->pass->first_line = self->line;
  for (guint i = 0; i < TOY_CHANNELS; i++) {
    self->pass->channels[i] = self->leading.channels[i];
    self->pass->channels[i].name = g_strdup (self->leading.channels[i].name);
  }
  return TRUE;
}

static gboolean
read_pragma (Reader *self, const GMatchInfo *match, GError **error)
{
  g_autofree gchar *number = g_match_info_fetch (match, 1);
  g_autofree gchar *value = g_match_info_fetch (match, 2);
  g_strstrip (g_strdelimit (value, "\t", ' '));
  if (!*number) {
    end_section (self);
    return begin_pass (self, value, error);
  }
  guint64 index = g_ascii_strtoull (number, NULL, 10);
  if (index >= TOY_CHANNELS)
    return TOY_FAIL (
        error, "%s, line %u: the channels are channel0 to channel3.", self->toy->path, self->line);
  g_autofree gchar *folder = g_path_get_dirname (self->toy->path);
  ToyPass *pass = self->pass ? self->pass : &self->leading;
  if (toy_channel_parse (&pass->channels[index], value, folder, error))
    return TRUE;
  g_prefix_error (error, "%s, line %u: ", self->toy->path, self->line);
  return FALSE;
}

static gboolean
ends_in_comment (const gchar *line, gboolean in_comment)
{
  for (const gchar *at = line; *at; at++) {
    if (!in_comment && at[0] == '/' && at[1] == '/')
      break;
    if (strncmp (at, in_comment ? "*/" : "/*", 2) == 0) {
      in_comment = !in_comment;
      at++;
    }
  }
  return in_comment;
}

static gboolean
read_lines (Reader *self, const gchar *text, GError **error)
{
  g_autoptr (GRegex) pragma =
      g_regex_new ("^\\s*#\\s*pragma\\s+(?:pass|channel(\\d+))\\b(.*?)(?://|/\\*|$)",
          G_REGEX_CASELESS | G_REGEX_RAW, 0, NULL);
  gboolean in_comment = FALSE;
  for (const gchar *at = text; *at; self->line++) {
    g_autofree gchar *line = g_strndup (at, strcspn (at, "\n"));
    g_autoptr (GMatchInfo) match = NULL;
    if (!in_comment && g_regex_match (pragma, line, 0, &match) && !read_pragma (self, match, error))
      return FALSE;
    in_comment = ends_in_comment (line, in_comment);
    g_string_append_c (g_string_append (self->code, line), '\n');
    at += strlen (line);
    at += *at == '\n';
  }
  self->line = 1;
  if (!self->pass && !begin_pass (self, "image", error))
    return FALSE;
  end_section (self);
  return TRUE;
}

gboolean
toy_read_glsl (Toy *toy, const gchar *text, GError **error)
{
  g_autoptr (GString) code = g_string_new (NULL);
  Reader self = {.toy = toy, .code = code, .line = 1};
  gboolean done = read_lines (&self, text, error);
  for (guint i = 0; i < TOY_CHANNELS; i++)
    g_free (self.leading.channels[i].name);
  return done;
}
