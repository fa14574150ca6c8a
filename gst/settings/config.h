/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The wall's configuration file. docs/configuration.md describes the format. */
#pragma once

#include "settings/settings.h"
#include "wall/wall.h"

#define GST_HUB75_CONFIG_VERSION 1
#define GST_HUB75_CONFIG_MAX_BYTES ((gsize) 1 << 20)

/* A zeroed struct stands for an empty file. */
typedef struct {
  gchar *path;
  GstHub75Settings settings;
  hub75_pinmap pins; /* its name is NULL if the file has no [pins] */
  GArray *panels;    /* of hub75_panel_setting; may be NULL */
} GstHub75Config;

/* Reads the file that the `config` property names, or else the user's or the system's if there is
 * one. Errors give file and line. */
gboolean gst_hub75_config_load (GstHub75Config *config, const gchar *property, GError **error);

/* Parses `text`. `path` appears in errors, and relative file names are resolved from its folder. */
gboolean gst_hub75_config_parse (
    GstHub75Config *config, const gchar *text, const gchar *path, GError **error);

void gst_hub75_config_clear (GstHub75Config *config);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (GstHub75Config, gst_hub75_config_clear)
