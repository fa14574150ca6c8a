/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* From the names that the user gave to the list of things to play. */
#pragma once

#include <gst/gst.h>
#include <stdbool.h>

typedef enum {
    PLAY_MEDIA,   /* `location` is a URI */
    PLAY_SHADER,  /* `location` is a file, or perhaps the name of a shipped shader */
    PLAY_BROKEN,  /* `location` says what is wrong */
    PLAY_ELEMENT, /* `element` gives the video */
} play_kind;

typedef struct {
    play_kind kind;
    char *name; /* printable, and with no password */
    char *location;
    double seconds;    /* from its playlist; 0 if that gives none */
    bool is_listed;    /* by a folder or a playlist */
    bool is_remote;    /* a URL or a camera, which may be absent now and back later */
    gint64 changed_ns; /* when its file last changed; 0 if it has no file */
    GstElement *element;
    bool is_empty; /* it is broken because it is a folder or a playlist with nothing to play */
} play_item;

/* Takes over a floating reference to `element`, or else adds one. */
play_item *play_item_new_for_element(const char *name, GstElement *element);
void play_item_free(play_item *item);

/* The play_item pointers for NULL-ended `names`, with folders and playlists read as they are now.
 * Every name gives at least one. */
GPtrArray *play_items_find(char *const *names);

/* Whether `name` is a URL, or something in the file system. */
bool play_name_is_place(const char *name);
