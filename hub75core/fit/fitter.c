/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A large picture is first reduced, as coded, to twice the size that it will have, which is cheap.
 * It then becomes light, and the last step is averaged as light, as the eye would do it. */
#include "fit/fitter.h"

#include "base/util.h"
#include "color/pixels.h"
#include "fit/rgbreader.h"

#include <stdlib.h>
#include <string.h>

#define WEIGHT_TOTAL (1 << HUB75_WEIGHT_BITS)

/* Where codes are wanted at the canvas's size, the sRGB curve takes them to light for averaging,
 * and back. For HDR that is not its true light, but it is near enough for an average. */
typedef struct recoder {
    hub75_curve to_light;
    hub75_light_table to_codes;
    hub75_picture picture;
    hub75_tonemap tonemap; /* only for HUB75_OUTPUT_LIGHT */
    hub75_block blocks[];  /* one row */
} recoder;

struct hub75_fitter {
    hub75_source_format format;
    hub75_orientation orientation;
    hub75_fit_output output;
    int canvas_size[2]; /* along the picture's axes */
    hub75_span spans[2];
    int middle[2]; /* the size between the stages */
    hub75_rgb_reader rgb;

    hub75_taps taps[2];
    bool halved; /* each LED shows exactly two by two pixels, which needs no taps and no ring */
    float *ring; /* taps[1].width rows of light: [row][colour][x] */
    float *sums; /* one row of light, summed downwards */
    uint16_t *canvas; /* [y][colour][x]; its bars stay black */
    recoder *recoder;
};

static bool prepare_averaging(hub75_fitter *fitter)
{
    for (int axis = 0; axis < 2; axis++) {
        const int middle = fitter->middle[axis], outputs = fitter->spans[axis].to_size;
        /* Areas keep enlarged pixels sharp, but would ripple in an uneven reduction. */
        bool uneven = middle > outputs && middle < 2 * outputs;
        hub75_taps_params params = {.kernel = uneven ? HUB75_KERNEL_TENT : HUB75_KERNEL_AREA,
                                    .size = middle,
                                    .available = middle,
                                    .outputs = outputs,
                                    .total = WEIGHT_TOTAL,
                                    .multiple = 1};
        if (!hub75_taps_init(&fitter->taps[axis], &params))
            return false;
    }
    fitter->halved = fitter->middle[0] == 2 * fitter->spans[0].to_size &&
                     fitter->middle[1] == 2 * fitter->spans[1].to_size;
    const size_t width = (size_t)fitter->middle[0];
    fitter->ring = calloc(width * 3 * fitter->taps[1].width, sizeof *fitter->ring);
    fitter->sums = calloc(width, sizeof *fitter->sums);
    fitter->canvas =
        calloc((size_t)fitter->canvas_size[0] * fitter->canvas_size[1] * 3, sizeof *fitter->canvas);
    return fitter->ring && fitter->sums && fitter->canvas;
}

static bool prepare_recoder(hub75_fitter *fitter)
{
    if (fitter->output == HUB75_OUTPUT_LIGHT && fitter->format.tone.coding == HUB75_CODING_SRGB)
        return true;
    fitter->recoder =
        calloc(1, sizeof(recoder) + hub75_blocks_for(fitter->canvas_size[0]) * sizeof(hub75_block));
    if (!fitter->recoder)
        return false;
    hub75_curve_init(&fitter->recoder->to_light, 0);
    hub75_light_table_init_srgb(&fitter->recoder->to_codes);
    if (fitter->output == HUB75_OUTPUT_LIGHT) {
        hub75_tonemap_set_source(&fitter->recoder->tonemap, &fitter->format.tone);
        hub75_tonemap_set_params(&fitter->recoder->tonemap, &HUB75_TONE_NEUTRAL);
    }
    return true;
}

static bool prepare(hub75_fitter *fitter)
{
    const bool verbatim = fitter->output == HUB75_OUTPUT_VERBATIM;
    for (int axis = 0; axis < 2; axis++)
        fitter->middle[axis] =
            HUB75_MIN(fitter->spans[axis].from_size, 2 * fitter->spans[axis].to_size);
    return hub75_rgb_reader_init(&fitter->rgb, &fitter->format, fitter->spans, fitter->middle,
                                 verbatim) &&
           (verbatim || (prepare_averaging(fitter) && prepare_recoder(fitter)));
}

hub75_fitter *hub75_fitter_create(const hub75_source_format *format, const hub75_fit_params *params,
                                  hub75_error *error)
{
    hub75_fitter *fitter = calloc(1, sizeof *fitter);
    if (fitter) {
        fitter->format = *format;
        fitter->orientation = params->orientation;
        fitter->canvas_size[params->orientation.transpose] = params->width;
        fitter->canvas_size[!params->orientation.transpose] = params->height;
        fitter->output = params->output;
        hub75_place(format->size, format->pixel_aspect, fitter->canvas_size, params->fit,
                    fitter->spans);
        if (prepare(fitter))
            return fitter;
    }
    hub75_fitter_destroy(fitter);
    hub75_fail_memory(error);
    return NULL;
}

void hub75_fitter_destroy(hub75_fitter *fitter)
{
    if (!fitter)
        return;
    hub75_rgb_reader_finish(&fitter->rgb);
    hub75_taps_finish(&fitter->taps[0]);
    hub75_taps_finish(&fitter->taps[1]);
    free(fitter->ring);
    free(fitter->sums);
    free(fitter->recoder);
    free(fitter->canvas);
    free(fitter);
}

bool hub75_fitter_resamples(const hub75_fitter *fitter)
{
    return fitter->spans[0].from_size != fitter->spans[0].to_size ||
           fitter->spans[1].from_size != fitter->spans[1].to_size || fitter->format.interlaced;
}

/* Orientation costs nothing: it is only a matter of where the encoder starts, and how it steps. */
static hub75_picture oriented(const hub75_fitter *fitter, hub75_picture picture)
{
    int strides[2] = {picture.pixel_stride, picture.row_stride};
    const bool mirrored[2] = {fitter->orientation.mirror_x, fitter->orientation.mirror_y};
    for (int axis = 0; axis < 2; axis++) {
        for (int colour = 0; colour < 3 && mirrored[axis]; colour++)
            picture.colours[colour] += (ptrdiff_t)(fitter->canvas_size[axis] - 1) * strides[axis];
        strides[axis] *= mirrored[axis] ? -1 : 1;
    }
    picture.pixel_stride = strides[fitter->orientation.transpose];
    picture.row_stride = strides[!fitter->orientation.transpose];
    return picture;
}

HUB75_VECTORISED static bool is_opaque(const uint8_t *alphas, int stride, int width, int height)
{
    uint8_t all = 0xFF;
    for (int y = 0; y < height && all == 0xFF; y++, alphas += stride)
        for (ptrdiff_t x = 0; x < width; x++)
            all &= alphas[x * 4];
    return all == 0xFF;
}

/* The encoder can look 8-bit codes up by itself. */
static bool use_directly(const hub75_fitter *fitter, const hub75_source *source,
                         hub75_picture *picture)
{
    const hub75_source_format *format = &fitter->format;
    const hub75_component *components = format->components;
    const hub75_span *spans = fitter->spans;
    if (format->yuv || format->limited_range || fitter->rgb.fine ||
        hub75_fitter_resamples(fitter) || spans[0].to_size != fitter->canvas_size[0] ||
        spans[1].to_size != fitter->canvas_size[1])
        return false;
    *picture =
        (hub75_picture){.pixel_stride = components[0].step, .row_stride = source->strides[0]};
    ptrdiff_t corner = (ptrdiff_t)spans[1].from * picture->row_stride +
                       (ptrdiff_t)spans[0].from * picture->pixel_stride;
    for (int colour = 0; colour < 3; colour++) {
        const int plane = components[colour].plane;
        if (source->strides[plane] != picture->row_stride)
            return false;
        picture->colours[colour] = source->planes[plane] + components[colour].offset + corner;
    }
    return !components[HUB75_ALPHA].bits ||
           is_opaque(source->planes[0] + components[HUB75_ALPHA].offset + corner,
                     picture->row_stride, spans[0].to_size, spans[1].to_size);
}

HUB75_INLINE float interpolate(const float *curve, uint32_t fine_code)
{
    const float *near = curve + fine_code / HUB75_FINE_STEPS;
    return near[0] +
           (near[1] - near[0]) * (float)(fine_code % HUB75_FINE_STEPS) * (1.0F / HUB75_FINE_STEPS);
}

static float *ring_row(const hub75_fitter *fitter, int y, int colour)
{
    return fitter->ring + ((size_t)(y % fitter->taps[1].width) * 3 + colour) * fitter->middle[0];
}

HUB75_VECTORISED static void fill_ring_row(hub75_fitter *fitter, const hub75_source *source,
                                           const hub75_curve *curve, int y)
{
    hub75_rgb_reader_load(&fitter->rgb, source, y);
    for (int colour = 0, width = fitter->middle[0]; colour < 3; colour++) {
        const uint32_t *fine_codes = hub75_rgb_row(true, &fitter->rgb, y, colour);
        const uint16_t *codes = hub75_rgb_row(false, &fitter->rgb, y, colour);
        float *restrict light = ring_row(fitter, y, colour);
        if (fitter->rgb.fine)
            for (int x = 0; x < width; x++)
                light[x] = interpolate(curve->light[colour], fine_codes[x]);
        else
            for (int x = 0; x < width; x++)
                light[x] = curve->light[colour][codes[x]];
    }
}

/* Where row `y` of the picture begins on the canvas. */
static uint16_t *canvas_row(const hub75_fitter *fitter, int y, int colour)
{
    return fitter->canvas + fitter->spans[0].to +
           ((size_t)(fitter->spans[1].to + y) * 3 + colour) * fitter->canvas_size[0];
}

/* The light of two neighbouring codes. Loads are the bottleneck here, so one fetches both. */
HUB75_INLINE float sum_pair(const float *curve, const uint16_t *codes)
{
    uint32_t both;
    memcpy(&both, codes, sizeof both);
    return curve[both & 0xFFFF] + curve[both >> 16];
}

/* Makes row `y` of the picture from both rows of `rgb`. All large video comes this way. */
HUB75_VECTORISED static void average_squares(hub75_fitter *fitter, const float *curve, int y,
                                             int colour)
{
    const ptrdiff_t width = fitter->spans[0].to_size;
    float *sums = fitter->sums;
    if (fitter->rgb.fine) {
        const uint32_t *above = hub75_rgb_row(true, &fitter->rgb, 0, colour),
                       *below = hub75_rgb_row(true, &fitter->rgb, 1, colour);
        for (ptrdiff_t x = 0; x < width; x++)
            sums[x] = interpolate(curve, above[2 * x]) + interpolate(curve, above[2 * x + 1]) +
                      interpolate(curve, below[2 * x]) + interpolate(curve, below[2 * x + 1]);
    } else {
        const uint16_t *above = hub75_rgb_row(false, &fitter->rgb, 0, colour),
                       *below = hub75_rgb_row(false, &fitter->rgb, 1, colour);
#pragma GCC unroll 4
        for (ptrdiff_t x = 0; x < width; x++) {
            sums[x] = sum_pair(curve, above + 2 * x) + sum_pair(curve, below + 2 * x);
            __asm__("" : "+r"(sums)); /* Vectors built from single look-ups would be slower. */
        }
    }
    uint16_t *restrict out = canvas_row(fitter, y, colour);
    for (ptrdiff_t x = 0; x < width; x++)
        out[x] = (uint16_t)(int32_t)(sums[x] * (65535.0F / 4) + 0.5F);
}

HUB75_VECTORISED static void average_light(hub75_fitter *fitter, int y, int colour)
{
    const hub75_taps *across = &fitter->taps[0], *down = &fitter->taps[1];
    const int width = fitter->middle[0], outputs = across->outputs;
    const float scale = 65535.0F / WEIGHT_TOTAL;
    uint16_t *restrict out = canvas_row(fitter, y, colour);
    float *restrict sums = fitter->sums;
    memset(sums, 0, (size_t)width * sizeof *sums);
    for (int tap = 0; tap < down->width; tap++) {
        const float *row = ring_row(fitter, down->first[y] + tap, colour);
        const float weight = (float)down->weights[y * down->stride + tap] * scale;
        for (int x = 0; x < width; x++)
            sums[x] += row[x] * weight;
    }
    if (width == outputs) {
        for (int x = 0; x < outputs; x++)
            out[x] = (uint16_t)(int32_t)(sums[x] + 0.5F);
        return;
    }
    for (int x = 0; x < outputs; x++) {
        float sum = 0;
        for (int tap = 0; tap < across->width; tap++)
            sum += sums[across->first[x] + tap] * (float)across->weights[x * across->stride + tap];
        out[x] = (uint16_t)(int32_t)(sum * (1.0F / WEIGHT_TOTAL) + 0.5F);
    }
}

static hub75_picture canvas_picture(const hub75_fitter *fitter)
{
    const size_t width = (size_t)fitter->canvas_size[0];
    hub75_picture picture = {.linear = true,
                             .pixel_stride = sizeof(uint16_t),
                             .row_stride = (int)(width * 3 * sizeof(uint16_t))};
    for (int colour = 0; colour < 3; colour++)
        picture.colours[colour] = (const uint8_t *)(fitter->canvas + colour * width);
    return picture;
}

/* The result is not yet turned, and HDR is not yet tone-mapped. */
static hub75_picture resample(hub75_fitter *fitter, const hub75_source *source,
                              const hub75_curve *curve)
{
    hub75_picture picture;
    if (use_directly(fitter, source, &picture))
        return picture;
    const hub75_taps *down = &fitter->taps[1];
    for (int y = 0, filled = 0; y < down->outputs; y++) {
        if (fitter->halved) {
            hub75_rgb_reader_load(&fitter->rgb, source, 2 * y);
            hub75_rgb_reader_load(&fitter->rgb, source, 2 * y + 1);
            for (int colour = 0; colour < 3; colour++)
                average_squares(fitter, curve->light[colour], y, colour);
            continue;
        }
        while (filled < down->first[y] + down->width)
            fill_ring_row(fitter, source, curve, filled++);
        for (int colour = 0; colour < 3; colour++)
            average_light(fitter, y, colour);
    }
    return canvas_picture(fitter);
}

/* Replaces row `y` of the picture by the light of the recoder's row, which has the bars too. */
HUB75_VECTORISED static void store_light(hub75_fitter *fitter, const hub75_curve *curve, int y)
{
    const int left = fitter->spans[0].to, right = left + fitter->spans[0].to_size;
    for (int colour = 0; colour < 3; colour++) {
        uint16_t *restrict out = canvas_row(fitter, y, colour) - left;
        for (int start = left, end; start < right; start = end) {
            const uint16_t *codes = fitter->recoder->blocks[start / HUB75_BLOCK].codes +
                                    (ptrdiff_t)colour * HUB75_BLOCK;
            const int corner = start / HUB75_BLOCK * HUB75_BLOCK;
            end = HUB75_MIN(corner + HUB75_BLOCK, right);
            for (int x = start; x < end; x++) {
                const float fine =
                    (float)codes[x - corner] * (HUB75_CURVE_STEPS * HUB75_FINE_STEPS / 65535.0F) +
                    0.5F;
                const float light = interpolate(curve->light[colour], (int32_t)fine);
                out[x] = (uint16_t)(int32_t)(light * 65535 + 0.5F);
            }
        }
    }
}

hub75_picture hub75_fitter_run(hub75_fitter *fitter, const hub75_source *source,
                               const hub75_curve *curve)
{
    recoder *hdr = fitter->recoder;
    if (!hdr)
        return oriented(fitter, resample(fitter, source, curve));
    const hub75_picture picture = resample(fitter, source, &hdr->to_light);
    const int width = fitter->canvas_size[0];
    for (int y = 0; y < fitter->spans[1].to_size; y++) {
        hub75_pixels_read_picture(&picture, &hdr->to_codes, fitter->spans[1].to + y, width,
                                  hdr->blocks);
        hub75_tonemap_apply(&hdr->tonemap, hdr->blocks, hub75_blocks_for(width));
        store_light(fitter, curve, y);
    }
    return oriented(fitter, canvas_picture(fitter));
}

void hub75_fitter_read_row(hub75_fitter *fitter, const hub75_source *source, int y,
                           hub75_block *blocks)
{
    recoder *coded = fitter->recoder;
    if (!coded) {
        hub75_rgb_reader_read_blocks(&fitter->rgb, source, y, blocks);
        return;
    }
    if (y == 0)
        coded->picture = oriented(fitter, resample(fitter, source, &coded->to_light));
    hub75_pixels_read_picture(&coded->picture, &coded->to_codes, y,
                              fitter->canvas_size[fitter->orientation.transpose], blocks);
}
