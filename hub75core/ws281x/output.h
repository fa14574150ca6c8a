/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Keeps light on the strings, and dithers it from one refresh to the next. */
#pragma once

#include "backend/dpi/scanout.h"
#include "ws281x/strings.h"

/* Thread-safety: calls must not overlap. */
typedef struct hub75_ws281x_output hub75_ws281x_output;

typedef struct hub75_ws281x_scene {
    const float (*light)[3]; /* of each LED, string after string */
    unsigned count;          /* LEDs in `light`; those after them are black */
    bool on_every_string;    /* the LEDs are those of one string, and all strings show them */
    double brightness;       /* 0 to 1 */
    bool dithers;
    bool rounds_down; /* as is needed to stay within a power limit */
} hub75_ws281x_scene;

/* Takes the pins and sends black. Only the board, device and capture of `params` count. */
hub75_ws281x_output *hub75_ws281x_output_open(const hub75_ws281x_strings *strings,
                                              hub75_dpi_scanout_params params, hub75_error *error);

/* The scene stays up until the next. Never waits for the display. */
bool hub75_ws281x_output_show(hub75_ws281x_output *output, const hub75_ws281x_scene *scene,
                              hub75_error *error);

/* False if the display has stopped working. */
bool hub75_ws281x_output_check(hub75_ws281x_output *output, hub75_error *error);

/* Sends black, and frees the output even if that fails. Takes NULL. */
bool hub75_ws281x_output_close(hub75_ws281x_output *output, hub75_error *error);

/* How many of the LEDs' channels, fully on, would take as much power as `light` does. */
double hub75_ws281x_power(const hub75_ws281x_strings *strings, const float (*light)[3],
                          unsigned count);
