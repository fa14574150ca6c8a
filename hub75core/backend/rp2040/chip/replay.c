/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* From a LAYOUT message to the lists that DMA replays. */
#include "backend/rp2040/chip/replay.h"

#include <string.h>

#define LAYOUT_WORDS (sizeof(hub75_rp2040_layout) / 4)
#define LINE_MASK ((1U << HUB75_RP2040_LINE_BITS) - 1)
#define ALL_COLOURS 0x3FU
#define MOST_CLOCKS 127 /* before one row: the timer counts their halves in 8 bits */
#define LONGEST_WAIT ((1U << HUB75_RP2040_WAIT_BITS) - 1)
#define LONGEST_PERIOD_CYCLES (2ULL * HUB75_RP2040_CLOCK_HZ)

_Static_assert(sizeof(hub75_rp2040_layout) == 48, "the layout has no padding");
_Static_assert(HUB75_RP2040_TICKS_AT == HUB75_RP2040_LINE_BITS, "a pulse's ticks stay in place");

typedef struct selection {
    const uint32_t *runs;
    uint16_t next_pulse;
    uint8_t address, lines, run_count, clocks;
} selection;

/* The message's lists, once they are checked. */
typedef struct lists {
    const uint32_t *pulses;
    uint32_t passes, row_clocks;
    uint64_t lit_ticks; /* of one row */
    selection selections[HUB75_RP2040_MAX_ADDRESSES + 1];
} lists;

/* Where the next entries of the two lists go. */
typedef struct cursor {
    uint32_t *row, *timing;
} cursor;

static bool within(uint32_t value, uint32_t least, uint32_t most)
{
    return value >= least && value <= most;
}

static bool layout_is_sound(const hub75_rp2040_layout *layout)
{
    const hub75_rp2040_pace *pace = &layout->pace;
    if (layout->wiring >= HUB75_RP2040_WIRINGS || layout->format >= HUB75_RP2040_FORMATS ||
        !within(layout->depth, 1, HUB75_RP2040_MAX_DEPTH) ||
        !within(layout->addresses, 1, HUB75_RP2040_MAX_ADDRESSES) ||
        !within(layout->columns, 1, HUB75_RP2040_MAX_COLUMNS) ||
        !within(layout->pulse_count, 1, HUB75_RP2040_MAX_PULSES) || layout->latch_clocks > 16 ||
        layout->setup_count > HUB75_RP2040_MAX_SETUPS)
        return false;
    for (int i = 0; i < layout->setup_count; i++)
        if (layout->setups[i].latch_clocks > 16)
            return false;
    return pace->divider && pace->trail <= LONGEST_WAIT &&
           within(pace->clock_low, HUB75_RP2040_SHORTEST_HALF_CLOCK,
                  HUB75_RP2040_LONGEST_HALF_CLOCK) &&
           within(pace->clock_high, HUB75_RP2040_SHORTEST_HALF_CLOCK,
                  HUB75_RP2040_LONGEST_HALF_CLOCK) &&
           layout->lead <= LONGEST_WAIT && layout->tail <= LONGEST_WAIT - layout->lead &&
           layout->step_wait < 1U << HUB75_RP2040_STEP_WAIT_BITS;
}

static bool read_pulses(lists *found, const hub75_rp2040_layout *layout)
{
    for (int i = 0; i < layout->pulse_count; i++) {
        uint32_t pulse = found->pulses[i], ticks = pulse >> HUB75_RP2040_TICKS_AT;
        if ((pulse & HUB75_RP2040_PLANE_MASK) >= layout->depth ||
            ticks < HUB75_RP2040_SHORTEST_PULSE)
            return false;
        found->passes += (pulse & HUB75_RP2040_ENDS_VISIT) != 0;
        found->lit_ticks += ticks;
    }
    return found->pulses[layout->pulse_count - 1] & HUB75_RP2040_ENDS_VISIT;
}

static hub75_rp2040_run run_at(const uint32_t *word)
{
    hub75_rp2040_run run;
    memcpy(&run, word, sizeof run);
    return run;
}

static bool read_selections(lists *found, const hub75_rp2040_layout *layout, const uint32_t *end)
{
    const uint32_t *word = found->pulses + layout->pulse_count;
    for (int slot = 0; slot <= layout->addresses; slot++) {
        hub75_rp2040_selection given;
        if (word == end)
            return false;
        memcpy(&given, word++, sizeof given);
        const uint8_t runs = given.pulse_and_runs >> HUB75_RP2040_RUN_COUNT_AT;
        const uint16_t first = given.pulse_and_runs % (1U << HUB75_RP2040_RUN_COUNT_AT);
        if (runs > end - word || given.address >= layout->addresses ||
            first >= layout->pulse_count ||
            (first && !(found->pulses[first - 1] & HUB75_RP2040_ENDS_VISIT)))
            return false;
        uint32_t clocks = 0;
        for (int i = 0; i < runs; i++)
            clocks += run_at(word + i).clocks;
        if (clocks > MOST_CLOCKS)
            return false;
        found->selections[slot] =
            (selection){word, first, given.address, given.lines & LINE_MASK, runs, (uint8_t)clocks};
        found->row_clocks += clocks * (slot < layout->addresses ? found->passes : 1);
        word += runs;
    }
    return word == end;
}

/* The firmware waits for the end of a pass, which must come before its watchdog's. */
static bool period_is_bounded(const hub75_rp2040_layout *layout, const lists *found)
{
    const hub75_rp2040_pace *pace = &layout->pace;
    uint32_t columns = hub75_rp2040_shifted_groups(layout->columns) * HUB75_RP2040_GROUP_COLUMNS;
    uint32_t rows = layout->addresses * layout->pulse_count + layout->setup_count + 1U;
    uint64_t row = HUB75_RP2040_GAP_TICKS + layout->lead + pace->trail +
                   (columns + 1) * (pace->clock_low + pace->clock_high);
    uint64_t ticks = rows * row + found->lit_ticks * layout->addresses + layout->tail +
                     2ULL * found->row_clocks * (layout->step_wait + HUB75_RP2040_STEP_TICKS);
    return ticks * pace->divider <= LONGEST_PERIOD_CYCLES;
}

uint32_t hub75_rp2040_replay_words(const hub75_rp2040_layout *layout, uint32_t passes,
                                   uint32_t row_clocks)
{
    uint32_t row_words = 1 + hub75_rp2040_shifted_groups(layout->columns);
    uint32_t extra_rows = layout->setup_count + 1U;
    uint32_t slots = layout->addresses * layout->pulse_count + extra_rows;
    return (layout->addresses * layout->depth + extra_rows) * row_words + slots + 1 + 2 * slots +
           row_clocks + passes + 1;
}

static uint32_t row_header(const hub75_rp2040_replay *replay, uint32_t latch_clocks)
{
    uint32_t columns = (replay->row_words - 1) * HUB75_RP2040_GROUP_COLUMNS;
    return (columns - latch_clocks - 1) | latch_clocks << HUB75_RP2040_COUNT_BITS;
}

/* Writes a row's header, and makes its first `groups` black. */
static void start_row(const hub75_rp2040_replay *replay, uint32_t *row, uint32_t groups)
{
    row[0] = row_header(replay, replay->layout.latch_clocks);
    for (uint32_t i = 1; i <= groups; i++)
        row[i] = replay->layout.inverse ? ~0U : 0;
}

/* Columns are counted from the end, so that the words line up with the chips at any width. */
static void make_setup_row(const hub75_rp2040_replay *replay, uint32_t *row,
                           const struct hub75_rp2040_setup *setup)
{
    uint32_t left = (replay->row_words - 1) * HUB75_RP2040_GROUP_COLUMNS;
    row[0] = row_header(replay, setup->latch_clocks);
    for (uint32_t i = 1; i < replay->row_words; i++) {
        row[i] = 0;
        for (int column = 0; column < HUB75_RP2040_GROUP_COLUMNS; column++)
            row[i] |= setup->word >> --left % 16 & 1 ? ALL_COLOURS << 6 * column : 0;
    }
}

HUB75_RP2040_HOT static uint32_t *add_steps(uint32_t *timing, const selection *row, uint32_t wait)
{
    for (int i = 0; i < row->run_count; i++) {
        hub75_rp2040_run run = run_at(row->runs + i);
        uint32_t halves = (run.first_half & LINE_MASK) | (run.second_half & LINE_MASK) << 16 |
                          (wait | wait << 16) << HUB75_RP2040_LINE_BITS;
        for (int clock = 0; clock < run.clocks; clock++)
            *timing++ = halves;
    }
    return timing;
}

HUB75_RP2040_HOT static void add_pass(const hub75_rp2040_replay *replay, lists *found, cursor *at)
{
    const hub75_rp2040_layout *layout = &replay->layout;
    const uint32_t row_bytes = replay->row_words * 4;
    uint32_t *row = at->row, *timing = at->timing;
    for (selection *slot = found->selections; slot < found->selections + layout->addresses;
         slot++) {
        const uint32_t planes = replay->origin + slot->address * layout->depth * row_bytes;
        *timing++ = layout->lead | 2U * slot->clocks << HUB75_RP2040_WAIT_BITS;
        if (slot->clocks)
            timing = add_steps(timing, slot, layout->step_wait);
        uint32_t next = slot->next_pulse;
        while (true) {
            uint32_t pulse = found->pulses[next++];
            *row++ = planes + (pulse & HUB75_RP2040_PLANE_MASK) * row_bytes;
            *timing++ = ((pulse & ~LINE_MASK) - (1U << HUB75_RP2040_TICKS_AT)) | slot->lines;
            if (pulse & HUB75_RP2040_ENDS_VISIT)
                break;
            *timing++ = layout->lead;
        }
        slot->next_pulse = (uint16_t)(next < layout->pulse_count ? next : 0);
    }
    *at = (cursor){row, timing};
}

static void add_dark_row(const hub75_rp2040_replay *replay, cursor *at, const uint32_t *row,
                         uint32_t wait, uint32_t lines)
{
    *at->row++ = replay->origin + (uint32_t)(row - replay->memory) * 4;
    *at->timing++ = wait;
    *at->timing++ = lines;
}

static hub75_rp2040_place place_of(const hub75_rp2040_replay *replay, const cursor *at)
{
    return (hub75_rp2040_place){(uint16_t)(at->row - replay->rows),
                                (uint16_t)(at->timing - replay->timings)};
}

static void make_lists(hub75_rp2040_replay *replay, lists *found, uint32_t *spare_row)
{
    const hub75_rp2040_layout *layout = &replay->layout;
    const selection *clearing = &found->selections[layout->addresses];
    const uint32_t last_lines = found->selections[layout->addresses - 1].lines;
    /* The clearing steps go between the first row's wait and its own steps. The list is therefore
     * begun that much later, and the wait is moved back afterwards. */
    cursor at = {replay->rows, replay->timings + clearing->clocks};
    for (int i = 0; i < layout->setup_count; i++, spare_row += replay->row_words) {
        make_setup_row(replay, spare_row, &layout->setups[i]);
        add_dark_row(replay, &at, spare_row, layout->lead, last_lines);
    }
    replay->places[0] = (hub75_rp2040_place){0, 0};
    for (uint32_t pass = 0; pass < found->passes; pass++) {
        add_pass(replay, found, &at);
        replay->places[pass + 1] = place_of(replay, &at);
    }
    start_row(replay, spare_row, replay->row_words - 1);
    add_dark_row(replay, &at, spare_row, layout->lead + layout->tail, last_lines);
    *at.row = 0;
    replay->timing_count = place_of(replay, &at).timing;
    replay->timings[0] =
        replay->timings[clearing->clocks] + (2U * clearing->clocks << HUB75_RP2040_WAIT_BITS);
    add_steps(replay->timings + 1, clearing, layout->step_wait);
}

bool hub75_rp2040_replay_build(hub75_rp2040_replay *replay, const hub75_rp2040_message *message)
{
    lists found = {.pulses = message->words + HUB75_RP2040_HEADER_WORDS + LAYOUT_WORDS};
    hub75_rp2040_layout *layout = &replay->layout;
    const size_t words = message->header.length / 4U;
    if (message->header.length % 4 || words < LAYOUT_WORDS)
        return false;
    memcpy(layout, message->words + HUB75_RP2040_HEADER_WORDS, sizeof *layout);
    if (!layout_is_sound(layout) || words < LAYOUT_WORDS + layout->pulse_count ||
        !read_pulses(&found, layout) ||
        !read_selections(&found, layout, message->words + HUB75_RP2040_HEADER_WORDS + words) ||
        found.selections[0].clocks + found.selections[layout->addresses].clocks > MOST_CLOCKS ||
        !period_is_bounded(layout, &found) ||
        hub75_rp2040_replay_words(layout, found.passes, found.row_clocks) >
            HUB75_RP2040_FRAME_WORDS)
        return false;

    const uint32_t groups = hub75_rp2040_shifted_groups(layout->columns);
    replay->row_words = 1 + groups;
    uint32_t *row = replay->memory;
    for (int i = 0; i < layout->addresses * layout->depth; i++, row += replay->row_words)
        start_row(replay, row, groups - hub75_rp2040_groups(layout->columns));
    replay->pass_count = found.passes;
    uint32_t *places = row + (layout->setup_count + 1U) * replay->row_words;
    replay->places = (hub75_rp2040_place *)places;
    replay->rows = places + found.passes + 1;
    replay->timings =
        replay->rows + layout->addresses * layout->pulse_count + layout->setup_count + 2;
    make_lists(replay, &found, row);
    hub75_rp2040_program_make(&replay->program, &hub75_rp2040_wirings[layout->wiring],
                              &layout->pace);
    return true;
}
