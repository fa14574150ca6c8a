/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "color/transfer.h"

#include <math.h>

double hub75_srgb_to_light(double coded)
{
    return coded <= 0.04045 ? coded / 12.92 : pow((coded + 0.055) / 1.055, 2.4);
}

double hub75_light_to_srgb(double light)
{
    return light <= 0.0031308 ? light * 12.92 : 1.055 * pow(light, 1 / 2.4) - 0.055;
}

void hub75_curve_init(hub75_curve *curve, double gamma)
{
    for (int step = 0; step < HUB75_CURVE_STEPS + 2; step++) {
        double coded = fmin((double)step / HUB75_CURVE_STEPS, 1);
        double light = gamma > 0 ? pow(coded, gamma) : hub75_srgb_to_light(coded);
        for (int colour = 0; colour < 3; colour++)
            curve->light[colour][step] = (float)light;
    }
}
