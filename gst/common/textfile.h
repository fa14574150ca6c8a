/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reading a text file however it was saved. */
#pragma once

#include <glib.h>

/* The file as UTF-8 with \n line ends and no byte-order mark. It may be UTF-8, UTF-16 or
 * Windows-1252, with any line ends. Fails with a G_FILE_ERROR, worded for the user and naming the
 * file, if it is not a regular file, is larger than `max_bytes` or is not text. */
gchar *gst_hub75_read_text (const gchar *path, gsize max_bytes, GError **error);

/* The same for bytes in memory; NULL if they are not text. */
gchar *gst_hub75_decode_text (const guint8 *bytes, gsize length);

/* A copy in which the quotation marks, dashes and spaces of word processors are plain ones. */
gchar *gst_hub75_plain_punctuation (const gchar *text);

/* Which of the NULL-ended `names` is the fewest typing slips away from `word`. */
const gchar *gst_hub75_nearest_name (const gchar *word, const gchar *const *names);
