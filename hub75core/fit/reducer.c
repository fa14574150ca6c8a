/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The fitter's first stage: one component, resampled as coded. */
/* Rows are combined first, which is all vector work; far fewer are then left to filter along. */
#include "fit/reducer.h"

#include "base/util.h"

#include <stdlib.h>

#define BIAS 32768
#define TAP_GROUP 8
#define NARROW_TOTAL 256
#define LONGEST_NARROW_STEP 8 /* past it, weights of 8 bits are too coarse */

bool hub75_reducer_init(hub75_reducer *reducer, const hub75_source_format *format, int index,
                        const hub75_span spans[2], const int size[2], int zero)
{
    const hub75_component *component = &format->components[index];
    *reducer = (hub75_reducer){.index = index,
                               .component = *component,
                               .alpha = format->components[HUB75_ALPHA],
                               .zero = zero};
    for (int axis = 0; axis < 2; axis++) {
        int factor = 1 << component->subsampling[axis];
        /* Chroma that was subsampled need be no finer than the wall. */
        reducer->repeats[axis] = factor > 1 && size[axis] == 2 * spans[axis].to_size ? 2 : 1;
        hub75_taps_params params = {
            .kernel = HUB75_KERNEL_TENT,
            .start =
                (spans[axis].from + (component->cosited[axis] ? (factor - 1) / 2.0 : 0)) / factor,
            .size = (double)spans[axis].from_size / factor,
            .available = (format->size[axis] + factor - 1) / factor,
            .outputs = size[axis] / reducer->repeats[axis],
            .total = HUB75_REDUCED_ONE,
            .multiple = axis == 0 ? TAP_GROUP : 1,
        };
        if (axis == 1 && component->bits == 8 && !reducer->alpha.bits &&
            params.size <= LONGEST_NARROW_STEP * params.outputs) {
            reducer->narrow = true;
            params.total = NARROW_TOTAL;
        }
        if (!hub75_taps_init(&reducer->taps[axis], &params))
            return false;
    }
    const hub75_taps *across = &reducer->taps[0];
    reducer->left = across->first[0];
    reducer->columns = across->first[across->outputs - 1] + across->width - reducer->left;
    reducer->line =
        calloc((size_t)reducer->left + reducer->columns + TAP_GROUP, sizeof *reducer->line);
    reducer->sums = calloc((size_t)reducer->columns, sizeof(int32_t));
    reducer->row = calloc((size_t)size[0] * 2, sizeof *reducer->row);
    return reducer->line && reducer->sums && reducer->row;
}

void hub75_reducer_finish(hub75_reducer *reducer)
{
    hub75_taps_finish(&reducer->taps[0]);
    hub75_taps_finish(&reducer->taps[1]);
    free(reducer->line);
    free(reducer->sums);
    free(reducer->row);
}

/* Calls `body` with the usual steps as constants, so that each gets vector code of its own. */
#define WITH_STEP(step, body, ...)                                                                 \
    ((step) == 1   ? body(1, __VA_ARGS__)                                                          \
     : (step) == 2 ? body(2, __VA_ARGS__)                                                          \
     : (step) == 3 ? body(3, __VA_ARGS__)                                                          \
     : (step) == 4 ? body(4, __VA_ARGS__)                                                          \
                   : body(step, __VA_ARGS__))

/* Three rows at a time saves most of the trips through `line`, whose sums wrap around. */
HUB75_INLINE void sum_narrow(ptrdiff_t step, uint16_t *restrict line, int count,
                             const uint8_t *from, ptrdiff_t stride, const int16_t *weights,
                             int taps)
{
    for (int tap = 0; tap < taps; tap += 3, from += 3 * stride) {
        const bool second = tap + 1 < taps, third = tap + 2 < taps;
        const uint8_t *a = from, *b = second ? a + stride : a, *c = third ? b + stride : b;
        const uint16_t wa = (uint16_t)weights[tap], wb = second ? (uint16_t)weights[tap + 1] : 0,
                       wc = third ? (uint16_t)weights[tap + 2] : 0;
        if (tap == 0)
            for (int x = 0; x < count; x++)
                line[x] = (uint16_t)(BIAS + a[x * step] * wa + b[x * step] * wb + c[x * step] * wc);
        else
            for (int x = 0; x < count; x++)
                line[x] =
                    (uint16_t)(line[x] + a[x * step] * wa + b[x * step] * wb + c[x * step] * wc);
    }
}

/* Planes of 16-bit samples need not start at an even address. */
typedef uint16_t any_uint16 __attribute__((aligned(1), may_alias));

HUB75_INLINE uint16_t sample_at(const hub75_component *component, bool deep, const uint8_t *from,
                                ptrdiff_t at)
{
    if (!deep)
        return (uint16_t)(from[at] << 8);
    const int spare = 16 - component->bits;
    return (uint16_t)(((const any_uint16 *)from)[at] << (spare - component->shift) & 0xFFFF
                                                                                         << spare);
}

HUB75_INLINE void add_row(ptrdiff_t step, bool deep, hub75_component component,
                          int32_t *restrict sums, int count, const uint8_t *from, uint16_t weight)
{
    for (int x = 0; x < count; x++)
        sums[x] += sample_at(&component, deep, from, x * step) * weight;
}

HUB75_INLINE void add_row_over_black(ptrdiff_t step, bool deep, const hub75_reducer *reducer,
                                     int32_t *restrict sums, int count, const uint8_t *from,
                                     const uint8_t *alphas, uint16_t weight)
{
    const hub75_component component = reducer->component, alpha = reducer->alpha;
    const int zero = reducer->zero;
    const float per_alpha = 1.0F / (float)(0xFFFF & 0xFFFF << (16 - alpha.bits));
    for (int x = 0; x < count; x++) {
        float code = (float)(sample_at(&component, deep, from, x * step) - zero);
        float opacity = (float)sample_at(&alpha, deep, alphas, x * step) * per_alpha;
        sums[x] += (int32_t)(code * opacity + ((float)zero + 0.5F)) * weight;
    }
}

static const uint8_t *row_start(const hub75_reducer *reducer, const hub75_source *source, int index,
                                int y)
{
    ptrdiff_t pixel = (ptrdiff_t)reducer->component.step * (reducer->component.bits > 8 ? 2 : 1);
    return source->data[index] + (ptrdiff_t)y * source->stride[index] + reducer->left * pixel;
}

HUB75_INLINE void sum_wide(ptrdiff_t step, bool deep, hub75_reducer *reducer,
                           const hub75_source *source, int first, const int16_t *weights)
{
    int32_t *restrict sums = reducer->sums;
    int16_t *restrict line = reducer->line + reducer->left;
    const int count = reducer->columns;
    for (int x = 0; x < count; x++)
        sums[x] = HUB75_REDUCED_ONE / 2;
    for (int tap = 0; tap < reducer->taps[1].width; tap++) {
        const uint8_t *from = row_start(reducer, source, reducer->index, first + tap);
        if (reducer->alpha.bits)
            add_row_over_black(step, deep, reducer, sums, count, from,
                               row_start(reducer, source, HUB75_ALPHA, first + tap),
                               (uint16_t)weights[tap]);
        else
            add_row(step, deep, reducer->component, sums, count, from, (uint16_t)weights[tap]);
    }
    for (int x = 0; x < count; x++)
        line[x] = (int16_t)((uint32_t)sums[x] / HUB75_REDUCED_ONE ^ BIAS);
}

HUB75_VECTORISED static void combine_rows(hub75_reducer *reducer, const hub75_source *source,
                                          int output)
{
    const hub75_taps *down = &reducer->taps[1];
    const int16_t *weights = down->weights + (size_t)output * down->stride;
    const int first = down->first[output], step = reducer->component.step;
    if (reducer->narrow)
        WITH_STEP(step, sum_narrow, (uint16_t *)reducer->line + reducer->left, reducer->columns,
                  row_start(reducer, source, reducer->index, first), source->stride[reducer->index],
                  weights, down->width);
    else if (reducer->component.bits > 8)
        WITH_STEP(step, sum_wide, true, reducer, source, first, weights);
    else
        WITH_STEP(step, sum_wide, false, reducer, source, first, weights);
}

HUB75_INLINE void filter_along(int stride, const hub75_taps *taps, const int16_t *line,
                               int32_t base, int32_t *restrict row)
{
    const int16_t *weights = taps->weights;
    const int *first = taps->first, outputs = taps->outputs;
    for (int x = 0; x < outputs; x++, weights += stride) {
        const int16_t *from = line + first[x];
        int32_t sum = 0;
#pragma GCC unroll 1 /* unrolled, it is no longer seen to be a dot product */
        for (int tap = 0; tap < stride; tap++)
            sum += from[tap] * weights[tap];
        row[x] = base + sum;
    }
}

HUB75_VECTORISED static void combine_columns(hub75_reducer *reducer)
{
    const hub75_taps *across = &reducer->taps[0];
    const int32_t base = (BIAS - reducer->zero) * HUB75_REDUCED_ONE;
    const ptrdiff_t outputs = across->outputs;
    int32_t *row = reducer->row + (reducer->repeats[0] == 2 ? 2 * outputs : 0);
    if (across->width == 1 && reducer->columns == outputs) {
        const int16_t *line = reducer->line + reducer->left;
        for (int x = 0; x < outputs; x++)
            row[x] = base + line[x] * HUB75_REDUCED_ONE;
    } else if (across->stride == TAP_GROUP) {
        filter_along(TAP_GROUP, across, reducer->line, base, row);
    } else {
        filter_along(across->stride, across, reducer->line, base, row);
    }
    if (reducer->repeats[0] == 2) {
        int32_t *restrict doubled = reducer->row;
        for (ptrdiff_t x = 0; x < outputs; x++)
            doubled[2 * x] = doubled[2 * x + 1] = row[x];
    }
}

const int32_t *hub75_reducer_row(hub75_reducer *reducer, const hub75_source *source, int y)
{
    int output = y / reducer->repeats[1];
    if (y == 0 || output != reducer->row_number) {
        combine_rows(reducer, source, output);
        combine_columns(reducer);
        reducer->row_number = output;
    }
    return reducer->row;
}
