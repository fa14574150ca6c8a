/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Every listed curve, at any settings, is finite, never falls and leaves black black. */
#include "check.h"
#include "color/tonemap.h"

#include <math.h>

enum {
    BLOCKS = (HUB75_TONE_STEPS + HUB75_BLOCK) / HUB75_BLOCK
};

static uint64_t seed = 5;

/* Either end, as often as anything between. */
static double pick(double low, double high)
{
    uint32_t kind = hub75_random(&seed) % 4;
    return low + (high - low) * (kind < 2 ? kind : hub75_random(&seed) / 4294967296.0);
}

static void check_formula(const hub75_operator_info *curve, double level)
{
    double last = curve->map(0, level);
    CHECK(last == 0, "%s level %g gives %g for black", curve->name, level, last);
    for (int step = -400; step <= 400; step++) {
        double light = exp2(step / 20.0), mapped = curve->map(light, level);
        CHECK(isfinite(mapped) && mapped >= last * (1 - 1e-9), "%s level %g at %g: %g after %g",
              curve->name, level, light, mapped, last);
        last = mapped;
    }
}

static void check_grey_ramp(hub75_tonemap *tonemap, const hub75_tone_params *params)
{
    static hub75_block ramp[BLOCKS];
    for (int step = 0; step < BLOCKS * HUB75_BLOCK; step++)
        for (int colour = 0; colour < 3; colour++)
            ramp[step / HUB75_BLOCK].codes[colour * HUB75_BLOCK + step % HUB75_BLOCK] =
                (uint16_t)(HUB75_MIN(step, HUB75_TONE_STEPS) * 65535 / HUB75_TONE_STEPS);
    hub75_tonemap_set_params(tonemap, params);
    hub75_tonemap_apply(tonemap, ramp, BLOCKS);
    const char *name = hub75_tone_curves[params->curve].name;
    for (int step = 0, last = 0; step < BLOCKS * HUB75_BLOCK; step++) {
        const uint16_t *red = &ramp[step / HUB75_BLOCK].codes[step % HUB75_BLOCK];
        CHECK(step ? *red >= last : *red == 0, "%s, step %d: %d after %d", name, step, *red, last);
        CHECK(abs(*red - red[HUB75_BLOCK]) < 16 && abs(*red - red[2 * HUB75_BLOCK]) < 16,
              "%s, step %d: grey got a colour", name, step);
        last = *red;
    }
}

int main(void)
{
    static hub75_tonemap tonemap;
    for (int curve = 0; curve < HUB75_OPERATORS; curve++)
        for (int trial = 0; trial < 12; trial++)
            check_formula(&hub75_tone_curves[curve], pick(0.001, trial % 2 ? 4 : 25));
    for (int coding = HUB75_CODING_SRGB; coding <= HUB75_CODING_HLG; coding++) {
        for (int trial = 0; trial < 6; trial++) {
            const hub75_tone_source source = {coding, hub75_primaries_bt2020, pick(0, 12000)};
            hub75_tonemap_set_source(&tonemap, &source);
            for (int curve = 0; curve < HUB75_OPERATORS; curve++) {
                hub75_tone_params params = {.curve = curve, .exposure = pick(-8, 8)};
                params.saturation = pick(0, 4);
                params.contrast = pick(0.25, 4);
                params.level = pick(0, 100);
                check_grey_ramp(&tonemap, &params);
            }
        }
    }
    return 0;
}
