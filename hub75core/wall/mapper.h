/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Arranging panels on the canvas: rpi-rgb-led-matrix's pixel mappers. */
#pragma once

#include "wall/wall.h"

/* Moves every panel that has a position of its own there, and sizes the canvas to hold them. */
bool hub75_mapper_place(hub75_wall *wall, const hub75_panel_setting *settings, int count,
                        hub75_error *error);

/* Applies `Name[:parameter];...` to the wall's canvas, in order. NULL does nothing. */
bool hub75_mapper_apply(hub75_wall *wall, const char *mappers, hub75_error *error);
