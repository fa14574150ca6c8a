/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Single keys from the terminal, whose mode is put back however the program ends. */
#pragma once

#include <stdbool.h>

/* Beside the characters. */
enum {
    KEY_UP = 256,
    KEY_DOWN,
    KEY_RIGHT,
    KEY_LEFT,
};

typedef void keyboard_handler(int key, void *user);

/* Forks, so it must come before any thread. Does nothing unless standard input is a terminal. */
void keyboard_prepare(void);

/* Takes the terminal if the program is in its foreground, and hands keys to `handler` from the main
 * loop. To be called again now and then, since the shell can move a job there at any time. */
void keyboard_listen(keyboard_handler *handler, void *user);

void keyboard_close(void);
