/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Draws a picture in the terminal, in true colour. */
#pragma once

#include <stdatomic.h>

/* Thread-safety: unsafe. */
typedef struct hub75_terminal hub75_terminal;

/* The terminal on standard output or error; NULL if there is none. */
hub75_terminal *hub75_terminal_open(int width, int height);
void hub75_terminal_close(hub75_terminal *terminal);

/* `light` is [y][x][colour] from 0 to 1. It is scaled to fit the window, and the cursor is left
 * below it. Once `give_up` is set, this stops waiting for a terminal that accepts no output. */
void hub75_terminal_draw(hub75_terminal *terminal, const float *light, const atomic_bool *give_up);
