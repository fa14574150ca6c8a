/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The errors that spreadsheets write in place of a value, such as #REF!. They look like comments.
 */
#pragma once

#include <glib.h>

/* `comment` is UTF-8 text from a #, and ends with its line. If it is a spreadsheet's error and not
 * a comment, this sets a GST_RESOURCE_ERROR_SETTINGS and returns FALSE. */
gboolean gst_hub75_check_comment (const gchar *comment, GError **error);
