/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Builds a wall from its settings: lays the panels out, chooses pins, and applies the mappers. */
#include "base/util.h"
#include "wall/mapper.h"
#include "wall/wall.h"

#include <ctype.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

bool hub75_rgb_sequence_parse(const char *sequence, uint8_t colours[3], hub75_error *error)
{
    static const char letters[] = "RGB";
    unsigned seen = 0;
    for (int i = 0; i < 3 && strlen(sequence) == 3; i++) {
        const char *letter = strchr(letters, toupper((unsigned char)sequence[i]));
        colours[i] = letter ? (uint8_t)(letter - letters) : 3;
        seen |= 1U << colours[i];
    }
    return seen == 7 || hub75_fail(error, HUB75_ERROR_SETTINGS,
                                   "rgb-sequence=%.20s is not an ordering of R, G and B. Use each "
                                   "letter once, as in RBG.",
                                   sequence);
}

static bool check_range(const char *name, int value, int low, int high, hub75_error *error)
{
    return (value >= low && value <= high) ||
           hub75_fail(error, HUB75_ERROR_SETTINGS, "%s=%d is out of range. Use %d to %d.", name,
                      value, low, high);
}

static bool check_params(const hub75_wall_params *params, const hub75_pinmap *map,
                         hub75_error *error)
{
    if (!check_range("rows", params->rows, HUB75_MIN_ROWS, HUB75_MAX_ROWS, error) ||
        !check_range("cols", params->cols, HUB75_MIN_COLS, HUB75_MAX_WIRE_WIDTH, error) ||
        !check_range("chain", params->chain, 1, HUB75_MAX_CHAIN, error) ||
        !check_range("parallel", params->parallel, 1, HUB75_MAX_PORTS, error) ||
        !check_range("row-addr-type", (int)params->row_type, 0, HUB75_ROW_TYPES - 1, error) ||
        !hub75_pinmap_check(map, error))
        return false;
    if (params->rows % 2 && !params->table)
        return hub75_fail(error, HUB75_ERROR_SETTINGS,
                          "rows=%d is impossible: a panel has two equal halves. Give the height of "
                          "one panel, such as 16, 32 or 64.",
                          params->rows);
    if (params->parallel > map->ports)
        return hub75_fail(error, HUB75_ERROR_SETTINGS,
                          "parallel=%d needs more ports than gpio-mapping=%s has (%d). Chain the "
                          "panels instead, or use an adapter with more ports.",
                          params->parallel, map->name, map->ports);
    return true;
}

static bool lay_out(hub75_wall *wall, const hub75_wall_params *params, hub75_error *error)
{
    hub75_panel_layout *layout = &wall->layout;
    if (params->table ? !hub75_layout_from_table(layout, params->table, params->table_entries,
                                                 params->cols, params->rows, error)
                      : !hub75_layout_from_type(layout, params->multiplexing, params->cols,
                                                params->rows, error))
        return false;
    wall->width = layout->width * wall->chain;
    wall->height = layout->height * wall->ports;
    wall->wire_width = layout->wire_width * wall->chain;
    wall->addresses = layout->wire_height / 2;
    if (HUB75_MAX(wall->wire_width, wall->width) > HUB75_MAX_WIRE_WIDTH)
        return hub75_fail(
            error, HUB75_ERROR_SETTINGS,
            "chain=%d of these panels makes %d columns on the wire, and the limit is "
            "%d. Shorten the chain, and spread the panels over more ports (parallel).",
            wall->chain, HUB75_MAX(wall->wire_width, wall->width), HUB75_MAX_WIRE_WIDTH);

    wall->leds = malloc(hub75_wall_leds(wall) * sizeof *wall->leds);
    if (!wall->leds)
        return hub75_fail_memory(error);
    hub75_point *led = wall->leds;
    for (int wire_y = 0; wire_y < layout->wire_height * wall->ports; wire_y++) {
        const hub75_point *row =
            layout->pixels + (size_t)(wire_y % layout->wire_height) * layout->wire_width;
        for (int wire_x = 0; wire_x < wall->wire_width; wire_x++, led++) {
            *led = row[wire_x % layout->wire_width];
            if (led->x < 0)
                continue;
            led->x = (int16_t)(led->x + wire_x / layout->wire_width * layout->width);
            led->y = (int16_t)(led->y + wire_y / layout->wire_height * layout->height);
        }
    }
    return true;
}

static bool choose_pins(hub75_wall *wall, const hub75_pinmap *map, hub75_error *error)
{
    const hub75_row_driver *driver = &hub75_row_drivers[wall->row_type];
    if (wall->addresses > driver->max_addresses)
        return hub75_fail(
            error, HUB75_ERROR_SETTINGS,
            "These panels have %d row addresses, but row-addr-type=%s reaches only %d. "
            "Set rows to the height of one panel, and check multiplexing and "
            "row-addr-type.",
            wall->addresses, driver->name, driver->max_addresses);

    wall->pins = *map;
    wall->pins.ports = wall->ports;
    unsigned lines = hub75_row_lines(wall->row_type, wall->addresses);
    for (int line = 0; line < HUB75_ADDRESS_LINES; line++) {
        if (!(lines >> line & 1))
            wall->pins.address[line] = 0;
        else if (!map->address[line])
            return hub75_fail(error, HUB75_ERROR_SETTINGS,
                              "These panels need address line %c, which gpio-mapping=%s does not "
                              "have. Check rows, or use another adapter.",
                              'A' + line, map->name);
        wall->address_pins |= wall->pins.address[line];
    }
    for (int port = 0; port < HUB75_MAX_PORTS; port++) {
        for (int i = 0; i < 6; i++) {
            if (port >= wall->ports)
                wall->pins.data[port][i] = 0;
            wall->data_pins |= wall->pins.data[port][i];
        }
    }
    wall->all_pins = wall->data_pins | wall->address_pins | map->oe | map->clk | map->lat;
    return true;
}

/* Fills in row_order, since a multiplexing may assign the addresses to a panel's rows in any
 * order. */
static void order_rows(hub75_wall *wall)
{
    const hub75_panel_layout *layout = &wall->layout;
    int top[HUB75_MAX_ADDRESSES];
    for (int address = 0; address < HUB75_MAX_ADDRESSES; address++)
        top[address] = INT_MAX;
    for (int i = 0; i < layout->wire_width * layout->wire_height; i++) {
        const hub75_point pixel = layout->pixels[i];
        int *own = &top[i / layout->wire_width % wall->addresses];
        if (pixel.x >= 0)
            *own = HUB75_MIN(*own, pixel.x * layout->height + pixel.y);
    }
    for (int address = 0; address < wall->addresses; address++)
        for (int other = 0; other < wall->addresses; other++)
            wall->row_order[address] +=
                top[other] < top[address] || (top[other] == top[address] && other < address);
}

static bool describe_panels(hub75_wall *wall, const hub75_wall_params *params, hub75_error *error)
{
    hub75_wall_panel common = {.gain = {1, 1, 1}};
    if (!hub75_rgb_sequence_parse(params->rgb_sequence ? params->rgb_sequence : "RGB",
                                  common.colours, error))
        return false;
    for (int port = 0; port < wall->ports; port++)
        for (int slot = 0; slot < wall->chain; slot++)
            wall->panels[port][slot] = common;

    for (int i = 0; i < params->panel_count; i++) {
        const hub75_panel_setting *setting = &params->panels[i];
        if (setting->port >= wall->ports || setting->position >= wall->chain)
            return hub75_fail(
                error, HUB75_ERROR_SETTINGS,
                "There are settings for panel %d.%d, but the wall has parallel=%d and "
                "chain=%d. Remove them, or raise those.",
                setting->port + 1, setting->position + 1, wall->ports, wall->chain);
        hub75_wall_panel *panel = &wall->panels[setting->port][wall->chain - 1 - setting->position];
        memcpy(panel->gain, setting->gain, sizeof panel->gain);
        if (setting->rgb_sequence[0] &&
            !hub75_rgb_sequence_parse(setting->rgb_sequence, panel->colours, error))
            return false;
    }
    return !params->panel_count ||
           hub75_mapper_place(wall, params->panels, params->panel_count, error);
}

static bool check_spwm_shape(const hub75_wall *wall, hub75_error *error)
{
    const hub75_spwm_chip *chip = wall->spwm.chip;
    if (wall->layout.wire_width % 16)
        return hub75_fail(error, HUB75_ERROR_SETTINGS,
                          "Each %s drives 16 columns, but one panel has %d on its wire. Check cols "
                          "and multiplexing; a panel of 172x86 needs multiplexing=gaps-172x86.",
                          chip->name, wall->layout.wire_width);
    if (wall->addresses > hub75_spwm_max_addresses(chip->family))
        return hub75_fail(error, HUB75_ERROR_SETTINGS,
                          "These panels have %d row addresses, but panel-type=%s scans at most %d. "
                          "Check rows, multiplexing and panel-type.",
                          wall->addresses, chip->name, hub75_spwm_max_addresses(chip->family));
    if (wall->row_type == HUB75_ROWS_SM5266 && wall->addresses % 8)
        return hub75_fail(error, HUB75_ERROR_SETTINGS,
                          "With panel-type=%s, row-addr-type=sm5266 needs whole banks of 8 row "
                          "addresses, and these panels have %d. Check rows and row-addr-type.",
                          chip->name, wall->addresses);
    return !wall->inverse ||
           hub75_fail(error, HUB75_ERROR_SETTINGS,
                      "panel-type=%s takes numbers on its colour pins, which cannot be inverted. "
                      "Remove inverse.",
                      chip->name);
}

static bool use_spwm_chip(hub75_wall *wall, const hub75_wall_params *params, hub75_error *error)
{
    const hub75_spwm_chip *chip = wall->spwm.chip;
    hub75_spwm_registers *registers = &wall->spwm.registers;
    if (!check_spwm_shape(wall, error) || !check_range("bit-depth", params->depth, 0, 16, error))
        return false;
    wall->protocol = HUB75_PANEL_SPWM;
    if (params->registers)
        *registers = *params->registers;
    else
        hub75_spwm_registers_init(registers, chip);
    hub75_spwm_registers_set_addresses(registers, chip->family, wall->addresses);
    wall->spwm.depth =
        params->depth ? params->depth : hub75_spwm_registers_read(registers, chip).depth;
    return true;
}

static bool use_plain_chip(hub75_wall *wall, const char *name, hub75_error *error)
{
    wall->protocol = HUB75_PANEL_PLAIN;
    wall->rest_levels = wall->pins.oe;
    if (!hub75_chip_find(name, &wall->chip, error))
        return false;
    const hub75_chip *chip = &hub75_chips[wall->chip];
    if (chip->setup_writes && wall->wire_width < 16)
        return hub75_fail(error, HUB75_ERROR_SETTINGS,
                          "panel-type=%s drives 16 columns, but the wire has only %d. Check cols.",
                          chip->name, wall->wire_width);
    return true;
}

static bool choose_chip(hub75_wall *wall, const hub75_wall_params *params, hub75_error *error)
{
    wall->spwm.chip = hub75_spwm_chip_find(params->panel_type);
    return wall->spwm.chip ? use_spwm_chip(wall, params, error)
                           : use_plain_chip(wall, params->panel_type, error);
}

hub75_wall *hub75_wall_create(const hub75_wall_params *params, hub75_error *error)
{
    const hub75_pinmap *map = params->pinmap ? params->pinmap : &hub75_pinmaps[0];
    if (!check_params(params, map, error))
        return NULL;
    hub75_wall *wall = calloc(1, sizeof *wall);
    if (!wall) {
        hub75_fail_memory(error);
        return NULL;
    }
    wall->chain = params->chain;
    wall->ports = params->parallel;
    wall->row_type = params->row_type;
    wall->inverse = params->inverse;
    if (lay_out(wall, params, error) && choose_pins(wall, map, error) &&
        choose_chip(wall, params, error) && describe_panels(wall, params, error) &&
        hub75_mapper_apply(wall, params->pixel_mapper, error)) {
        order_rows(wall);
        return wall;
    }
    hub75_wall_destroy(wall);
    return NULL;
}

void hub75_wall_destroy(hub75_wall *wall)
{
    if (!wall)
        return;
    free(wall->layout.pixels);
    free(wall->leds);
    free(wall);
}
