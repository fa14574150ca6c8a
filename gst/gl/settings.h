/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The properties that all the shader elements have. */
#pragma once

#include "toy/load.h"

enum {
  TOY_PROP_LOCATION = 1,
  TOY_PROP_CHANNEL0,
  TOY_PROP_UNIFORMS = TOY_PROP_CHANNEL0 + TOY_CHANNELS,
  TOY_PROP_SUPERSAMPLE,
  TOY_PROP_WATCH,
  TOY_PROP_RENDERER,
  TOY_PROP_NEXT, /* the first id that is free for an element's own properties */
};

typedef struct {
  gchar *location;
  ToyOptions options;
  GstStructure *uniforms;
  guint supersample;
  gboolean watches;
  gchar *renderer;
  /* These go up with each change, so that the streaming thread can tell what to load again. */
  guint shader_changes, uniform_changes;
} ToySettings;

void toy_settings_install (GObjectClass *klass, const gchar *default_location);

/* Both return FALSE if `id` is not one of the shared properties. */
gboolean toy_settings_set (ToySettings *settings, guint id, const GValue *value, GParamSpec *spec);
gboolean toy_settings_get (const ToySettings *settings, guint id, GValue *value);

void toy_settings_copy (ToySettings *to, const ToySettings *from);
void toy_settings_finish (ToySettings *settings);
