/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Light is summed in integers, so a frame that leaves takes away exactly what it brought. */
#include "color/blur.h"

#include "color/lighttable.h"

#include <math.h>
#include <stdlib.h>

struct hub75_blur {
    int width, height;
    size_t values; /* in a frame of whole blocks */
    int32_t *sums;
    /* Oldest first. The last is being replaced by the frame in hand. */
    uint16_t *history[HUB75_BLUR_MAX_FRAMES];
    int held;
    uint16_t light[HUB75_CURVE_STEPS + 1];
    hub75_light_table codes;
};

hub75_blur *hub75_blur_create(int width, int height, hub75_error *error)
{
    hub75_blur *blur = calloc(1, sizeof *blur);
    if (!blur) {
        hub75_fail_memory(error);
        return NULL;
    }
    blur->width = width;
    blur->height = height;
    for (int step = 0; step <= HUB75_CURVE_STEPS; step++)
        blur->light[step] =
            (uint16_t)lround(65535 * hub75_srgb_to_light((double)step / HUB75_CURVE_STEPS));
    hub75_light_table_init_srgb(&blur->codes);
    return blur;
}

void hub75_blur_destroy(hub75_blur *blur)
{
    if (!blur)
        return;
    for (int i = 0; i < blur->held; i++)
        free(blur->history[i]);
    free(blur->sums);
    free(blur);
}

static uint16_t *take_oldest(hub75_blur *blur)
{
    uint16_t *oldest = blur->history[0];
    blur->held--;
    memmove(blur->history, blur->history + 1, blur->held * sizeof *blur->history);
    return oldest;
}

bool hub75_blur_begin(hub75_blur *blur, int frames, hub75_error *error)
{
    frames = HUB75_CLAMP(frames, 1, HUB75_BLUR_MAX_FRAMES);
    double values = (double)hub75_blocks_for(blur->width) * HUB75_BLOCK_VALUES * blur->height;
    double mib = values * (double)(frames * sizeof(uint16_t) + sizeof(int32_t)) / (1 << 20);
    if (mib > HUB75_BLUR_MAX_MIB)
        return hub75_fail(error, HUB75_ERROR_SETTINGS,
                          "Blurring %d frames of %dx%d needs %.0f MiB, and the limit is %d MiB. "
                          "Lower frames, or make the picture smaller first with videoscale.",
                          frames, blur->width, blur->height, ceil(mib), HUB75_BLUR_MAX_MIB);
    blur->values = (size_t)values;
    if (!blur->sums)
        blur->sums = calloc(blur->values, sizeof *blur->sums);
    if (!blur->sums)
        return hub75_fail_memory(error);

    while (blur->held > frames) {
        uint16_t *oldest = take_oldest(blur);
        for (size_t i = 0; i < blur->values; i++)
            blur->sums[i] -= oldest[i];
        free(oldest);
    }
    uint16_t *slot = blur->held == frames ? take_oldest(blur) : calloc(blur->values, sizeof *slot);
    if (!slot)
        return hub75_fail_memory(error);
    blur->history[blur->held++] = slot;
    return true;
}

HUB75_VECTORISED void hub75_blur_apply(hub75_blur *blur, hub75_block *row, int y)
{
    const int count = hub75_blocks_for(blur->width);
    const float scale = blur->codes.scale / (65535.0F * (float)blur->held);
    const size_t first = (size_t)y * count * HUB75_BLOCK_VALUES;
    int32_t *sums = blur->sums + first;
    uint16_t *kept = blur->history[blur->held - 1] + first;
    for (hub75_block *block = row; block < row + count; block++) {
        uint16_t steps[HUB75_BLOCK_VALUES], light[HUB75_BLOCK_VALUES];
        float mean[HUB75_BLOCK_VALUES];
        /* With many frames the oldest has left the cache; it arrives during the look-ups. */
        for (int i = 0; i < HUB75_BLOCK_VALUES; i += 32)
            __builtin_prefetch(kept + i, 1);
        hub75_block_steps(block, HUB75_CURVE_STEPS, steps);
        hub75_look_up(light, steps, HUB75_BLOCK_VALUES, blur->light, sizeof *light, sizeof *light);
        for (int i = 0; i < HUB75_BLOCK_VALUES; i++) {
            sums[i] += light[i] - kept[i];
            kept[i] = light[i];
            mean[i] = (float)sums[i] * scale;
        }
        hub75_light_table_apply(&blur->codes, mean, HUB75_BLOCK_VALUES, block->codes);
        sums += HUB75_BLOCK_VALUES;
        kept += HUB75_BLOCK_VALUES;
    }
}
