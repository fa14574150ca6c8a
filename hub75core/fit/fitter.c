/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Any video to a picture of the canvas's size. */
/* A large picture is first reduced, as coded, to twice the size that it will have, which is cheap.
 * It then becomes light, and the last step is averaged as light, as the eye would do it. */
#include "fit/fitter.h"

#include "base/util.h"
#include "fit/reducer.h"

#include <stdlib.h>
#include <string.h>

#define WEIGHT_TOTAL 16384

struct hub75_fitter {
    hub75_source_format format;
    hub75_orientation orientation;
    int canvas_size[2]; /* along the picture's axes */
    hub75_span spans[2];
    int middle[2]; /* the size between the stages */

    int component_count;
    hub75_reducer reducers[3];
    float matrix[3][3]; /* reduced samples to steps of the curve */
    bool deep;

    hub75_taps taps[2];
    float *rows; /* a ring of taps[1].width rows of light: [row][colour][x] */
    float *sums; /* one row of the ring, averaged downwards */
    int32_t *indices;
    uint16_t *canvas;
};

static void make_matrix(hub75_fitter *fitter)
{
    const hub75_source_format *format = &fitter->format;
    const double kr = format->kr, kb = format->kb, kg = 1 - kr - kb;
    const double from_yuv[3][3] = {
        {1, 0, 2 * (1 - kr)},
        {1, -2 * kb * (1 - kb) / kg, -2 * kr * (1 - kr) / kg},
        {1, 2 * (1 - kb), 0},
    };
    for (int i = 0; i < fitter->component_count; i++) {
        int full = 0xFFFF & 0xFFFF << (16 - format->components[i].bits);
        int range = !format->limited_range ? full : format->yuv && i > 0 ? 224 << 8 : 219 << 8;
        for (int colour = 0; colour < 3; colour++) {
            double share = format->yuv ? from_yuv[colour][i] : colour == i;
            fitter->matrix[colour][i] =
                (float)(share * HUB75_CURVE_STEPS / range / HUB75_REDUCED_ONE);
        }
    }
}

static bool prepare(hub75_fitter *fitter)
{
    const hub75_source_format *format = &fitter->format;
    for (int axis = 0; axis < 2; axis++) {
        const hub75_span *span = &fitter->spans[axis];
        int middle = fitter->middle[axis] = HUB75_MIN(span->from_size, 2 * span->to_size);
        /* Areas keep enlarged pixels sharp, but would ripple in an uneven reduction. */
        bool uneven = middle > span->to_size && middle < 2 * span->to_size;
        hub75_taps_params params = {uneven ? HUB75_KERNEL_TENT : HUB75_KERNEL_AREA,
                                    0,
                                    middle,
                                    middle,
                                    span->to_size,
                                    WEIGHT_TOTAL,
                                    1};
        if (!hub75_taps_init(&fitter->taps[axis], &params))
            return false;
    }
    for (int i = 0; i < fitter->component_count; i++) {
        int zero = format->yuv && i > 0 ? 128 << 8 : format->limited_range ? 16 << 8 : 0;
        if (!hub75_reducer_init(&fitter->reducers[i], format, i, fitter->spans, fitter->middle,
                                zero))
            return false;
    }
    size_t width = (size_t)fitter->middle[0];
    fitter->rows = calloc(width * 3 * fitter->taps[1].width, sizeof *fitter->rows);
    fitter->sums = calloc(width, sizeof *fitter->sums);
    fitter->indices = calloc(width, sizeof *fitter->indices);
    fitter->canvas =
        calloc((size_t)fitter->canvas_size[0] * fitter->canvas_size[1] * 3, sizeof *fitter->canvas);
    return fitter->rows && fitter->sums && fitter->indices && fitter->canvas;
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
        fitter->component_count = format->components[1].bits ? 3 : 1;
        fitter->deep = format->components[0].bits > 8;
        hub75_place(format->size, format->pixel_aspect, fitter->canvas_size, params->fit,
                    fitter->spans);
        make_matrix(fitter);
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
    for (int i = 0; i < 3; i++)
        hub75_reducer_finish(&fitter->reducers[i]);
    hub75_taps_finish(&fitter->taps[0]);
    hub75_taps_finish(&fitter->taps[1]);
    free(fitter->rows);
    free(fitter->sums);
    free(fitter->indices);
    free(fitter->canvas);
    free(fitter);
}

bool hub75_fitter_resamples(const hub75_fitter *fitter)
{
    return fitter->spans[0].from_size != fitter->spans[0].to_size ||
           fitter->spans[1].from_size != fitter->spans[1].to_size;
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
    const hub75_span *spans = fitter->spans;
    if (format->yuv || format->limited_range || fitter->deep || hub75_fitter_resamples(fitter) ||
        spans[0].to_size != fitter->canvas_size[0] || spans[1].to_size != fitter->canvas_size[1] ||
        source->stride[0] != source->stride[1] || source->stride[0] != source->stride[2])
        return false;
    *picture = (hub75_picture){.pixel_stride = format->components[0].step,
                               .row_stride = source->stride[0]};
    ptrdiff_t corner = (ptrdiff_t)spans[1].from * picture->row_stride +
                       (ptrdiff_t)spans[0].from * picture->pixel_stride;
    for (int colour = 0; colour < 3; colour++)
        picture->colours[colour] = source->data[colour] + corner;
    return !format->components[HUB75_ALPHA].bits ||
           (picture->pixel_stride == 4 &&
            is_opaque(source->data[HUB75_ALPHA] + corner, picture->row_stride, spans[0].to_size,
                      spans[1].to_size));
}

HUB75_VECTORISED static void make_light(hub75_fitter *fitter, const int32_t *const samples[3],
                                        const float *factors, const float *curve,
                                        float *restrict light)
{
    const int width = fitter->middle[0];
    const int32_t *a = samples[0], *b = samples[1], *c = samples[2];
    const float fa = factors[0], fb = factors[1], fc = factors[2];
    int32_t *restrict indices = fitter->indices;
    /* In 256ths of a step, clamped as integers, which vectorises without fast-math. */
    for (int x = 0; x < width; x++) {
        int32_t fine =
            (int32_t)(((float)a[x] * fa + (float)b[x] * fb + (float)c[x] * fc) * 256 + 0.5F);
        indices[x] = HUB75_CLAMP(fine, 0, HUB75_CURVE_STEPS * 256);
    }
    if (fitter->deep) {
        for (int x = 0; x < width; x++) {
            const float *near = curve + (indices[x] >> 8);
            light[x] = near[0] + (near[1] - near[0]) * (float)(indices[x] & 255) * (1.0F / 256);
        }
    } else {
        for (int x = 0; x < width; x++)
            light[x] = curve[(indices[x] + 128) >> 8];
    }
}

static float *ring_row(const hub75_fitter *fitter, int y, int colour)
{
    return fitter->rows + ((size_t)(y % fitter->taps[1].width) * 3 + colour) * fitter->middle[0];
}

static void fill_ring_row(hub75_fitter *fitter, const hub75_source *source,
                          const hub75_curve *curve, int y)
{
    const int32_t *first = hub75_reducer_row(&fitter->reducers[0], source, y);
    const int32_t *samples[3] = {first, first, first};
    for (int i = 1; i < fitter->component_count; i++)
        samples[i] = hub75_reducer_row(&fitter->reducers[i], source, y);
    for (int colour = 0; colour < 3; colour++)
        make_light(fitter, samples, fitter->matrix[colour], curve->light[colour],
                   ring_row(fitter, y, colour));
}

HUB75_VECTORISED static void average_light(hub75_fitter *fitter, int y, int colour,
                                           uint16_t *restrict out)
{
    const hub75_taps *across = &fitter->taps[0], *down = &fitter->taps[1];
    const int width = fitter->middle[0], outputs = across->outputs;
    float *restrict sums = fitter->sums;
    memset(sums, 0, (size_t)width * sizeof *sums);
    for (int tap = 0; tap < down->width; tap++) {
        const float *row = ring_row(fitter, down->first[y] + tap, colour);
        const float weight =
            (float)down->weights[y * down->stride + tap] * (65535.0F / WEIGHT_TOTAL);
        for (int x = 0; x < width; x++)
            sums[x] += row[x] * weight;
    }
    if (width == outputs) {
        for (int x = 0; x < outputs; x++)
            out[x] = (uint16_t)(int32_t)(sums[x] + 0.5F);
    } else if (width == 2 * outputs) {
        for (ptrdiff_t x = 0; x < outputs; x++)
            out[x] = (uint16_t)(int32_t)((sums[2 * x] + sums[2 * x + 1]) * 0.5F + 0.5F);
    } else {
        for (int x = 0; x < outputs; x++) {
            float sum = 0;
            for (int tap = 0; tap < across->width; tap++)
                sum +=
                    sums[across->first[x] + tap] * (float)across->weights[x * across->stride + tap];
            out[x] = (uint16_t)(int32_t)(sum * (1.0F / WEIGHT_TOTAL) + 0.5F);
        }
    }
}

hub75_picture hub75_fitter_run(hub75_fitter *fitter, const hub75_source *source,
                               const hub75_curve *curve)
{
    hub75_picture picture;
    if (use_directly(fitter, source, &picture))
        return oriented(fitter, picture);

    /* The canvas is [y][colour][x], and its bars stay black. */
    const hub75_taps *down = &fitter->taps[1];
    const size_t width = (size_t)fitter->canvas_size[0];
    for (int y = 0, filled = 0; y < down->outputs; y++) {
        while (filled < down->first[y] + down->width)
            fill_ring_row(fitter, source, curve, filled++);
        for (int colour = 0; colour < 3; colour++)
            average_light(fitter, y, colour,
                          fitter->canvas +
                              ((size_t)(fitter->spans[1].to + y) * 3 + colour) * width +
                              fitter->spans[0].to);
    }
    picture = (hub75_picture){.linear = true,
                              .pixel_stride = sizeof(uint16_t),
                              .row_stride = (int)(width * 3 * sizeof(uint16_t))};
    for (int colour = 0; colour < 3; colour++)
        picture.colours[colour] = (const uint8_t *)(fitter->canvas + colour * width);
    return oriented(fitter, picture);
}
