/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* From the indices in PIXELS messages to bit planes. This takes most of the chip's time. */
#include "backend/rp2040/chip/expand.h"

#define COLOURS HUB75_RP2040_COLOUR_COUNT
#define PLANES HUB75_RP2040_PLANES_IN_WORD
#define LEVEL_TABLE_BYTES (COLOURS * sizeof(uint16_t))
#define ALWAYS_INLINE static inline __attribute__((always_inline))

/* Moves the four lowest bits six bits apart. The product's terms are five bits apart, so they
 * never carry. */
ALWAYS_INLINE uint32_t spread(uint32_t level)
{
    return (level & 0xF) * 0x8421 & 0x41041;
}

HUB75_RP2040_HOT bool hub75_rp2040_colours_load(hub75_rp2040_colours *colours,
                                                const hub75_rp2040_layout *layout,
                                                const hub75_rp2040_message *message)
{
    const bool shared = message->header.length == LEVEL_TABLE_BYTES;
    if (!shared && message->header.length != 3 * LEVEL_TABLE_BYTES)
        return false;
    const uint32_t invert = layout->inverse ? ~0U : 0;
    for (int plane = 0; plane < layout->depth; plane += PLANES) {
        for (int pin = 0; pin < 3; pin++) {
            const uint32_t *pairs =
                message->words + HUB75_RP2040_HEADER_WORDS + (shared ? 0 : pin * COLOURS / 2);
            const bool adds = layout->format == HUB75_RP2040_PALETTE && pin > 0;
            uint32_t *bits = colours->bits[plane / PLANES][adds ? 0 : pin];
            for (const uint32_t *end = pairs + COLOURS / 2; pairs < end; pairs++, bits += 2) {
                uint32_t levels = (*pairs ^ invert) >> plane;
                bits[0] = (adds ? bits[0] : 0) | spread(levels) << pin;
                bits[1] = (adds ? bits[1] : 0) | spread(levels >> 16) << pin;
            }
        }
    }
    return true;
}

ALWAYS_INLINE uint32_t look_up_column(const uint32_t (*bits)[COLOURS], const uint8_t *indices,
                                      int column, bool full)
{
    if (!full)
        return bits[0][indices[2 * column]] | bits[0][indices[2 * column + 1]] << 3;
    const uint8_t *pins = indices + 6 * column;
    return bits[0][pins[0]] | bits[1][pins[1]] | bits[2][pins[2]] |
           (bits[0][pins[3]] | bits[1][pins[4]] | bits[2][pins[5]]) << 3;
}

/* Exchanges the fields of `low` that are `distance` above `mask` with those of `high` at `mask`. */
ALWAYS_INLINE void exchange(uint32_t *low, uint32_t *high, int distance, uint32_t mask)
{
    uint32_t difference = (*low >> distance ^ *high) & mask;
    *high ^= difference;
    *low ^= difference << distance;
}

/* A column's word holds four planes, and a plane's word holds five columns. Four columns are
 * transposed, and the fifth is added on top. The shifter ignores the two highest bits. */
ALWAYS_INLINE void expand_run(uint32_t *out, size_t stride, int planes,
                              const uint32_t (*bits)[COLOURS], const uint8_t *indices,
                              uint32_t count, bool full)
{
    for (const uint32_t *end = out + count; out < end; out++, indices += full ? 30 : 10) {
        uint32_t a = look_up_column(bits, indices, 0, full);
        uint32_t b = look_up_column(bits, indices, 1, full);
        exchange(&a, &b, 6, 0x3F03F);
        uint32_t c = look_up_column(bits, indices, 2, full);
        uint32_t d = look_up_column(bits, indices, 3, full);
        exchange(&c, &d, 6, 0x3F03F);
        exchange(&a, &c, 12, 0xFFF);
        exchange(&b, &d, 12, 0xFFF);
        uint32_t last = look_up_column(bits, indices, 4, full);
        out[0] = a | last << 24;
        if (planes > 1)
            out[stride] = b | last >> 6 << 24;
        if (planes > 2)
            out[2 * stride] = c | last >> 12 << 24;
        if (planes > 3)
            out[3 * stride] = d | last >> 18 << 24;
    }
}

HUB75_RP2040_HOT static void expand_palette(uint32_t *out, size_t stride, int planes,
                                            const uint32_t (*bits)[COLOURS], const uint8_t *indices,
                                            uint32_t count)
{
    if (planes >= PLANES)
        expand_run(out, stride, PLANES, bits, indices, count, false);
    else
        expand_run(out, stride, planes, bits, indices, count, false);
}

HUB75_RP2040_HOT static void expand_full(uint32_t *out, size_t stride, int planes,
                                         const uint32_t (*bits)[COLOURS], const uint8_t *indices,
                                         uint32_t count)
{
    expand_run(out, stride, planes, bits, indices, count, true);
}

void hub75_rp2040_expand(hub75_rp2040_replay *replay, const hub75_rp2040_colours *colours,
                         const uint8_t *indices, uint32_t first, uint32_t count)
{
    const hub75_rp2040_layout *layout = &replay->layout;
    const uint32_t groups = hub75_rp2040_groups(layout->columns);
    const size_t stride = replay->row_words;
    for (uint32_t address = first / groups, group = first % groups; count; address++, group = 0) {
        uint32_t run = count < groups - group ? count : groups - group;
        uint32_t *out = replay->memory + address * stride * layout->depth + stride - groups + group;
        for (int plane = 0; plane < layout->depth; plane += PLANES)
            (layout->format == HUB75_RP2040_FULL ? expand_full : expand_palette)(
                out + plane * stride, stride, layout->depth - plane, colours->bits[plane / PLANES],
                indices, run);
        indices += run * hub75_rp2040_group_bytes(layout->format);
        count -= run;
    }
}
