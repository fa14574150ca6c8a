/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Adds up the panel model's flashes into a picture. */
#include "sim/exposure.h"

#include "base/util.h"

#include <stdlib.h>
#include <string.h>

static size_t picture_values(const hub75_wall *wall)
{
    return (size_t)wall->width * wall->height * 3;
}

bool hub75_exposure_init(hub75_exposure *exposure, const hub75_wall *wall)
{
    *exposure = (hub75_exposure){.wall = wall};
    for (int slot = 0; slot < hub75_wall_lanes(wall) * 3; slot++) {
        int pin = hub75_first_pin(hub75_wall_lane_pins(wall, slot / 3)[slot % 3]);
        exposure->slot_of_pin[pin] = (uint8_t)slot;
        exposure->pins |= HUB75_PIN(pin);
    }
    exposure->lit_ns = calloc(hub75_wall_leds(wall) * 3, sizeof *exposure->lit_ns);
    exposure->picture = calloc(picture_values(wall), sizeof *exposure->picture);
    return exposure->lit_ns && exposure->picture;
}

void hub75_exposure_finish(hub75_exposure *exposure)
{
    free(exposure->lit_ns);
    free(exposure->picture);
}

void hub75_exposure_open(hub75_exposure *exposure, int64_t opens, int64_t closes)
{
    exposure->opens = opens;
    exposure->closes = closes;
    memset(exposure->lit_ns, 0, hub75_wall_leds(exposure->wall) * 3 * sizeof *exposure->lit_ns);
}

void hub75_exposure_add(void *opaque, const hub75_flash *flash)
{
    hub75_exposure *exposure = opaque;
    const size_t width = (size_t)exposure->wall->wire_width,
                 slots = (size_t)hub75_wall_lanes(exposure->wall) * 3;
    const int64_t ns =
        HUB75_MIN(flash->end, exposure->closes) - HUB75_MAX(flash->start, exposure->opens);
    for (uint64_t addresses = ns > 0 ? flash->addresses : 0; addresses;
         addresses &= addresses - 1) {
        int64_t *lit = exposure->lit_ns + (size_t)__builtin_ctzll(addresses) * width * slots;
        for (size_t x = 0; x < width; x++, lit += slots)
            for (hub75_pins on = flash->columns[x] & exposure->pins; on; on &= on - 1)
                lit[exposure->slot_of_pin[hub75_first_pin(on)]] += ns;
    }
}

const float *hub75_exposure_develop(hub75_exposure *exposure, double ns)
{
    const hub75_wall *wall = exposure->wall;
    const double scale = wall->addresses / ns;
    const int64_t *lit = exposure->lit_ns;
    memset(exposure->picture, 0, picture_values(wall) * sizeof *exposure->picture);
    for (int address = 0; address < wall->addresses; address++) {
        for (int x = 0; x < wall->wire_width; x++) {
            for (int lane = 0; lane < hub75_wall_lanes(wall); lane++, lit += 3) {
                hub75_point at = wall->leds[hub75_wall_row(wall, lane, address) + x];
                const uint8_t *colours =
                    wall->panels[lane / 2][x / wall->layout.wire_width].colours;
                for (int pin = 0; pin < 3 && at.x >= 0; pin++) {
                    float *light =
                        &exposure->picture[((size_t)at.y * wall->width + at.x) * 3 + colours[pin]];
                    *light = HUB75_MAX(*light, (float)((double)lit[pin] * scale));
                }
            }
        }
    }
    return exposure->picture;
}
