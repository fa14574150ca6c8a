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

/* How much of the flash a shutter catches that is `delay` behind the top row's. */
static int64_t caught_ns(const hub75_exposure *exposure, const hub75_flash *flash, int64_t delay)
{
    int64_t from = HUB75_MAX(flash->start - delay, exposure->opens);
    int64_t to = HUB75_MIN(flash->end - delay, exposure->closes);
    return to > from ? to - from : 0;
}

static int64_t delay_of_row(const hub75_exposure *exposure, int y)
{
    return exposure->readout_ns * y / exposure->wall->height;
}

static void add_at_address(hub75_exposure *exposure, const hub75_flash *flash, int address)
{
    const hub75_wall *wall = exposure->wall;
    const size_t width = (size_t)wall->wire_width, slots = (size_t)hub75_wall_lanes(wall) * 3;
    const bool rolling = exposure->readout_ns > 0;
    int64_t *lit = exposure->lit_ns + (size_t)address * width * slots;
    int64_t ns = caught_ns(exposure, flash, 0);
    for (size_t x = 0; x < width && (ns || rolling); x++, lit += slots) {
        for (hub75_pins on = flash->columns[x] & exposure->pins; on; on &= on - 1) {
            int slot = exposure->slot_of_pin[hub75_first_pin(on)];
            if (rolling) {
                int y = wall->leds[hub75_wall_row(wall, slot / 3, address) + x].y;
                ns = caught_ns(exposure, flash, delay_of_row(exposure, y));
            }
            lit[slot] += flash->words ? ns * flash->words[x * slots + (size_t)slot] : ns;
        }
    }
}

void hub75_exposure_add(void *exposure, const hub75_flash *flash)
{
    for (uint64_t addresses = flash->addresses; addresses; addresses &= addresses - 1)
        add_at_address(exposure, flash, __builtin_ctzll(addresses));
}

const float *hub75_exposure_develop(hub75_exposure *exposure, double ns)
{
    const hub75_wall *wall = exposure->wall;
    const double scale = wall->addresses / ns / hub75_flash_full(wall);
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
