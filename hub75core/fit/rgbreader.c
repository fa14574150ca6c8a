/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "fit/rgbreader.h"

#include <stdlib.h>

/* The highest code of a component, scaled to 16 bits. */
static int full_code(const hub75_source_format *format, int index)
{
    return 0xFFFF & 0xFFFF << (16 - format->components[index].bits);
}

static void make_matrix(hub75_rgb_reader *reader)
{
    const hub75_source_format *format = &reader->format;
    const double kr = format->kr, kb = format->kb, kg = 1 - kr - kb;
    const double from_yuv[3][3] = {
        {1, 0, 2 * (1 - kr)},
        {1, -2 * kb * (1 - kb) / kg, -2 * kr * (1 - kr) / kg},
        {1, 2 * (1 - kb), 0},
    };
    for (int i = 0; i < 3 && format->components[i].bits; i++) {
        int range = !format->limited_range ? full_code(format, i)
                    : format->yuv && i > 0 ? 224 << 8
                                           : 219 << 8;
        for (int colour = 0; colour < 3; colour++) {
            double share = format->yuv ? from_yuv[colour][i] : colour == i;
            reader->matrix[colour][i] = (float)(share * reader->top / range);
        }
    }
}

bool hub75_rgb_reader_init(hub75_rgb_reader *reader, const hub75_source_format *format,
                           const hub75_span spans[2], const int size[2], bool verbatim)
{
    *reader = (hub75_rgb_reader){
        .format = *format, .width = size[0], .fine = format->components[0].bits > 8 && !verbatim};
    reader->top = verbatim ? 65535 : HUB75_CURVE_STEPS * (reader->fine ? HUB75_FINE_STEPS : 1);
    make_matrix(reader);
    reader->reducer = hub75_reducer_create(format, spans, size, verbatim);
    reader->rows = calloc((size_t)size[0] * 3 * 2, sizeof(uint32_t));
    return reader->reducer && reader->rows;
}

void hub75_rgb_reader_finish(hub75_rgb_reader *reader)
{
    hub75_reducer_destroy(reader->reducer);
    free(reader->rows);
}

/* Clamped as an integer, which vectorises without fast-math. */
HUB75_INLINE int32_t round_code(float value, int top)
{
    return hub75_clamp((int32_t)(value + 0.5F), 0, top);
}

HUB75_INLINE void put_code(bool fine, void *row, ptrdiff_t x, int32_t code)
{
    if (fine)
        ((uint32_t *)row)[x] = code;
    else
        ((uint16_t *)row)[x] = (uint16_t)code;
}

HUB75_INLINE void apply_matrix(bool fine, const hub75_rgb_reader *reader,
                               const int16_t *const rows[3], int y)
{
    const ptrdiff_t width = reader->width;
    const int top = reader->top;
    const int first_bias = HUB75_SUM_BIAS - hub75_source_zero(&reader->format, 0);
    float m[3][3];
    memcpy(m, reader->matrix, sizeof m);
    const bool grey_only = !reader->format.components[1].bits;
    if (reader->format.yuv && !grey_only) {
        const int16_t *luma = rows[0], *cb = rows[1], *cr = rows[2];
        void *rgb = hub75_rgb_row(fine, reader, y, 0);
        /* The bias of a sum is also the zero of chroma. */
        HUB75_NO_OVERLAP
        for (ptrdiff_t x = 0; x < width; x++) {
            const float grey = (float)(luma[x] + first_bias) * m[0][0], u = cb[x], v = cr[x];
            put_code(fine, rgb, x, round_code(grey + v * m[0][2], top));
            put_code(fine, rgb, width + x, round_code(grey + u * m[1][1] + v * m[1][2], top));
            put_code(fine, rgb, 2 * width + x, round_code(grey + u * m[2][1], top));
        }
        return;
    }
    for (int colour = 0; colour < 3; colour++) {
        const int16_t *row = rows[grey_only ? 0 : colour];
        void *out = hub75_rgb_row(fine, reader, y, colour);
        /* For 8-bit codes of full range, the factor is a sixteenth and nothing overflows. */
        if (top == HUB75_CURVE_STEPS && !reader->format.limited_range)
            for (ptrdiff_t x = 0; x < width; x++)
                put_code(fine, out, x, (uint16_t)(row[x] + HUB75_SUM_BIAS + 8) >> 4);
        else
            for (ptrdiff_t x = 0; x < width; x++)
                put_code(fine, out, x, round_code((float)(row[x] + first_bias) * m[0][0], top));
    }
}

HUB75_VECTORISED const int16_t *hub75_rgb_reader_load(hub75_rgb_reader *reader,
                                                      const hub75_source *source, int y)
{
    const int16_t *rows[4] = {0};
    hub75_reducer_row(reader->reducer, source, y, rows);
    if (reader->fine)
        apply_matrix(true, reader, rows, y);
    else
        apply_matrix(false, reader, rows, y);
    return rows[HUB75_ALPHA];
}

HUB75_INLINE void copy_samples(bool deep, const uint8_t *row, ptrdiff_t count,
                               uint16_t *const to[4])
{
    HUB75_NO_OVERLAP
    for (ptrdiff_t x = 0; x < count; x++)
        for (ptrdiff_t i = 0; i < 4; i++)
            to[i][x] = deep ? ((const uint16_t *)row)[x * 4 + i] : (uint16_t)(row[x * 4 + i] * 257);
}

/* Packed RGB of full range, as one filter hands to the next, needs neither reducer nor matrix. */
HUB75_VECTORISED static bool copy_verbatim(const hub75_source_format *format,
                                           const hub75_source *source, int y, hub75_block *block)
{
    const hub75_component *components = format->components;
    const int bits = components[0].bits, alpha_bits = components[HUB75_ALPHA].bits;
    const uint8_t *row = source->planes[0] + (ptrdiff_t)y * source->strides[0];
    if (format->yuv || format->limited_range || format->uncached || components[0].step != 4 ||
        bits % 8 || (alpha_bits && alpha_bits != bits) || (uintptr_t)row % 2)
        return false;
    for (ptrdiff_t left = format->size[0]; left > 0; left -= HUB75_BLOCK, block++) {
        uint16_t *to[4] = {block->alpha, block->alpha, block->alpha, block->alpha};
        for (ptrdiff_t colour = 0; colour < 3; colour++)
            to[components[colour].offset] = block->codes + colour * HUB75_BLOCK;
        if (bits == 16)
            copy_samples(true, row, HUB75_MIN(left, HUB75_BLOCK), to);
        else
            copy_samples(false, row, HUB75_MIN(left, HUB75_BLOCK), to);
        if (!alpha_bits)
            memset(block->alpha, 0xFF, sizeof block->alpha);
        row += (ptrdiff_t)HUB75_BLOCK * 4 * bits / 8;
    }
    return true;
}

HUB75_VECTORISED void hub75_rgb_reader_read_blocks(hub75_rgb_reader *reader,
                                                   const hub75_source *source, int y,
                                                   hub75_block *block)
{
    if (copy_verbatim(&reader->format, source, y, block))
        return;
    const int16_t *alpha = hub75_rgb_reader_load(reader, source, y);
    const uint16_t *rgb = hub75_rgb_row(false, reader, y, 0);
    const ptrdiff_t width = reader->width;
    const int opaque = alpha ? full_code(&reader->format, HUB75_ALPHA) : 1;
    const float per_alpha = 65535 / (float)opaque;
    for (ptrdiff_t start = 0; start < width; start += HUB75_BLOCK, block++) {
        const ptrdiff_t count = HUB75_MIN(width - start, HUB75_BLOCK);
        for (ptrdiff_t colour = 0; colour < 3; colour++)
            for (ptrdiff_t x = 0; x < count; x++)
                block->codes[colour * HUB75_BLOCK + x] = rgb[colour * width + start + x];
        memset(block->alpha, 0xFF, sizeof block->alpha);
        for (ptrdiff_t x = 0; alpha && x < count; x++)
            block->alpha[x] = (uint16_t)round_code(
                (float)((alpha[start + x] + HUB75_SUM_BIAS) & opaque) * per_alpha, 65535);
    }
}
