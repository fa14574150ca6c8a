/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the player prints: problems, and a status line where there is a terminal. */
#pragma once

#include <glib.h>
#include <stdbool.h>

/* `under_picture` says that the simulated wall is drawn in the terminal, if there is one. Problems
 * are then shown below it, and printed in full by console_close(). */
void console_open(bool quiet, bool under_picture);
void console_close(void);

/* To standard error. A text that was reported before is left out, or a loop would fill the log. */
void console_report(const char *format, ...) G_GNUC_PRINTF(1, 2);

/* A line on standard output. */
void console_log(const char *line);

/* Keeps a line in view below the simulated wall. Returns false if no wall is drawn there. */
bool console_pin(const char *line);

/* Logs an item's start, unless the status line shows it. */
void console_announce(const char *name);

bool console_has_status(void);
void console_set_status(const char *status);
