/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "pack/planes.h"

#include "color/bluenoise.h"

#include <math.h>
#include <string.h>

/* The bit that carries each signal: [half of the panel][red, green, blue]. */
static const int signal_bits[2][3] = {{4, 6, 7}, {0, 1, 3}};

/* Returns the linear light of one colour of a pixel, from 0 to 65535. */
static uint32_t light_at(const hub75_picture *picture, const hub75_curve *curve, int colour, int x,
                         int y)
{
    const uint8_t *sample = picture->colours[colour] + (ptrdiff_t)y * picture->row_stride +
                            (ptrdiff_t)x * picture->pixel_stride;
    if (!picture->linear)
        return (uint32_t)lrintf(curve->light[colour][(size_t)*sample * (HUB75_CURVE_STEPS / 255)] *
                                65535);
    uint16_t light;
    memcpy(&light, sample, sizeof light);
    return light;
}

/* `threshold` is below 65535. */
static uint32_t level_of(uint32_t light, uint32_t threshold, const hub75_pack_params *params)
{
    if (params->rounding == HUB75_PACK_TRUNCATE)
        return (light * 255 + threshold) / 65535 >> (8 - params->depth);
    return (light * ((1U << params->depth) - 1) + threshold) / 65535;
}

/* Moves bit n of a level to the bottom of byte n. */
static uint64_t spread_bits(uint64_t level)
{
    level = (level | level << 28) & 0x0000000F0000000F;
    level = (level | level << 14) & 0x0003000300030003;
    return (level | level << 7) & 0x0101010101010101;
}

void hub75_pack(const hub75_pack_params *params, const hub75_picture *picture,
                const hub75_curve *curve, uint8_t *planes)
{
    const int width = params->width, rows = params->height / 2, side = HUB75_BLUE_NOISE_SIDE;
    const uint16_t *noise = params->rounding == HUB75_PACK_DITHER ? hub75_blue_noise() : NULL;
    for (int row = 0; row < rows; row++) {
        for (int x = 0; x < width; x++) {
            uint64_t bytes = 0; /* one for each plane, from the faintest */
            for (int half = 0, y = row; half < 2; half++, y += rows) {
                uint32_t threshold = noise ? noise[y % side * side + x % side] % 65535 : 32767;
                for (int colour = 0; colour < 3; colour++) {
                    uint32_t light = light_at(picture, curve, colour, x, y);
                    bytes |= spread_bits(level_of(light, threshold, params))
                             << signal_bits[half][colour];
                }
            }
            for (int plane = params->depth - 1; plane >= 0; plane--, bytes >>= 8)
                planes[((size_t)plane * rows + row) * width + x] = (uint8_t)bytes;
        }
    }
}
