/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The patch of a picture that lies behind each LED, and its mean light. */
#include "ws281x/patches.h"

#include "base/util.h"
#include "ws281x/spacing.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* An LED averages at most this many even shares of the picture, which bounds the work. */
#define MOST_SHARES 4

/* Whole pixels along one axis. The first and the last count only in part. */
typedef struct {
    int first, last;
    float first_weight, last_weight, total;
} pixel_span;

struct hub75_ws281x_patches {
    unsigned count;
    struct patch {
        pixel_span across, down; /* with totals of 0 if the LED is unlit */
    } of_led[];
};

/* A span is at least a pixel wide, so that LEDs that are finer than the picture interpolate it. */
static pixel_span make_span(double centre, double size, int pixels)
{
    const double reach = HUB75_MAX(size, 1) / 2;
    const double from = HUB75_MAX(centre - reach, 0), to = HUB75_MIN(centre + reach, pixels);
    pixel_span span = {(int)from, (int)ceil(to) - 1, .total = (float)(to - from)};
    span.first_weight = (float)(HUB75_MIN(span.first + 1, to) - from);
    span.last_weight = (float)(to - span.last);
    return span;
}

static void place_cells(hub75_ws281x_patches *patches, int width, int height, unsigned columns,
                        unsigned rows)
{
    const double across = (double)width / columns, down = (double)height / rows;
    for (unsigned row = 0; row < rows; row++)
        for (unsigned column = 0; column < columns; column++)
            patches->of_led[row * columns + column] =
                (struct patch){make_span((column + 0.5) * across, across, width),
                               make_span((row + 0.5) * down, down, height)};
}

static bool place_leds(hub75_ws281x_patches *patches, int width, int height,
                       const hub75_ws281x_led *places)
{
    hub75_ws281x_spot *spots = calloc(patches->count + 1, sizeof *spots);
    if (!spots)
        return false;
    unsigned count = 0;
    for (unsigned i = 0; i < patches->count; i++)
        if (!places[i].unlit)
            spots[count++] =
                (hub75_ws281x_spot){{places[i].x * width, places[i].y * height}, .id = i};
    const bool spaced = hub75_ws281x_space_out(
        spots, count, (double)width * height * MOST_SHARES / HUB75_MAX(count, 1));
    for (const hub75_ws281x_spot *spot = spots; spot < spots + count; spot++)
        patches->of_led[spot->id] = (struct patch){make_span(spot->at[0], spot->size[0], width),
                                                   make_span(spot->at[1], spot->size[1], height)};
    free(spots);
    return spaced;
}

hub75_ws281x_patches *hub75_ws281x_patches_create(int width, int height,
                                                  const hub75_ws281x_led *places, unsigned columns,
                                                  unsigned rows, hub75_error *error)
{
    hub75_ws281x_patches *patches =
        calloc(1, sizeof *patches + sizeof(struct patch) * columns * rows);
    if (patches) {
        patches->count = columns * rows;
        if (!places)
            place_cells(patches, width, height, columns, rows);
        if (!places || place_leds(patches, width, height, places))
            return patches;
    }
    free(patches);
    hub75_fail_memory(error);
    return NULL;
}

void hub75_ws281x_patches_destroy(hub75_ws281x_patches *patches)
{
    free(patches);
}

HUB75_INLINE float weight_of(const pixel_span *span, int at)
{
    return at == span->first ? span->first_weight : at == span->last ? span->last_weight : 1;
}

HUB75_INLINE float light_of(const uint8_t *sample, bool linear, const float *curve)
{
    if (!linear)
        return curve[(size_t)*sample * (HUB75_CURVE_STEPS / 255)];
    uint16_t light;
    memcpy(&light, sample, sizeof light);
    return (float)light * (1.0F / 65535);
}

void hub75_ws281x_patches_average(const hub75_ws281x_patches *patches, const hub75_picture *picture,
                                  const hub75_curve *curve, float (*light)[3])
{
    for (unsigned led = 0; led < patches->count; led++) {
        const pixel_span *across = &patches->of_led[led].across, *down = &patches->of_led[led].down;
        float sum[3] = {0};
        for (int y = down->first; y <= down->last; y++) {
            for (int x = across->first; x <= across->last; x++) {
                const ptrdiff_t at =
                    (ptrdiff_t)y * picture->row_stride + (ptrdiff_t)x * picture->pixel_stride;
                const float weight = weight_of(across, x) * weight_of(down, y);
                for (int colour = 0; colour < 3; colour++)
                    sum[colour] += weight * light_of(picture->colours[colour] + at, picture->linear,
                                                     curve->light[colour]);
            }
        }
        const float area = across->total * down->total;
        for (int colour = 0; colour < 3; colour++)
            light[led][colour] = area > 0 ? HUB75_MIN(sum[colour] / area, 1) : 0;
    }
}
