/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Where each LED of the strings sits in the picture. */
#pragma once

#include "ws281x/patches.h"

#include <glib.h>

typedef struct {
  hub75_ws281x_led *leds; /* in wire order, string after string */
  guint count;
  gboolean old_form; /* [x, y, z], in which one string's LEDs stand for those of every string */
  guint outside;     /* LEDs that lay beyond the picture, and were moved to its edge */
} GstWs281xLayout;

/* Reads either of FBMatrix's forms. Errors are worded for the user, and name the file. */
gboolean gst_ws281x_layout_load (GstWs281xLayout *layout, const gchar *path, GError **error);
gboolean gst_ws281x_layout_parse (GstWs281xLayout *layout, const gchar *text, GError **error);

void gst_ws281x_layout_clear (GstWs281xLayout *layout);
