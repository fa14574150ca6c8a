/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The properties that all the shader elements have. */
#include "settings.h"

#define MAX_SUPERSAMPLE 4
#define LIVE (G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_PLAYING)

#define CHANNEL(n)                                                                                 \
  g_param_spec_string ("channel" #n, "Channel " #n,                                                \
      "What iChannel" #n " of the Image pass reads: a picture file, a generated texture such as "  \
      "noise, bayer or font, keyboard, video, sound, buffer-a to buffer-d, cube-a or none. "       \
      "Options "                                                                                   \
      "may follow: nearest, linear or mipmap; clamp or repeat; vflip or no-vflip; cubemap or "     \
      "volume",                                                                                    \
      NULL, LIVE)

void
toy_settings_install (GObjectClass *klass, const gchar *default_location)
{
  GParamSpec *specs[TOY_PROP_NEXT] = {
      [TOY_PROP_LOCATION] = g_param_spec_string ("location", "Location",
          "A GLSL file with mainImage, a Shadertoy JSON export, or the name of a shipped shader",
          default_location, LIVE | G_PARAM_CONSTRUCT),
      CHANNEL (0),
      CHANNEL (1),
      CHANNEL (2),
      CHANNEL (3),
      [TOY_PROP_UNIFORMS] = g_param_spec_boxed ("uniforms", "Uniforms",
          "Values for the shader's own uniforms, such as u,iHue=0.5,tint=<1.0,0.5,0.0>. A uniform "
          "that the shader does not declare is declared for it",
          GST_TYPE_STRUCTURE, LIVE),
      [TOY_PROP_SUPERSAMPLE] = g_param_spec_uint ("supersample", "Supersample",
          "Draw at this many times the width and height, then scale down in linear light", 1,
          MAX_SUPERSAMPLE, 1, LIVE | G_PARAM_CONSTRUCT),
      [TOY_PROP_WATCH] = g_param_spec_boolean ("watch", "Watch",
          "Reload the shader whenever it is saved. After an error, keep the last good shader",
          FALSE, LIVE),
      [TOY_PROP_RENDERER] = g_param_spec_string ("renderer", "Renderer",
          "The GPU in use and the EGL platform that reaches it. It is set when the element starts",
          NULL, G_PARAM_READABLE | G_PARAM_STATIC_STRINGS),
  };
  for (guint id = TOY_PROP_LOCATION; id < TOY_PROP_NEXT; id++)
    g_object_class_install_property (klass, id, specs[id]);
}

static gboolean
is_channel (guint id)
{
  return id >= TOY_PROP_CHANNEL0 && id < TOY_PROP_CHANNEL0 + TOY_CHANNELS;
}

gboolean
toy_settings_set (ToySettings *self, guint id, const GValue *value, GParamSpec *spec)
{
  if (id == TOY_PROP_LOCATION || is_channel (id)) {
    gchar **text =
        is_channel (id) ? &self->options.channels[id - TOY_PROP_CHANNEL0] : &self->location;
    g_free (*text);
    *text = g_value_dup_string (
        g_value_get_string (value) ? value : g_param_spec_get_default_value (spec));
    self->shader_changes++;
  } else if (id == TOY_PROP_UNIFORMS) {
    gst_clear_structure (&self->uniforms);
    self->uniforms = g_value_dup_boxed (value);
    self->uniform_changes++;
  } else if (id == TOY_PROP_SUPERSAMPLE) {
    self->supersample = g_value_get_uint (value);
  } else if (id == TOY_PROP_WATCH) {
    self->watches = g_value_get_boolean (value);
  } else {
    return FALSE;
  }
  return TRUE;
}

gboolean
toy_settings_get (const ToySettings *self, guint id, GValue *value)
{
  if (id == TOY_PROP_LOCATION)
    g_value_set_string (value, self->location);
  else if (is_channel (id))
    g_value_set_string (value, self->options.channels[id - TOY_PROP_CHANNEL0]);
  else if (id == TOY_PROP_UNIFORMS)
    g_value_set_boxed (value, self->uniforms);
  else if (id == TOY_PROP_SUPERSAMPLE)
    g_value_set_uint (value, self->supersample);
  else if (id == TOY_PROP_WATCH)
    g_value_set_boolean (value, self->watches);
  else if (id == TOY_PROP_RENDERER)
    g_value_set_string (value, self->renderer);
  else
    return FALSE;
  return TRUE;
}

void
toy_settings_copy (ToySettings *to, const ToySettings *from)
{
  toy_settings_finish (to);
  *to = *from;
  to->location = g_strdup (from->location);
  for (guint i = 0; i < TOY_CHANNELS; i++)
    to->options.channels[i] = g_strdup (from->options.channels[i]);
  to->uniforms = from->uniforms ? gst_structure_copy (from->uniforms) : NULL;
  to->renderer = g_strdup (from->renderer);
}

void
toy_settings_finish (ToySettings *self)
{
  g_free (self->location);
  for (guint i = 0; i < TOY_CHANNELS; i++)
    g_free (self->options.channels[i]);
  gst_clear_structure (&self->uniforms);
  g_free (self->renderer);
}
