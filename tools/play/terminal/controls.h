/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The player as its user meets it: keys, signals and the status line. */
#pragma once

#include "player.h"

#define PLAY_KEYS_HELP                                                                             \
    "Keys:\n"                                                                                      \
    "  Space          pause, or go on\n"                                                           \
    "  n, Enter       next item\n"                                                                 \
    "  p              previous item\n"                                                             \
    "  Right, Left    10 seconds on, or back\n"                                                    \
    "  +, Up          brighter\n"                                                                  \
    "  -, Down        dimmer\n"                                                                    \
    "  q              quit\n"

/* Runs the player until it ends or is told to. */
void play_controls_run(play_player *player, bool quiet);
