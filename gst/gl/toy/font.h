/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Draws a font texture with the layout of Shadertoy's, from a monospaced font of this system. */
#pragma once

#include <glib.h>

#define TOY_FONT_SIDE 1024

/* Fills TOY_FONT_SIDE x TOY_FONT_SIDE texels, top row first, with 16 x 16 characters in the order
 * of Latin-1. Red is the antialiased character. Alpha is 0.5 plus the distance to its outline, in
 * cell widths and negative inside. Green and blue are 0.5 plus half the slope of that distance, to
 * the right and downwards. */
void toy_font_draw (guint8 *rgba);
