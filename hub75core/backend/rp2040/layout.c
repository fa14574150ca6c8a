/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The wall's signals in the chip's terms: what they cost, and the LAYOUT message. */
#include "backend/rp2040/layout.h"

#include "scan/rowselect.h"

#include <string.h>

#define MOST_STEPS (2 * (HUB75_RP2040_MAX_ADDRESSES + 1) + 1)
#define LONGEST_WAIT ((1U << HUB75_RP2040_WAIT_BITS) - 1)

_Static_assert(sizeof(hub75_rp2040_layout) +
                       sizeof(uint32_t[HUB75_MAX_PULSES + 5 * (HUB75_MAX_ADDRESSES + 1)]) <=
                   HUB75_RP2040_PAYLOAD_BYTES,
               "any schedule fits one message");
_Static_assert(HUB75_MAX_PULSES <= HUB75_RP2040_MAX_PULSES, "the firmware takes any schedule");

/* The levels of the address lines after each change that rowselect.h makes. */
typedef struct steps {
    int base, count;
    uint8_t lines[MOST_STEPS];
} steps;

static void record_step(void *port, int step, hub75_pins from, hub75_pins to)
{
    steps *recorded = port;
    recorded->lines[recorded->count++] = (uint8_t)(to >> recorded->base);
}

static void ignore_idle(void *port, uint32_t ticks)
{
}

static const hub75_bus recorder = {
    .banks = 1, .change_steps = 1, .change = record_step, .idle = ignore_idle};

/* All steps but the last are halves of clock pulses. Returns the number of those pulses. */
static uint32_t compress(hub75_rp2040_steps *result, const steps *recorded)
{
    hub75_rp2040_run *run = NULL;
    result->lines = recorded->lines[recorded->count - 1];
    for (const uint8_t *half = recorded->lines; half < recorded->lines + recorded->count - 1;
         half += 2) {
        if (!run || half[0] != run->first_half || half[1] != run->second_half) {
            run = &result->runs[result->run_count++];
            *run = (hub75_rp2040_run){half[0], half[1]};
        }
        run->clocks++;
    }
    return (uint32_t)recorded->count / 2;
}

static void record_selections(hub75_rp2040_signals *signals, const hub75_wall *wall)
{
    steps recorded = {.base = hub75_rp2040_wirings[signals->layout.wiring].address_base};
    const hub75_pace pace = {.change_steps = 1, .row_clock = 1};
    hub75_waveform wave = hub75_waveform_init(wall, &pace, &recorded);
    for (int address = 0; address < wall->addresses; address++, recorded.count = 0) {
        hub75_waveform_select_row(&recorder, &wave, address);
        signals->row_clocks = compress(&signals->selections[address], &recorded);
    }
    hub75_waveform_clear_rows(&recorder, &wave);
    signals->clearing_clocks = compress(&signals->clearing, &recorded);
}

static int64_t divide_up(int64_t value, int64_t by)
{
    return (value + by - 1) / by;
}

/* Returns the length of a tick in ps. */
static int64_t choose_pace(hub75_rp2040_layout *layout, const hub75_output_params *params)
{
    const hub75_wall *wall = params->wall;
    hub75_rp2040_pace *pace = &layout->pace;
    int clock_hz = hub75_chips[wall->chip].max_clock_hz;
    if (params->pixel_clock_hz)
        clock_hz = HUB75_MIN(clock_hz, params->pixel_clock_hz);
    int64_t cycles = divide_up(HUB75_RP2040_CLOCK_HZ, clock_hz);
    pace->divider = (uint16_t)divide_up(cycles, 2L * HUB75_RP2040_LONGEST_HALF_CLOCK);
    int64_t ticks =
        HUB75_MAX(divide_up(cycles, pace->divider), 2L * HUB75_RP2040_SHORTEST_HALF_CLOCK);
    pace->clock_high = (uint8_t)(ticks / 2);
    pace->clock_low = (uint8_t)(ticks - ticks / 2);

    /* Light lags OE, so the row changes well after OE rises; then it needs time to settle. */
    const int64_t tick_ps = 1000L * HUB75_RP2040_CYCLE_NS * pace->divider;
    const int64_t blank = hub75_ticks_for(params->row_blank_ns, tick_ps);
    layout->lead = (uint32_t)HUB75_MAX(blank * 2 / 5 - HUB75_RP2040_LEAD_TICKS, 0);
    pace->trail =
        (uint32_t)HUB75_MAX(blank - HUB75_RP2040_GAP_TICKS - pace->clock_high - layout->lead, 0);
    const int64_t step = hub75_ticks_for(hub75_row_drivers[wall->row_type].clock_ns, tick_ps);
    layout->step_wait = (uint16_t)HUB75_MAX(step - HUB75_RP2040_STEP_TICKS, 0);
    return tick_ps;
}

/* The part of a row's shift that a pulse can overlap. */
static int64_t overlap_ticks(const hub75_rp2040_layout *layout, int latch_clocks)
{
    int64_t columns =
        (int64_t)hub75_rp2040_shifted_groups(layout->columns) * HUB75_RP2040_GROUP_COLUMNS;
    int64_t shift = (columns - latch_clocks) * (layout->pace.clock_low + layout->pace.clock_high);
    return HUB75_MAX(shift - HUB75_RP2040_HEAD_START_TICKS - layout->pace.trail, 0);
}

static int64_t gap_ticks(const hub75_rp2040_layout *layout, int latch_clocks)
{
    const hub75_rp2040_pace *pace = &layout->pace;
    return HUB75_RP2040_GAP_TICKS + layout->lead + pace->trail + pace->clock_high +
           (int64_t)latch_clocks * (pace->clock_low + pace->clock_high);
}

static void count_costs(hub75_rp2040_signals *signals, const hub75_wall *wall, int64_t tick_ps)
{
    const hub75_rp2040_layout *layout = &signals->layout;
    const int64_t clock = 2L * (layout->step_wait + HUB75_RP2040_STEP_TICKS);
    hub75_costs *costs = &signals->costs;
    *costs = (hub75_costs){
        .tick_ps = tick_ps,
        .overlap = overlap_ticks(layout, layout->latch_clocks),
        .gap = gap_ticks(layout, layout->latch_clocks),
        .row_change = signals->row_clocks * clock,
    };
    hub75_costs_set_rows(costs, wall);
    /* A period ends with a black row, and starts with the set-up of the row and column drivers. */
    costs->per_period = costs->overlap + costs->gap + signals->clearing_clocks * clock;
    for (int i = 0; i < layout->setup_count; i++)
        costs->per_period += overlap_ticks(layout, layout->setups[i].latch_clocks) +
                             gap_ticks(layout, layout->setups[i].latch_clocks);
}

static bool find_wiring(hub75_rp2040_layout *layout, const hub75_wall *wall, hub75_error *error)
{
    for (layout->wiring = 0; layout->wiring < HUB75_RP2040_WIRINGS; layout->wiring++)
        if (strcmp(hub75_rp2040_wirings[layout->wiring].name, wall->pins.name) == 0)
            return true;
    return hub75_fail(error, HUB75_ERROR_SETTINGS,
                      "gpio-mapping=%s is not the wiring of an RP2040 board. Use interstate75, "
                      "which is also a Pico's, or feather-rp2040.",
                      wall->pins.name);
}

bool hub75_rp2040_signals_plan(hub75_rp2040_signals *signals, const hub75_output_params *params,
                               hub75_error *error)
{
    const hub75_wall *wall = params->wall;
    const hub75_chip *chip = &hub75_chips[wall->chip];
    *signals = (hub75_rp2040_signals){.layout = {
                                          .addresses = (uint8_t)wall->addresses,
                                          .columns = (uint16_t)wall->wire_width,
                                          .latch_clocks = (uint8_t)chip->latch_clocks,
                                          .inverse = wall->inverse,
                                          .setup_count = (uint8_t)chip->setup_writes,
                                      }};
    hub75_rp2040_layout *layout = &signals->layout;
    if (!find_wiring(layout, wall, error))
        return false;
    for (int i = 0; i < chip->setup_writes; i++)
        layout->setups[i] =
            (struct hub75_rp2040_setup){chip->setup[i].word, (uint16_t)chip->setup[i].latch_clocks};
    const int64_t tick_ps = choose_pace(layout, params);
    record_selections(signals, wall);
    count_costs(signals, wall, tick_ps);
    return true;
}

static uint32_t *write_selection(uint32_t *word, const hub75_rp2040_steps *row, uint8_t address,
                                 uint16_t first_pulse)
{
    const hub75_rp2040_selection selection = {
        (uint16_t)(first_pulse | row->run_count << HUB75_RP2040_RUN_COUNT_AT), address, row->lines};
    memcpy(word++, &selection, sizeof selection);
    memcpy(word, row->runs, row->run_count * sizeof *row->runs);
    return word + row->run_count;
}

size_t hub75_rp2040_layout_write(const hub75_rp2040_signals *signals,
                                 const hub75_schedule *schedule, uint32_t *payload)
{
    hub75_rp2040_layout layout = signals->layout;
    layout.depth = (uint8_t)schedule->depth;
    layout.pulse_count = (uint16_t)schedule->pulse_count;
    /* The dark rows of a period get the padding too, so they take theirs from the tail. */
    const uint32_t dark_rows = layout.setup_count + 1U;
    const uint32_t lit_rows = (uint32_t)schedule->pulse_count * layout.addresses;
    const uint64_t spare = (uint64_t)schedule->pad * lit_rows + schedule->tail;
    layout.lead = (uint32_t)HUB75_MIN(layout.lead + spare / (lit_rows + dark_rows), LONGEST_WAIT);
    layout.tail = (uint32_t)HUB75_MIN(spare % (lit_rows + dark_rows), LONGEST_WAIT - layout.lead);
    memcpy(payload, &layout, sizeof layout);

    uint32_t *const pulses = payload + sizeof layout / 4;
    uint32_t *word = pulses;
    uint16_t first_pulses[HUB75_MAX_PULSES];
    for (int i = 0; i < schedule->pass_count; i++) {
        const hub75_visit visit = schedule->visits[i];
        first_pulses[i] = (uint16_t)(word - pulses);
        for (int p = visit.first; p < visit.first + visit.count; p++)
            *word++ =
                schedule->pulses[p].ticks << HUB75_RP2040_TICKS_AT | schedule->pulses[p].plane;
        word[-1] |= HUB75_RP2040_ENDS_VISIT;
    }

    for (int slot = 0; slot < layout.addresses; slot++) {
        const uint8_t address = schedule->addresses[slot];
        word = write_selection(word, &signals->selections[address], address,
                               first_pulses[schedule->first_visit[slot]]);
    }
    word = write_selection(word, &signals->clearing, 0, 0);
    return (size_t)(word - payload) * 4;
}
