/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The panel model's S-PWM chips. They keep two frames, and count rows from the pulses on OE.
 *
 * It is written from the chips' descriptions, and takes nothing but the chip's name from the
 * driver's tables. The chips' own PWM is not modelled: in each pass an LED gives its share of light
 * evenly. */
#include "base/util.h"
#include "sim/modelbase.h"

#include <stdlib.h>
#include <string.h>

#define OUTPUTS 16 /* of one chip, and bits in a word */
#define STALL_NS 10000
#define LONG_PULSE_CLOCKS 8 /* A row pulse of this length restarts the count. */
#define CLOCKS(n) (1U << (n))

enum {
    LATCH_DATA = 1,
    LATCH_VSYNC = 3,
    LATCH_ADDRESSED_WRITE = 5,
    LATCH_OUTPUTS_ON = 12,
    LATCH_OUTPUTS_OFF = 13,
    LATCH_PRE_ACTIVATE = 14,
};

typedef struct chip_model {
    const char *names; /* each is followed by a space */
    /* Grey clocks in a row, and in the first row after VSYNC. Working drivers disagree about the
     * first row, so that row may also end after `other_first` clocks. All are 0 if OE pulses once a
     * row. */
    int grey_clocks, first, other_first;
    /* The clocks of a row during which its LEDs may be on. Without a grey clock the true times are
     * not published, and these values lie within the time that every working driver gives a row. */
    int lit_from, lit_until;
    int row_bits; /* in the register that holds the number of rows */
    uint8_t
        register_at[11]; /* by the clocks under LAT: the number of the register that is written */
    uint32_t vsyncs, ignored;
    bool has_switch;    /* the outputs are switched on and off by commands */
    bool needs_clk;     /* its PWM stops with CLK */
    bool needs_unlock;  /* a write must lie between the words 00AA 01AA and 0055 0155 */
    bool states_levels; /* registers 03 and 04 give the largest word */
    uint16_t unused_bits;
    uint16_t multiplier_bit; /* of register 1: a row then has half as many lit grey clocks */
    int latches_before_vsync;
} chip_model;

#define FIVE_REGISTERS .register_at = {[4] = 1, [6] = 2, [8] = 3, [10] = 4, [2] = 5}
#define ROW_PULSE .row_bits = 6, .vsyncs = CLOCKS(LATCH_VSYNC), .needs_clk = true

static const chip_model chip_models[] = {
    {"FM6353 ICN2053 ICND2153 ", 138, 138, 78, 1, 138, 5, FIVE_REGISTERS,
     .vsyncs = CLOCKS(LATCH_VSYNC), .has_switch = true},
    {"FM6363 ", 74, 78, 74, 1, 74, 6, FIVE_REGISTERS, .vsyncs = CLOCKS(LATCH_VSYNC),
     .has_switch = true, .needs_clk = true},
    {"MBI5153 ", 513, 513, 513, 1, 512, 5, .register_at = {[4] = 1, [8] = 2},
     .vsyncs = CLOCKS(2) | CLOCKS(3), .ignored = CLOCKS(10), .unused_bits = 3,
     .multiplier_bit = 0x40, .latches_before_vsync = 16},
    {"FM6373 ICND1065 ICN2055 ", .lit_from = 13, .lit_until = 76, ROW_PULSE, .ignored = CLOCKS(11),
     .needs_unlock = true},
    {"ICND1065L ", .lit_from = 21, .lit_until = 48, ROW_PULSE, .ignored = CLOCKS(11),
     .needs_unlock = true},
    {"SM16380SH ", .lit_from = 13, .lit_until = 76, ROW_PULSE, .needs_unlock = true},
    {"DP3264 DP3265 DP3364 ", .lit_from = 13, .lit_until = 76, ROW_PULSE, .states_levels = true},
};

typedef struct spwm_model {
    hub75_model base;
    const chip_model *chip; /* as after a reset, or `multiplied` */
    chip_model multiplied;
    size_t slots, row_words; /* colour signals; words at one address */
    uint8_t slot_of_pin[64];
    hub75_pins slot_pins; /* one pin for each colour signal */

    bool pre_activated, unlocked, set_up, outputs_on;
    uint16_t last_word;
    int row_count; /* as the register states it; 0 until it is written */
    int largest_word;

    int64_t latches, all_latches; /* data latches since VSYNC, and in all */
    bool synchronised;            /* a VSYNC has been seen */
    uint64_t lit_rows;            /* the rows of the shown frame that are not black */
    hub75_flash shown_rows[64];
    uint16_t *hidden, *shown; /* [address][wire_x][slot] */

    int row;    /* the chips' row count; -1 before the first pulse of a frame */
    int clocks; /* since the row began: grey clocks, or else periods of CLK */
    bool first_row, lit, slipped;
    int64_t lit_since, last_tick, last_clock;
    int64_t lit_ticks, shortest_tick; /* in this row */
    uint64_t lit_addresses;

    hub75_pins columns[]; /* [address][wire_x]; the two frames follow */
} spwm_model;

static const chip_model *find_chip(const char *name)
{
    const size_t length = strlen(name);
    for (int i = 0; i < HUB75_COUNT(chip_models); i++)
        for (const char *known = chip_models[i].names; *known; known = strchr(known, ' ') + 1)
            if (strncmp(known, name, length) == 0 && known[length] == ' ')
                return &chip_models[i];
    return NULL;
}

static hub75_model *spwm_create(const hub75_wall *wall)
{
    const size_t width = (size_t)wall->wire_width, slots = (size_t)hub75_wall_lanes(wall) * 3;
    const size_t places = width * (size_t)wall->addresses;
    const chip_model *chip = find_chip(wall->spwm.chip->name);
    spwm_model *model = chip ? calloc(1, sizeof *model + places * (sizeof(hub75_pins) +
                                                                   2 * slots * sizeof(uint16_t)))
                             : NULL;
    if (!model)
        return NULL;
    model->chip = chip;
    model->slots = slots;
    model->row_words = width * slots;
    model->hidden = (uint16_t *)(model->columns + places);
    model->shown = model->hidden + places * slots;
    model->outputs_on = !chip->has_switch;
    model->largest_word = hub75_flash_full(wall);
    model->row = -1;
    for (int slot = 0; slot < (int)slots; slot++) {
        const int pin = hub75_first_pin(hub75_wall_lane_pins(wall, slot / 3)[slot % 3]);
        model->slot_of_pin[pin] = (uint8_t)slot;
        model->slot_pins |= HUB75_PIN(pin);
    }
    for (size_t address = 0; address < (size_t)wall->addresses; address++)
        model->shown_rows[address] = (hub75_flash){.addresses = (uint64_t)1 << address,
                                                   .columns = model->columns + address * width,
                                                   .words = model->shown + address * width * slots};
    return &model->base;
}

static void fault_if(spwm_model *model, bool condition, hub75_fault fault, int64_t ns)
{
    hub75_model_fault_if(&model->base, condition, fault, ns);
}

static bool is_on(const spwm_model *model)
{
    return model->set_up && model->outputs_on;
}

static bool shows_picture(const spwm_model *model)
{
    return is_on(model) && model->lit_rows;
}

/* The words in the shift registers of one chip on every colour pin. Chip 0 is the farthest. */
static void read_words(const spwm_model *model, int chip, uint16_t *words)
{
    memset(words, 0, model->slots * sizeof *words);
    for (int bit = 0; bit < OUTPUTS; bit++)
        for (hub75_pins high =
                 hub75_model_shifted_at(&model->base, chip * OUTPUTS + bit) & model->slot_pins;
             high; high &= high - 1)
            words[model->slot_of_pin[hub75_first_pin(high)]] |= (uint16_t)(0x8000 >> bit);
}

static void latch_data(spwm_model *model)
{
    const hub75_wall *wall = model->base.wall;
    const size_t address = (size_t)(model->latches / OUTPUTS % wall->addresses);
    uint16_t *words = model->hidden + address * model->row_words +
                      (size_t)(model->latches % OUTPUTS) * model->slots;
    for (int chip = 0; chip < wall->wire_width / OUTPUTS; chip++)
        read_words(model, chip, words + (size_t)chip * OUTPUTS * model->slots);
    model->latches++;
    model->all_latches++;
}

/* The chips' PWM counts clocks, so the light is measured in clocks too. A late clock counts as a
 * stall. */
static void end_light(spwm_model *model)
{
    hub75_model *base = &model->base;
    const int64_t ns = model->lit_since + model->lit_ticks * model->shortest_tick;
    const bool was_lit = model->lit;
    model->lit = false;
    if (!was_lit || model->row >= base->wall->addresses)
        return;
    const bool has_picture = model->lit_rows >> model->row & 1;
    fault_if(model, has_picture && !is_on(model), HUB75_FAULT_NOT_SET_UP, ns);
    if (!is_on(model))
        return;
    hub75_flash flash = model->shown_rows[model->row];
    flash.start = model->lit_since;
    flash.end = ns;
    flash.addresses = model->lit_addresses;
    if (has_picture) {
        fault_if(model, flash.addresses & (flash.addresses - 1), HUB75_FAULT_SEVERAL_ROWS, ns);
        hub75_keep_least(&base->log.shortest_pulse_ns, ns - flash.start);
        base->log.longest_pulse_ns = HUB75_MAX(base->log.longest_pulse_ns, ns - flash.start);
    }
    base->observer.flash(base->observer.user, &flash);
}

static void show_upload(spwm_model *model)
{
    const hub75_wall *wall = model->base.wall;
    const uint16_t *from = model->hidden;
    uint16_t *to = model->shown;
    hub75_pins *column = model->columns, pins[HUB75_MAX_PORTS * 6];
    for (int slot = 0; slot < (int)model->slots; slot++)
        pins[slot] = hub75_wall_lane_pins(wall, slot / 3)[slot % 3];
    model->lit_rows = 0;
    for (int address = 0; address < wall->addresses; address++) {
        for (int x = 0; x < wall->wire_width; x++, column++) {
            *column = 0;
            for (size_t slot = 0; slot < model->slots; slot++, from++, to++) {
                *to = (uint16_t)HUB75_MIN(*from & ~model->chip->unused_bits, model->largest_word);
                *column |= *to ? pins[slot] : 0;
            }
            model->lit_rows |= (uint64_t)(*column != 0) << address;
        }
    }
}

static void see_vsync(spwm_model *model, int64_t ns)
{
    const hub75_model *base = &model->base;
    if (model->all_latches < model->chip->latches_before_vsync)
        return;
    end_light(model);
    /* A capture may start in the middle of an upload, and then its place in memory is unknown. */
    const bool whole = model->latches == (int64_t)base->wall->addresses * OUTPUTS;
    if (model->latches && (whole || model->synchronised)) {
        fault_if(model, !whole, HUB75_FAULT_PARTIAL_UPLOAD, ns);
        show_upload(model);
        if (base->observer.frame)
            base->observer.frame(base->observer.user, ns, model->shown_rows, !model->lit_rows);
    }
    model->synchronised = true;
    model->latches = 0;
    model->row = -1;
}

/* The red value of a register, or -1 if it has not been written. */
static int register_value(const hub75_model_log *log, int name)
{
    for (int i = 0; i < log->register_count; i++)
        if (log->registers[i].name == name)
            return log->registers[i].values[0];
    return -1;
}

static void keep_register(spwm_model *model, int name, const uint16_t words[3], uint16_t mask)
{
    hub75_model_log *log = &model->base.log;
    int index = 0;
    while (index < log->register_count && log->registers[index].name != name)
        index++;
    log->register_count = HUB75_MAX(log->register_count, index + 1);
    log->registers[index].name = name;
    for (int pin = 0; pin < 3; pin++)
        log->registers[index].values[model->base.wall->panels[0][0].colours[pin]] =
            words[pin] & mask;
}

static void set_row_count(spwm_model *model, int64_t ns, int field)
{
    model->row_count = (field & ((1 << model->chip->row_bits) - 1)) + 1;
    fault_if(model, model->row_count != model->base.wall->addresses, HUB75_FAULT_SCAN_COUNT, ns);
}

/* The farthest chip stands for all, since it is the one that misses a word that is sent too few
 * times. */
static void write_numbered(spwm_model *model, int64_t ns, int number)
{
    uint16_t words[HUB75_MAX_PORTS * 6];
    read_words(model, 0, words);
    keep_register(model, number, words, 0xFFFF);
    if (number == 1) {
        set_row_count(model, ns, words[0] >> 8);
        model->set_up = true;
    }
    if (number == 1 && model->chip->multiplier_bit) {
        const chip_model *reset = find_chip(model->base.wall->spwm.chip->name);
        chip_model *halved = &model->multiplied;
        *halved = *reset;
        halved->lit_until /= 2;
        halved->grey_clocks = halved->first = halved->other_first = halved->lit_until + 1;
        model->chip = words[0] & reset->multiplier_bit ? halved : reset;
    }
}

static void write_addressed(spwm_model *model, int64_t ns)
{
    uint16_t words[HUB75_MAX_PORTS * 6];
    read_words(model, 0, words);
    const uint16_t word = words[0], before = model->last_word;
    model->last_word = word;
    if (model->chip->needs_unlock) {
        const bool is_key = word == 0x00AA || word == 0x01AA || word == 0x0055 || word == 0x0155;
        if (before == 0x00AA && word == 0x01AA)
            model->unlocked = true;
        else if (before == 0x0055 && word == 0x0155)
            model->unlocked = false;
        fault_if(model, !is_key && !model->unlocked, HUB75_FAULT_NO_PRE_ACTIVATION, ns);
        if (is_key || !model->unlocked)
            return;
    }
    /* A short capture holds only a word or two of a register table, so one write counts as
     * set-up. */
    model->set_up = true;
    keep_register(model, word >> 8, words, 0xFF);
    if (word >> 8 == 0x02)
        set_row_count(model, ns, word);
    const int passes = register_value(&model->base.log, 0x03);
    const int length = register_value(&model->base.log, 0x04);
    if (model->chip->states_levels && passes >= 0 && length >= 0)
        model->largest_word =
            HUB75_MIN(hub75_flash_full(model->base.wall), 4 * ((passes & 0x7F) + 1) * (length + 1));
}

static void see_command(spwm_model *model, int64_t ns, int clocks)
{
    const chip_model *chip = model->chip;
    const int number = clocks < HUB75_COUNT(chip->register_at) ? chip->register_at[clocks] : 0;
    const bool addressed = !chip->grey_clocks && clocks == LATCH_ADDRESSED_WRITE;
    const bool switches =
        chip->has_switch && (clocks == LATCH_OUTPUTS_ON || clocks == LATCH_OUTPUTS_OFF);
    const bool allowed = model->pre_activated;
    /* Chips that are unlocked by words take a whole run of writes after one pre-activation. */
    model->pre_activated =
        clocks == LATCH_PRE_ACTIVATE || (allowed && addressed && chip->needs_unlock);

    if (clocks == LATCH_DATA)
        latch_data(model);
    else if (chip->vsyncs & CLOCKS(clocks))
        see_vsync(model, ns);
    else if (!number && !addressed && !switches)
        fault_if(model,
                 !(CLOCKS(clocks) & (chip->ignored | CLOCKS(0) | CLOCKS(LATCH_PRE_ACTIVATE))),
                 HUB75_FAULT_LATCH_LENGTH, ns);
    else if (!allowed)
        fault_if(model, true, HUB75_FAULT_NO_PRE_ACTIVATION, ns);
    else if (switches)
        model->outputs_on = clocks == LATCH_OUTPUTS_ON;
    else if (addressed)
        write_addressed(model, ns);
    else
        write_numbered(model, ns, number);
}

static int counted_rows(const spwm_model *model)
{
    return model->row_count ? model->row_count : model->base.wall->addresses;
}

/* The first row of a frame may have extra grey clocks at its start. */
static int extra_clocks(const spwm_model *model)
{
    return model->first_row ? model->chip->first - model->chip->grey_clocks : 0;
}

static void note_slip(spwm_model *model, int64_t ns)
{
    fault_if(model, !model->slipped && shows_picture(model), HUB75_FAULT_ROW_SLIP, ns);
    model->slipped = true;
}

static void start_row(spwm_model *model, int64_t ns)
{
    if (model->lit)
        note_slip(model, ns);
    end_light(model);
    model->first_row = model->row < 0;
    model->row = (model->row + 1) % counted_rows(model);
    model->clocks = -extra_clocks(model);
    model->slipped = false;
}

/* One period of the clock from which the chips make their PWM. */
static void tick(spwm_model *model, int64_t ns)
{
    const chip_model *chip = model->chip;
    const uint64_t addresses = model->base.addresses;
    fault_if(model, model->lit && shows_picture(model) && ns - model->last_tick > STALL_NS,
             HUB75_FAULT_STALL, ns);
    if (model->lit) {
        hub75_keep_least(&model->shortest_tick, ns - model->last_tick);
        model->lit_ticks++;
    }
    model->last_tick = ns;
    model->clocks += model->clocks <= chip->lit_until;
    if (model->clocks == chip->lit_from) {
        model->lit = true;
        model->lit_since = ns;
        model->lit_addresses = 0;
        model->lit_ticks = model->shortest_tick = 0;
    }
    if (!model->lit)
        return;
    model->lit_addresses = addresses ? addresses : model->lit_addresses;
    if (model->lit_addresses && model->lit_addresses != (uint64_t)1 << model->row)
        note_slip(model, ns);
    if (model->clocks == chip->lit_until)
        end_light(model);
}

/* The scan may rest only after the last row of a pass. */
static void check_scan_goes_on(spwm_model *model, int64_t ns, int64_t last_edge)
{
    const bool between_rows = model->row >= 0 && !model->lit;
    const bool after_pass =
        model->row == counted_rows(model) - 1 && model->clocks >= model->chip->lit_until;
    fault_if(model,
             between_rows && !after_pass && shows_picture(model) && ns - last_edge > STALL_NS,
             HUB75_FAULT_STALL, ns);
}

static void see_clock_rise(spwm_model *model, int64_t ns)
{
    const chip_model *chip = model->chip;
    check_scan_goes_on(model, ns, HUB75_MAX(model->last_clock, model->last_tick));
    if (chip->grey_clocks)
        fault_if(model,
                 chip->needs_clk && model->lit && shows_picture(model) &&
                     model->last_tick - model->last_clock > STALL_NS,
                 HUB75_FAULT_STALL, ns);
    else if (model->row >= 0)
        tick(model, ns);
    model->last_clock = ns;
}

static void see_grey_clock(spwm_model *model, int64_t ns)
{
    check_scan_goes_on(model, ns, HUB75_MAX(model->last_clock, model->last_tick));
    if (model->row < 0 || model->clocks >= model->chip->grey_clocks)
        start_row(model, ns);
    tick(model, ns);
}

static void see_row_change(spwm_model *model)
{
    const chip_model *chip = model->chip;
    if (chip->grey_clocks && model->row >= 0 && model->first_row &&
        model->clocks + extra_clocks(model) == chip->other_first) {
        end_light(model);
        model->clocks = chip->grey_clocks;
    }
}

static void spwm_see(hub75_model *base, int64_t ns, hub75_pins levels)
{
    spwm_model *model = (spwm_model *)base;
    const hub75_wall *wall = base->wall;
    const hub75_pins moved = levels ^ base->levels, rose = moved & levels;
    if (moved & wall->pins.lat) {
        const int clocks = hub75_model_see_latch(base, ns, levels);
        if (clocks >= 0)
            see_command(model, ns, clocks);
    }
    if (moved & wall->address_pins) {
        hub75_model_see_address(base, ns, levels);
        see_row_change(model);
    }
    /* Until the first VSYNC nobody knows which row the chips have counted to. */
    if (!model->synchronised)
        return;
    if (rose & wall->pins.oe && !model->chip->grey_clocks) {
        check_scan_goes_on(model, ns, model->last_clock);
        model->last_clock = ns;
        start_row(model, ns);
    } else if (moved & wall->pins.oe && !model->chip->grey_clocks && model->row >= 0 &&
               model->clocks >= LONG_PULSE_CLOCKS) {
        model->row = 0;
    }
    if (rose & wall->pins.clk)
        see_clock_rise(model, ns);
    if (rose & wall->pins.oe && model->chip->grey_clocks)
        see_grey_clock(model, ns);
}

static void spwm_end(hub75_model *base, int64_t ns)
{
    spwm_model *model = (spwm_model *)base;
    end_light(model);
    fault_if(model, shows_picture(model), HUB75_FAULT_ENDS_LIT, ns);
}

const hub75_column_model hub75_spwm_model = {spwm_create, spwm_see, spwm_end};
