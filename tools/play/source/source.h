/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The part of the pipeline that belongs to one item: it gives raw video, and plays the sound. */
#pragma once

#include "list/items.h"
#include "picture/picture.h"
#include "source/sound.h"
#include "source/streams.h"

#include <stdatomic.h>

typedef struct {
    GstClockTime hold;      /* the time for a picture to fill; may be GST_CLOCK_TIME_NONE */
    const char *audio_sink; /* in gst-launch's syntax; NULL for silence */
    int timeout_seconds;    /* how long the item may deliver nothing */
    bool may_repeat;        /* a clip waits at its end; see PLAY_ROUND_DECODED */
    bool software_only;     /* no hardware decoder is used */
    picture_target wall;    /* its width is 0 if the sink takes any size */
} play_source_params;

typedef struct {
    GstElement *bin; /* with one pad, "src" */
    play_source_params params;
    play_streams *streams;
    play_sound *sound;

    /* Streaming threads write these. */
    atomic_uint frames;
    atomic_bool type_is_known;       /* the type of the whole file has been seen */
    atomic_bool has_picture_decoder; /* the file goes to the player's own picture decoder */
    atomic_bool is_picture;          /* a still or an animation, and not a run of frames */
    atomic_bool has_size;            /* the length of the input in bytes is known */
    atomic_bool listens;             /* it waits for lighting software, however long that takes */

    GMutex linking;
    GstElement *video_queue;
    GstElement *sound_tee; /* NULL until the item turns out to have sound */
} play_source;

play_source *play_source_new(const play_item *item, const play_source_params *params,
                             GError **error);

/* Stops the bin, and takes it out of its pipeline. */
void play_source_free(play_source *source);
