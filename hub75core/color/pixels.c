/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "color/pixels.h"

HUB75_INLINE uint16_t *plane_of(const hub75_block *block, int channel)
{
    return (uint16_t *)(channel < 3 ? block->codes + channel * HUB75_BLOCK : block->alpha);
}

HUB75_INLINE void store(uint8_t *row, int index, bool deep, uint16_t code)
{
    if (deep) {
        ((uint16_t *)row)[index] = code;
    } else {
        /* code / 257, rounded, without leaving 16 bits */
        uint16_t raised = (uint16_t)(HUB75_MIN(code, (uint16_t)(65535 - 128)) + 128);
        row[index] = (uint8_t)((uint16_t)(raised - (raised >> 8)) >> 8);
    }
}

HUB75_INLINE void write_packed(const hub75_packing *packing, const hub75_block *block, int count,
                               uint8_t *row, int samples, bool deep)
{
    const uint16_t *planes[4];
    for (int sample = 0; sample < samples; sample++)
        planes[sample] = plane_of(block, packing->channel[sample]);
    HUB75_NO_OVERLAP
    for (int x = 0; x < count; x++)
        for (int sample = 0; sample < samples; sample++)
            store(row, x * samples + sample, deep, planes[sample][x]);
}

static size_t block_bytes(const hub75_packing *packing)
{
    return (size_t)HUB75_BLOCK * packing->samples * (packing->deep ? 2 : 1);
}

HUB75_VECTORISED void hub75_pixels_write(const hub75_packing *packing, const hub75_block *blocks,
                                         int width, void *row)
{
    uint8_t *to = row;
    for (int index = 0; index < hub75_blocks_for(width); index++) {
        uint8_t *pixels = to + index * block_bytes(packing);
        int count = HUB75_MIN(width - index * HUB75_BLOCK, HUB75_BLOCK);
        if (packing->deep)
            write_packed(packing, &blocks[index], count, pixels, 4, true);
        else if (packing->samples == 4)
            write_packed(packing, &blocks[index], count, pixels, 4, false);
        else
            write_packed(packing, &blocks[index], count, pixels, 3, false);
    }
}

HUB75_VECTORISED void hub75_pixels_read_picture(const hub75_picture *picture,
                                                const hub75_light_table *to_codes, int y, int width,
                                                hub75_block *blocks)
{
    const float scale = to_codes->scale / 65535;
    for (int first = 0; first < width; first += HUB75_BLOCK, blocks++) {
        const ptrdiff_t step = picture->pixel_stride, count = HUB75_MIN(width - first, HUB75_BLOCK);
        for (int colour = 0; colour < 3; colour++) {
            const uint8_t *from =
                picture->colours[colour] + (ptrdiff_t)y * picture->row_stride + first * step;
            uint16_t *to = plane_of(blocks, colour);
            if (picture->linear && step == sizeof *to)
                memcpy(to, from, count * sizeof *to);
            else
                for (ptrdiff_t x = 0; x < count; x++)
                    to[x] = picture->linear ? *(const uint16_t *)(from + x * step)
                                            : (uint16_t)(from[x * step] * 257);
        }
        memset(blocks->alpha, 0xFF, sizeof blocks->alpha);
        if (!picture->linear)
            continue;
        float light[HUB75_BLOCK_VALUES];
        for (int i = 0; i < HUB75_BLOCK_VALUES; i++)
            light[i] = (float)blocks->codes[i] * scale;
        hub75_light_table_apply(to_codes, light, HUB75_BLOCK_VALUES, blocks->codes);
    }
}
