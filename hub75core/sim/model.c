/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A model of a wall of panels, whose only input is the levels of its pins. */
#include "sim/modelbase.h"

#include <stdlib.h>

/* From the chips' datasheets. */
#define SETUP_AND_HOLD_NS 5
#define HALF_CLOCK_NS 20
#define LATCH_NS 20
#define ROW_CLOCK_NS 500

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
    {"ends-lit", "the capture ends with a row lit, or with a picture in S-PWM chips"},
    {"row-slip", "the row that S-PWM chips have counted to is not the row that is selected"},
    {"scan-count", "S-PWM chips are set up for another number of rows than the wall has"},
    {"partial-upload", "VSYNC follows more or less data than one frame"},
    {"no-pre-activation", "a register is written without pre-activation or unlocking"},
    {"stall", "the scan of S-PWM chips stops for over 10 us within a pass"},
};

static const hub75_column_model *const column_models[HUB75_PANEL_PROTOCOLS] = {
    [HUB75_PANEL_PLAIN] = &hub75_plain_model,
    [HUB75_PANEL_SPWM] = &hub75_spwm_model,
};

hub75_model *hub75_model_create(const hub75_wall *wall, int min_pulse_ns, hub75_observer observer)
{
    const hub75_column_model *columns = column_models[wall->protocol];
    hub75_model *model = columns->create(wall);
    if (model)
        model->shifted = calloc((size_t)wall->wire_width, sizeof *model->shifted);
    if (!model || !model->shifted) {
        free(model);
        return NULL;
    }
    model->wall = wall;
    model->columns = columns;
    model->observer = observer;
    model->min_pulse_ns = min_pulse_ns;
    model->data_moved = model->clock_moved = model->clock_rose = HUB75_LONG_AGO;
    model->latch_rose = model->row_clock_moved = HUB75_LONG_AGO;
    return model;
}

void hub75_model_destroy(hub75_model *model)
{
    if (model)
        free(model->shifted);
    free(model);
}

static void see_clock(hub75_model *model, int64_t ns, hub75_pins levels)
{
    hub75_model_fault_if(model, ns - model->clock_moved < HALF_CLOCK_NS, HUB75_FAULT_SHORT_CLOCK,
                         ns);
    model->clock_moved = ns;
    if (!(levels & model->wall->pins.clk))
        return;
    hub75_model_fault_if(model, ns - model->data_moved < SETUP_AND_HOLD_NS,
                         HUB75_FAULT_DATA_AT_CLOCK, ns);
    if (model->clock_rose != HUB75_LONG_AGO)
        hub75_keep_least(&model->log.shortest_clock_ns, ns - model->clock_rose);
    model->clock_rose = ns;
    model->shifted[model->head] = levels & model->wall->data_pins;
    model->head = model->head + 1 < model->wall->wire_width ? model->head + 1 : 0;
    model->latch_clocks += (levels & model->wall->pins.lat) && model->latch_clocks < 31;
}

int hub75_model_see_latch(hub75_model *model, int64_t ns, hub75_pins levels)
{
    const hub75_pins moved = (levels ^ model->levels) & model->wall->pins.lat;
    if (moved & levels)
        model->latch_rose = ns;
    if (!moved || moved & levels)
        return -1;
    hub75_model_fault_if(model, ns - model->latch_rose < LATCH_NS, HUB75_FAULT_SHORT_LATCH, ns);
    const int clocks = (int)model->latch_clocks;
    model->latch_clocks = 0;
    return clocks;
}

static unsigned address_lines(const hub75_model *model, hub75_pins levels)
{
    unsigned lines = 0;
    for (int line = 0; line < HUB75_ADDRESS_LINES; line++)
        lines |= levels & model->wall->pins.address[line] ? 1U << line : 0;
    return lines;
}

void hub75_model_see_address(hub75_model *model, int64_t ns, hub75_pins levels)
{
    if (hub75_row_model_is_serial(&model->rows) &&
        (levels ^ model->levels) & model->wall->pins.address[0]) {
        hub75_model_fault_if(model, ns - model->row_clock_moved < ROW_CLOCK_NS,
                             HUB75_FAULT_SHORT_ROW_CLOCK, ns);
        model->row_clock_moved = ns;
    }
    model->addresses = hub75_row_model_see(&model->rows, address_lines(model, levels));
}

void hub75_model_see(void *opaque, int64_t ns, hub75_pins levels)
{
    hub75_model *model = opaque;
    const hub75_wall *wall = model->wall;
    if (!model->started) {
        model->started = true;
        model->levels = levels;
        model->started_at = ns;
        model->rows =
            hub75_row_model_init(wall->row_type, wall->addresses, address_lines(model, levels));
        model->addresses = hub75_row_model_see(&model->rows, model->rows.lines);
        return;
    }
    hub75_pins moved = levels ^ model->levels;
    if (moved & wall->data_pins) {
        hub75_model_fault_if(model, ns - model->clock_rose < SETUP_AND_HOLD_NS,
                             HUB75_FAULT_DATA_AT_CLOCK, ns);
        model->data_moved = ns;
    }
    if (moved & wall->pins.clk)
        see_clock(model, ns, levels);
    model->columns->see(model, ns, levels);
    model->levels = levels;
}

const hub75_model_log *hub75_model_end(hub75_model *model, int64_t ns)
{
    if (model->started)
        model->columns->end(model, ns);
    return &model->log;
}
