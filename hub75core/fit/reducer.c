/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The rows of a plane are summed first, with its components still interleaved, which is all vector
 * work. Far fewer rows are then left to separate and to filter along. */
#include "fit/reducer.h"

#include "base/util.h"

#include <stdlib.h>
#include <string.h>

#define LONGEST_NARROW_STEP 8 /* past it, weights of 8 bits are too coarse */

typedef struct plane_state {
    hub75_taps down;
    int repeats;    /* rows of the result that each output serves */
    int start, end; /* the samples of a row that are read */
    bool narrow;
    hub75_row_sum job;
    const uint8_t **rows; /* the job's */
    int16_t *weights;     /* the job's */
    int16_t *sums;        /* indexed like a row of the plane */
    uint8_t *copies; /* NULL, or a ring of `down.width` rows that are read in the frame's place */
    int next_to_copy;
} plane_state;

typedef struct component_state {
    hub75_taps across;
    int repeats;
    int left, right; /* the pixels that are read */
    int16_t *separated, *repeated;
    const int16_t *row; /* the result, which is in one of the buffers */
} component_state;

struct hub75_reducer {
    hub75_source_format format;
    const hub75_sums *sums;
    bool over_black;
    bool by_pixels; /* the components are packed four to a pixel, and are filtered together */
    int plane_count, component_count;
    plane_state planes[4];
    component_state components[4];
    int16_t *filtered[4]; /* a row for each component, or for each sample of a pixel */
};

static hub75_taps_params plan_axis(const hub75_source_format *format, int index, int axis,
                                   const hub75_span *span, int size, bool verbatim, int *repeats)
{
    const hub75_component *component = &format->components[index];
    const int factor = 1 << component->subsampling[axis];
    const double siting = component->cosited[axis] && !verbatim ? (factor - 1) / 2.0 : 0;
    /* Chroma that was subsampled need be no finer than the wall. */
    *repeats = verbatim ? factor : factor > 1 && size == 2 * span->to_size ? 2 : 1;
    const int outputs = (size + *repeats - 1) / *repeats;
    return (hub75_taps_params){
        .kernel = axis == 1 && format->interlaced && !verbatim ? HUB75_KERNEL_EVEN_TENT
                                                               : HUB75_KERNEL_TENT,
        .start = (span->from + siting) / factor,
        .size = verbatim ? outputs : (double)span->from_size / factor,
        .available = (format->size[axis] + factor - 1) / factor,
        .outputs = outputs,
        .total = 1 << HUB75_WEIGHT_BITS,
        .multiple = axis == 0 ? HUB75_TAP_GROUP : 1,
    };
}

static bool prepare_component(hub75_reducer *reducer, int index, const hub75_span *span, int width,
                              bool verbatim)
{
    const hub75_component *layout = &reducer->format.components[index];
    component_state *component = &reducer->components[index];
    hub75_taps *across = &component->across;
    const hub75_taps_params params =
        plan_axis(&reducer->format, index, 0, span, width, verbatim, &component->repeats);
    if (!hub75_taps_init(across, &params))
        return false;
    component->left = across->first[0];
    component->right = across->first[across->outputs - 1] + across->width;

    plane_state *plane = &reducer->planes[layout->plane];
    const int start = component->left * layout->step, last = (component->right - 1) * layout->step;
    plane->start = plane->end ? HUB75_MIN(plane->start, start) : start;
    plane->end = HUB75_MAX(plane->end, last + (reducer->over_black ? 4 : layout->offset + 1));
    reducer->plane_count = HUB75_MAX(reducer->plane_count, layout->plane + 1);

    component->separated = calloc((size_t)component->right + HUB75_TAP_GROUP, sizeof(int16_t));
    component->repeated = calloc((size_t)across->outputs * component->repeats, sizeof(int16_t));
    return component->separated && component->repeated;
}

/* `index` is that of the first component in the plane. */
static bool prepare_plane(hub75_reducer *reducer, int index, const hub75_span *span, int height,
                          bool verbatim)
{
    const hub75_component *layout = &reducer->format.components[index];
    plane_state *plane = &reducer->planes[layout->plane];
    hub75_taps_params params =
        plan_axis(&reducer->format, index, 1, span, height, verbatim, &plane->repeats);
    const bool deep = layout->bits > 8;
    plane->narrow = !deep && params.size <= LONGEST_NARROW_STEP * params.outputs;
    if (plane->narrow)
        params.total = HUB75_NARROW_TOTAL;
    if (!hub75_taps_init(&plane->down, &params))
        return false;

    const size_t taps = (size_t)plane->down.width, samples = (size_t)(plane->end - plane->start);
    const bool copied = reducer->over_black || reducer->format.uncached;
    plane->rows = calloc(taps + 1, sizeof *plane->rows);
    plane->weights = calloc(taps + 1, sizeof *plane->weights);
    plane->sums = calloc((size_t)plane->end + (size_t)4 * HUB75_TAP_GROUP, sizeof *plane->sums);
    plane->copies = copied ? calloc(taps, samples << deep) : NULL;
    if (!plane->rows || !plane->weights || !plane->sums || (copied && !plane->copies))
        return false;
    plane->job = (hub75_row_sum){
        .rows = plane->rows,
        .weights = plane->weights,
        .samples = (int)samples,
        .deep = deep,
        .mask = (uint16_t)(((1 << layout->bits) - 1) << layout->shift),
        .up = 16 - layout->bits - layout->shift,
        .sums = plane->sums + plane->start,
    };
    return true;
}

hub75_reducer *hub75_reducer_create(const hub75_source_format *format, const hub75_span spans[2],
                                    const int size[2], bool verbatim)
{
    hub75_reducer *reducer = calloc(1, sizeof *reducer);
    if (!reducer)
        return NULL;
    const bool has_alpha = format->components[HUB75_ALPHA].bits;
    reducer->format = *format;
    reducer->sums = hub75_sums_choose();
    reducer->over_black = has_alpha && !verbatim;
    reducer->component_count = has_alpha && verbatim ? 4 : format->components[1].bits ? 3 : 1;
    bool ready = true;
    for (int i = 0; i < 4 && ready; i++) {
        reducer->filtered[i] = calloc((size_t)size[0] + HUB75_TAP_GROUP, sizeof(int16_t));
        ready = reducer->filtered[i];
    }
    for (int i = 0; i < reducer->component_count && ready; i++)
        ready = prepare_component(reducer, i, &spans[0], size[0], verbatim);
    for (int i = 0; i < reducer->component_count && ready; i++)
        ready = reducer->planes[format->components[i].plane].sums ||
                prepare_plane(reducer, i, &spans[1], size[1], verbatim);
    reducer->by_pixels = reducer->plane_count == 1 && format->components[0].step == 4 &&
                         !format->components[1].subsampling[0] && size[0] < spans[0].from_size;
    if (ready)
        return reducer;
    hub75_reducer_destroy(reducer);
    return NULL;
}

void hub75_reducer_destroy(hub75_reducer *reducer)
{
    for (int i = 0; reducer && i < 4; i++) {
        hub75_taps_finish(&reducer->planes[i].down);
        free(reducer->planes[i].rows);
        free(reducer->planes[i].weights);
        free(reducer->planes[i].sums);
        free(reducer->planes[i].copies);
        hub75_taps_finish(&reducer->components[i].across);
        free(reducer->components[i].separated);
        free(reducer->filtered[i]);
        free(reducer->components[i].repeated);
    }
    free(reducer);
}

HUB75_INLINE uint32_t sample_at(bool deep, const uint8_t *row, ptrdiff_t at)
{
    return deep ? ((const uint16_t *)row)[at] : row[at];
}

/* Mixes each pixel with black, in place. Most rows of most pictures are opaque. */
HUB75_INLINE void lay_over_black(bool deep, const hub75_source_format *format, uint8_t *row,
                                 int samples)
{
    const hub75_component alpha = format->components[HUB75_ALPHA];
    const uint32_t opaque = (1U << alpha.bits) - 1;
    uint32_t all = UINT32_MAX;
    for (ptrdiff_t x = alpha.offset; x < samples; x += 4)
        all &= sample_at(deep, row, x);
    if ((all >> alpha.shift & opaque) == opaque)
        return;
    for (int i = 0; i < 3; i++) {
        const hub75_component colour = format->components[i];
        const int zero = hub75_source_zero(format, i) >> (16 - colour.bits - colour.shift);
        const float per_alpha = 1 / (float)opaque, rounded_zero = (float)zero + 0.5F;
        for (ptrdiff_t x = 0; x < samples; x += 4) {
            const int opacity = (int)(sample_at(deep, row, x + alpha.offset) >> alpha.shift);
            const int code = (int)sample_at(deep, row, x + colour.offset) - zero;
            const int mixed = (int)((float)code * ((float)opacity * per_alpha) + rounded_zero);
            if (deep)
                ((uint16_t *)row)[x + colour.offset] = (uint16_t)mixed;
            else
                row[x + colour.offset] = (uint8_t)mixed;
        }
    }
}

/* Each row of the frame serves about two outputs. With a ring, it is read only for the first. */
HUB75_VECTORISED static const uint8_t *fetch_row(hub75_reducer *reducer, const hub75_source *source,
                                                 int index, int y)
{
    plane_state *plane = &reducer->planes[index];
    const bool deep = plane->job.deep;
    const uint8_t *row =
        source->planes[index] + (ptrdiff_t)y * source->strides[index] + (plane->start << deep);
    if (!plane->copies)
        return row;
    const size_t bytes = (size_t)plane->job.samples << deep;
    uint8_t *copy = plane->copies + y % plane->down.width * bytes;
    if (y >= plane->next_to_copy) {
        plane->next_to_copy = y + 1;
        memcpy(copy, row, bytes);
        if (reducer->over_black && deep)
            lay_over_black(true, &reducer->format, copy, plane->job.samples);
        else if (reducer->over_black)
            lay_over_black(false, &reducer->format, copy, plane->job.samples);
    }
    return copy;
}

static void sum_rows(hub75_reducer *reducer, const hub75_source *source, int index, int output)
{
    plane_state *plane = &reducer->planes[index];
    const hub75_taps *down = &plane->down;
    if (output == 0)
        plane->next_to_copy = 0;
    int count = 0;
    for (int tap = 0; tap < down->width; tap++) {
        plane->rows[count] = fetch_row(reducer, source, index, down->first[output] + tap);
        plane->weights[count] = down->weights[(size_t)output * down->stride + tap];
        count += plane->weights[count] != 0;
    }
    /* Splitting the last row in two makes the count even, and a lone weight fit in a byte. */
    if (count % 2) {
        plane->rows[count] = plane->rows[count - 1];
        plane->weights[count] = (int16_t)(plane->weights[count - 1] / 2);
        plane->weights[count - 1] = (int16_t)(plane->weights[count - 1] - plane->weights[count]);
        count++;
    }
    plane->job.row_count = count;
    (plane->narrow ? reducer->sums->narrow_rows : reducer->sums->wide_rows)(&plane->job);
}

HUB75_INLINE void separate(ptrdiff_t step, const component_state *component, const int16_t *sums)
{
    int16_t *restrict separated = component->separated;
    for (ptrdiff_t x = component->left, right = component->right; x < right; x++)
        separated[x] = sums[x * step];
}

HUB75_INLINE void repeat(ptrdiff_t times, const component_state *component, const int16_t *row)
{
    int16_t *restrict repeated = component->repeated;
    for (ptrdiff_t x = 0, outputs = component->across.outputs; x < outputs; x++)
        for (ptrdiff_t i = 0; i < times; i++)
            repeated[x * times + i] = row[x];
}

/* The common steps are passed as constants, so that each gets vector code of its own. */
HUB75_VECTORISED static void filter_component(hub75_reducer *reducer, int index)
{
    const hub75_component *layout = &reducer->format.components[index];
    component_state *component = &reducer->components[index];
    const hub75_taps *across = &component->across;
    const int16_t *row = reducer->planes[layout->plane].sums + layout->offset;
    if (layout->step == 2)
        separate(2, component, row);
    else if (layout->step == 3)
        separate(3, component, row);
    else if (layout->step == 4)
        separate(4, component, row);
    else if (layout->step > 4)
        separate(layout->step, component, row);
    row = layout->step > 1 ? component->separated : row;

    if (across->width == 1 && component->right - component->left == across->outputs) {
        row += component->left;
    } else {
        reducer->sums->along_row(across, row, reducer->filtered[index]);
        row = reducer->filtered[index];
    }

    if (component->repeats == 2)
        repeat(2, component, row);
    else if (component->repeats > 2)
        repeat(component->repeats, component, row);
    component->row = component->repeats > 1 ? component->repeated : row;
}

void hub75_reducer_row(hub75_reducer *reducer, const hub75_source *source, int y,
                       const int16_t *rows[4])
{
    for (int i = 0; i < reducer->plane_count; i++)
        if (y % reducer->planes[i].repeats == 0)
            sum_rows(reducer, source, i, y / reducer->planes[i].repeats);
    if (reducer->by_pixels) {
        reducer->sums->along_pixels(&reducer->components[0].across, reducer->planes[0].sums,
                                    reducer->filtered);
        for (int i = 0; i < reducer->component_count; i++)
            rows[i] = reducer->filtered[reducer->format.components[i].offset];
        return;
    }
    for (int i = 0; i < reducer->component_count; i++) {
        if (y % reducer->planes[reducer->format.components[i].plane].repeats == 0)
            filter_component(reducer, i);
        rows[i] = reducer->components[i].row;
    }
}
