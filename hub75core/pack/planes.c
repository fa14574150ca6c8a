/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "pack/planes.h"

#include "color/bluenoise.h"
#include "color/transfer.h"

#include <math.h>

/* [half of the panel][red, green, blue] */
static const int signal_bits[2][3] = {{4, 6, 7}, {0, 1, 3}};

void hub75_packer_init(hub75_packer *packer, const hub75_pack_params *params)
{
    packer->params = *params;
    for (int code = 0; code < 256; code++) {
        double coded = code / 255.0;
        double light = params->gamma > 0 ? pow(coded, params->gamma) : hub75_srgb_to_light(coded);
        double level = light * ((1 << params->depth) - 1);
        if (params->rounding == HUB75_PACK_TRUNCATE)
            level = (double)(lround(light * 255) >> (8 - params->depth));
        else if (params->rounding == HUB75_PACK_NEAREST)
            level = round(level);
        packer->level_of_code[code] = (uint32_t)lround(level * 65536);
    }
}

/* Moves bit n of a level to the bottom of byte n. */
static uint64_t spread_bits(uint64_t level)
{
    level = (level | level << 28) & 0x0000000F0000000F;
    level = (level | level << 14) & 0x0003000300030003;
    return (level | level << 7) & 0x0101010101010101;
}

void hub75_packer_run(const hub75_packer *packer, const uint8_t *rgb, size_t row_stride,
                      uint8_t *planes)
{
    const int width = packer->params.width, rows = packer->params.height / 2;
    const int depth = packer->params.depth, side = HUB75_BLUE_NOISE_SIDE;
    const uint16_t *noise =
        packer->params.rounding == HUB75_PACK_DITHER ? hub75_blue_noise() : NULL;
    for (int row = 0; row < rows; row++) {
        for (int x = 0; x < width; x++) {
            uint64_t bytes = 0; /* one for each plane, from the faintest */
            for (int half = 0, y = row; half < 2; half++, y += rows) {
                const uint8_t *pixel = rgb + y * row_stride + (size_t)x * 3;
                uint32_t threshold = noise ? noise[y % side * side + x % side] : 0;
                for (int colour = 0; colour < 3; colour++)
                    bytes |= spread_bits((packer->level_of_code[pixel[colour]] + threshold) >> 16)
                             << signal_bits[half][colour];
            }
            for (int plane = depth - 1; plane >= 0; plane--, bytes >>= 8)
                planes[((size_t)plane * rows + row) * width + x] = (uint8_t)bytes;
        }
    }
}
