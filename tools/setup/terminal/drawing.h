/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Text and drawings on standard output. They scroll by, and change no mode of the terminal. */
#pragma once

#include "image.h"
#include "search/sketch.h"

int window_lines(void);

/* Breaks lines between words, so that they fit the window. Each is indented by `indent`, but the
 * first starts with `lead`. */
void print_wrapped(const char *lead, int indent, const char *text);

/* In colour, and as exactly as fits the window with `spare_lines` left free. */
void draw_image(const image *picture, int spare_lines);

/* Side by side, numbered from 1. */
void draw_sketches(const sketch *sketches, int count);
