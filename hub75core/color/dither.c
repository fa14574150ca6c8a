/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Codes become fixed-point levels by one table, a method takes each to the whole level below or
 * above it, and another table gives the code of that level. */
#include "color/dither.h"

#include "color/bluenoise.h"

#include <math.h>
#include <stdlib.h>

enum {
    FRACTION_BITS = 15,
    ONE = 1 << FRACTION_BITS,
    SIDE = HUB75_BLUE_NOISE_SIDE,
};

_Static_assert(SIDE == HUB75_BLOCK, "a row of a mask serves one block");

/* Error diffusion works on the three colours at once. */
typedef int32_t colours __attribute__((vector_size(16), aligned(4)));

struct hub75_ditherer {
    int width, height, blocks;
    hub75_dither_method method;
    int32_t strength; /* 0 to ONE */
    int32_t level_of_step[3][HUB75_CURVE_STEPS + 1];
    uint16_t code_of_level[3][65536];
    uint16_t bayer[SIDE * SIDE];
    uint16_t *carried; /* temporal: each value's light that is not yet shown, in levels / ONE */
    colours *levels;   /* error diffusion: the row in hand */
    colours *errors;   /* errors for the next row, with a spare entry at each end */
};

static void init_bayer(uint16_t *mask)
{
    for (int y = 0; y < SIDE; y++) {
        for (int x = 0; x < SIDE; x++) {
            int rank = 0;
            for (int bit = 1; bit < SIDE; bit *= 2)
                rank = rank * 4 + ((x ^ y) & bit ? 2 : 0) + (y & bit ? 1 : 0);
            mask[y * SIDE + x] = (uint16_t)((2 * rank + 1) * (32768 / (SIDE * SIDE)));
        }
    }
}

hub75_ditherer *hub75_ditherer_create(int width, int height, hub75_error *error)
{
    hub75_ditherer *ditherer = calloc(1, sizeof *ditherer);
    if (ditherer) {
        ditherer->width = width;
        ditherer->height = height;
        ditherer->blocks = hub75_blocks_for(width);
        ditherer->levels = calloc(ditherer->blocks, HUB75_BLOCK * sizeof(colours));
        ditherer->errors = calloc((size_t)width + 2, sizeof(colours));
    }
    if (!ditherer || !ditherer->levels || !ditherer->errors) {
        hub75_ditherer_destroy(ditherer);
        hub75_fail_memory(error);
        return NULL;
    }
    init_bayer(ditherer->bayer);
    return ditherer;
}

void hub75_ditherer_destroy(hub75_ditherer *ditherer)
{
    if (!ditherer)
        return;
    free(ditherer->carried);
    free(ditherer->levels);
    free(ditherer->errors);
    free(ditherer);
}

/* The darkest and brightest codes need not give whole levels, and no code lies beyond them. They
 * count as the nearest whole levels, so the first and last intervals differ a little in length. */
static void set_colour_levels(const float *light, double white, int32_t *level_of_step,
                              uint16_t *code_of_level)
{
    const double low = light[0] * white, high = fmax(light[HUB75_CURVE_STEPS] * white, low);
    const int bottom = (int)fmin(low + 0.5, 65534);
    const int top = HUB75_CLAMP((int)(high + 0.5), bottom + 1, 65535);
    const double above_low = top - bottom > 1 ? bottom + 1 : high;
    const double below_high = top - bottom > 1 ? top - 1 : low;
    for (int step = 0; step <= HUB75_CURVE_STEPS; step++) {
        double level = light[step] * white;
        if (level <= low)
            level = bottom;
        else if (level >= high)
            level = top;
        else if (level < above_low)
            level = bottom + (level - low) / (above_low - low);
        else if (level > below_high)
            level = top - (high - level) / (high - below_high);
        level_of_step[step] = (int32_t)(level * ONE + 0.5);
    }
    code_of_level[bottom] = 0;
    code_of_level[top] = 65535;
    for (int level = bottom + 1, step = 0; level < top; level++) {
        while (step < HUB75_CURVE_STEPS - 1 && light[step + 1] * white < level)
            step++;
        double between = (level / white - light[step]) / (light[step + 1] - light[step]);
        code_of_level[level] = (uint16_t)((step + between) * (65535.0 / HUB75_CURVE_STEPS) + 0.5);
    }
}

void hub75_ditherer_set_levels(hub75_ditherer *ditherer, const hub75_curve *curve, double white)
{
    for (int colour = 0; colour < 3; colour++)
        set_colour_levels(curve->light[colour], white, ditherer->level_of_step[colour],
                          ditherer->code_of_level[colour]);
}

/* The mask is shifted by half a tile from the sink's. If the sink dithered again with the same
 * thresholds, it would raise the very pixels that were raised here, and add light. */
static const uint16_t *mask_row(const uint16_t *mask, int y)
{
    return mask + (y + SIDE / 2) % SIDE * SIDE;
}

/* With errors that start as blue noise, each frame of a flat picture is blue noise too. */
static bool start_carrying(hub75_ditherer *ditherer, hub75_error *error)
{
    const size_t row_values = (size_t)ditherer->blocks * HUB75_BLOCK_VALUES;
    ditherer->carried = calloc(ditherer->height, row_values * sizeof *ditherer->carried);
    if (!ditherer->carried)
        return hub75_fail_memory(error);
    for (int y = 0; y < ditherer->height; y++) {
        const uint16_t *noise = mask_row(hub75_blue_noise(), y);
        for (size_t i = 0; i < row_values; i++)
            ditherer->carried[y * row_values + i] = noise[i % SIDE] >> (16 - FRACTION_BITS);
    }
    return true;
}

bool hub75_ditherer_begin(hub75_ditherer *ditherer, hub75_dither_method method, double strength,
                          hub75_error *error)
{
    ditherer->method = method;
    ditherer->strength = (int32_t)lround(HUB75_CLAMP(strength, 0, 1) * ONE);
    return method != HUB75_METHOD_TEMPORAL || ditherer->carried || start_carrying(ditherer, error);
}

HUB75_INLINE void to_levels(const hub75_ditherer *ditherer, const hub75_block *block,
                            int32_t *levels)
{
    uint16_t steps[HUB75_BLOCK_VALUES];
    hub75_block_steps(block, HUB75_CURVE_STEPS, steps);
    for (int colour = 0; colour < 3; colour++)
        hub75_look_up(levels + colour * HUB75_BLOCK, steps + colour * HUB75_BLOCK, HUB75_BLOCK,
                      ditherer->level_of_step[colour], sizeof *levels, sizeof *levels);
}

HUB75_INLINE void to_codes(const hub75_ditherer *ditherer, const uint16_t *whole,
                           hub75_block *block)
{
    for (int colour = 0; colour < 3; colour++)
        hub75_look_up(block->codes + colour * HUB75_BLOCK, whole + colour * HUB75_BLOCK,
                      HUB75_BLOCK, ditherer->code_of_level[colour], sizeof *whole, sizeof *whole);
}

/* Lower strength moves a threshold, which is below ONE, towards a half. */
HUB75_INLINE int32_t weaken(int32_t threshold, int32_t strength)
{
    return (ONE - strength) / 2 + (threshold * strength >> FRACTION_BITS);
}

HUB75_VECTORISED static void apply_mask(const hub75_ditherer *ditherer, hub75_block *row,
                                        const uint16_t *mask)
{
    int32_t thresholds[HUB75_BLOCK], levels[HUB75_BLOCK_VALUES];
    uint16_t whole[HUB75_BLOCK_VALUES];
    for (int x = 0; x < HUB75_BLOCK; x++)
        thresholds[x] = weaken(mask[x] >> (16 - FRACTION_BITS), ditherer->strength);
    for (hub75_block *block = row; block < row + ditherer->blocks; block++) {
        to_levels(ditherer, block, levels);
        for (int first = 0; first < HUB75_BLOCK_VALUES; first += HUB75_BLOCK)
            for (int x = 0; x < HUB75_BLOCK; x++)
                whole[first + x] = (uint16_t)((levels[first + x] + thresholds[x]) >> FRACTION_BITS);
        to_codes(ditherer, whole, block);
    }
}

HUB75_VECTORISED static void carry_forward(hub75_ditherer *ditherer, hub75_block *row, int y)
{
    int32_t levels[HUB75_BLOCK_VALUES], strength = ditherer->strength;
    uint16_t whole[HUB75_BLOCK_VALUES];
    uint16_t *carried = ditherer->carried + (size_t)y * ditherer->blocks * HUB75_BLOCK_VALUES;
    for (hub75_block *block = row; block < row + ditherer->blocks; block++) {
        to_levels(ditherer, block, levels);
        for (int i = 0; i < HUB75_BLOCK_VALUES; i++) {
            whole[i] = (uint16_t)((levels[i] + weaken(carried[i], strength)) >> FRACTION_BITS);
            carried[i] = (uint16_t)((levels[i] + carried[i]) & (ONE - 1));
        }
        to_codes(ditherer, whole, block);
        carried += HUB75_BLOCK_VALUES;
    }
}

/* Gives the top row the errors that copies of it above the picture would have left. Without
 * them, a dim picture's first rows would be black, and a small wall visibly too dark. */
static void seed_errors(hub75_ditherer *ditherer)
{
    const uint16_t *noise = hub75_blue_noise();
    for (int x = 0; x < ditherer->width; x++) {
        const colours fraction = ditherer->levels[x] & (ONE - 1);
        const int32_t jitter = (noise[x % (SIDE * SIDE)] >> (16 - FRACTION_BITS)) - ONE / 2;
        const colours seed = ((ONE / 2 - fraction) * 5 + jitter * 4) / 16 & (fraction != 0);
        ditherer->errors[x + 1] = seed * ditherer->strength >> FRACTION_BITS;
    }
}

/* One row of Floyd and Steinberg's method, in `direction`. A value only ever goes to the level
 * next to it, so one that is on a level, as black and white are, stays there. */
HUB75_INLINE void diffuse_along(hub75_ditherer *ditherer, int direction)
{
    const int32_t strength = ditherer->strength / 128; /* in 256ths */
    const int32_t to_ahead = 7 * strength, to_behind = 3 * strength, to_below = 5 * strength;
    const int first = direction > 0 ? 0 : ditherer->width - 1;
    colours *levels = ditherer->levels + first, *errors = ditherer->errors + 1 + first;
    colours ahead = {0}, below = {0}, behind = {0};
    for (int left = ditherer->width; left > 0; left--, levels += direction, errors += direction) {
        const colours fraction = *levels & (ONE - 1);
        const colours wanted = fraction + *errors + ahead;
        const colours up = (wanted >= ONE / 2) & (fraction != 0);
        const colours error = wanted - (up & ONE);
        *levels = (*levels >> FRACTION_BITS) - up;
        ahead = error * to_ahead >> 12;
        const colours back = error * to_behind >> 12, down = error * to_below >> 12;
        errors[-direction] = behind + back;
        behind = below + down;
        below = (error * strength >> 8) - ahead - back - down;
    }
    /* What would fall off the sides goes to the pixel below. */
    errors[-direction] = behind + below + ahead;
    ditherer->errors[1 + first] += ditherer->errors[1 + first - direction];
}

HUB75_VECTORISED static void diffuse(hub75_ditherer *ditherer, hub75_block *row, int y)
{
    int32_t levels[HUB75_BLOCK_VALUES];
    uint16_t whole[HUB75_BLOCK_VALUES];
    for (int index = 0; index < ditherer->blocks; index++) {
        to_levels(ditherer, &row[index], levels);
        for (int x = 0; x < HUB75_BLOCK; x++)
            ditherer->levels[index * HUB75_BLOCK + x] =
                (colours){levels[x], levels[HUB75_BLOCK + x], levels[2 * HUB75_BLOCK + x]};
    }
    if (y == 0)
        seed_errors(ditherer);
    if (y % 2)
        diffuse_along(ditherer, -1);
    else
        diffuse_along(ditherer, 1);
    for (int index = 0; index < ditherer->blocks; index++) {
        for (int x = 0; x < HUB75_BLOCK; x++)
            for (int colour = 0; colour < 3; colour++)
                whole[colour * HUB75_BLOCK + x] =
                    (uint16_t)ditherer->levels[index * HUB75_BLOCK + x][colour];
        to_codes(ditherer, whole, &row[index]);
    }
}

void hub75_ditherer_apply(hub75_ditherer *ditherer, hub75_block *row, int y)
{
    if (ditherer->method == HUB75_METHOD_FLOYD_STEINBERG)
        diffuse(ditherer, row, y);
    else if (ditherer->method == HUB75_METHOD_TEMPORAL)
        carry_forward(ditherer, row, y);
    else if (ditherer->method == HUB75_METHOD_BAYER)
        apply_mask(ditherer, row, mask_row(ditherer->bayer, y));
    else
        apply_mask(ditherer, row, mask_row(hub75_blue_noise(), y));
}
