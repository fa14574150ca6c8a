/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A user's table of where each pixel of a panel lies on the wire. */
#pragma once

#include "wall/multiplex.h"

#include <glib.h>

#define GST_HUB75_TABLE_MAX_BYTES ((gsize) 16 << 20)

/* Both give an array of hub75_table_entry, or NULL with an error that names file and line. */
GArray *gst_hub75_table_load (const gchar *path, GError **error);
GArray *gst_hub75_table_parse (const gchar *text, const gchar *path, GError **error);
