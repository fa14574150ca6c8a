/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* S-PWM panels on PIO: a program that makes one clock of each word, and the words for it.
 *
 * The machine stands still whenever DMA changes buffers, so every buffer ends after a whole pass.
 */
#include "backend/pio/stream.h"
#include "base/util.h"
#include "spwm/period.h"

/* With a slower clock a buffer would outlast the heartbeat interval, and the guard would take that
 * for a suspension. */
#define SLOWEST_CLOCK_HZ 1000000
/* A little slower than DMA at its best, so that the FIFO stays full and the clock even. */
#define SHORTEST_CLOCK_PS (HUB75_PIO_WORD_PS * 21 / 20)
#define BUFFER_WORDS (HUB75_PIO_BUFFER_BYTES / sizeof(uint32_t))

/* The low bits of a word are one of the first four addresses, and the rest are the pins. */
enum {
    CLOCK,
    NOTHING, /* The device sends this word to drain its queue. */
    GREY_CLOCK,
    HOLD, /* sets the pins, and CLK low */
    FETCH,
    CLOCK_BODY = FETCH + 2,
    GREY_CLOCK_BODY = CLOCK_BODY + 2,
    IDLE_MACHINE = GREY_CLOCK_BODY + 3,

    COMMAND_BITS = 2,
    FETCH_TICKS = 3, /* from FETCH to a body, during which CLK stays high */
    SHORTEST_HALF_TICKS = FETCH_TICKS + 2,
    LONGEST_HALF_TICKS = HUB75_PIO_LONGEST_DELAY + 1,
};
_Static_assert((int)NOTHING == (int)HUB75_PIO_WAIT, "the word that drains must do nothing");

/* Finds the shortest clock that is allowed. */
static void choose_pace(hub75_pio_program *program, int clock_hz)
{
    const int64_t least_ps =
        HUB75_MAX((1000000000000 + clock_hz - 1) / clock_hz, SHORTEST_CLOCK_PS);
    for (int ticks = 2 * SHORTEST_HALF_TICKS; ticks <= 2 * LONGEST_HALF_TICKS; ticks += 2) {
        const int64_t step_ps = (int64_t)ticks * HUB75_PIO_CYCLE_PS;
        const int64_t tick_ps = (least_ps + step_ps - 1) / step_ps * HUB75_PIO_CYCLE_PS;
        if (!program->tick_ps || ticks * tick_ps <= program->column_ticks * program->tick_ps) {
            program->tick_ps = tick_ps;
            program->column_ticks = ticks;
        }
    }
}

static void assemble(hub75_pio_program *program, const hub75_wall *wall, int clock_hz)
{
    const int base = hub75_first_pin(wall->all_pins), end = 64 - __builtin_clzll(wall->all_pins);
    *program = (hub75_pio_program){.window_base = base, .spread.bytes = 4};
    choose_pace(program, clock_hz);
    const int half = program->column_ticks / 2, pin_bits = 32 - COMMAND_BITS;

    hub75_pio_emit(program, PIO_JMP, CLOCK_BODY, 0);
    hub75_pio_emit(program, PIO_JMP, FETCH, 0);
    hub75_pio_emit(program, PIO_JMP, GREY_CLOCK_BODY, 0);
    hub75_pio_emit(program, PIO_OUT_PINS | PIO_SIDE_LOW, pin_bits, half - 1);
    hub75_pio_emit(program, PIO_PULL, 0, 0);
    hub75_pio_emit(program, PIO_OUT_PC, COMMAND_BITS, 0);

    hub75_pio_emit(program, PIO_OUT_PINS | PIO_SIDE_LOW, pin_bits, half - 1);
    hub75_pio_emit(program, PIO_JMP | PIO_SIDE_HIGH, FETCH, half - 1 - FETCH_TICKS);

    hub75_pio_emit(program, PIO_OUT_PINS | PIO_SIDE_LOW, pin_bits, half - 1);
    hub75_pio_emit(program, PIO_SET_PINS | PIO_SIDE_HIGH, 1, half - 2 - FETCH_TICKS);
    hub75_pio_emit(program, PIO_JMP, FETCH, 0);
    program->shifter = hub75_pio_loop_from(program, FETCH, wall->pins.clk);
    program->shifter.shiftctrl |= PIO_SHIFT_JOIN_TX;
    program->shifter.pinctrl |=
        (uint32_t)((end - base) << PIO_PINS_OUT_COUNT_AT | base | 1 << PIO_PINS_SET_COUNT_AT |
                   hub75_first_pin(wall->pins.oe) << PIO_PINS_SET_BASE_AT);

    /* The second machine has nothing to time, and waits for a flag that is never set. */
    hub75_pio_emit(program, PIO_AWAIT_FLAG, HUB75_PIO_FLAG_GO, 0);
    program->timer = hub75_pio_loop_from(program, IDLE_MACHINE, wall->pins.oe);
}

/* The words in the longest pass: the last of a period, which also has the change to row 0. */
static size_t pass_words(const hub75_spwm_timing *timing)
{
    return (size_t)timing->addresses * (size_t)timing->row_clocks +
           (size_t)hub75_spwm_row_change_clocks(timing);
}

static bool spwm_plan(hub75_pio_plan *plan, const hub75_output_params *params, hub75_error *error)
{
    const hub75_wall *wall = params->wall;
    const hub75_pio_program *program = &plan->program;
    const int clock_hz = hub75_spwm_clock_hz(wall, params->pixel_clock_hz);
    if (!hub75_pio_check_pins(wall, error))
        return false;
    if (clock_hz < SLOWEST_CLOCK_HZ)
        return hub75_fail(error, HUB75_ERROR_SETTINGS,
                          "pixel-clock=%d is too slow for S-PWM panels on backend=pio. Give %d or "
                          "more, or use backend=rio.",
                          clock_hz, SLOWEST_CLOCK_HZ);
    assemble(&plan->program, wall, clock_hz);
    if (!hub75_spwm_timing_init(&plan->spwm, wall, program->column_ticks * program->tick_ps,
                                params->row_blank_ns, error))
        return false;
    if (pass_words(&plan->spwm) > BUFFER_WORDS)
        return hub75_fail(error, HUB75_ERROR_SETTINGS,
                          "One pass over the %d rows of panel-type=%s takes %zu clocks, and a DMA "
                          "buffer of backend=pio holds %zu. The pause between two buffers would "
                          "show. Use backend=rio or backend=dpi.",
                          wall->addresses, wall->spwm.chip->name, pass_words(&plan->spwm),
                          BUFFER_WORDS);
    const int64_t dma_ticks = (plan->word_ps + program->tick_ps - 1) / program->tick_ps;
    const hub75_spwm_costs costs = {program->tick_ps, HUB75_MAX(program->column_ticks, dma_ticks)};
    plan->clock_ticks = costs.clock;
    return hub75_spwm_schedule(&plan->schedule, &plan->spwm, &costs, &params->limits, error);
}

static void send(hub75_pio_stream *stream)
{
    stream->now += (int64_t)stream->count * stream->plan->clock_ticks;
    if (stream->count)
        stream->send(stream->user, stream->words, stream->count);
    stream->sent = stream->now;
    stream->count = 0;
}

static void make_room(hub75_pio_stream *stream, size_t words)
{
    if (stream->count + words > BUFFER_WORDS)
        send(stream);
}

static void make_room_for_a_pass(void *stream)
{
    make_room(stream, pass_words(&((hub75_pio_stream *)stream)->plan->spwm));
}

static bool add_clocks(void *user, const hub75_spwm_clock *clocks, int count)
{
    hub75_pio_stream *stream = user;
    const int base = stream->plan->program.window_base;
    make_room(stream, (size_t)count);
    uint32_t *words = stream->words + stream->count;
    for (int i = 0; i < count; i++)
        words[i] = (uint32_t)clocks[i] >> base << COMMAND_BITS |
                   (clocks[i] & HUB75_SPWM_GREY_PULSE ? GREY_CLOCK : CLOCK);
    stream->count += (size_t)count;
    return true;
}

static void spwm_begin(hub75_pio_stream *stream)
{
    hub75_spwm_sequence_init(&stream->spwm, &stream->plan->spwm,
                             (hub75_spwm_player){add_clocks, make_room_for_a_pass, stream});
    stream->count = 0;
    hub75_spwm_begin(&stream->spwm);
}

/* The words are made from the encoder's planes as they are. */
static void spwm_prepare(const hub75_pio_plan *plan, hub75_frame *frame)
{
}

static void spwm_pass(hub75_pio_stream *stream, const hub75_frame *frame, int index)
{
    hub75_spwm_pass(&stream->spwm, frame, index, stream->plan->schedule.pass_count);
}

static void spwm_end(hub75_pio_stream *stream)
{
    hub75_spwm_darken(&stream->spwm, stream->plan->schedule.pass_count);
    make_room(stream, 1);
    stream->words[stream->count++] = HOLD;
    send(stream);
}

const hub75_pio_protocol hub75_pio_spwm = {
    .rests_unattended = false,
    .plan = spwm_plan,
    .begin = spwm_begin,
    .prepare = spwm_prepare,
    .pass = spwm_pass,
    .end = spwm_end,
};
