/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Between pictures and channels. */
#include "net/channels.h"

#include "base/util.h"

#include <ctype.h>
#include <math.h>
#include <pthread.h>
#include <string.h>

/* 14 bits of light tell all 256 sRGB codes apart, and their table fits the first-level cache. */
#define LIGHT_SHIFT 2
#define LIGHT_STEPS (65536 >> LIGHT_SHIFT)
#define FULL_SCALE 65536

static uint8_t codes_of_light[2][LIGHT_STEPS]; /* by hub75_channel_coding */

static void make_code_tables(void)
{
    for (int step = 0; step < LIGHT_STEPS; step++) {
        double light = (double)step / (LIGHT_STEPS - 1);
        codes_of_light[HUB75_CHANNELS_SRGB][step] =
            (uint8_t)lround(255 * hub75_light_to_srgb(light));
        codes_of_light[HUB75_CHANNELS_LINEAR][step] = (uint8_t)lround(255 * light);
    }
}

static const uint8_t *code_table(hub75_channel_coding coding)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, make_code_tables);
    return codes_of_light[coding];
}

bool hub75_channel_order_parse(hub75_channel_order *order, const char *sequence, hub75_error *error)
{
    static const char letters[] = "RGBW";
    const size_t length = sequence ? strlen(sequence) : 0;
    unsigned seen = 0;
    for (size_t i = 0; i < length && length <= 4; i++) {
        const char *letter = strchr(letters, toupper((unsigned char)sequence[i]));
        order->colours[i] = letter ? (uint8_t)(letter - letters) : 4;
        seen |= 1U << order->colours[i];
    }
    order->count = length == 4 ? 4 : 3;
    if (length == (size_t)order->count && seen == (1U << length) - 1)
        return true;
    return hub75_fail(error, HUB75_ERROR_SETTINGS,
                      "rgb-sequence must have each of R, G and B once, and may have a W. Write it "
                      "like RGB, BGR or GRBW.");
}

bool hub75_channel_layout_check(const hub75_channel_layout *layout, hub75_error *error)
{
    if (layout->width >= 1 && layout->width <= HUB75_NET_MAX_SIDE && layout->height >= 1 &&
        layout->height <= HUB75_NET_MAX_SIDE &&
        layout->width * layout->height <= HUB75_NET_MAX_PIXELS)
        return true;
    return hub75_fail(error, HUB75_ERROR_SETTINGS,
                      "A picture of %dx%d is past the limits of %d pixels a side and %d in all. "
                      "Change width and height.",
                      layout->width, layout->height, HUB75_NET_MAX_SIDE, HUB75_NET_MAX_PIXELS);
}

/* The samples of one row, in the order in which they are sent. */
typedef struct {
    const uint8_t *colours[3];
    ptrdiff_t stride;
} row;

static row row_of(const hub75_channel_layout *layout, const hub75_picture *picture, int y)
{
    const bool backwards = layout->serpentine && y % 2;
    const ptrdiff_t first =
        (ptrdiff_t)y * picture->row_stride +
        (backwards ? (ptrdiff_t)(layout->width - 1) * picture->pixel_stride : 0);
    return (row){
        {picture->colours[0] + first, picture->colours[1] + first, picture->colours[2] + first},
        backwards ? -picture->pixel_stride : picture->pixel_stride};
}

typedef struct {
    const uint8_t *codes; /* by step of light */
    uint32_t scale;       /* the factor, FULL_SCALE being 1 */
    /* For a picture of codes: the step of light of each, and its channel, with the factor in. */
    uint16_t step_of[3][256];
    uint8_t channel_of[3][256];
} conversion;

HUB75_INLINE unsigned step_of_light(const uint8_t *sample, uint32_t scale)
{
    uint16_t light;
    memcpy(&light, sample, sizeof light);
    return light * scale >> (16 + LIGHT_SHIFT);
}

HUB75_INLINE void convert_light(row from, int width, const uint8_t *order, const uint8_t *codes,
                                uint32_t scale, uint8_t *restrict channels)
{
    const uint8_t *first = from.colours[order[0]], *second = from.colours[order[1]],
                  *third = from.colours[order[2]];
#pragma GCC unroll 4
    for (ptrdiff_t x = 0, at = 0; x < width; x++, at += from.stride) {
        channels[3 * x] = codes[step_of_light(first + at, scale)];
        channels[3 * x + 1] = codes[step_of_light(second + at, scale)];
        channels[3 * x + 2] = codes[step_of_light(third + at, scale)];
    }
}

static void convert_codes(row from, int width, const uint8_t *order, const conversion *how,
                          uint8_t *restrict channels)
{
    for (int i = 0; i < 3; i++) {
        const uint8_t *samples = from.colours[order[i]], *table = how->channel_of[order[i]];
#pragma GCC unroll 4
        for (ptrdiff_t x = 0; x < width; x++)
            channels[3 * x + i] = table[samples[x * from.stride]];
    }
}

static void convert_with_white(row from, int width, const uint8_t *order, const conversion *how,
                               bool linear, uint8_t *restrict channels)
{
    for (ptrdiff_t x = 0; x < width; x++) {
        unsigned steps[4];
        for (int colour = 0; colour < 3; colour++) {
            const uint8_t *sample = from.colours[colour] + x * from.stride;
            steps[colour] =
                linear ? step_of_light(sample, how->scale) : how->step_of[colour][*sample];
        }
        steps[3] = HUB75_MIN(HUB75_MIN(steps[0], steps[1]), steps[2]);
        for (int colour = 0; colour < 3; colour++)
            steps[colour] -= steps[3];
        for (int i = 0; i < 4; i++)
            channels[4 * x + i] = how->codes[steps[order[i]]];
    }
}

void hub75_channels_from_picture(const hub75_channel_layout *layout, const hub75_picture *picture,
                                 const hub75_curve *curve, double factor,
                                 hub75_channel_coding coding, uint8_t *channels)
{
    factor = HUB75_CLAMP(factor, 0, 1);
    conversion how = {code_table(coding), (uint32_t)lround(factor * FULL_SCALE)};
    for (int colour = 0; colour < 3 && !picture->linear; colour++)
        for (int code = 0; code < 256; code++) {
            const double light = curve->light[colour][code * (HUB75_CURVE_STEPS / 255)];
            const long step = lround(HUB75_CLAMP(light, 0, 1) * factor * (LIGHT_STEPS - 1));
            how.step_of[colour][code] = (uint16_t)step;
            how.channel_of[colour][code] = how.codes[step];
        }
    const int width = layout->width;
    const uint8_t *order = layout->order.colours;
    for (int y = 0; y < layout->height; y++, channels += width * layout->order.count) {
        const row from = row_of(layout, picture, y);
        if (layout->order.count == 4)
            convert_with_white(from, width, order, &how, picture->linear, channels);
        else if (!picture->linear)
            convert_codes(from, width, order, &how, channels);
        else if (how.scale == FULL_SCALE) /* The constant spares a multiplication. */
            convert_light(from, width, order, how.codes, FULL_SCALE, channels);
        else
            convert_light(from, width, order, how.codes, how.scale, channels);
    }
}

void hub75_channel_reader_init(hub75_channel_reader *reader, const hub75_channel_layout *layout,
                               double gamma)
{
    static const uint8_t rgb[3] = {0, 1, 2};
    reader->layout = *layout;
    reader->plain = gamma == 0 && !layout->serpentine && layout->order.count == 3 &&
                    memcmp(layout->order.colours, rgb, sizeof rgb) == 0;
    for (int value = 0; value < 256; value++) {
        const double coded = pow(value / 255.0, gamma > 0 ? 1 / gamma : 1);
        reader->code[value] = (uint8_t)lround(255 * coded);
        reader->light[value] = (uint16_t)lround((LIGHT_STEPS - 1) * hub75_srgb_to_light(coded));
    }
}

static void read_row(const hub75_channel_reader *reader, const uint8_t *channels, uint8_t *rgb,
                     bool backwards)
{
    const hub75_channel_layout *layout = &reader->layout;
    const int count = layout->order.count;
    const uint8_t *codes = code_table(HUB75_CHANNELS_SRGB);
    int place[4] = {0};
    for (int i = 0; i < count; i++)
        place[layout->order.colours[i]] = i;
    for (int x = 0; x < layout->width; x++, channels += count) {
        uint8_t *pixel = rgb + 3 * (backwards ? layout->width - 1 - x : x);
        const int white = count == 4 ? reader->light[channels[place[3]]] : 0;
        for (int colour = 0; colour < 3; colour++) {
            const uint8_t value = channels[place[colour]];
            pixel[colour] = white ? codes[HUB75_MIN(reader->light[value] + white, LIGHT_STEPS - 1)]
                                  : reader->code[value];
        }
    }
}

void hub75_channels_to_rgb(const hub75_channel_reader *reader, const uint8_t *channels,
                           uint8_t *rgb, size_t row_stride)
{
    const hub75_channel_layout *layout = &reader->layout;
    const size_t row_size = (size_t)layout->width * layout->order.count;
    for (int y = 0; y < layout->height; y++, channels += row_size, rgb += row_stride) {
        if (reader->plain)
            memcpy(rgb, channels, row_size);
        else
            read_row(reader, channels, rgb, layout->serpentine && y % 2);
    }
}
