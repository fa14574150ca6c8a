/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The part of the pipeline that belongs to one item: it gives raw video, and plays the sound. */
#pragma once

#include "items.h"

#include <gst/gst.h>
#include <stdatomic.h>

typedef struct {
    GstClockTime hold;      /* the time for an animation to fill; may be GST_CLOCK_TIME_NONE */
    const char *audio_sink; /* in gst-launch's syntax; NULL for silence */
    int timeout_seconds;    /* for a server */
} play_source_params;

typedef struct {
    GstElement *bin; /* with one pad, "src" */
    play_source_params params;

    /* Streaming threads write these. */
    atomic_uint frames;
    atomic_bool has_sound;  /* some has been decoded */
    atomic_bool is_picture; /* a still or an animation */
    atomic_bool typed;      /* the type of the whole file is known */
    GMutex linking;
    GstElement *video, *audio; /* where decoded streams go; `audio` is NULL until there is one */
} play_source;

play_source *play_source_new(const play_item *item, const play_source_params *params,
                             GError **error);

/* Stops the bin, and takes it out of its pipeline. */
void play_source_free(play_source *source);

/* Whether a message's `sender` is the sound output, or a part of it. */
bool play_source_is_speaker(const play_source *source, GstObject *sender);

/* An element, or NULL and an error that names the Debian `package` to install. */
GstElement *play_make_element(const char *factory, const char *package, GError **error);

/* A bin with a sink pad from text in gst-launch's syntax. */
GstElement *play_parse_bin(const char *description, GError **error);
