/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "search/predict.h"

#include "light/playback.h"

#include <string.h>

#define TINY_WIRE 16

/* For each address of the panel, the addresses whose data it shows. */
typedef struct response {
    uint64_t sources[HUB75_MAX_ADDRESSES];
} response;

static bool is_lit(const pattern *self, int lane, int column)
{
    return lane ? self->stripe && !(column & self->stripe) : column < self->bar;
}

image *pattern_draw(const pattern *self)
{
    image *picture = image_new(PROBE_COLUMNS, 2 * self->rows.addresses);
    for (int lane = 0; lane < 2; lane++)
        for (int address = 0; address < self->lit_addresses; address++)
            for (int column = 0; column < PROBE_COLUMNS; column++)
                if (is_lit(self, lane, column) && !(self->dotted && column % 4))
                    image_set(picture, PROBE_COLUMNS - 1 - column,
                              lane * self->rows.addresses + address, WHITE);
    return picture;
}

void predictor_init(predictor *self, const candidates *all, const hub75_pinmap *pinmap,
                    const char *chip, const hub75_output_params *defaults)
{
    *self = (predictor){pinmap, chip, defaults, g_array_new(FALSE, FALSE, sizeof(row_scheme)),
                        g_hash_table_new_full(NULL, NULL, NULL, g_free)};
    memset(self->scheme_index, -1, sizeof self->scheme_index);
    for (guint i = 0; i < all->kinds->len; i++) {
        const row_scheme rows = rows_of(&g_array_index(all->kinds, panel_kind, i));
        if (self->scheme_index[rows.type][rows.addresses] < 0) {
            self->scheme_index[rows.type][rows.addresses] = (int)self->schemes->len;
            g_array_append_val(self->schemes, rows);
        }
    }
}

void predictor_finish(predictor *self)
{
    g_array_unref(self->schemes);
    g_hash_table_unref(self->responses);
}

/* Each address that is sent lights a column and colour pin of its own, which gives it away. */
typedef struct address_tag {
    int x, lane, colour;
} address_tag;

static address_tag tag_of(int address)
{
    return (address_tag){address % TINY_WIRE, address / TINY_WIRE / 3, address / TINY_WIRE % 3};
}

static void read_tags(const playback *played, int addresses_sent, response *result)
{
    const int addresses = played->panels->addresses;
    for (int shown = 0; shown < addresses; shown++) {
        for (int address = 0; address < addresses_sent; address++) {
            const address_tag tag = tag_of(address);
            const int y = tag.lane * addresses + shown;
            if (played->light[(y * TINY_WIRE + tag.x) * 3 + tag.colour] > 0)
                result->sources[shown] |= (uint64_t)1 << address;
        }
    }
}

static description describe_tiny(const predictor *self, row_scheme rows)
{
    return describe_wire(self->pinmap, self->chip, rows.type, TINY_WIRE, rows.addresses);
}

/* One response for each scheme. They stay dark if `sent` cannot be driven. */
static response *play_rows(const predictor *self, row_scheme sent)
{
    const description guess = describe_tiny(self, sent);
    g_autofree image *tags = image_new(TINY_WIRE, 2 * sent.addresses);
    for (int address = 0; address < sent.addresses; address++) {
        const address_tag tag = tag_of(address);
        image_set(tags, tag.x, tag.lane * sent.addresses + address, RED >> 8 * tag.colour);
    }

    const guint count = self->schemes->len;
    g_autoptr(GPtrArray) walls = g_ptr_array_new_with_free_func((GDestroyNotify)hub75_wall_destroy);
    g_autofree playback *played = g_new0(playback, count);
    for (guint i = 0; i < count; i++) {
        const description truth = describe_tiny(self, g_array_index(self->schemes, row_scheme, i));
        g_ptr_array_add(walls, description_create_wall(&truth, NULL));
        played[i].panels = walls->pdata[i];
    }
    response *responses = g_new0(response, count);
    if (!g_ptr_array_find(walls, NULL, NULL) &&
        play_into_models(&(probe){&guess, tags, 1}, self->defaults, played, (int)count, NULL)) {
        for (guint i = 0; i < count; i++) {
            read_tags(&played[i], sent.addresses, &responses[i]);
            g_free(played[i].light);
        }
    }
    return responses;
}

static const response *response_to(predictor *self, row_scheme sent, row_scheme panel)
{
    void *key = GINT_TO_POINTER(sent.type << 8 | sent.addresses);
    response *responses = g_hash_table_lookup(self->responses, key);
    if (!responses) {
        responses = play_rows(self, sent);
        g_hash_table_insert(self->responses, key, responses);
    }
    return &responses[self->scheme_index[panel.type][panel.addresses]];
}

bool predict_rows_match(predictor *self, row_scheme sent, row_scheme panel)
{
    const response *rows = response_to(self, sent, panel);
    for (int address = 0; address < panel.addresses; address++)
        if (rows->sources[address] != (uint64_t)1 << address)
            return false;
    return true;
}

sketch predict_lane(predictor *self, const pattern *sent, const panel_kind *kind, int lane)
{
    const shape *form = kind->shape;
    const response *rows = response_to(self, sent->rows, rows_of(kind));
    const uint64_t drawn = UINT64_MAX >> (64 - sent->lit_addresses);
    const bool negative = sent->inverse != kind->inverse;
    const int columns = lane || negative ? form->wire_width : MIN(sent->bar, form->wire_width);
    sketch seen = form->blank;
    for (int address = 0; address < form->addresses; address++) {
        const uint64_t sources = rows->sources[address];
        const bool is_full = negative && sources & ~drawn;
        if (!is_full && !(sources & drawn))
            continue;
        const int16_t *cells =
            form->cells + (size_t)(lane * form->addresses + address) * form->wire_width;
        for (int column = 0; column < columns; column++) {
            const unsigned cell = (unsigned)cells[column];
            if (cells[column] >= 0 && (is_full || is_lit(sent, lane, column) != negative))
                seen.rows[cell / SKETCH_SIDE] |= (uint16_t)(1U << cell % SKETCH_SIDE);
        }
    }
    return seen;
}

sketch predict_sketch(predictor *self, const pattern *sent, const panel_kind *kind)
{
    const sketch first = predict_lane(self, sent, kind, 0);
    const sketch second = predict_lane(self, sent, kind, 1);
    return sketch_union(&first, &second);
}
