/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "color/tonecurve.h"

#include "color/hdr.h"

#include <math.h>

static double unchanged(double light, double level)
{
    return light;
}

/* Reinhard et al. 2002, equation 4; with an infinite white it is x / (1 + x). */
static double reinhard(double light, double white)
{
    return light * (1 + light / (white * white)) / (1 + light);
}

/* Narkowicz 2016 */
static double aces(double light, double level)
{
    return light * (2.51 * light + 0.03) / (light * (2.43 * light + 0.59) + 0.14);
}

/* Hable 2010, over one denominator, so that black is exactly 0. */
static double filmic(double x)
{
    const double a = 0.15, b = 0.50, c = 0.10, d = 0.20, e = 0.02, f = 0.30;
    return x * (a * x * (f - e) + b * (c * f - e)) / (f * (x * (a * x + b) + d * f));
}

static double hable(double light, double white)
{
    return filmic(light) / filmic(white);
}

static double exposure(double light, double rate)
{
    return -expm1(-rate * light);
}

/* The log-logistic (Naka-Rushton) curve. */
static double sigmoid(double light, double steepness)
{
    return 1 / (1 + (1 / HUB75_MID_GREY - 1) * pow(light / HUB75_MID_GREY, -steepness));
}

/* The EETF of ITU-R BT.2390, from `peak` to 1, with black at 0 on both sides. */
static double bt2390(double light, double peak)
{
    if (peak <= 1 || light <= 0)
        return light / peak;
    peak = fmin(peak, HUB75_PQ_NITS / HUB75_WHITE_NITS);
    if (light >= peak)
        return 1;
    const double black = hub75_light_to_pq(0), span = hub75_light_to_pq(peak) - black;
    const double top = (hub75_light_to_pq(1) - black) / span, knee = 1.5 * top - 0.5;
    const double t = ((hub75_light_to_pq(light) - black) / span - knee) / (1 - knee);
    if (t <= 0)
        return light;
    double eased = (2 * t * t * t - 3 * t * t + 1) * knee +
                   (t * t * t - 2 * t * t + t) * (1 - knee) + (3 * t * t - 2 * t * t * t) * top;
    return hub75_pq_to_light(eased * span + black);
}

const hub75_operator_info hub75_tone_curves[HUB75_OPERATORS] = {
    [HUB75_OPERATOR_NONE] = {"none", "Clips at white; HDR video gets bt2390", unchanged, 1},
    [HUB75_OPERATOR_REINHARD] = {"reinhard", "x / (1 + x): soft and flat", reinhard, INFINITY,
                                 true},
    [HUB75_OPERATOR_ACES] = {"aces", "Narkowicz's fit of ACES: bright, with deep shadows", aces, 1},
    [HUB75_OPERATOR_HABLE] = {"hable", "Hable's filmic curve: dark, with room for highlights",
                              hable, 11.2, true},
    [HUB75_OPERATOR_EXPOSURE] = {"exposure", "1 - exp(-level x), as film saturates", exposure, 1},
    [HUB75_OPERATOR_SIGMOID] = {"sigmoid", "An S-curve that keeps mid grey", sigmoid, 1.5},
    [HUB75_OPERATOR_BT2390] = {"bt2390", "ITU-R BT.2390: changes only the highlights", bt2390, 0,
                               true},
};
