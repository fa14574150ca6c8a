/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Light is summed in integers, so a frame that leaves takes away exactly what it brought. */
#include "color/blur.h"

#include "color/lighttable.h"

#include <math.h>
#include <stdlib.h>

/* The number of values that are kept for a block: its colours and its alpha. */
enum {
    VALUES = HUB75_BLOCK_VALUES + HUB75_BLOCK
};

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
    blur->values = (size_t)hub75_blocks_for(width) * VALUES * height;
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

HUB75_VECTORISED static void subtract(int32_t *sums, const uint16_t *frame, size_t count)
{
    for (size_t i = 0; i < count; i++)
        sums[i] -= frame[i];
}

static double mib_needed(const hub75_blur *blur, int frames)
{
    return (double)blur->values * (double)(frames * sizeof(uint16_t) + sizeof(int32_t)) / (1 << 20);
}

int hub75_blur_most_frames(const hub75_blur *blur)
{
    int frames = HUB75_BLUR_MAX_FRAMES;
    while (frames > 0 && mib_needed(blur, frames) > HUB75_BLUR_MAX_MIB)
        frames--;
    return frames;
}

bool hub75_blur_begin(hub75_blur *blur, int frames, hub75_error *error)
{
    frames = HUB75_CLAMP(frames, 1, HUB75_BLUR_MAX_FRAMES);
    const double mib = mib_needed(blur, frames);
    if (mib > HUB75_BLUR_MAX_MIB)
        return hub75_fail(error, HUB75_ERROR_SETTINGS,
                          "Blurring %d frames of %dx%d needs %.0f MiB, and the limit is %d MiB. "
                          "Lower frames, or make the picture smaller first with videoscale.",
                          frames, blur->width, blur->height, ceil(mib), HUB75_BLUR_MAX_MIB);
    if (!blur->sums)
        blur->sums = calloc(blur->values, sizeof *blur->sums);
    if (!blur->sums)
        return hub75_fail_memory(error);

    while (blur->held > frames) {
        uint16_t *oldest = take_oldest(blur);
        subtract(blur->sums, oldest, blur->values);
        free(oldest);
    }
    uint16_t *slot = blur->held == frames ? take_oldest(blur) : calloc(blur->values, sizeof *slot);
    if (!slot)
        return hub75_fail_memory(error);
    blur->history[blur->held++] = slot;
    return true;
}

/* A block's light, weighted by its alpha, and then the alpha. */
HUB75_INLINE void weigh_light(const hub75_blur *blur, const hub75_block *block, uint16_t *values)
{
    uint16_t steps[HUB75_BLOCK_VALUES];
    hub75_block_steps(block, HUB75_CURVE_STEPS, steps);
    hub75_look_up(values, steps, HUB75_BLOCK_VALUES, blur->light, sizeof *values, sizeof *values);
    for (int first = 0; first < HUB75_BLOCK_VALUES; first += HUB75_BLOCK) {
        for (int x = 0; x < HUB75_BLOCK; x++) {
            uint16_t clear = (uint16_t)~block->alpha[x];
            uint16_t lost = (uint16_t)((uint32_t)values[first + x] * clear >> 16);
            values[first + x] = block->alpha[x] ? (uint16_t)(values[first + x] - lost) : 0;
        }
    }
    memcpy(values + HUB75_BLOCK_VALUES, block->alpha, sizeof block->alpha);
}

HUB75_VECTORISED void hub75_blur_apply(hub75_blur *blur, hub75_block *row, int y)
{
    const int count = hub75_blocks_for(blur->width);
    const float scale = blur->codes.scale, share = 1 / (float)blur->held;
    const size_t first = (size_t)y * count * VALUES;
    int32_t *sums = blur->sums + first;
    uint16_t *kept = blur->history[blur->held - 1] + first;
    for (hub75_block *block = row; block < row + count; block++, sums += VALUES, kept += VALUES) {
        uint16_t values[VALUES];
        float mean[HUB75_BLOCK_VALUES];
        /* With many frames the oldest has left the cache; it arrives during the look-ups. */
        for (int i = 0; i < VALUES; i += 32)
            __builtin_prefetch(kept + i, 1);
        weigh_light(blur, block, values);
        for (int i = 0; i < VALUES; i++) {
            sums[i] += values[i] - kept[i];
            kept[i] = values[i];
        }
        for (int x = 0; x < HUB75_BLOCK; x++) {
            /* The small term is lost in any sum but 0, where it keeps the quotient finite. */
            float alpha = (float)sums[HUB75_BLOCK_VALUES + x], factor = scale / (alpha + 1e-9F);
            block->alpha[x] = (uint16_t)(int32_t)(alpha * share + 0.5F);
            for (int i = 0; i < HUB75_BLOCK_VALUES; i += HUB75_BLOCK)
                mean[i + x] = (float)sums[i + x] * factor;
        }
        hub75_light_table_apply(&blur->codes, mean, HUB75_BLOCK_VALUES, block->codes);
    }
}
