/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The panel model's plain column drivers: a latched row is lit while OE is low. */
#include "base/util.h"
#include "sim/modelbase.h"

#include <stdlib.h>
#include <string.h>

#define CLOCKS(n) (1U << (n))
#define ANY_CLOCKS UINT32_MAX

/* What a column driver does for each number of clocks during which LAT is high. */
static const struct chip_model {
    uint32_t latches_data, writes_register;
    bool double_buffered; /* new data shows only from the next fall of OE */
    /* The LEDs stay dark unless these bits are set in the register that 12 latch clocks write. */
    uint16_t enable_bits;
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

typedef struct plain_model {
    hub75_model base;
    const struct chip_model *chip;
    int64_t oe_fell, flash_start, light_ended;
    uint64_t last_lit_addresses;
    hub75_pins enabled;                /* colour pins whose chips are switched on */
    hub75_pins any_latched, any_shown; /* all columns ORed */
    hub75_pins *shown;                 /* the same array as `latched`, unless double-buffered */
    hub75_pins latched[];              /* 1 for on */
} plain_model;

static hub75_model *plain_create(const hub75_wall *wall)
{
    size_t width = (size_t)wall->wire_width;
    plain_model *model = calloc(1, sizeof *model + 2 * width * sizeof(hub75_pins));
    if (!model)
        return NULL;
    model->chip = &chip_models[wall->chip];
    model->shown = model->latched + (model->chip->double_buffered ? width : 0);
    model->enabled = model->chip->enable_bits ? 0 : wall->data_pins;
    model->oe_fell = model->flash_start = HUB75_LONG_AGO;
    return &model->base;
}

static bool shows_light(const plain_model *model)
{
    return model->any_shown && model->base.addresses;
}

static void end_flash(plain_model *model, int64_t ns)
{
    model->flash_start = HUB75_MAX(model->flash_start, model->base.started_at);
    if (ns == model->flash_start)
        return;
    if (shows_light(model)) {
        hub75_model_fault_if(&model->base, model->base.addresses & (model->base.addresses - 1),
                             HUB75_FAULT_SEVERAL_ROWS, model->flash_start);
        if (model->last_lit_addresses && model->last_lit_addresses != model->base.addresses)
            hub75_keep_least(&model->base.log.shortest_blank_ns,
                             HUB75_MAX(model->flash_start - model->light_ended, 1));
        model->last_lit_addresses = model->base.addresses;
        model->light_ended = ns;
    }
    model->base.observer.flash(
        model->base.observer.user,
        &(hub75_flash){model->flash_start, ns, model->base.addresses, model->shown});
    model->flash_start = ns;
}

static void latch_data(plain_model *model)
{
    hub75_pins off = model->base.wall->inverse ? model->base.wall->data_pins : 0, any = 0;
    for (int x = 0; x < model->base.wall->wire_width; x++) {
        hub75_pins on = hub75_model_shifted_at(&model->base, x) ^ off;
        any |= on;
        model->latched[x] = on & model->enabled;
    }
    model->any_latched = any;
    if (!model->chip->double_buffered)
        model->any_shown = any & model->enabled;
}

/* Each chip takes the 16 bits that it holds; the one nearest the Pi holds the last. */
static void write_register(plain_model *model, int clocks)
{
    const int width = model->base.wall->wire_width;
    const hub75_pins first_pin = HUB75_PIN(hub75_first_pin(model->base.wall->pins.data[0][0]));
    hub75_register_write write = {clocks, 0, model->base.wall->data_pins};
    hub75_pins enabled = model->base.wall->data_pins;
    for (int back = 0; back < width; back++) {
        hub75_pins levels = hub75_model_shifted_at(&model->base, width - 1 - back);
        if (back < 16 && levels & first_pin)
            write.word |= (uint16_t)(1U << back);
        write.pins &= write.word >> back % 16 & 1 ? levels : ~levels;
        if (model->chip->enable_bits >> back % 16 & 1)
            enabled &= levels;
    }
    if (clocks == 12)
        model->enabled = enabled;

    hub75_model_log *log = &model->base.log;
    for (const hub75_register_write *old = log->writes; old < log->writes + log->write_count; old++)
        if (old->latch_clocks == write.latch_clocks && old->word == write.word &&
            old->pins == write.pins)
            return;
    if (log->write_count < HUB75_COUNT(log->writes))
        log->writes[log->write_count++] = write;
}

static void see_latch_fall(plain_model *model, int64_t ns, int clocks)
{
    uint32_t command = CLOCKS(clocks);
    hub75_model_fault_if(&model->base,
                         !(command & (model->chip->latches_data | model->chip->writes_register)),
                         HUB75_FAULT_LATCH_LENGTH, ns);
    if (command & model->chip->latches_data)
        latch_data(model);
    if (command & model->chip->writes_register)
        write_register(model, clocks);
}

static void see_oe_fall(plain_model *model, int64_t ns)
{
    model->oe_fell = model->flash_start = ns;
    if (model->chip->double_buffered)
        memcpy(model->shown, model->latched,
               (size_t)model->base.wall->wire_width * sizeof *model->shown);
    model->any_shown = model->any_latched & model->enabled;
    hub75_model_fault_if(&model->base, model->any_latched & ~model->enabled, HUB75_FAULT_NOT_SET_UP,
                         ns);
}

static void see_oe_rise(plain_model *model, int64_t ns)
{
    if (!shows_light(model) || model->oe_fell == HUB75_LONG_AGO)
        return;
    int64_t length = ns - model->oe_fell;
    hub75_model_fault_if(&model->base, length < model->base.min_pulse_ns, HUB75_FAULT_SHORT_PULSE,
                         model->oe_fell);
    hub75_keep_least(&model->base.log.shortest_pulse_ns, length);
    model->base.log.longest_pulse_ns = HUB75_MAX(model->base.log.longest_pulse_ns, length);
}

/* Where several pins move at once, OE rises before the others and falls after them. */
static void see_controls(plain_model *model, int64_t ns, hub75_pins levels)
{
    const hub75_pinmap *pins = &model->base.wall->pins;
    const hub75_pins moved = levels ^ model->base.levels;
    const bool was_open = !(model->base.levels & pins->oe), is_open = !(levels & pins->oe);
    bool lit = was_open && shows_light(model);
    if (was_open)
        end_flash(model, ns);
    if (was_open && !is_open)
        see_oe_rise(model, ns);

    const int latch_clocks = hub75_model_see_latch(&model->base, ns, levels);
    if (latch_clocks >= 0)
        see_latch_fall(model, ns, latch_clocks);
    /* A plain latch passes data through while LAT is high, which matters only while OE is low. */
    if (is_open && levels & pins->lat && model->chip->latches_data == ANY_CLOCKS)
        latch_data(model);
    if (moved & model->base.wall->address_pins)
        hub75_model_see_address(&model->base, ns, levels);
    if (is_open && !was_open)
        see_oe_fall(model, ns);

    lit |= is_open && shows_light(model);
    bool edge = was_open != is_open;
    hub75_model_fault_if(&model->base, lit && moved & pins->lat,
                         edge ? HUB75_FAULT_LATCH_AT_OE : HUB75_FAULT_LATCH_WHILE_LIT, ns);
    hub75_model_fault_if(&model->base, lit && moved & model->base.wall->address_pins,
                         edge ? HUB75_FAULT_ADDRESS_AT_OE : HUB75_FAULT_ADDRESS_WHILE_LIT, ns);
}

static void plain_see(hub75_model *base, int64_t ns, hub75_pins levels)
{
    const hub75_wall *wall = base->wall;
    if ((levels ^ base->levels) & (wall->pins.oe | wall->pins.lat | wall->address_pins) ||
        levels & wall->pins.lat)
        see_controls((plain_model *)base, ns, levels);
}

static void plain_end(hub75_model *base, int64_t ns)
{
    plain_model *model = (plain_model *)base;
    if (base->levels & base->wall->pins.oe)
        return;
    hub75_model_fault_if(base, shows_light(model), HUB75_FAULT_ENDS_LIT, ns);
    end_flash(model, ns);
}

const hub75_column_model hub75_plain_model = {plain_create, plain_see, plain_end};
