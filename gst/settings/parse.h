/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Settings from what people type. */
#pragma once

#include "settings/settings.h"

/* The flags of rpi-rgb-led-matrix that have no property of the same name; ended by a NULL name. */
typedef struct {
  const gchar *name;
  gint setting;       /* the setting that takes its value, or -1 */
  const gchar *blurb; /* what it does here */
} GstHub75CompatFlag;

extern const GstHub75CompatFlag gst_hub75_compat_flags[];

/* A flag without effect is accepted with a warning, and is deprecated. */
gboolean gst_hub75_compat_flag_has_effect (const GstHub75CompatFlag *flag);

/* Returns `key` in lower case, with dashes for underscores and without --led- in front. */
gchar *gst_hub75_plain_key (const gchar *key);

/* Takes a property or a compatibility flag, in any case. A NULL `value` switches a flag on, or off
 * if its name starts with no-. Errors are GST_RESOURCE_ERROR_SETTINGS, and name the nearest valid
 * word. */
gboolean gst_hub75_settings_parse (
    GstHub75Settings *settings, const gchar *key, const gchar *value, GError **error);

/* Like gst_hub75_settings_parse(), for one word of the form KEY=VALUE or KEY. */
gboolean gst_hub75_settings_parse_word (
    GstHub75Settings *settings, const gchar *word, GError **error);

/* Initialises `value` for the property `spec`, also on failure, and sets it from `text`. A NULL
 * `text` switches a boolean on. `key` is for the error. */
gboolean gst_hub75_parse_value (
    GParamSpec *spec, const gchar *key, const gchar *text, GValue *value, GError **error);

/* Parses a number from `least` to `most`, with a decimal point or comma. `key` appears in the
 * error. */
gboolean gst_hub75_parse_number (const gchar *key, const gchar *text, gdouble least, gdouble most,
    gboolean whole, gdouble *number, GError **error);

/* Sets the error for a `key` that is none of the NULL-ended `names`, and returns FALSE. */
gboolean gst_hub75_unknown_key (const gchar *key, const gchar *const *names, GError **error);
