/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Every method, on any curve and number of levels, gives codes that a wall rounds to the right
 * mean light, and leaves black and white alone. */
#include "check.h"
#include "color/dither.h"

#include <math.h>

enum {
    SIDE = HUB75_BLOCK
};

static hub75_curve curve;

static double level_of(uint16_t code, double white)
{
    double place = code * (double)HUB75_CURVE_STEPS / 65535;
    const float *light = &curve.light[0][(int)place];
    return (light[0] + (light[1] - light[0]) * (place - floor(place))) * white;
}

static void check_flat(hub75_ditherer *ditherer, int method, double white, int code)
{
    const double wanted = level_of((uint16_t)(code * 257), white);
    double sum = 0;
    CHECK(hub75_ditherer_begin(ditherer, method, 1, NULL), "method %d", method);
    for (int y = 0; y < SIDE; y++) {
        hub75_block row;
        for (int i = 0; i < HUB75_BLOCK_VALUES; i++)
            row.codes[i] = (uint16_t)(code * 257);
        hub75_ditherer_apply(ditherer, &row, y);
        for (int x = 0; x < SIDE; x++) {
            double level = round(level_of(row.codes[x], white));
            CHECK(fabs(level - wanted) < 1.5, "method %d: level %g for %g", method, level, wanted);
            CHECK(code % 255 || row.codes[x] == code * 257, "method %d moved %d", method, code);
            sum += level;
        }
    }
    /* The first and last intervals end on the wall's nearest whole level. */
    if (wanted < ceil(level_of(0, white) * 2) || wanted > round(level_of(65535, white)) - 1)
        return;
    CHECK(fabs(sum / (SIDE * SIDE) - wanted) < 0.004, "method %d, white %g, code %d: %g for %g",
          method, white, code, sum / (SIDE * SIDE), wanted);
}

int main(void)
{
    static const double whites[] = {1, 2.5, 7, 40.95, 204.7, 4095, 16383};
    static const double gammas[] = {0, 1, 2.8};
    hub75_ditherer *ditherer = hub75_ditherer_create(SIDE, SIDE, NULL);
    for (int kind = 0; kind <= HUB75_COUNT(gammas); kind++) {
        hub75_curve_init(&curve, gammas[kind % HUB75_COUNT(gammas)]);
        /* The last is calibrated: a gain and an offset. */
        for (int step = 0; kind == HUB75_COUNT(gammas) && step < HUB75_CURVE_STEPS + 2; step++)
            curve.light[0][step] = curve.light[0][step] * 0.7F + 0.01F;
        for (int i = 0; i < HUB75_COUNT(whites); i++) {
            hub75_ditherer_set_levels(ditherer, &curve, whites[i]);
            for (int method = 0; method < HUB75_METHODS; method++)
                for (int code = 0; code < 256; code += code < 15 ? 1 : 20)
                    check_flat(ditherer, method, whites[i], code);
        }
    }
    hub75_ditherer_destroy(ditherer);
    return 0;
}
