/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds the file that a playlist entry means. A list that was made on another system may spell it
 * with backslashes, with percent signs as in a URL, in another case, or in another Unicode form. */
#pragma once

#include <glib.h>

/* Remembers the folders that it has read, so that a long list reads each of them once. */
typedef struct play_lookup play_lookup;

play_lookup *play_lookup_new(void);
void play_lookup_free(play_lookup *lookup);

/* The paths that `entry` can mean, where a relative entry starts from `folder`. If a file has
 * exactly that name, it is the only one. */
GPtrArray *play_lookup_find(play_lookup *lookup, const char *folder, const char *entry);
