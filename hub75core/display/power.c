/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Keeping a wall within what its supply can give. */
#include "display/power.h"

#include <math.h>
#include <string.h>

#define RECOVERY_SECONDS 0.4
#define UNSEEN_STEP 0.002

double hub75_mean_light(const hub75_wall *wall, const hub75_picture *picture,
                        const hub75_curve *curve)
{
    uint16_t light_of_code[3][256];
    for (int colour = 0; colour < 3; colour++)
        for (size_t code = 0; code < 256; code++)
            light_of_code[colour][code] =
                (uint16_t)lrintf(curve->light[colour][code * (HUB75_CURVE_STEPS / 255)] * 65535);

    uint64_t sum = 0, count = 0;
    const hub75_point *end = wall->leds + hub75_wall_leds(wall);
    for (const hub75_point *led = wall->leds; led < end; led++) {
        if (led->x < 0)
            continue;
        ptrdiff_t at =
            (ptrdiff_t)led->y * picture->row_stride + (ptrdiff_t)led->x * picture->pixel_stride;
        for (int colour = 0; colour < 3; colour++) {
            uint16_t light;
            if (picture->linear)
                memcpy(&light, picture->colours[colour] + at, sizeof light);
            else
                light = light_of_code[colour][picture->colours[colour][at]];
            sum += light;
        }
        count += 3;
    }
    return count ? (double)sum / (double)count / 65535 : 0;
}

double hub75_limiter_step(double gain, double allowed, double seconds)
{
    double shortfall = (allowed - gain) * exp(-seconds / RECOVERY_SECONDS);
    return shortfall < UNSEEN_STEP * allowed ? allowed : allowed - shortfall;
}
