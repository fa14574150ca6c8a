/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The waveform of scan/waveform.h as commands, and what each part of it costs. */
#include "backend/pio/stream.h"

#include "backend/pio/pack.h"

#include <stdlib.h>
#include <string.h>

/* A buffer is sent once it lasts this long, so that a new frame does not wait long behind the
 * queue. */
#define BUFFER_PS 3000000000
/* More than a row needs beside its columns: 64 serial address bits take 260. */
#define ROW_COMMAND_WORDS 320
#define FIFO_WORDS 16

static void put(hub75_pio_stream *stream, hub75_pio_command command, uint32_t operand,
                int64_t ticks)
{
    stream->words[stream->count++] = operand << HUB75_PIO_COMMAND_BITS | command;
    stream->now += ticks;
}

static void flush(hub75_pio_stream *stream)
{
    if (stream->count)
        stream->send(stream->user, stream->words, stream->count);
    stream->count = 0;
    stream->sent = stream->now;
}

/* Called before each row, so that buffers end between rows. */
static void make_room(hub75_pio_stream *stream)
{
    const hub75_pio_plan *plan = stream->plan;
    size_t needed =
        ROW_COMMAND_WORDS + hub75_pio_column_words(&plan->program, plan->wall->wire_width);
    if (stream->count + needed > (size_t)HUB75_COUNT(stream->words) ||
        (stream->now - stream->sent) * plan->program.tick_ps >= BUFFER_PS)
        flush(stream);
}

static void wait_for(hub75_pio_stream *stream, int64_t ticks)
{
    ticks = HUB75_MAX(ticks, HUB75_PIO_WAIT_TICKS);
    put(stream, HUB75_PIO_WAIT, (uint32_t)(ticks - HUB75_PIO_WAIT_TICKS), ticks);
}

static int64_t dma_ticks(const hub75_pio_plan *plan, size_t words)
{
    return ((int64_t)words * plan->word_ps + plan->program.tick_ps - 1) / plan->program.tick_ps;
}

/* Where DMA is slower than the program was made for, the clock waits for it. */
static int64_t shift_ticks(const hub75_pio_plan *plan, int columns)
{
    const int64_t bytes = (int64_t)columns * plan->program.spread.bytes;
    return HUB75_MAX((int64_t)columns * plan->program.column_ticks,
                     bytes * plan->word_ps / 4 / plan->program.tick_ps);
}

/* Waits until DMA has made up for the words written since `count` and `now`. */
static void let_dma_catch_up(hub75_pio_stream *stream, size_t count, int64_t now)
{
    wait_for(stream, dma_ticks(stream->plan, stream->count + 1 - count) - (stream->now - now));
}

/* The shifter always writes OE high, so that only the timer can light a row. */
static uint32_t window(const hub75_pio_stream *stream, hub75_pins levels)
{
    return (uint32_t)(levels | stream->plan->wall->pins.oe) >> stream->plan->program.window_base;
}

static void hold(hub75_pio_stream *stream, hub75_pins levels)
{
    put(stream, HUB75_PIO_HOLD, window(stream, levels), stream->plan->program.hold_ticks);
}

static void bus_change(void *stream, int step, hub75_pins from, hub75_pins to)
{
    hold(stream, to);
}

static void bus_idle(void *stream, uint32_t ticks)
{
    if (ticks)
        wait_for(stream, ticks);
}

/* As much of a bus as scan/rowselect.h needs. */
static const hub75_bus row_bus = {
    .banks = 1, .change_steps = 1, .change = bus_change, .idle = bus_idle};

/* Starts a command for `columns`, and returns where they go. */
static uint32_t *start_columns(hub75_pio_stream *stream, hub75_pio_command command, int columns)
{
    put(stream, command, (uint32_t)columns - 1,
        HUB75_PIO_SHIFT_TICKS + (command == HUB75_PIO_FIRE) + shift_ticks(stream->plan, columns));
    uint32_t *words = stream->words + stream->count;
    stream->count += hub75_pio_column_words(&stream->plan->program, columns);
    /* Clears the bytes past the last column. */
    stream->words[stream->count - 1] = 0;
    return words;
}

/* Shifts columns whose colour pins are all alike: high where `pattern` has bit `left` % 16 set,
 * for `left` from `first_left` down. */
static void shift_pattern(hub75_pio_stream *stream, hub75_pio_command command, uint16_t pattern,
                          int first_left, int columns, hub75_pins others)
{
    const hub75_pio_program *program = &stream->plan->program;
    const hub75_wall *wall = stream->plan->wall;
    const uint32_t of_bit[2] = {
        hub75_pio_column(program, others | wall->pins.oe),
        hub75_pio_column(program, others | wall->pins.oe | wall->data_pins)};
    uint8_t *to = (uint8_t *)start_columns(stream, command, columns);
    for (int i = 0; i < columns; i++)
        for (int byte = 0; byte < program->spread.bytes; byte++)
            *to++ = (uint8_t)(of_bit[pattern >> ((first_left - i) % 16) & 1] >> 8 * byte);
}

static void shift_packed(hub75_pio_stream *stream, hub75_pio_command command, const uint32_t *row,
                         int first, int columns, hub75_pins others)
{
    const hub75_pio_program *program = &stream->plan->program;
    const size_t width = (size_t)program->spread.bytes;
    uint32_t *words = start_columns(stream, command, columns);
    memcpy(words, (const uint8_t *)row + (size_t)first * width, (size_t)columns * width);
    const uint32_t steady =
        width == 1 ? 0 : hub75_pio_column(program, others | stream->plan->wall->pins.oe);
    if (!steady)
        return;
    /* Columns of two bytes and of three both repeat after three words. */
    uint32_t repeated[3] = {0};
    for (size_t byte = 0; byte < sizeof repeated; byte++)
        ((uint8_t *)repeated)[byte] = (uint8_t)(steady >> 8 * (byte % width));
    const size_t count = hub75_pio_column_words(program, columns);
    for (size_t phase = 0; phase < 3; phase++)
        for (size_t i = phase; i < count; i += 3)
            words[i] |= repeated[phase];
}

/* A NULL row is black. `others` must be what the last HOLD set. */
static void shift_row(hub75_pio_stream *stream, hub75_pio_command command, const uint32_t *row,
                      int first, int columns, hub75_pins others)
{
    if (!row) {
        shift_pattern(stream, command, stream->plan->wall->inverse ? 0xFFFF : 0, columns, columns,
                      others);
    } else if (hub75_pio_is_packed(&stream->plan->program)) {
        shift_packed(stream, command, row, first, columns, others);
    } else {
        uint32_t *words = start_columns(stream, command, columns), steady = window(stream, others);
        const int base = stream->plan->program.window_base;
        for (int i = 0; i < columns; i++)
            words[i] = row[first + i] >> base | steady;
    }
}

/* Sends `number` to the timer over the colour pins. CLK does not move, so the panels ignore it. */
static void tell_timer(hub75_pio_stream *stream, uint32_t number)
{
    const hub75_pio_program *program = &stream->plan->program;
    const size_t count = stream->count;
    const int64_t now = stream->now;
    const int width = program->length_pins, top = (HUB75_PIO_LENGTH_BITS - 1) / width * width;
    /* Each STROBE has the timer read what the command before it set. */
    for (int bit = top; bit >= -width; bit -= width) {
        hub75_pins levels = stream->wave.levels;
        if (bit >= 0)
            levels |= program->length_mark | (number >> bit & ((1U << width) - 1))
                                                 << program->length_base;
        put(stream, bit == top ? HUB75_PIO_HOLD : HUB75_PIO_STROBE, window(stream, levels),
            program->hold_ticks + (bit == top ? 0 : program->strobe_ticks));
    }
    let_dma_catch_up(stream, count, now);
}

/* Lights the latched row for its pending pulse, and meanwhile shifts `row` in, except for the
 * columns that LAT must overlap. */
static void light_and_shift(hub75_pio_stream *stream, const uint32_t *row)
{
    const hub75_waveform *wave = &stream->wave;
    const int64_t lead = stream->plan->lead;
    int64_t pulse_end = stream->now + HUB75_PIO_FIRE_END_TICKS + wave->pulse;
    shift_row(stream, wave->pulse ? HUB75_PIO_FIRE : HUB75_PIO_SHIFT, row, 0,
              hub75_waveform_lit_columns(wave), wave->levels);
    /* FIRE and JOIN each take a tick more than SHIFT and WAIT. */
    if (wave->pulse) {
        stream->now = HUB75_MAX(stream->now, pulse_end);
        put(stream, HUB75_PIO_JOIN, (uint32_t)lead, HUB75_PIO_WAIT_TICKS + 1 + lead);
    } else {
        wait_for(stream, HUB75_PIO_WAIT_TICKS + 2 + lead);
    }
}

/* Lights the latched row, and then latches `row` at `address` with `pulse` pending. */
static void put_row(hub75_pio_stream *stream, const uint32_t *row, int address, uint32_t pulse,
                    uint32_t pad)
{
    const hub75_pio_plan *plan = stream->plan;
    const hub75_costs *costs = &plan->schedule.costs;
    hub75_waveform *wave = &stream->wave;
    make_room(stream);
    light_and_shift(stream, row);
    stream->due += HUB75_MAX(wave->pulse, costs->overlap) + costs->gap + wave->pad;
    if (address == wave->address) {
        hold(stream, wave->levels);
    } else {
        hub75_waveform_select_row(&row_bus, wave, address);
        stream->due += costs->row_change;
    }

    int shifted = hub75_waveform_lit_columns(wave);
    hub75_pins latching = wave->levels | plan->wall->pins.lat;
    hold(stream, latching);
    if (shifted < plan->wall->wire_width)
        shift_row(stream, HUB75_PIO_SHIFT, row, shifted, plan->wall->wire_width - shifted,
                  latching);
    hold(stream, wave->levels);

    if (pulse && pulse != stream->length) {
        tell_timer(stream, pulse - 1);
        stream->length = pulse;
        stream->due += costs->length_change;
    }
    wait_for(stream, HUB75_MAX(plan->trail + wave->pad, stream->due - stream->now));
    wave->pulse = pulse;
    wave->pad = pad;
}

static void darken(hub75_pio_stream *stream)
{
    put_row(stream, NULL, stream->wave.address, 0, 0);
}

static void set_up_chips(hub75_pio_stream *stream)
{
    const hub75_wall *wall = stream->plan->wall;
    const hub75_chip *chip = &hub75_chips[wall->chip];
    const hub75_pins levels = stream->wave.levels;
    for (int i = 0; i < chip->setup_writes; i++) {
        const int latched = chip->setup[i].latch_clocks;
        make_room(stream);
        const size_t count = stream->count;
        const int64_t now = stream->now;
        shift_pattern(stream, HUB75_PIO_SHIFT, chip->setup[i].word, wall->wire_width - 1,
                      wall->wire_width - latched, levels);
        hold(stream, levels);
        hold(stream, levels | wall->pins.lat);
        shift_pattern(stream, HUB75_PIO_SHIFT, chip->setup[i].word, latched - 1, latched,
                      levels | wall->pins.lat);
        hold(stream, levels);
        let_dma_catch_up(stream, count, now);
    }
}

void hub75_pio_stream_init(hub75_pio_stream *stream, const hub75_pio_plan *plan,
                           hub75_pio_send *send, void *user)
{
    const hub75_pace pace = {
        .row_clock = HUB75_MAX(hub75_ticks_for(hub75_row_drivers[plan->wall->row_type].clock_ns,
                                               plan->program.tick_ps),
                               1)};
    memset(stream, 0, sizeof *stream);
    stream->plan = plan;
    stream->send = send;
    stream->user = user;
    stream->wave = hub75_waveform_init(plan->wall, &pace, stream);
}

void hub75_pio_stream_begin(hub75_pio_stream *stream)
{
    hub75_waveform_clear_rows(&row_bus, &stream->wave);
    darken(stream);
    wait_for(stream, dma_ticks(stream->plan, FIFO_WORDS));
    stream->due = stream->now;
    stream->wave.periods = 0;
}

void hub75_pio_stream_pass(hub75_pio_stream *stream, const hub75_frame *frame, int index)
{
    const hub75_pio_plan *plan = stream->plan;
    const hub75_schedule *schedule = &frame->schedule;

    /* Every period keeps the time for the set-up, so that sending it causes no blink. */
    if (index == 0 && plan->setup_ticks) {
        if (stream->wave.pulse)
            darken(stream);
        if (stream->wave.periods++ % HUB75_SETUP_INTERVAL == 0)
            set_up_chips(stream);
        else
            wait_for(stream, plan->setup_ticks);
        stream->due += plan->setup_ticks;
    }
    /* The timer is sent its length again in each pass, so that a misread length does not last. */
    stream->length = 0;
    for (int slot = 0; slot < plan->wall->addresses; slot++) {
        const hub75_visit visit = hub75_schedule_visit(schedule, index, slot);
        const hub75_pulse *first = schedule->pulses + visit.first, *end = first + visit.count;
        for (const hub75_pulse *pulse = first; pulse < end; pulse++) {
            if (index == schedule->pass_count - 1 && slot == plan->wall->addresses - 1 &&
                pulse == end - 1)
                stream->due += schedule->tail;
            put_row(stream,
                    frame->black ? NULL : hub75_frame_row(frame, visit.address, pulse->plane),
                    visit.address, pulse->ticks, schedule->pad);
        }
    }
}

void hub75_pio_stream_end(hub75_pio_stream *stream)
{
    const hub75_costs *costs = &stream->plan->schedule.costs;
    darken(stream);
    /* The rest of the period, which lasts until the next pulse would have begun. */
    wait_for(stream, costs->row_change + costs->per_period + costs->length_change +
                         HUB75_PIO_FIRE_END_TICKS);
    stream->wave.levels = 0;
    hold(stream, 0);
    flush(stream);
}

void hub75_pio_stream_probe(hub75_pio_stream *stream, uint32_t number)
{
    tell_timer(stream, number);
    stream->length = 0;
    flush(stream);
}

static void discard(void *user, const uint32_t *words, size_t count)
{
}

/* The ticks of a row with the shortest pulse, after a row at address 0. */
static int64_t time_row(hub75_pio_stream *stream, int address)
{
    int64_t start = stream->now;
    flush(stream);
    stream->wave.address = 0;
    stream->wave.pulse = stream->length = 1;
    put_row(stream, NULL, address, 1, 0);
    return stream->now - start;
}

/* Finds the plan's times and its costs by writing each part of the waveform. */
static hub75_costs measure(hub75_pio_plan *plan, hub75_pio_stream *stream,
                           const hub75_output_params *params)
{
    const hub75_pio_program *program = &plan->program;
    hub75_costs costs = {.tick_ps = program->tick_ps};
    hub75_costs_set_rows(&costs, plan->wall);
    hub75_pio_stream_init(stream, plan, discard, NULL);
    costs.overlap = shift_ticks(plan, hub75_waveform_lit_columns(&stream->wave)) +
                    HUB75_PIO_SHIFT_TICKS + 1 - HUB75_PIO_FIRE_END_TICKS;

    /* The light lags behind OE, so the row changes well after OE rises. The new row then needs time
     * to settle. */
    int64_t blank = hub75_ticks_for(params->row_blank_ns, program->tick_ps);
    plan->lead = HUB75_MAX(blank * 2 / 5 - HUB75_PIO_JOIN_BLANK_TICKS, 0);
    plan->trail = HUB75_MAX(program->settle_ticks, HUB75_PIO_WAIT_TICKS);
    int64_t bare = time_row(stream, 0);
    int64_t row = HUB75_MAX(costs.overlap + blank, dma_ticks(plan, stream->count));
    plan->trail += HUB75_MAX(row - bare, 0);
    row = time_row(stream, 0);
    costs.gap = row - costs.overlap;
    costs.row_change = costs.rows > 1 ? time_row(stream, 1) - row : 0;

    int64_t start = stream->now;
    tell_timer(stream, 0);
    costs.length_change = stream->now - start;

    start = stream->now;
    set_up_chips(stream);
    plan->setup_ticks = stream->now - start;
    /* After the set-up, the first row is shifted with no pulse running. */
    costs.per_period = plan->setup_ticks ? plan->setup_ticks + costs.overlap + costs.gap : 0;
    return costs;
}

static bool check_pulses(const hub75_schedule *schedule, hub75_error *error)
{
    /* Dimming may cut a plane into fewer pulses, so the whole of the brightest plane must fit into
     * one. */
    const int64_t limit = 1 << HUB75_PIO_LENGTH_BITS;
    int64_t longest = (int64_t)schedule->unit << (schedule->depth - 1);
    return longest <= limit ||
           hub75_fail(error, HUB75_ERROR_SETTINGS,
                      "With these settings the brightest plane lasts %.1f ms on each row, and "
                      "backend=pio can time %.1f ms. Lower bit-depth or min-pulse.",
                      (double)hub75_schedule_ns(schedule, longest) / 1e6,
                      (double)hub75_schedule_ns(schedule, limit) / 1e6);
}

static bool plan_plain(hub75_pio_plan *plan, const hub75_output_params *params, hub75_error *error)
{
    if (!hub75_pio_program_make(&plan->program, params->wall, params->pixel_clock_hz, error))
        return false;
    hub75_pio_stream *stream = malloc(sizeof *stream);
    if (!stream)
        return hub75_fail_memory(error);
    hub75_costs costs = measure(plan, stream, params);
    free(stream);
    return hub75_schedule_solve(&plan->schedule, &costs, &params->limits, error) &&
           check_pulses(&plan->schedule, error);
}

static void prepare_plain(const hub75_pio_plan *plan, hub75_frame *frame)
{
    hub75_pio_pack(&plan->program, plan->wall, frame);
}

const hub75_pio_protocol hub75_pio_plain = {
    .rests_unattended = true,
    .plan = plan_plain,
    .begin = hub75_pio_stream_begin,
    .prepare = prepare_plain,
    .pass = hub75_pio_stream_pass,
    .end = hub75_pio_stream_end,
};

bool hub75_pio_plan_make(hub75_pio_plan *plan, const hub75_output_params *params, int64_t word_ps,
                         hub75_error *error)
{
    static const hub75_pio_protocol *const protocols[HUB75_PANEL_PROTOCOLS] = {
        [HUB75_PANEL_PLAIN] = &hub75_pio_plain,
        [HUB75_PANEL_SPWM] = &hub75_pio_spwm,
    };
    *plan = (hub75_pio_plan){
        .wall = params->wall, .protocol = protocols[params->wall->protocol], .word_ps = word_ps};
    return plan->protocol->plan(plan, params, error);
}
