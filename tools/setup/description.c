/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "description.h"

#include <string.h>

description describe_wire(const hub75_pinmap *pinmap, const char *chip, hub75_row_type row_type,
                          int wire_width, int addresses)
{
    return (description){.pinmap = pinmap,
                         .chip = chip,
                         .row_type = row_type,
                         .cols = wire_width,
                         .rows = 2 * addresses,
                         .rgb_sequence = "RGB",
                         .chain = 1,
                         .parallel = 1,
                         .clock_hz = SAFE_CLOCK_HZ,
                         /* One plane in the classic order is the same on every back end. */
                         .row_visits = 1,
                         .depth = hub75_spwm_chip_find(chip) ? 0 : 1};
}

static panel_place default_place(const description *self, int port, int position)
{
    return (panel_place){(int16_t)((self->chain - 1 - position) * self->cols),
                         (int16_t)(port * self->rows)};
}

void description_line_up(description *self)
{
    for (int port = 0; port < self->parallel; port++)
        for (int position = 0; position < self->chain; position++)
            self->places[port][position] = default_place(self, port, position);
}

bool description_is_lined_up(const description *self)
{
    for (int port = 0; port < self->parallel; port++) {
        for (int position = 0; position < self->chain; position++) {
            const panel_place place = self->places[port][position];
            const panel_place lined_up = default_place(self, port, position);
            if (place.x != lined_up.x || place.y != lined_up.y || place.turns)
                return false;
        }
    }
    return true;
}

hub75_wall *description_create_wall(const description *self, hub75_error *error)
{
    const int count = description_is_lined_up(self) ? 0 : self->chain * self->parallel;
    g_autofree hub75_panel_setting *panels = g_new(hub75_panel_setting, count);
    for (int i = 0; i < count; i++) {
        const int port = i / self->chain, position = i % self->chain;
        const panel_place place = self->places[port][position];
        panels[i] =
            (hub75_panel_setting){port, position, place.x, place.y, place.turns, .gain = {1, 1, 1}};
    }
    const hub75_wall_params params = {
        .rows = self->rows,
        .cols = self->cols,
        .chain = self->chain,
        .parallel = self->parallel,
        .pinmap = self->pinmap,
        .multiplexing = self->multiplexing,
        .table = self->table ? (const hub75_table_entry *)self->table->data : NULL,
        .table_entries = self->table ? self->table->len : 0,
        .row_type = self->row_type,
        .panel_type = self->chip,
        .rgb_sequence = self->rgb_sequence,
        .inverse = self->inverse,
        .panels = panels,
        .panel_count = count,
    };
    return hub75_wall_create(&params, error);
}
