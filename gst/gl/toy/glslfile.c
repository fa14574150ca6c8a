/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads a toy from a GLSL file. The lines "#pragma pass" and "#pragma channelN" take the place of
 * Shadertoy's tabs and menus. */
#include "toy/glslfile.h"

#include "toy/channel.h"

#include <string.h>

typedef struct {
  Toy *toy;
  ToyPass *pass;   /* NULL above the first "#pragma pass" */
  GString *code;   /* the text since the last "#pragma pass" */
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

/* Every pass starts with the channels that were named above the first "#pragma pass". */
static gboolean
begin_pass (Reader *self, const gchar *word, GError **error)
{
  const ToySource *source = toy_source_find (word);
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
