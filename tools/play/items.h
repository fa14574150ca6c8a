/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* From the names that the user gave to the list of things to play. */
#pragma once

#include <glib.h>
#include <stdbool.h>

typedef enum {
    PLAY_MEDIA,  /* `location` is a URI */
    PLAY_SHADER, /* `location` is a file, or perhaps the name of a shipped shader */
    PLAY_BROKEN, /* `location` says what is wrong */
} play_kind;

typedef struct {
    play_kind kind;
    char *name; /* printable, and with no password */
    char *location;
    double seconds; /* from its playlist; 0 if that gives none */
    bool is_listed; /* by a folder or a playlist */
} play_item;

/* The play_item pointers for NULL-ended `names`, with folders and playlists read as they are now.
 * Every name gives at least one. */
GPtrArray *play_items_find(char *const *names);

/* Whether `name` is a URL, or something in the file system. */
bool play_name_is_place(const char *name);
