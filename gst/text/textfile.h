/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reading a text file however it was saved. */
#pragma once

#include <glib.h>

/* The file as UTF-8 with \n line ends and no byte-order mark. It may be UTF-8, UTF-16 or
 * Windows-1252, with any line ends. Fails with a G_FILE_ERROR, worded for the user and naming the
 * file, if it is not a regular file, is larger than `max_bytes` or is not text. */
gchar *gst_hub75_read_text (const gchar *path, gsize max_bytes, GError **error);

/* Decodes bytes in memory as gst_hub75_read_text() does. Returns NULL if they are not text. */
gchar *gst_hub75_decode_text (const guint8 *bytes, gsize length);
