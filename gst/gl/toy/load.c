/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Loads a toy from a file of either format, and connects its channels. */
#include "toy/load.h"

#include "text/textfile.h"
#include "toy/channel.h"
#include "toy/glslfile.h"
#include "toy/jsonfile.h"

#include <string.h>

/* Gives the channel the picture NAME.channelN if that lies beside NAME.glsl. The sampler is the one
 * that rpi-gpu-hub75-matrix uses for such files. */
static void
take_side_file (const Toy *toy, guint index, ToyChannel *channel)
{
  const gchar *dot = strrchr (toy->path, '.');
  gsize stem = dot && !strchr (dot, '/') ? (gsize) (dot - toy->path) : strlen (toy->path);
  g_autofree gchar *path = g_strdup_printf ("%.*s.channel%u", (gint) stem, toy->path, index);
  if (!g_file_test (path, G_FILE_TEST_EXISTS | G_FILE_TEST_IS_SYMLINK))
    return;
  toy_channel_reset (channel, TOY_INPUT_TEXTURE);
  channel->name = g_steal_pointer (&path);
  channel->is_flipped = FALSE;
  channel->has_stand_in = TRUE;
}

static gboolean
apply_options (Toy *toy, const ToyOptions *options, GError **error)
{
  ToyPass *image = &toy->passes[toy->n_passes - 1];
  for (guint i = 0; i < TOY_CHANNELS; i++) {
    ToyChannel *channel = &image->channels[i];
    if (options->channels[i] && *options->channels[i]) {
      if (!toy_channel_parse (channel, options->channels[i], NULL, error)) {
        g_prefix_error (error, "channel%u: ", i);
        return FALSE;
      }
    } else if (channel->input == TOY_INPUT_NONE) {
      take_side_file (toy, i, channel);
    }
  }
  return TRUE;
}

/* If no channel asks for the element's video or sound, iChannel0 gets it in place of a picture. */
static void
connect_stream (Toy *toy, const ToyOptions *options)
{
  for (guint i = 0; i < toy->n_passes * TOY_CHANNELS; i++)
    if (toy->passes[i / TOY_CHANNELS].channels[i % TOY_CHANNELS].input == options->stream)
      return;
  gboolean is_connected = FALSE;
  for (ToyPass *pass = toy->passes; pass < toy->passes + toy->n_passes; pass++) {
    gboolean is_chosen =
        pass->kind == TOY_PASS_IMAGE && options->channels[0] && *options->channels[0];
    if (!is_chosen && pass->channels[0].input <= TOY_INPUT_TEXTURE) {
      toy_channel_reset (&pass->channels[0], options->stream);
      is_connected = TRUE;
    }
  }
  const gchar *word = options->stream == TOY_INPUT_VIDEO ? "video" : "sound";
  if (!is_connected)
    toy_warn (toy, "%s does not read the %s, because iChannel0 is taken. Try channel1=%s.",
        toy->path, word, word);
}

static void
connect_channel (Toy *toy, const ToyPass *pass, ToyChannel *channel, ToyInput stream)
{
  guint index = (guint) (channel - pass->channels);
  if (channel->input == TOY_INPUT_VIDEO && stream != TOY_INPUT_VIDEO) {
    toy_warn (toy, "%s: iChannel%u wants video, and gets noise. Use hub75shader to give it video.",
        pass->label, index);
    toy_channel_reset (channel, TOY_INPUT_TEXTURE);
  }
  if (channel->input != TOY_INPUT_BUFFER && channel->input != TOY_INPUT_CUBE_PASS)
    return;
  ToyPassKind kind = channel->input == TOY_INPUT_BUFFER ? TOY_PASS_BUFFER : TOY_PASS_CUBE;
  for (guint i = 0; i < toy->n_passes; i++) {
    if (toy->passes[i].kind == kind && g_str_equal (toy->passes[i].id, channel->name)) {
      channel->pass = i;
      return;
    }
  }
  toy_warn (toy, "%s: iChannel%u reads %s, but the shader has no such pass.", pass->label, index,
      channel->name);
  toy_channel_reset (channel, kind == TOY_PASS_BUFFER ? TOY_INPUT_NONE : TOY_INPUT_CUBEMAP);
}

Toy *
toy_parse (const gchar *path, const gchar *text, const ToyOptions *options, GError **error)
{
  g_autoptr (Toy) toy = toy_new (path);

  gchar first = text[strspn (text, " \t\n")];
  if (!(first == '{' || first == '[' ? toy_read_json : toy_read_glsl) (toy, text, error))
    return NULL;
  if (!toy->n_passes || toy->passes[toy->n_passes - 1].kind != TOY_PASS_IMAGE) {
    (void) TOY_FAIL (error, "%s has no Image pass, so there is nothing to show.", path);
    return NULL;
  }
  if (!apply_options (toy, options, error))
    return NULL;
  if (options->stream != TOY_INPUT_NONE)
    connect_stream (toy, options);
  for (ToyPass *pass = toy->passes; pass < toy->passes + toy->n_passes; pass++)
    for (guint i = 0; i < TOY_CHANNELS; i++)
      connect_channel (toy, pass, &pass->channels[i], options->stream);
  return g_steal_pointer (&toy);
}

Toy *
toy_load (const gchar *path, const ToyOptions *options, GError **error)
{
  g_autoptr (GError) cause = NULL;
  g_autofree gchar *text = gst_hub75_read_text (path, TOY_MAX_FILE_BYTES, &cause);
  if (text)
    return toy_parse (path, text, options, error);
  g_set_error_literal (error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_OPEN_READ, cause->message);
  return NULL;
}
