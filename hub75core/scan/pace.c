/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "scan/pace.h"

#include "base/util.h"
#include "scan/waveform.h"

#define HALF_CLOCK_NS 20 /* the chips' shortest CLK high, CLK low and LAT */
#define DATA_SETUP_NS 10 /* twice the chips' minimum, to allow for the cable */

hub75_pace hub75_pace_plan(const hub75_wall *wall, const hub75_pace_params *params, int64_t tick_ps,
                           int change_steps)
{
    const hub75_chip *chip = &hub75_chips[wall->chip];
    hub75_pace pace = {.tick_ps = tick_ps, .change_steps = change_steps};

    int64_t clock_hz = HUB75_MIN(params->pixel_clock_hz, chip->max_clock_hz);
    uint32_t column = (uint32_t)((1000000000000 + clock_hz * tick_ps - 1) / (clock_hz * tick_ps));
    uint32_t half = hub75_ticks_for(HALF_CLOCK_NS, tick_ps);
    /* With two banks CLK may fall as early as the first store, and data move in the last. */
    uint32_t settled = (uint32_t)change_steps - 1 + hub75_ticks_for(DATA_SETUP_NS, tick_ps);
    pace.clock_low = HUB75_MAX(HUB75_MAX(half, settled), (column + 1) / 2);
    pace.clock_high = HUB75_MAX(half, column > pace.clock_low ? column - pace.clock_low : 0);
    pace.row_clock = HUB75_MAX(hub75_ticks_for(hub75_row_drivers[wall->row_type].clock_ns, tick_ps),
                               (uint32_t)change_steps);

    /* The light lags behind OE, so the row changes well after OE rises. The new row then needs time
     * to settle. */
    int64_t blank = hub75_ticks_for(params->row_blank_ns, tick_ps);
    int64_t before_change = 1 + HUB75_WAVEFORM_ANCHOR_TICKS;
    pace.lead = (uint32_t)HUB75_MAX(blank * 2 / 5 - before_change, 0);
    /* The gap includes the store that raises OE, so it is the whole dark time. */
    int64_t gap = hub75_pace_costs(&pace, wall, 0).gap;
    pace.trail = (uint32_t)HUB75_MAX(blank - gap, (int64_t)half - 1);
    return pace;
}

static void count_store(void *ticks, uint32_t pins)
{
    (void)pins;
    *(int64_t *)ticks += 1;
}

static void count_change(void *ticks, int step, hub75_pins from, hub75_pins to)
{
    (void)step, (void)from, (void)to;
    *(int64_t *)ticks += 1;
}

static void count_idle(void *ticks, uint32_t idle)
{
    *(int64_t *)ticks += idle;
}

static hub75_costs count_stores(const hub75_pace *pace, const hub75_wall *wall, double rest_share)
{
    const hub75_bus counter = {
        1, pace->change_steps, count_store, count_store, count_change, count_idle, count_idle};
    int64_t ticks = 0;
    hub75_waveform wave = hub75_waveform_init(wall, pace, &ticks);
    hub75_costs costs = {.tick_ps = pace->tick_ps, .rest_share = rest_share};
    hub75_costs_set_rows(&costs, wall);
    costs.overlap =
        1 + (int64_t)hub75_waveform_lit_columns(&wave) * (pace->clock_low + pace->clock_high);

    wave.address = 0;
    wave.pulse = 1;
    hub75_waveform_row(&counter, &wave, NULL, 0, 1, 0);
    int64_t same_row = ticks;
    costs.gap = same_row - costs.overlap;

    ticks = 0;
    hub75_waveform_row(&counter, &wave, NULL, 1, 0, 0);
    costs.row_change = wall->addresses > 1 ? ticks - same_row : 0;

    if (hub75_chips[wall->chip].setup_writes) {
        /* After the set-up, the first row is shifted with no pulse running. */
        ticks = 0;
        hub75_waveform_set_up_chips(&counter, &wave);
        hub75_waveform_row(&counter, &wave, NULL, 1, 0, 0);
        costs.per_period = ticks;
    }
    return costs;
}

hub75_costs hub75_pace_costs(const hub75_pace *pace, const hub75_wall *wall, double rest_share)
{
    hub75_pace counted = *pace;
    counted.measured_column = 0;
    hub75_costs costs = count_stores(&counted, wall, rest_share);
    if (pace->measured_column) {
        const int64_t columns = (costs.overlap - 1) / (pace->clock_low + pace->clock_high);
        /* On average, a pulse that ends between two columns holds the shift up for half of one. */
        costs.overlap = 1 + (2 * columns + 1) * pace->measured_column / (2 * HUB75_PACE_ONE);
    }
    return costs;
}
