/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Whatever the settings, a pixel costs a look-up, a matrix and another look-up. */
#include "color/tonemap.h"

#include <math.h>

/* Keeps the curves' arithmetic finite. */
#define LOWEST_LEVEL 0.001

/* What happens to each channel on its own. */
typedef struct shaping {
    double contrast;
    const hub75_operator_info *curve;
    double level;
} shaping;

static double add_contrast(double light, double contrast)
{
    return contrast == 1 ? light : HUB75_MID_GREY * pow(light / HUB75_MID_GREY, contrast);
}

static double shaped_light(const shaping *shape, double light)
{
    return fmin(shape->curve->map(add_contrast(light, shape->contrast), shape->level), 1);
}

static double shaped_code(double light, const void *shape)
{
    return hub75_light_to_srgb(shaped_light(shape, light));
}

/* The least light that gives white; 1 if none in the table's reach does. */
static double find_corner(const shaping *shape)
{
    double low = HUB75_TABLE_FLOOR, high = 1 << HUB75_TABLE_OCTAVES;
    if (shaped_light(shape, high) < 1)
        return 1;
    for (int halving = 0; halving < 32; halving++) {
        double middle = sqrt(low * high);
        *(shaped_light(shape, middle) < 1 ? &low : &high) = middle;
    }
    return high;
}

static shaping choose_shaping(const hub75_tone_source *source, const hub75_tone_params *params)
{
    const bool hdr = source->coding != HUB75_CODING_SRGB;
    shaping shape = {
        .contrast = params->contrast,
        .curve =
            &hub75_tone_curves[hdr && params->curve == HUB75_OPERATOR_NONE ? HUB75_OPERATOR_BT2390
                                                                           : params->curve],
    };
    double nits = source->coding == HUB75_CODING_PQ && source->peak_nits > 0
                      ? fmin(source->peak_nits, HUB75_PQ_NITS)
                      : HUB75_NOMINAL_PEAK_NITS;
    double peak = (hdr ? nits / HUB75_WHITE_NITS : 1) * exp2(params->exposure);
    if (params->level > 0)
        shape.level = fmax(params->level, LOWEST_LEVEL);
    else if (shape.curve->default_level == 0 || (hdr && shape.curve->level_is_white))
        shape.level = fmax(add_contrast(peak, params->contrast), 1);
    else
        shape.level = shape.curve->default_level;
    return shape;
}

bool hub75_tone_is_neutral(const hub75_tone_source *source, const hub75_tone_params *params)
{
    return source->coding == HUB75_CODING_SRGB && params->curve == HUB75_OPERATOR_NONE &&
           params->exposure == 0 && params->saturation == 1 && params->contrast == 1;
}

static double hlg_gain(double luminance, const void *user)
{
    return pow(fmin(luminance, 1), HUB75_HLG_GAMMA - 1);
}

void hub75_tonemap_set_source(hub75_tonemap *tonemap, const hub75_tone_source *source)
{
    static double (*const decoders[])(double) = {
        [HUB75_CODING_SRGB] = hub75_srgb_to_light,
        [HUB75_CODING_PQ] = hub75_pq_to_light,
        [HUB75_CODING_HLG] = hub75_hlg_to_scene,
    };
    tonemap->source = *source;
    if (source->coding == HUB75_CODING_SRGB)
        tonemap->source.primaries = hub75_primaries_srgb;
    for (int step = 0; step <= HUB75_TONE_STEPS; step++)
        tonemap->light[step] = (float)decoders[source->coding]((double)step / HUB75_TONE_STEPS);
    if (source->coding == HUB75_CODING_HLG) {
        double weights[3];
        hub75_primaries_weights(&source->primaries, weights);
        hub75_light_table_init(&tonemap->hlg_gain, hlg_gain, NULL, 1);
        for (int colour = 0; colour < 3; colour++)
            tonemap->weights[colour] = (float)weights[colour] * tonemap->hlg_gain.scale;
    }
}

void hub75_tonemap_set_params(hub75_tonemap *tonemap, const hub75_tone_params *params)
{
    const shaping shape = choose_shaping(&tonemap->source, params);
    hub75_light_table_init(&tonemap->codes, shaped_code, &shape, find_corner(&shape));

    double gain = exp2(params->exposure) * tonemap->codes.scale, gamut[3][3], weights[3];
    if (tonemap->source.coding == HUB75_CODING_HLG)
        gain *= HUB75_NOMINAL_PEAK_NITS / HUB75_WHITE_NITS / 65535;
    hub75_primaries_to_srgb(&tonemap->source.primaries, gamut);
    hub75_primaries_weights(&tonemap->source.primaries, weights);
    for (int to = 0; to < 3; to++)
        for (int from = 0; from < 3; from++)
            tonemap->matrix[to][from] = (float)(gain * (params->saturation * gamut[to][from] +
                                                        (1 - params->saturation) * weights[from]));
}

HUB75_INLINE float weigh(const float factors[3], const float *light)
{
    return factors[0] * light[0] + factors[1] * light[HUB75_BLOCK] +
           factors[2] * light[2 * HUB75_BLOCK];
}

HUB75_INLINE void render_hlg(const hub75_tonemap *tonemap, float *restrict light)
{
    float luminance[HUB75_BLOCK];
    uint16_t gain[HUB75_BLOCK];
    for (int x = 0; x < HUB75_BLOCK; x++)
        luminance[x] = weigh(tonemap->weights, light + x);
    hub75_light_table_apply(&tonemap->hlg_gain, luminance, HUB75_BLOCK, gain);
    for (int x = 0; x < HUB75_BLOCK; x++)
        for (int colour = 0; colour < 3; colour++)
            light[colour * HUB75_BLOCK + x] *= (float)gain[x];
}

HUB75_VECTORISED void hub75_tonemap_apply(const hub75_tonemap *tonemap, hub75_block *blocks,
                                          int count)
{
    for (hub75_block *block = blocks; block < blocks + count; block++) {
        uint16_t steps[HUB75_BLOCK_VALUES];
        float light[HUB75_BLOCK_VALUES], mixed[HUB75_BLOCK_VALUES];
        hub75_block_steps(block, HUB75_TONE_STEPS, steps);
        hub75_look_up(light, steps, HUB75_BLOCK_VALUES, tonemap->light, sizeof *light,
                      sizeof *light);
        if (tonemap->source.coding == HUB75_CODING_HLG)
            render_hlg(tonemap, light);
        for (int x = 0; x < HUB75_BLOCK; x++)
            for (int to = 0; to < 3; to++)
                mixed[to * HUB75_BLOCK + x] = weigh(tonemap->matrix[to], light + x);
        hub75_light_table_apply(&tonemap->codes, mixed, HUB75_BLOCK_VALUES, block->codes);
    }
}
