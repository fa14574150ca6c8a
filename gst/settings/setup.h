/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Turns settings and the config file into a wall and the parameters for its back end. */
#pragma once

#include "backend/backend.h"
#include "settings/config.h"

typedef struct {
  GstHub75Settings settings; /* the config file's, with the given ones on top */
  gchar *config_path;        /* NULL if no file was read */
  GBytes *wall;              /* owns params.wall */
  hub75_output_params params;
} GstHub75Setup;

/* Touches no hardware. The caller fills in params.log. */
GstHub75Setup *gst_hub75_setup_new (const GstHub75Settings *given, GError **error);
void gst_hub75_setup_free (GstHub75Setup *setup);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstHub75Setup, gst_hub75_setup_free)

/* Like gst_hub75_setup_new(), from a command line's NULL-terminated PROPERTY=VALUE words. */
GstHub75Setup *gst_hub75_setup_from_words (gchar **words, GError **error);

const hub75_backend *gst_hub75_setup_backend (const GstHub75Setup *setup, GError **error);
