/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The web page and its JSON API, as the rest of the player sees them.
 *
 * Thread safety: call these functions only from the thread of the default main context. */
#pragma once

#include "player.h"

#define PLAY_WEB_DEFAULT_ADDRESS "127.0.0.1:8075"

/* As the first argument, this makes the program a child that tries out one file; see trial.h. */
#define PLAY_WEB_TRIAL_OPTION "--web-trial"

typedef struct play_web play_web;

/* Starts to serve at `address`, and prints the link unless `quiet`. The first folder among the
 * names of `options` is the one that the page may change. A mistake in `address` gives a
 * GST_RESOURCE_ERROR_SETTINGS. */
play_web *play_web_new(play_player *player, const play_options *options, const char *address,
                       bool quiet, GError **error);

/* Call it after the main loop has ended, and before the player is closed. */
void play_web_free(play_web *web);

/* The main function of the child. Returns its exit status. */
int play_web_trial_main(char **arguments);
