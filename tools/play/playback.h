/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Plays one item: starts it, pauses it, recovers from what it can, and says how it ended. */
#pragma once

#include "source/source.h"

typedef struct {
    const char *problem; /* sentences for the user; NULL if the item played to its end */
    GstClockTime played; /* 0 if it never started */
    bool is_endless;     /* it is a stream with no length, such as a camera's */
} play_outcome;

typedef struct {
    /* The item is over. This callback frees the playback. */
    void (*ended)(const play_outcome *outcome, void *user);
    /* A clip with `may_repeat` is near its end: should it play again? */
    bool (*should_repeat)(void *user);
    /* A source was taken out of the pipeline, so the messages on the bus are out of date. */
    void (*source_removed)(void *user);
} play_playback_callbacks;

typedef struct play_playback play_playback;

/* `pipeline` is in READY, and holds `output`. They and `item` must outlive the playback. */
play_playback *play_playback_new(GstElement *pipeline, GstElement *output, const play_item *item,
                                 const play_source_params *params,
                                 const play_playback_callbacks *callbacks, void *user);

/* Leaves the pipeline in READY. */
void play_playback_free(play_playback *playback);

/* These two may call `ended`. */
void play_playback_start(play_playback *playback, bool paused);
void play_playback_handle_message(play_playback *playback, GstMessage *message);

void play_playback_set_paused(play_playback *playback, bool paused);

/* Returns false, and does not seek, if the step leads past the end. */
bool play_playback_seek_by(play_playback *playback, GstClockTimeDiff step);

bool play_playback_is_loading(const play_playback *playback);

/* `length` is GST_CLOCK_TIME_NONE if the item has no end, or none is known. */
void play_playback_progress(play_playback *playback, GstClockTime *position, GstClockTime *length);
