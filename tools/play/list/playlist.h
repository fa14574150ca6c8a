/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The text of a playlist: M3U, PLS, or one name a line. */
#pragma once

#include <glib.h>
#include <stdbool.h>

#define PLAY_SHORTEST_SECONDS 0.05
#define PLAY_LONGEST_SECONDS 1e6

typedef struct {
    char *name;     /* as written, less blanks and quotation marks around it */
    double seconds; /* 0 if the list gives none */
} playlist_entry;

/* The playlist_entry values of UTF-8 `text`, in order. Errors name the line. */
GArray *playlist_parse(const char *text, GError **error);

/* Whether the text describes one HLS stream, and is no list of items. */
bool playlist_is_stream(const char *text);
