/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A patch is a column of LEDs that runs down a panel, however the panel is mounted. Only its green
 * LEDs are measured. */
#include "sim/patches.h"

#include "base/util.h"
#include "color/transfer.h"

#include <math.h>
#include <stdlib.h>

#define CODES 256
#define MOST_PATCHES 512
#define MOST_OF_A_CODE 8
#define SAME_LIGHT (1 / 32.0) /* another driver's pulses may differ a little from row to row */

typedef struct led {
    uint64_t address; /* as a bit */
    int wire_x;
    hub75_pins pin;
} led;

typedef struct patch {
    int code;
    led leds[HUB75_PATCH_ROWS];
    uint64_t addresses;
    hub75_trace trace;
} patch;

struct hub75_patches {
    int count, of_code[CODES];
    patch patches[MOST_PATCHES];
};

typedef struct picture {
    const hub75_wall *wall;
    const float *light;
    double white;
    const int *wire_index; /* [y][x] of a panel: its place in the wall's layout, plus 1 */
} picture;

/* The light of the green LED at (x, y) of a panel; 0 if there is none. */
static double find_led(const picture *seen, int port, int slot, int x, int y, led *found)
{
    const hub75_wall *wall = seen->wall;
    const hub75_panel_layout *layout = &wall->layout;
    const int index = seen->wire_index[y * layout->width + x] - 1;
    if (index < 0)
        return 0;
    const int wire_y = index / layout->wire_width, lane = 2 * port + wire_y / wall->addresses;
    const int address = wire_y % wall->addresses;
    const uint8_t *colours = wall->panels[port][slot].colours;
    *found = (led){(uint64_t)1 << address, slot * layout->wire_width + index % layout->wire_width,
                   hub75_wall_lane_pins(wall, lane)[colours[0] == 1   ? 0
                                                    : colours[1] == 1 ? 1
                                                                      : 2]};
    const hub75_point pixel =
        wall->leds[hub75_wall_row(wall, lane, address) + (size_t)found->wire_x];
    return pixel.x < 0 ? 0 : seen->light[((size_t)pixel.y * wall->width + pixel.x) * 3 + 1];
}

/* Fills `candidate`, and returns whether its LEDs are all of one grey. */
static bool try_patch(const picture *seen, int port, int slot, int x, int top, patch *candidate)
{
    double first = 0;
    candidate->addresses = 0;
    for (int row = 0; row < HUB75_PATCH_ROWS; row++) {
        const double light = find_led(seen, port, slot, x, top + row, &candidate->leds[row]);
        first = row == 0 ? light : first;
        if (light <= 0 || fabs(light - first) > first * SAME_LIGHT)
            return false;
        candidate->addresses |= candidate->leds[row].address;
    }
    candidate->code = (int)lround(255 * hub75_light_to_srgb(fmin(first / seen->white, 1)));
    return true;
}

/* Patches side by side are lit at the same times, so one patch of each grey is enough from a band
 * of rows. */
static void search_band(hub75_patches *self, const picture *seen, int port, int top)
{
    const int width = seen->wall->layout.width;
    bool taken[CODES] = {0};
    for (int x = 0; x < width * seen->wall->chain && self->count < MOST_PATCHES; x++) {
        patch *next = &self->patches[self->count];
        if (!try_patch(seen, port, x / width, x % width, top, next) || taken[next->code] ||
            self->of_code[next->code] == MOST_OF_A_CODE)
            continue;
        taken[next->code] = true;
        self->of_code[next->code]++;
        self->count++;
    }
}

hub75_patches *hub75_patches_create(const hub75_wall *wall, const float *light, double white,
                                    double period_ns)
{
    const hub75_panel_layout *layout = &wall->layout;
    hub75_patches *self = calloc(1, sizeof *self);
    int *wire_index = calloc((size_t)layout->width * layout->height, sizeof *wire_index);
    if (!self || !wire_index) {
        free(self);
        free(wire_index);
        return NULL;
    }
    for (int i = 0; i < layout->wire_width * layout->wire_height; i++)
        if (layout->pixels[i].x >= 0)
            wire_index[layout->pixels[i].y * layout->width + layout->pixels[i].x] = i + 1;
    const picture seen = {wall, light, white, wire_index};
    for (int port = 0; port < wall->ports; port++)
        for (int top = 0; top + HUB75_PATCH_ROWS <= layout->height; top += HUB75_PATCH_ROWS)
            search_band(self, &seen, port, top);
    for (int i = 0; i < self->count; i++)
        self->patches[i].trace.period_ns = period_ns;
    free(wire_index);
    return self;
}

void hub75_patches_destroy(hub75_patches *self)
{
    free(self);
}

void hub75_patches_add(hub75_patches *self, const hub75_flash *flash, int64_t origin)
{
    for (patch *area = self->patches; area < self->patches + self->count; area++)
        for (int row = 0; row < HUB75_PATCH_ROWS && flash->addresses & area->addresses; row++) {
            const led *own = &area->leds[row];
            if (flash->addresses & own->address && flash->columns[own->wire_x] & own->pin)
                hub75_trace_add(&area->trace, (double)(flash->start - origin),
                                (double)(flash->end - origin));
        }
}

hub75_steadiness hub75_patches_measure(const hub75_patches *self)
{
    hub75_steadiness_meter meter = {0};
    for (const patch *area = self->patches; area < self->patches + self->count; area++)
        hub75_steadiness_add(&meter, &area->trace, area->code, 1.0 / self->of_code[area->code]);
    return hub75_steadiness_read(&meter);
}
