/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Notices when files are saved. It polls, so it needs no main loop, and follows editors that save
 * by renaming. */
#pragma once

#include "toy/toy.h"

typedef struct ToyWatch ToyWatch;

ToyWatch *toy_watch_new (void);
void toy_watch_free (ToyWatch *watch);

/* Add a file before reading it, so that no save is missed. */
void toy_watch_add (ToyWatch *watch, const gchar *path);
void toy_watch_add_media (ToyWatch *watch, const Toy *toy);

/* Whether a file differs from when it was added. Cheap enough for every frame. */
gboolean toy_watch_has_changed (ToyWatch *watch);
