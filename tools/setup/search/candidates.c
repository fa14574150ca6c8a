/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The priors here are estimates of what is sold. They decide only the order of the questions. */
#include "search/candidates.h"

#include "base/util.h"

#include <stdlib.h>

static const struct panel_size {
    int cols, rows;
    float prior;
} sizes[] = {
    {64, 32, 1},     {64, 64, 0.8F},  {128, 64, 0.4F}, {32, 16, 0.4F},   {32, 32, 0.3F},
    {80, 40, 0.15F}, {96, 48, 0.1F},  {40, 20, 0.1F},  {104, 52, 0.05F}, {172, 86, 0.05F},
    {16, 16, 0.03F}, {48, 48, 0.03F}, {48, 24, 0.03F}, {64, 16, 0.03F},  {128, 32, 0.03F},
};

static const float row_type_priors[HUB75_ROW_TYPES] = {
    [HUB75_ROWS_BINARY] = 1,       [HUB75_ROWS_AB_SHIFT] = 0.04F, [HUB75_ROWS_DIRECT] = 0.3F,
    [HUB75_ROWS_AC_SHIFT] = 0.03F, [HUB75_ROWS_SM5266] = 0.05F,   [HUB75_ROWS_AC_STEP] = 0.1F,
};
static const float turn_priors[4] = {1, 0.1F, 0.3F, 0.1F};
#define MULTIPLEXED_PRIOR 0.06F
#define INVERSE_PRIOR 0.02F

static void free_shape(void *freed)
{
    shape *self = freed;
    g_clear_pointer(&self->table, g_array_unref);
    g_free(self->cells);
    g_free(self);
}

static uint64_t fingerprint(const hub75_panel_layout *layout, int turns)
{
    uint64_t hash = (uint64_t)layout->wire_width;
    for (int i = 0; i < layout->wire_width * layout->wire_height; i++) {
        const int x = layout->pixels[i].x, y = layout->pixels[i].y;
        const int from_sides[] = {x, y, layout->width - 1 - x, layout->height - 1 - y};
        const int place = from_sides[(4 - turns) % 4] * 1024 + from_sides[(5 - turns) % 4];
        hash = (hash ^ hash >> 29 ^ (uint64_t)(x < 0 ? -1 : place)) * 0x9E3779B97F4A7C15;
    }
    return hash;
}

/* Only LEDs in the middle half of a cell's width count, or stripes would run into each other where
 * they do not line up with the cells. */
static void find_cells(shape *self, const hub75_panel_layout *layout)
{
    int16_t *cell = self->cells = g_new(int16_t, (size_t)layout->wire_width * layout->wire_height);
    const bool has_wide_cells = layout->width >= 4 * self->blank.width;
    for (int wire_y = 0; wire_y < layout->wire_height; wire_y++) {
        for (int wire_x = layout->wire_width - 1; wire_x >= 0; wire_x--) {
            const hub75_point at = layout->pixels[wire_y * layout->wire_width + wire_x];
            const int quarter = (4 * at.x + 2) * self->blank.width / layout->width;
            const int y = (2 * at.y + 1) * self->blank.height / (2 * layout->height);
            const bool at_edge = has_wide_cells && (quarter % 4 == 0 || quarter % 4 == 3);
            *cell++ = (int16_t)(at.x < 0 || at_edge ? -1 : y * SKETCH_SIDE + quarter / 4);
        }
    }
}

/* A one-lane multiplexing has a canvas twice as high as its panel, of which the panel shows only
 * the upper half. This cuts the layout down to that half, and returns a table for it. The table
 * repeats the first lane on the second, since its largest wire_y gives the number of addresses. */
static GArray *drop_second_lane(hub75_panel_layout *layout)
{
    GArray *table = g_array_new(FALSE, FALSE, sizeof(hub75_table_entry));
    const int lane_leds = layout->wire_width * layout->wire_height / 2;
    for (int i = 0; i < 2 * lane_leds; i++) {
        const hub75_point at = layout->pixels[i % lane_leds];
        const hub75_table_entry entry = {at.x, at.y, i % layout->wire_width,
                                         i / layout->wire_width};
        g_array_append_val(table, entry);
        if (i >= lane_leds)
            layout->pixels[i] = HUB75_NOWHERE;
    }
    layout->height /= 2;
    return table;
}

/* NULL if the multiplexing does not fit the size. */
static shape *new_shape(const struct panel_size *size, int multiplexing, bool first_lane_only)
{
    hub75_panel_layout layout = {0};
    shape *self = NULL;
    if (hub75_layout_from_type(&layout, multiplexing, size->cols, size->rows, NULL) &&
        layout.wire_width <= PROBE_COLUMNS && layout.wire_height <= 2 * HUB75_MAX_ADDRESSES) {
        GArray *table = first_lane_only ? drop_second_lane(&layout) : NULL;
        self = g_new(shape, 1);
        *self = (shape){size->cols,
                        size->rows,
                        multiplexing,
                        layout.wire_width,
                        layout.wire_height / 2,
                        sketch_for_panel(layout.width, layout.height),
                        .table = table};
        find_cells(self, &layout);
        for (int turns = 0; turns < 4; turns++)
            self->fingerprints[turns] = fingerprint(&layout, turns);
    }
    free(layout.pixels);
    return self;
}

static bool is_listed(const candidates *self, const shape *sought)
{
    for (guint i = 0; i < self->shapes->len; i++)
        if (((const shape *)self->shapes->pdata[i])->fingerprints[0] == sought->fingerprints[0])
            return true;
    return false;
}

static bool can_be_driven(const hub75_pinmap *pinmap, const char *chip, const panel_kind *kind)
{
    /* The wire's length matters only in that S-PWM chips need a multiple of 16 columns. */
    description wire = describe_wire(pinmap, chip, kind->row_type,
                                     16 + kind->shape->wire_width % 16, kind->shape->addresses);
    wire.inverse = kind->inverse;
    g_autoptr(hub75_wall) wall = description_create_wall(&wire, NULL);
    return wall != NULL;
}

static void add_kinds(candidates *self, const hub75_pinmap *pinmap, const char *chip,
                      const shape *added, float prior)
{
    for (int inverse = 0; inverse < 2; inverse++) {
        for (hub75_row_type type = 0; type < HUB75_ROW_TYPES; type++) {
            const panel_kind kind = {added, type, inverse,
                                     prior * row_type_priors[type] * (inverse ? INVERSE_PRIOR : 1)};
            if (can_be_driven(pinmap, chip, &kind))
                g_array_append_val(self->kinds, kind);
        }
    }
}

/* Takes `added`, which may be NULL. */
static void add_shape(candidates *self, const hub75_pinmap *pinmap, const char *chip, shape *added,
                      float size_prior)
{
    if (added && is_listed(self, added))
        g_clear_pointer(&added, free_shape);
    if (!added)
        return;
    g_ptr_array_add(self->shapes, added);
    add_kinds(self, pinmap, chip, added,
              size_prior * (added->multiplexing ? MULTIPLEXED_PRIOR : 1));
}

void candidates_init(candidates *self, const hub75_pinmap *pinmap, const char *chip)
{
    self->shapes = g_ptr_array_new_with_free_func(free_shape);
    self->kinds = g_array_new(FALSE, FALSE, sizeof(panel_kind));
    for (const struct panel_size *size = sizes; size < sizes + HUB75_COUNT(sizes); size++) {
        for (int multiplexing = 0; multiplexing < HUB75_MULTIPLEX_TYPES; multiplexing++) {
            add_shape(self, pinmap, chip, new_shape(size, multiplexing, false), size->prior);
            if (hub75_multiplexes[multiplexing].one_lane)
                add_shape(self, pinmap, chip, new_shape(size, multiplexing, true), size->prior);
        }
    }
}

void candidates_finish(candidates *self)
{
    g_ptr_array_unref(self->shapes);
    g_array_unref(self->kinds);
}

double candidate_prior(const candidates *self, int candidate)
{
    return (double)candidate_kind(self, candidate)->prior * turn_priors[candidate % 4];
}

void candidate_describe(const candidates *self, int candidate, description *wall)
{
    const panel_kind *kind = candidate_kind(self, candidate);
    *wall = describe_wire(wall->pinmap, wall->chip, kind->row_type, kind->shape->cols, 0);
    wall->rows = kind->shape->rows;
    wall->table = kind->shape->table;
    wall->multiplexing = wall->table ? 0 : kind->shape->multiplexing;
    wall->inverse = kind->inverse;
    wall->places[0][0].turns = (int8_t)(candidate % 4);
}
