/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The pictures that are shown on the wall and drawn in the terminal. */
#pragma once

#include <glib.h>
#include <stdint.h>

#define WHITE 0xFFFFFF
#define RED 0xFF0000
#define GREEN 0x00FF00
#define BLUE 0x0000FF

typedef struct image {
    int width, height;
    uint8_t pixels[]; /* sRGB codes as RGBx */
} image;

/* A black image, to be freed with g_free(). */
image *image_new(int width, int height);

/* Colours are 0xRRGGBB. */
void image_set(image *self, int x, int y, uint32_t colour);
uint32_t image_get(const image *self, int x, int y);

/* A picture in which any LED that is out of place breaks a line: a white frame, a white block at
 * the top left, and diagonals that are red, green and blue from left to right. */
image *image_new_check(int width, int height);

/* A black image with one row of RAMP_STEPS greys across its middle, from dark to white. */
#define RAMP_STEPS 8
image *image_new_ramp(int width, int height);
