/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The settings that may change while a picture is up. */
#include "display/adjustments.h"

#include "base/util.h"

#include <math.h>

void hub75_tone_curve(const hub75_tone *tone, hub75_curve *curve)
{
    hub75_curve_init(curve, tone->gamma);
    for (int colour = 0; colour < 3; colour++) {
        for (int step = 0; step < HUB75_COUNT(curve->light[colour]); step++) {
            double light = curve->light[colour][step];
            if (tone->exponent[colour] != 1)
                light = pow(light, tone->exponent[colour]);
            light = light * tone->gain[colour] + tone->offset[colour];
            curve->light[colour][step] = (float)HUB75_CLAMP(light, 0, 1);
        }
    }
}

bool hub75_tone_equal(const hub75_tone *a, const hub75_tone *b)
{
    for (int i = 0; i < 3; i++)
        if (a->gain[i] != b->gain[i] || a->exponent[i] != b->exponent[i] ||
            a->offset[i] != b->offset[i])
            return false;
    return a->gamma == b->gamma;
}
