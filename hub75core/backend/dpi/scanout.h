/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Frames on the pins: through the display controller, or into a capture. */
#pragma once

#include "backend/dpi/mode.h"
#include "wall/wall.h"

typedef struct hub75_dpi_scanout_params {
    hub75_board board;
    const char *device;  /* NULL: search for the card */
    const char *capture; /* if not NULL, write this file and touch no hardware */
    hub75_dpi_mode mode;
    hub75_pins pins;
    hub75_pins high;        /* the pins that rest high; the others rest low */
    hub75_pins inputs;      /* further pins, which must not be driven */
    const hub75_wall *wall; /* the panels on the pins; NULL for other LEDs */
} hub75_dpi_scanout_params;

/* Thread-safety: unsafe. */
typedef struct hub75_dpi_scanout hub75_dpi_scanout;

/* Puts the pins at rest, where they also return if the process dies. */
hub75_dpi_scanout *hub75_dpi_scanout_open(const hub75_dpi_scanout_params *params,
                                          hub75_error *error);

/* Puts the pins at rest, and frees the display even if that fails. `scanout` may be NULL. */
bool hub75_dpi_scanout_close(hub75_dpi_scanout *scanout, hub75_error *error);

/* A buffer to fill completely, and then to present. Waits for up to a frame. NULL on failure. */
const hub75_dpi_buffer *hub75_dpi_scanout_draft(hub75_dpi_scanout *scanout, hub75_error *error);

/* The display repeats the draft from the next frame on. A capture records it once. */
bool hub75_dpi_scanout_present(hub75_dpi_scanout *scanout, hub75_error *error);

/* Waits until the pins have carried the whole of the frame that was presented last. */
bool hub75_dpi_scanout_flush(hub75_dpi_scanout *scanout, hub75_error *error);

/* From now on `pins` follow the frames, and the others rest. Pins that are connected in the middle
 * of a frame miss its first part. */
void hub75_dpi_scanout_connect(hub75_dpi_scanout *scanout, hub75_pins pins);

/* Tells the guard not to send black, since the wall holds black already. */
void hub75_dpi_scanout_forget_wall(hub75_dpi_scanout *scanout);

/* False if the display or the guard has stopped working. Does not wait. */
bool hub75_dpi_scanout_check(hub75_dpi_scanout *scanout, hub75_error *error);

/* How to install the overlay, with the lines for config.txt. */
void hub75_dpi_scanout_set_up_text(const hub75_dpi_scanout_params *params, char *text, size_t size);

/* Refuses a machine that has no DPI that we know of. */
bool hub75_dpi_check_board(const hub75_board *board, hub75_error *error);
