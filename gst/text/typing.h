/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Forgiving what people type: the punctuation of word processors, and misspelt names. */
#pragma once

#include <glib.h>

/* A copy in which the quotation marks, dashes and spaces of word processors are plain ones. */
gchar *gst_hub75_plain_punctuation (const gchar *text);

/* Which of the NULL-ended `names` is the fewest typing slips away from `word`. */
const gchar *gst_hub75_nearest_name (const gchar *word, const gchar *const *names);
