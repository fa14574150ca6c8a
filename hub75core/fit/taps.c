/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The weights by which a run of samples becomes a run of another length. */
#include "fit/taps.h"

#include "base/util.h"

#include <math.h>
#include <stdlib.h>

#define NEGLIGIBLE 1e-9

typedef struct footprint {
    double centre, step, reach; /* reach: of an input's centre from the output's */
    int first, last;
} footprint;

static footprint footprint_of(const hub75_taps_params *params, int output)
{
    footprint print = {.step = params->size / params->outputs};
    print.centre = params->start + (output + 0.5) * print.step;
    print.reach = params->kernel == HUB75_KERNEL_AREA   ? (print.step + 1) / 2
                  : params->kernel == HUB75_KERNEL_TENT ? fmax(print.step, 1)
                                                        : 2 * ceil(print.step / 2);
    print.first = (int)HUB75_CLAMP(ceil(print.centre - print.reach - 0.5 + NEGLIGIBLE), 0,
                                   params->available - 1);
    print.last = (int)HUB75_CLAMP(floor(print.centre + print.reach - 0.5 - NEGLIGIBLE), print.first,
                                  params->available - 1);
    return print;
}

static double weight_of(const hub75_taps_params *params, const footprint *print, int input)
{
    double inside = fmax(print->reach - fabs(input + 0.5 - print->centre), NEGLIGIBLE);
    return params->kernel == HUB75_KERNEL_AREA ? fmin(inside, fmin(print->step, 1)) : inside;
}

bool hub75_taps_init(hub75_taps *taps, const hub75_taps_params *params)
{
    *taps = (hub75_taps){.outputs = params->outputs, .width = 1};
    for (int i = 0; i < params->outputs; i++) {
        footprint print = footprint_of(params, i);
        taps->width = HUB75_MAX(taps->width, print.last - print.first + 1);
    }
    taps->stride = HUB75_ROUND_UP(taps->width, params->multiple);
    const size_t outputs = HUB75_ROUND_UP((size_t)params->outputs, HUB75_TAP_GROUP);
    taps->first = calloc(outputs, sizeof *taps->first);
    taps->weights = calloc(outputs * taps->stride, sizeof *taps->weights);
    if (!taps->first || !taps->weights)
        return false;

    for (int i = 0; i < params->outputs; i++) {
        footprint print = footprint_of(params, i);
        taps->first[i] = HUB75_MIN(print.first, params->available - taps->width);
        double sum = 0, so_far = 0;
        for (int input = print.first; input <= print.last; input++)
            sum += weight_of(params, &print, input);
        /* Rounding the running sum keeps the total exact, and with it black and white. */
        long given = 0;
        for (int input = print.first; input <= print.last; input++) {
            so_far += weight_of(params, &print, input);
            long due = lround(so_far / sum * params->total);
            taps->weights[(size_t)i * taps->stride + input - taps->first[i]] =
                (int16_t)(due - given);
            given = due;
        }
    }
    return true;
}

void hub75_taps_finish(hub75_taps *taps)
{
    free(taps->first);
    free(taps->weights);
}
