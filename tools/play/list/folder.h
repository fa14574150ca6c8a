/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Which files of a folder are played, and in which order. */
#pragma once

#include <glib.h>
#include <stdbool.h>

#define PLAY_LARGEST_TEXT (4 << 20)

/* These three go by the suffix alone, in any case. */
bool play_is_media_name(const char *path);
bool play_is_shader_name(const char *path);
bool play_is_playlist_name(const char *path);

/* The paths of the media, shaders and subfolders in `folder`, in playing order. The listing stops
 * once it has more than `limit`. A media file that is left out is reported on the console. */
GPtrArray *play_folder_list(const char *folder, guint limit, GError **error);
