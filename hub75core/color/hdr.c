/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "color/hdr.h"

#include <math.h>

/* SMPTE ST 2084 */
static const double m1 = 2610.0 / 16384, m2 = 2523.0 / 32;
static const double c1 = 3424.0 / 4096, c2 = 2413.0 / 128, c3 = 2392.0 / 128;

const hub75_primaries hub75_primaries_srgb = {{{0.64, 0.33}, {0.30, 0.60}, {0.15, 0.06}}};
const hub75_primaries hub75_primaries_bt2020 = {{{0.708, 0.292}, {0.170, 0.797}, {0.131, 0.046}}};
static const double d65[2] = {0.3127, 0.3290};

double hub75_pq_to_light(double coded)
{
    double root = pow(coded, 1 / m2);
    return pow(fmax(root - c1, 0) / (c2 - c3 * root), 1 / m1) * HUB75_PQ_NITS / HUB75_WHITE_NITS;
}

double hub75_light_to_pq(double light)
{
    double power = pow(light * HUB75_WHITE_NITS / HUB75_PQ_NITS, m1);
    return pow((c1 + c2 * power) / (1 + c3 * power), m2);
}

double hub75_hlg_to_scene(double coded)
{
    const double a = 0.17883277, b = 0.28466892, c = 0.55991073;
    return coded <= 0.5 ? coded * coded / 3 : (exp((coded - c) / a) + b) / 12;
}

/* How much of a primary, in X + Y + Z, goes into one unit of the colour at `point`: its
 * barycentric coordinate in the triangle of the primaries. */
static double share(const hub75_primaries *primaries, int colour, const double point[2])
{
    const double *own = primaries->xy[colour];
    const double *a = primaries->xy[(colour + 1) % 3], *b = primaries->xy[(colour + 2) % 3];
    return ((a[0] - point[0]) * (b[1] - point[1]) - (b[0] - point[0]) * (a[1] - point[1])) /
           ((a[0] - own[0]) * (b[1] - own[1]) - (b[0] - own[0]) * (a[1] - own[1]));
}

void hub75_primaries_weights(const hub75_primaries *primaries, double weights[3])
{
    for (int colour = 0; colour < 3; colour++)
        weights[colour] = share(primaries, colour, d65) * primaries->xy[colour][1] / d65[1];
}

void hub75_primaries_to_srgb(const hub75_primaries *primaries, double matrix[3][3])
{
    const hub75_primaries *srgb = &hub75_primaries_srgb;
    for (int to = 0; to < 3; to++)
        for (int from = 0; from < 3; from++)
            matrix[to][from] = share(primaries, from, d65) * share(srgb, to, primaries->xy[from]) /
                               share(srgb, to, d65);
}
