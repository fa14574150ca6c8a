/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The player: it plays one item after another on a sink that stays open. Every kind of control
 * (keys, signals, a remote) acts through this header alone.
 *
 * Thread safety: call these functions only from the thread of the default main context. */
#pragma once

#include "list/items.h"
#include "output.h"

typedef struct {
    char *const *names; /* files, folders, URLs and shaders; ends with NULL */
    gboolean loop, shuffle;
    gboolean stay_open;     /* when the list has ended or is empty, wait for a control to act */
    double seconds;         /* for stills, animations and shaders; 0 if the user gave none */
    int timeout_seconds;    /* how long an item may deliver nothing */
    const char *audio_sink; /* in gst-launch's syntax; NULL for silence */
} play_options;

typedef struct {
    const play_item *item; /* NULL between items; valid until control returns to the main loop */
    guint index, count;    /* the place in the list, from 0, and the length of the list */
    bool paused, off;
    bool loading; /* the item has shown no frame yet, or is buffering */
    GstClockTime position;
    GstClockTime length; /* GST_CLOCK_TIME_NONE if the item has no end, or none is known */
} play_status;

typedef struct play_player play_player;

/* Opens the output, which the player then owns. If that fails, it reports why and returns NULL. */
play_player *play_player_new(play_output *output, const play_options *options);

/* Runs the main loop until the list ends or play_player_stop() is called. */
void play_player_run(play_player *player);

/* Darkens the wall and frees the player. Returns false if the output failed at any time, or if
 * nothing could be played. */
bool play_player_close(play_player *player);

/* What is playing. */

play_status play_player_status(play_player *player);

/* The play_item pointers in playing order; valid until control returns to the main loop. */
const GPtrArray *play_player_items(const play_player *player);

/* For the brightness, the statistics and the size of the wall. */
play_output *play_player_output(const play_player *player);

/* Controls. */

void play_player_stop(play_player *player);
void play_player_set_paused(play_player *player, bool paused);

/* While the player is off, the wall is dark and the item is paused. */
void play_player_set_off(play_player *player, bool off);

void play_player_next(play_player *player);
void play_player_previous(play_player *player);
void play_player_seek_by(play_player *player, GstClockTimeDiff step);

/* Goes to an item of play_player_items(). Returns false if there is none at `index`. */
bool play_player_play_index(play_player *player, guint index);

/* Reads the folders and playlists again. The current item plays on if it is still among them. */
void play_player_reload(play_player *player);

/* Interrupts the list to show `element`, a source of raw video with a pad "src", under `name`. The
 * list resumes when the element ends or fails, or when a control chooses an item. A floating
 * reference is taken over; keep another one to set properties while the element plays. */
void play_player_play_element(play_player *player, const char *name, GstElement *element);
