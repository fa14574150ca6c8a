/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "color/pixels.h"

/* Before a loop whose rows and planes are all apart. */
#ifdef __clang__
#define NO_OVERLAP
#else
#define NO_OVERLAP _Pragma("GCC ivdep")
#endif

HUB75_INLINE uint16_t *plane_of(const hub75_block *block, int channel)
{
    return (uint16_t *)(channel < 3 ? block->codes + channel * HUB75_BLOCK : block->alpha);
}

HUB75_INLINE void make_opaque(hub75_block *block)
{
    memset(block->alpha, 0xFF, sizeof block->alpha);
}

HUB75_INLINE uint16_t load(const uint8_t *row, int index, bool deep)
{
    return deep ? ((const uint16_t *)row)[index] : (uint16_t)(row[index] * 257);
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

HUB75_INLINE void read_packed(const hub75_packing *packing, const uint8_t *row, int count,
                              hub75_block *block, int samples, bool deep)
{
    uint16_t *planes[4];
    for (int sample = 0; sample < samples; sample++)
        planes[sample] = plane_of(block, packing->channel[sample]);
    NO_OVERLAP
    for (int x = 0; x < count; x++)
        for (int sample = 0; sample < samples; sample++)
            planes[sample][x] = load(row, x * samples + sample, deep);
}

HUB75_INLINE void write_packed(const hub75_packing *packing, const hub75_block *block, int count,
                               uint8_t *row, int samples, bool deep)
{
    const uint16_t *planes[4];
    for (int sample = 0; sample < samples; sample++)
        planes[sample] = plane_of(block, packing->channel[sample]);
    NO_OVERLAP
    for (int x = 0; x < count; x++)
        for (int sample = 0; sample < samples; sample++)
            store(row, x * samples + sample, deep, planes[sample][x]);
}

static size_t block_bytes(const hub75_packing *packing)
{
    return (size_t)HUB75_BLOCK * packing->samples * (packing->deep ? 2 : 1);
}

HUB75_VECTORISED void hub75_pixels_read(const hub75_packing *packing, const void *row, int width,
                                        hub75_block *blocks)
{
    const uint8_t *from = row;
    for (int index = 0; index < hub75_blocks_for(width); index++) {
        const uint8_t *pixels = from + index * block_bytes(packing);
        int count = HUB75_MIN(width - index * HUB75_BLOCK, HUB75_BLOCK);
        if (packing->deep)
            read_packed(packing, pixels, count, &blocks[index], 4, true);
        else if (packing->samples == 4)
            read_packed(packing, pixels, count, &blocks[index], 4, false);
        else
            read_packed(packing, pixels, count, &blocks[index], 3, false);
        if (!packing->has_alpha)
            make_opaque(&blocks[index]);
    }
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

/* Moves a sample to the top and repeats it below, so that the highest becomes 65535. It
 * multiplies, because shifts by a variable would be done in 32 bits. */
HUB75_INLINE uint16_t load_widened(const uint8_t *row, int index, bool deep, uint16_t up,
                                   uint16_t down)
{
    if (!deep)
        return load(row, index, false);
    uint16_t high = (uint16_t)(load(row, index, true) * up);
    return high | (uint16_t)((uint32_t)high * down >> 16);
}

HUB75_INLINE void read_planar(const hub75_planar_row *row, int first, int count, hub75_block *block,
                              bool deep, bool paired)
{
    const uint16_t up = (uint16_t)(65536 >> (row->depth + row->shift));
    const uint16_t down = (uint16_t)(65536 >> row->depth);
    const int bytes = deep ? 2 : 1, step = paired ? 2 : 1;
    const uint8_t *luma = row->samples[0] + first * bytes;
    const uint8_t *blue = row->samples[1] + first / 2 * step * bytes;
    const uint8_t *red = paired ? blue : row->samples[2] + first / 2 * bytes;
    uint16_t *cb = plane_of(block, 1), *cr = plane_of(block, 2);
    NO_OVERLAP
    for (int x = 0; x < count; x++)
        block->codes[x] = load_widened(luma, x, deep, up, down);
    NO_OVERLAP
    for (int x = 0; x < (count + 1) / 2; x++) {
        cb[2 * x] = cb[2 * x + 1] = load_widened(blue, x * step, deep, up, down);
        cr[2 * x] = cr[2 * x + 1] = load_widened(red, x * step + paired, deep, up, down);
    }
}

HUB75_VECTORISED void hub75_pixels_read_planar(const hub75_planar_row *row, int width,
                                               hub75_block *blocks)
{
    for (int first = 0; first < width; first += HUB75_BLOCK, blocks++) {
        const int count = HUB75_MIN(width - first, HUB75_BLOCK);
        if (row->depth > 8 && row->paired)
            read_planar(row, first, count, blocks, true, true);
        else if (row->depth > 8)
            read_planar(row, first, count, blocks, true, false);
        else if (row->paired)
            read_planar(row, first, count, blocks, false, true);
        else
            read_planar(row, first, count, blocks, false, false);
        make_opaque(blocks);
    }
}

HUB75_VECTORISED void hub75_pixels_read_picture(const hub75_picture *picture,
                                                const hub75_light_table *to_codes, int y, int width,
                                                hub75_block *blocks)
{
    const float scale = to_codes->scale / 65535;
    for (int first = 0; first < width; first += HUB75_BLOCK, blocks++) {
        for (int colour = 0; colour < 3; colour++) {
            const uint8_t *from = picture->colours[colour] + (ptrdiff_t)y * picture->row_stride;
            for (ptrdiff_t x = first; x < HUB75_MIN(first + HUB75_BLOCK, width); x++)
                plane_of(blocks, colour)[x - first] =
                    load(from + x * picture->pixel_stride, 0, picture->linear);
        }
        make_opaque(blocks);
        if (!picture->linear)
            continue;
        float light[HUB75_BLOCK_VALUES];
        for (int i = 0; i < HUB75_BLOCK_VALUES; i++)
            light[i] = (float)blocks->codes[i] * scale;
        hub75_light_table_apply(to_codes, light, HUB75_BLOCK_VALUES, blocks->codes);
    }
}

void hub75_code_matrix_init(hub75_code_matrix *matrix, double kr, double kb, const double black[3],
                            const double span[3])
{
    const double kg = 1 - kr - kb;
    const double from_yuv[3][3] = {
        {1, 0, 2 * (1 - kr)},
        {1, -2 * kb * (1 - kb) / kg, -2 * kr * (1 - kr) / kg},
        {1, 2 * (1 - kb), 0},
    };
    for (int from = 0; from < 3; from++) {
        matrix->offsets[from] = (float)(int)(black[from] * 65535 + 0.5);
        for (int to = 0; to < 3; to++)
            matrix->factors[to][from] =
                (float)((kg < 1 ? from_yuv[to][from] : to == from) / span[from]);
    }
}

HUB75_VECTORISED void hub75_code_matrix_apply(const hub75_code_matrix *matrix, hub75_block *blocks,
                                              int count)
{
    const hub75_code_matrix m = *matrix;
    for (hub75_block *block = blocks; block < blocks + count; block++) {
        for (int x = 0; x < HUB75_BLOCK; x++) {
            float in[3];
            for (int from = 0; from < 3; from++)
                in[from] = (float)block->codes[from * HUB75_BLOCK + x] - m.offsets[from];
            for (int to = 0; to < 3; to++) {
                int32_t code = (int32_t)(m.factors[to][0] * in[0] + m.factors[to][1] * in[1] +
                                         m.factors[to][2] * in[2] + 0.5F);
                block->codes[to * HUB75_BLOCK + x] = (uint16_t)hub75_clamp(code, 0, 65535);
            }
        }
    }
}
