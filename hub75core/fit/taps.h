/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The weights by which a run of samples becomes a run of another length. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* Vector code takes this many taps, and this many outputs, at a time. */
#define HUB75_TAP_GROUP 8

typedef enum hub75_kernel {
    HUB75_KERNEL_TENT, /* as wide as two outputs, or two inputs if that is more */
    HUB75_KERNEL_AREA, /* each input by how much of the output it covers */
    /* A tent that reaches an even number of inputs to each side. Odd and even inputs then get
     * equal shares, so the fields of interlaced video blend with no comb. */
    HUB75_KERNEL_EVEN_TENT,
} hub75_kernel;

typedef struct hub75_taps_params {
    hub75_kernel kernel;
    double start, size; /* of the run to read, in samples; it may end between two */
    int available;      /* samples that exist, from 0 */
    int outputs;
    int total;    /* each output's weights add up to exactly this */
    int multiple; /* `stride` is a multiple of it */
} hub75_taps_params;

/* Output i is the sum over k < width of weights[i * stride + k] * input[first[i] + k]. No such
 * input lies past the last. Weights from `width` up to `stride` are 0, and so are those of the
 * spare outputs that fill the last group. */
typedef struct hub75_taps {
    int outputs, width, stride;
    int *first;
    int16_t *weights;
} hub75_taps;

/* False if memory runs out. */
bool hub75_taps_init(hub75_taps *taps, const hub75_taps_params *params);
void hub75_taps_finish(hub75_taps *taps);
