/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "wall/multiplex.h"

#include "base/util.h"
#include "wall/wall.h"

#include <stdlib.h>
#include <string.h>

const hub75_multiplex hub75_multiplexes[HUB75_MULTIPLEX_TYPES] = {
    {"direct", "Direct", "0", .blocks_across = 1},
    {"stripe", "Stripe", "10", .blocks_across = 1},
    {"checkered", "Checkered", "10", .blocks_across = 2},
    {"spiral", "Spiral", "0'1", .blocks_across = 4},
    {"z-stripe", "ZStripe", "01", .block = 8, .band_rows = 4},
    {"zn-mirror-z-stripe", "ZnMirrorZStripe", "01", .block = 8, .first_block = 4, .band_rows = 4},
    {"coreman", "coreman", "01", .blocks_across = 2, .only_rows = 32},
    {"kaler-2-scan", "Kaler2Scan", "2'3|0'1", .block = 8, .band_rows = 2, .only_cols = 32},
    {"z-stripe-uneven", "ZStripeUneven", "10", .block = 8, .band_rows = 4},
    {"p10-128x4-z", "P10-128x4-Z", "01'23'", .block = 8, .upside_down = true, .only_cols = 32,
     .only_rows = 16},
    {"qiangli-q8", "QiangLiQ8", "10", .block = 4, .only_rows = 20},
    {"inversed-z-stripe", "InversedZStripe", "10'", .block = 8, .band_rows = 4},
    {"p10-outdoor-1r1g1-1", "P10Outdoor1R1G1-1", "1'0'", .block = 8, .band_rows = 4},
    {"p10-outdoor-1r1g1-2", "P10Outdoor1R1G1-2", "0'1", .block = 8, .band_rows = 4},
    {"p10-outdoor-1r1g1-3", "P10Outdoor1R1G1-3", "01'", .block = 8, .band_rows = 4},
    {"p10-coreman", "P10CoremanMapper", "32|10", .block = 8, .band_rows = 2, .only_cols = 32},
    {"p8-outdoor-1r1g1", "P8Outdoor1R1G1", "01'", .block = 8, .upside_down = true, .only_cols = 40,
     .only_rows = 20},
    {"flipped-stripe", "FlippedStripe", "01", .blocks_across = 1},
    {"p10-outdoor-32x16-half-scan", "P10Outdoor32x16HalfScan", "32'10'", .block = 8,
     .only_rows = 16},
    {"p10-outdoor-32x16-quarter-scan", "P10Outdoor32x16QuarterScanMapper", "3210", .block = 8,
     .one_lane = true, .only_rows = 16},
    {"p3-outdoor-64x64", "P3Outdoor64x64MultiplexMapper", "10", .block = 1},
    {"double-z", "DoubleZ", "10", .blocks_across = 4},
    {"p4-outdoor-80x40", "P4Outdoor80x40Mapper", "0'1", .block = 8, .band_rows = 10},
    {"side-by-side", "SideBySide", "0", .blocks_across = 2, .lanes = HUB75_LANES_RIGHT_LEFT},
    {"side-by-side-swapped", "SideBySideSwapped", "0", .blocks_across = 2,
     .lanes = HUB75_LANES_LEFT_RIGHT},
    {"single-lane", "SingleLane", "0", .blocks_across = 1, .lanes = HUB75_LANES_WHOLE_NONE},
    {"gaps-172x86", "Gaps172x86", "0", .blocks_across = 1, .only_cols = 172,
     .gaps = {20, 52, 100, 148}},
};

static bool is_band(char letter)
{
    return letter >= '0' && letter <= '3';
}

static int count_bands(const hub75_multiplex *type)
{
    int bands = 0;
    for (const char *letter = type->order; *letter; letter++)
        bands += is_band(*letter);
    return HUB75_MAX(bands, 1);
}

static bool check_side(const hub75_multiplex *type, const char *side, int size, int only, int step,
                       hub75_error *error)
{
    if (only ? size == only : size % step == 0)
        return true;
    return hub75_fail(error, HUB75_ERROR_SETTINGS,
                      "multiplexing=%s needs %s to be %s%d, not %d. Give the size of one panel, or "
                      "try another multiplexing type.",
                      type->name, side, only ? "" : "a multiple of ", only ? only : step, size);
}

static bool allocate(hub75_panel_layout *layout, hub75_error *error)
{
    size_t bytes = (size_t)layout->wire_width * layout->wire_height * sizeof(hub75_point);
    layout->pixels = malloc(bytes);
    if (!layout->pixels) {
        hub75_fail_memory(error);
        return false;
    }
    memset(layout->pixels, 0xFF, bytes); /* HUB75_NOWHERE */
    return true;
}

static void fill_wire_row(const hub75_multiplex *type, hub75_panel_layout *layout, int wire_y)
{
    int width = layout->width;
    int block = type->block ? type->block : width / type->blocks_across;
    int band_rows = type->band_rows ? type->band_rows : layout->wire_height / 2;
    int top = wire_y / band_rows * band_rows * count_bands(type) + wire_y % band_rows;
    hub75_point *first = layout->pixels + (size_t)wire_y * layout->wire_width, *out = first;
    int taken[4] = {0};

    const char *sweep = type->order;
    for (const char *letter = sweep; out < first + layout->wire_width;) {
        if (!is_band(*letter)) {
            if (*letter == '|' && taken[*sweep - '0'] == width)
                sweep = letter + 1;
            letter = *letter == '\'' ? letter + 1 : sweep;
            continue;
        }
        int band = *letter++ - '0';
        int length = out == first && type->first_block ? type->first_block : block;
        length = HUB75_MIN(length, width - taken[band]);
        int left = type->upside_down ? width - taken[band] - length : taken[band];
        int y = top + band * band_rows;
        for (int i = 0; i < length; i++, out++) {
            out->x = (int16_t)(left + (*letter == '\'' ? length - 1 - i : i));
            out->y = (int16_t)(type->upside_down ? layout->height - 1 - y : y);
        }
        taken[band] += length;
    }
}

/* For panels on which every row has an address of its own. */
static bool lay_out_full_scan(hub75_panel_layout *layout, hub75_lanes lanes, hub75_error *error)
{
    const bool halved = lanes != HUB75_LANES_WHOLE_NONE;
    layout->wire_width = halved ? layout->width / 2 : layout->width;
    layout->wire_height = layout->height * 2;
    if (!allocate(layout, error))
        return false;
    hub75_point *pixel = layout->pixels;
    for (int lane = 0; lane < (halved ? 2 : 1); lane++) {
        const int left = (lanes == HUB75_LANES_RIGHT_LEFT ? 1 - lane : lane) * layout->wire_width;
        for (int y = 0; y < layout->height; y++)
            for (int x = 0; x < layout->wire_width; x++)
                *pixel++ = (hub75_point){(int16_t)(left + x), (int16_t)y};
    }
    return true;
}

/* For panels whose chips have more outputs than there are columns. */
static bool lay_out_gaps(hub75_panel_layout *layout, const hub75_multiplex *type,
                         hub75_error *error)
{
    layout->wire_width += HUB75_COUNT(type->gaps);
    if (!allocate(layout, error))
        return false;
    for (int y = 0; y < layout->height; y++) {
        for (int wire_x = 0, skipped = 0; wire_x < layout->wire_width; wire_x++) {
            if (skipped < HUB75_COUNT(type->gaps) && wire_x == type->gaps[skipped])
                skipped++;
            else
                layout->pixels[y * layout->wire_width + wire_x] =
                    (hub75_point){(int16_t)(wire_x - skipped), (int16_t)y};
        }
    }
    return true;
}

bool hub75_layout_from_type(hub75_panel_layout *layout, int number, int cols, int rows,
                            hub75_error *error)
{
    if (number < 0 || number >= HUB75_MULTIPLEX_TYPES)
        return hub75_fail(error, HUB75_ERROR_SETTINGS, "multiplexing=%d is not known. Use 0 to %d.",
                          number, HUB75_MULTIPLEX_TYPES - 1);
    const hub75_multiplex *type = &hub75_multiplexes[number];
    int stretch = count_bands(type);
    int row_step = stretch * HUB75_MAX(type->band_rows, 2);
    if (!check_side(type, "cols", cols, type->only_cols,
                    type->block ? type->block : type->blocks_across, error) ||
        !check_side(type, "rows", rows, type->only_rows, row_step, error))
        return false;

    layout->width = cols;
    layout->height = type->one_lane ? rows * 2 : rows;
    layout->wire_width = cols * stretch;
    layout->wire_height = layout->height / stretch;
    if (type->lanes != HUB75_LANES_TOP_BOTTOM)
        return lay_out_full_scan(layout, type->lanes, error);
    if (type->gaps[0])
        return lay_out_gaps(layout, type, error);
    if (!allocate(layout, error))
        return false;
    for (int wire_y = 0; wire_y < layout->wire_height; wire_y++)
        fill_wire_row(type, layout, wire_y);
    return true;
}

bool hub75_layout_from_table(hub75_panel_layout *layout, const hub75_table_entry *table,
                             size_t entries, int cols, int rows, hub75_error *error)
{
    *layout =
        (hub75_panel_layout){.width = cols, .height = rows, .wire_width = 1, .wire_height = 2};
    for (const hub75_table_entry *entry = table; entry < table + entries; entry++) {
        if (entry->x < 0 || entry->x >= cols || entry->y < 0 || entry->y >= rows)
            return hub75_fail(error, HUB75_ERROR_SETTINGS,
                              "The multiplexing table has pixel %d,%d, which is outside a panel of "
                              "%dx%d. Set cols and rows to the size that the table describes.",
                              entry->x, entry->y, cols, rows);
        if (entry->wire_x < 0 || entry->wire_x >= HUB75_MAX_WIRE_WIDTH || entry->wire_y < 0 ||
            entry->wire_y >= HUB75_MAX_ROWS)
            return hub75_fail(
                error, HUB75_ERROR_SETTINGS,
                "The multiplexing table has wire position %d,%d. Keep wire_x below %d "
                "and wire_y below %d.",
                entry->wire_x, entry->wire_y, HUB75_MAX_WIRE_WIDTH, HUB75_MAX_ROWS);
        layout->wire_width = HUB75_MAX(layout->wire_width, entry->wire_x + 1);
        layout->wire_height = HUB75_MAX(layout->wire_height, HUB75_ROUND_UP(entry->wire_y + 1, 2));
    }
    if (!allocate(layout, error))
        return false;
    for (const hub75_table_entry *entry = table; entry < table + entries; entry++) {
        hub75_point *pixel = &layout->pixels[entry->wire_y * layout->wire_width + entry->wire_x];
        if (pixel->x >= 0 && (pixel->x != entry->x || pixel->y != entry->y))
            return hub75_fail(
                error, HUB75_ERROR_SETTINGS,
                "The multiplexing table puts two pixels at wire position %d,%d. Give each its own.",
                entry->wire_x, entry->wire_y);
        *pixel = (hub75_point){(int16_t)entry->x, (int16_t)entry->y};
    }
    return true;
}
