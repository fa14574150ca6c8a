/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A wall of panels that knows only the levels of its pins. */
#include "sim/model.h"

#include "base/util.h"
#include "sim/rowdriver.h"

#include <stdlib.h>
#include <string.h>

/* From the chips' datasheets. */
#define SETUP_AND_HOLD_NS 5
#define HALF_CLOCK_NS 20
#define LATCH_NS 20
#define ROW_CLOCK_NS 500
#define LONG_AGO (INT64_MIN / 2)

const struct hub75_fault_info hub75_fault_info[HUB75_FAULTS] = {
    {"data-at-clock", "a colour pin moves within 5 ns of a rising CLK"},
    {"short-clock", "CLK is high or low for under 20 ns"},
    {"short-latch", "LAT is high for under 20 ns"},
    {"latch-length", "LAT spans a number of clocks that this panel-type does not know"},
    {"latch-while-lit", "LAT moves while OE is low"},
    {"latch-at-oe", "LAT moves together with OE"},
    {"address-while-lit", "an address line moves while OE is low"},
    {"address-at-oe", "an address line moves together with OE"},
    {"short-row-clock", "a serial row driver's clock is high or low for under 500 ns"},
    {"several-rows", "more than one address is lit at once"},
    {"short-pulse", "OE is low for less than min-pulse"},
    {"not-set-up", "a row is shown on chips that have not been switched on"},
    {"ends-lit", "the capture ends with a row lit"},
};

#define CLOCKS(n) (1U << (n))
#define ANY_CLOCKS UINT32_MAX

/* What a column driver makes of the number of clocks under LAT. */
static const struct chip_model {
    uint32_t latches_data, writes_register;
    bool double_buffered; /* new data shows only from the next fall of OE */
    uint16_t enable_bits; /* that the register written by 12 clocks must have for any light */
} chip_models[HUB75_CHIP_TYPES] = {
    [HUB75_CHIP_PLAIN] = {ANY_CLOCKS},
    [HUB75_CHIP_FM6126A] = {CLOCKS(0) | CLOCKS(1) | CLOCKS(3), CLOCKS(11) | CLOCKS(12), true,
                            0x0040},
    [HUB75_CHIP_FM6127] = {CLOCKS(0) | CLOCKS(1) | CLOCKS(3), CLOCKS(10) | CLOCKS(11) | CLOCKS(12),
                           true, 0x0040},
    [HUB75_CHIP_FM6124] = {ANY_CLOCKS, CLOCKS(11) | CLOCKS(12), true},
    [HUB75_CHIP_ICN2038S] = {CLOCKS(0) | CLOCKS(1) | CLOCKS(3), CLOCKS(11) | CLOCKS(12), true},
    [HUB75_CHIP_MBI5124] = {CLOCKS(0) | CLOCKS(1), CLOCKS(4)},
    [HUB75_CHIP_DP3246] = {CLOCKS(3), CLOCKS(11) | CLOCKS(12), false, 0xFF00},
};

struct hub75_model {
    const hub75_wall *wall;
    const struct chip_model *chip;
    hub75_observer observer;
    int min_pulse_ns;
    hub75_model_log log;

    bool started;
    hub75_pins levels;
    int64_t data_moved, clock_moved, clock_rose, latch_rose, row_clock_moved, oe_fell;
    int64_t flash_start, light_ended;
    uint64_t last_lit_addresses;

    hub75_row_model rows;
    uint64_t addresses;
    int head; /* of `shifted`, a ring: the oldest entry, which is at wire_x 0 */
    unsigned latch_clocks;
    hub75_pins enabled;                /* colour pins whose chips are switched on */
    hub75_pins any_latched, any_shown; /* all columns ORed */
    hub75_pins *latched, *shown;       /* 1 for on; the same array unless double-buffered */
    hub75_pins shifted[];
};

hub75_model *hub75_model_create(const hub75_wall *wall, int min_pulse_ns, hub75_observer observer)
{
    size_t width = (size_t)wall->wire_width;
    hub75_model *model = calloc(1, sizeof *model + 3 * width * sizeof(hub75_pins));
    if (!model)
        return NULL;
    model->wall = wall;
    model->chip = &chip_models[wall->chip];
    model->observer = observer;
    model->min_pulse_ns = min_pulse_ns;
    model->latched = model->shifted + width;
    model->shown = model->latched + (model->chip->double_buffered ? width : 0);
    model->enabled = model->chip->enable_bits ? 0 : wall->data_pins;
    model->data_moved = model->clock_moved = model->clock_rose = LONG_AGO;
    model->latch_rose = model->row_clock_moved = model->oe_fell = LONG_AGO;
    return model;
}

void hub75_model_destroy(hub75_model *model)
{
    free(model);
}

static void fault_if(hub75_model *model, bool condition, hub75_fault fault, int64_t ns)
{
    if (condition && model->log.faults[fault]++ == 0)
        model->log.first_fault_ns[fault] = ns;
}

static void keep_least(int64_t *least, int64_t value)
{
    if (!*least || value < *least)
        *least = value;
}

static bool shows_light(const hub75_model *model)
{
    return model->any_shown && model->addresses;
}

static void end_flash(hub75_model *model, int64_t ns)
{
    if (ns == model->flash_start)
        return;
    if (shows_light(model)) {
        fault_if(model, model->addresses & (model->addresses - 1), HUB75_FAULT_SEVERAL_ROWS,
                 model->flash_start);
        if (model->last_lit_addresses && model->last_lit_addresses != model->addresses)
            keep_least(&model->log.shortest_blank_ns,
                       HUB75_MAX(model->flash_start - model->light_ended, 1));
        model->last_lit_addresses = model->addresses;
        model->light_ended = ns;
    }
    model->observer.flash(model->observer.user,
                          &(hub75_flash){model->flash_start, ns, model->addresses, model->shown});
    model->flash_start = ns;
}

static hub75_pins shifted_at(const hub75_model *model, int wire_x)
{
    int at = model->head + wire_x, width = model->wall->wire_width;
    return model->shifted[at < width ? at : at - width];
}

static void latch_data(hub75_model *model)
{
    hub75_pins off = model->wall->inverse ? model->wall->data_pins : 0, any = 0;
    for (int x = 0; x < model->wall->wire_width; x++) {
        hub75_pins on = shifted_at(model, x) ^ off;
        any |= on;
        model->latched[x] = on & model->enabled;
    }
    model->any_latched = any;
    if (!model->chip->double_buffered)
        model->any_shown = any & model->enabled;
}

/* Each chip takes the 16 bits that it holds; the one nearest the Pi holds the last. */
static void write_register(hub75_model *model)
{
    const int width = model->wall->wire_width;
    const hub75_pins first_pin = HUB75_PIN(hub75_first_pin(model->wall->pins.data[0][0]));
    hub75_register_write write = {(int)model->latch_clocks, 0, model->wall->data_pins};
    hub75_pins enabled = model->wall->data_pins;
    for (int back = 0; back < width; back++) {
        hub75_pins levels = shifted_at(model, width - 1 - back);
        if (back < 16 && levels & first_pin)
            write.word |= (uint16_t)(1U << back);
        write.pins &= write.word >> back % 16 & 1 ? levels : ~levels;
        if (model->chip->enable_bits >> back % 16 & 1)
            enabled &= levels;
    }
    if (model->latch_clocks == 12)
        model->enabled = enabled;

    hub75_model_log *log = &model->log;
    for (const hub75_register_write *old = log->writes; old < log->writes + log->write_count; old++)
        if (old->latch_clocks == write.latch_clocks && old->word == write.word &&
            old->pins == write.pins)
            return;
    if (log->write_count < HUB75_COUNT(log->writes))
        log->writes[log->write_count++] = write;
}

static void see_clock(hub75_model *model, int64_t ns, hub75_pins levels)
{
    fault_if(model, ns - model->clock_moved < HALF_CLOCK_NS, HUB75_FAULT_SHORT_CLOCK, ns);
    model->clock_moved = ns;
    if (!(levels & model->wall->pins.clk))
        return;
    fault_if(model, ns - model->data_moved < SETUP_AND_HOLD_NS, HUB75_FAULT_DATA_AT_CLOCK, ns);
    if (model->clock_rose != LONG_AGO)
        keep_least(&model->log.shortest_clock_ns, ns - model->clock_rose);
    model->clock_rose = ns;
    model->shifted[model->head] = levels & model->wall->data_pins;
    model->head = model->head + 1 < model->wall->wire_width ? model->head + 1 : 0;
    model->latch_clocks += (levels & model->wall->pins.lat) && model->latch_clocks < 31;
}

static void see_latch_fall(hub75_model *model, int64_t ns)
{
    uint32_t command = CLOCKS(model->latch_clocks);
    fault_if(model, ns - model->latch_rose < LATCH_NS, HUB75_FAULT_SHORT_LATCH, ns);
    fault_if(model, !(command & (model->chip->latches_data | model->chip->writes_register)),
             HUB75_FAULT_LATCH_LENGTH, ns);
    if (command & model->chip->latches_data)
        latch_data(model);
    if (command & model->chip->writes_register)
        write_register(model);
    model->latch_clocks = 0;
}

static unsigned address_lines(const hub75_model *model, hub75_pins levels)
{
    unsigned lines = 0;
    for (int line = 0; line < HUB75_ADDRESS_LINES; line++)
        lines |= levels & model->wall->pins.address[line] ? 1U << line : 0;
    return lines;
}

static void see_address(hub75_model *model, int64_t ns, hub75_pins levels)
{
    if (hub75_row_model_is_serial(&model->rows) &&
        (levels ^ model->levels) & model->wall->pins.address[0]) {
        fault_if(model, ns - model->row_clock_moved < ROW_CLOCK_NS, HUB75_FAULT_SHORT_ROW_CLOCK,
                 ns);
        model->row_clock_moved = ns;
    }
    model->addresses = hub75_row_model_see(&model->rows, address_lines(model, levels));
}

static void see_oe_fall(hub75_model *model, int64_t ns)
{
    model->oe_fell = model->flash_start = ns;
    if (model->chip->double_buffered)
        memcpy(model->shown, model->latched,
               (size_t)model->wall->wire_width * sizeof *model->shown);
    model->any_shown = model->any_latched & model->enabled;
    fault_if(model, model->any_latched & ~model->enabled, HUB75_FAULT_NOT_SET_UP, ns);
}

static void see_oe_rise(hub75_model *model, int64_t ns)
{
    if (!shows_light(model) || model->oe_fell == LONG_AGO)
        return;
    int64_t length = ns - model->oe_fell;
    fault_if(model, length < model->min_pulse_ns, HUB75_FAULT_SHORT_PULSE, model->oe_fell);
    keep_least(&model->log.shortest_pulse_ns, length);
    model->log.longest_pulse_ns = HUB75_MAX(model->log.longest_pulse_ns, length);
}

/* Where several pins move at once, OE rises before the others and falls after them. */
static void see_controls(hub75_model *model, int64_t ns, hub75_pins levels)
{
    const hub75_pinmap *pins = &model->wall->pins;
    const hub75_pins moved = levels ^ model->levels;
    const bool was_open = !(model->levels & pins->oe), is_open = !(levels & pins->oe);
    bool lit = was_open && shows_light(model);
    if (was_open)
        end_flash(model, ns);
    if (was_open && !is_open)
        see_oe_rise(model, ns);

    if (moved & levels & pins->lat)
        model->latch_rose = ns;
    else if (moved & pins->lat)
        see_latch_fall(model, ns);
    /* A plain latch is transparent, which matters only while something shows it. */
    if (is_open && levels & pins->lat && model->chip->latches_data == ANY_CLOCKS)
        latch_data(model);
    if (moved & model->wall->address_pins)
        see_address(model, ns, levels);
    if (is_open && !was_open)
        see_oe_fall(model, ns);

    lit |= is_open && shows_light(model);
    bool edge = was_open != is_open;
    fault_if(model, lit && moved & pins->lat,
             edge ? HUB75_FAULT_LATCH_AT_OE : HUB75_FAULT_LATCH_WHILE_LIT, ns);
    fault_if(model, lit && moved & model->wall->address_pins,
             edge ? HUB75_FAULT_ADDRESS_AT_OE : HUB75_FAULT_ADDRESS_WHILE_LIT, ns);
}

void hub75_model_see(void *opaque, int64_t ns, hub75_pins levels)
{
    hub75_model *model = opaque;
    const hub75_wall *wall = model->wall;
    if (!model->started) {
        model->started = true;
        model->levels = levels;
        model->flash_start = ns;
        model->rows =
            hub75_row_model_init(wall->row_type, wall->addresses, address_lines(model, levels));
        model->addresses = hub75_row_model_see(&model->rows, model->rows.lines);
        return;
    }
    hub75_pins moved = levels ^ model->levels;
    if (moved & wall->data_pins) {
        fault_if(model, ns - model->clock_rose < SETUP_AND_HOLD_NS, HUB75_FAULT_DATA_AT_CLOCK, ns);
        model->data_moved = ns;
    }
    if (moved & wall->pins.clk)
        see_clock(model, ns, levels);
    if (moved & (wall->pins.oe | wall->pins.lat | wall->address_pins) || levels & wall->pins.lat)
        see_controls(model, ns, levels);
    model->levels = levels;
}

const hub75_model_log *hub75_model_end(hub75_model *model, int64_t ns)
{
    if (model->started && !(model->levels & model->wall->pins.oe)) {
        fault_if(model, shows_light(model), HUB75_FAULT_ENDS_LIT, ns);
        end_flash(model, ns);
    }
    return &model->log;
}
