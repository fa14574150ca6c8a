/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Plays one item after another on a wall that stays open. */
#pragma once

#include "source.h"

typedef struct {
    char *const *names;
    gboolean loop, shuffle;
    double seconds;         /* for stills, animations and shaders; 0 if the user gave none */
    int timeout_seconds;    /* for an item to start */
    const char *audio_sink; /* NULL for silence */
} play_options;

/* The fields may be read; only player.c writes them. */
typedef struct {
    play_options options;
    GMainLoop *main_loop;
    GstElement *pipeline, *filter, *sink;
    bool paused, stopping, failed;

    /* This round through the list. */
    GPtrArray *items;
    guint index;
    bool played;

    /* The item that is on. */
    play_source *source; /* NULL between items */
    GstClockTime hold;
    bool silenced, live, buffering, started, ended;
    char *missing; /* a decoder that it needs, and that is not installed */
    guint next_timer, end_timer, patience_timer;
} play_player;

/* Opens the wall, and takes `sink`. Reports why if it returns NULL. */
play_player *play_player_new(GstElement *sink, const play_options *options);

/* Until the list ends or play_player_stop(). */
void play_player_run(play_player *player);

/* Darkens the wall. False if that failed at any time, or if nothing could be played. */
bool play_player_close(play_player *player);

void play_player_stop(play_player *player);
void play_player_toggle_pause(play_player *player);
void play_player_next(play_player *player);
void play_player_previous(play_player *player);
void play_player_seek_by(play_player *player, GstClockTimeDiff step);

/* Of the item that is on. `length` is GST_CLOCK_TIME_NONE if it has none, or none is known. */
void play_player_progress(play_player *player, GstClockTime *position, GstClockTime *length);
