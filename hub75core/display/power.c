/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Keeping LEDs within what their supply can give. */
#include "display/power.h"

#include "base/util.h"

#include <math.h>
#include <string.h>

#define RECOVERY_SECONDS 0.4
#define INVISIBLE_STEP 0.002

HUB75_INLINE uint32_t sum_of_colours(const hub75_picture *picture, uint16_t light_of_code[3][256],
                                     ptrdiff_t x, ptrdiff_t y)
{
    const ptrdiff_t at = y * picture->row_stride + x * picture->pixel_stride;
    uint32_t sum = 0;
    for (int colour = 0; colour < 3; colour++) {
        uint16_t light;
        if (picture->linear)
            memcpy(&light, picture->colours[colour] + at, sizeof light);
        else
            light = light_of_code[colour][picture->colours[colour][at]];
        sum += light;
    }
    return sum;
}

double hub75_mean_light(const hub75_picture *picture, const hub75_curve *curve, int width,
                        int height, const hub75_wall *wall)
{
    uint16_t light_of_code[3][256];
    for (int colour = 0; colour < 3; colour++)
        for (size_t code = 0; code < 256; code++)
            light_of_code[colour][code] =
                (uint16_t)lrintf(curve->light[colour][code * (HUB75_CURVE_STEPS / 255)] * 65535);

    uint64_t sum = 0, count = 0;
    if (wall) {
        const hub75_point *end = wall->leds + hub75_wall_leds(wall);
        for (const hub75_point *led = wall->leds; led < end; led++) {
            if (led->x < 0)
                continue;
            sum += sum_of_colours(picture, light_of_code, led->x, led->y);
            count++;
        }
    } else {
        for (int y = 0; y < height; y++)
            for (int x = 0; x < width; x++, count++)
                sum += sum_of_colours(picture, light_of_code, x, y);
    }
    return count ? (double)sum / (double)(3 * count) / 65535 : 0;
}

void hub75_limiter_init(hub75_limiter *limiter, double rounding_load, bool recovers_at_once)
{
    *limiter = (hub75_limiter){1, 1, rounding_load, recovers_at_once};
}

void hub75_limiter_step(hub75_limiter *limiter, double limit, double load, double seconds)
{
    const double budget = HUB75_MAX(limit - limiter->rounding_load, 0);
    limiter->goal = load > budget ? budget / load : 1;
    const double shortfall = (limiter->goal - limiter->gain) * exp(-seconds / RECOVERY_SECONDS);
    const bool arrived = limiter->recovers_at_once || shortfall < INVISIBLE_STEP * limiter->goal;
    limiter->gain = arrived ? limiter->goal : limiter->goal - shortfall;
}
