/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "image.h"

/* Multiplexing moves pixels by multiples of 2 and 5, which never map these lines onto each other.
 */
#define DIAGONAL_PITCH 7

image *image_new(int width, int height)
{
    image *self = g_malloc0(sizeof *self + (size_t)width * height * 4);
    self->width = width;
    self->height = height;
    return self;
}

void image_set(image *self, int x, int y, uint32_t colour)
{
    uint8_t *pixel = self->pixels + ((size_t)y * self->width + x) * 4;
    for (int channel = 0; channel < 3; channel++)
        pixel[channel] = (uint8_t)(colour >> (16 - 8 * channel));
}

uint32_t image_get(const image *self, int x, int y)
{
    const uint8_t *pixel = self->pixels + ((size_t)y * self->width + x) * 4;
    return (uint32_t)(pixel[0] << 16 | pixel[1] << 8 | pixel[2]);
}

image *image_new_check(int width, int height)
{
    static const uint32_t thirds[] = {RED, GREEN, BLUE};
    const int block = MAX(MIN(width, height) / 5, 4);
    image *self = image_new(width, height);
    for (int y = 0; y < height; y++) {
        for (int x = 0; x < width; x++) {
            if (!x || !y || x == width - 1 || y == height - 1 || (x < block && y < block))
                image_set(self, x, y, WHITE);
            else if (x % DIAGONAL_PITCH == y % DIAGONAL_PITCH)
                image_set(self, x, y, thirds[x * 3 / width]);
        }
    }
    return self;
}

image *image_new_ramp(int width, int height)
{
    image *self = image_new(width, height);
    for (int x = 0; x < width; x++)
        image_set(self, x, height / 2,
                  0x010101U * (uint32_t)((x * RAMP_STEPS / width + 1) * 255 / RAMP_STEPS));
    return self;
}
