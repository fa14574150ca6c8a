/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Assembles the shifter and the timer. */
#include "backend/pio/program.h"

#include "base/util.h"

#define DEFAULT_CLOCK_HZ 20000000
#define HALF_CLOCK_PS 20000 /* the chips' shortest CLK high and CLK low */
#define LARGEST_DIVIDER 65535
#define LONGEST_COLUMN_TICKS (2LL * (HUB75_PIO_LONGEST_DELAY + 1))
#define MOST_LENGTH_PINS 5 /* one of the six colour pins is the length mark */

enum {
    DISPATCH = 3,
    COLUMN = HUB75_PIO_SHIFT + 1,
    COLUMN_FRAME = 2, /* instructions of a column, not counting its spread */
    TIMER_LENGTH = 7,
    OPERAND_BITS = 32 - HUB75_PIO_COMMAND_BITS,
    PLAIN_HOLD_TICKS = 5,
    STROBE_HOLD_TICKS = 4, /* the timer needs three to read the pins */
};

static int64_t divide_up(int64_t value, int64_t by)
{
    return (value + by - 1) / by;
}

bool hub75_pio_check_pins(const hub75_wall *wall, hub75_error *error)
{
    const hub75_pinmap *map = &wall->pins;
    if (wall->all_pins >> HUB75_PIO_GPIOS)
        return hub75_fail(error, HUB75_ERROR_SETTINGS,
                          "backend=pio reaches GPIO0 to GPIO27, but gpio-mapping=%s with "
                          "parallel=%d uses GPIO%d. Use fewer ports or another pin map.",
                          map->name, wall->ports,
                          HUB75_PIO_GPIOS + hub75_first_pin(wall->all_pins >> HUB75_PIO_GPIOS));
    if (map->oe & (map->oe - 1) || map->clk & (map->clk - 1))
        return hub75_fail(error, HUB75_ERROR_SETTINGS,
                          "backend=pio needs OE and CLK on one pin each, but gpio-mapping=%s puts "
                          "them on several. Use backend=rio or another pin map.",
                          map->name);
    return true;
}

static void choose_length_pins(hub75_pio_program *program, uint32_t colours)
{
    uint32_t starts = colours;
    program->length_pins = 1;
    for (; program->length_pins < MOST_LENGTH_PINS && starts & starts >> 1; program->length_pins++)
        starts &= starts >> 1;
    program->length_base = hub75_first_pin(starts);
    uint32_t others = colours & ~(((1U << program->length_pins) - 1) << program->length_base);
    program->length_mark = others & -others;
}

/* Returns the clock divider. */
static int64_t choose_pace(hub75_pio_program *program, const hub75_wall *wall, int pixel_clock_hz)
{
    int clock_hz =
        pixel_clock_hz ? pixel_clock_hz : hub75_pinmap_clock_hz(&wall->pins, DEFAULT_CLOCK_HZ);
    int64_t column_ps =
        divide_up(1000000000000, HUB75_MIN(clock_hz, hub75_chips[wall->chip].max_clock_hz));
    const int64_t dma_ps = divide_up((int64_t)HUB75_PIO_WORD_PS * program->spread.bytes, 4);
    column_ps = HUB75_MAX(column_ps, HUB75_MAX(2 * HALF_CLOCK_PS, dma_ps));
    int64_t divider = divide_up(column_ps, LONGEST_COLUMN_TICKS * HUB75_PIO_CYCLE_PS);
    program->tick_ps = divider * HUB75_PIO_CYCLE_PS;
    /* A column takes one tick more than its instructions, so that the data is stable for 10 ns
     * before the clock rises. */
    int fewest = program->spread.length + COLUMN_FRAME + 1;
    program->column_ticks = (int)HUB75_MAX(divide_up(column_ps, program->tick_ps), fewest);
    /* A cable that needs a slow clock needs a slow latch too. */
    program->hold_ticks = HUB75_MAX(program->column_ticks / 2, PLAIN_HOLD_TICKS);
    /* With the ticks that it takes to fetch a command, the pads have at least 60 ns. */
    program->settle_ticks = (int)divide_up(HUB75_PIO_LONGEST_DELAY + 1, divider);
    program->strobe_ticks = program->settle_ticks + STROBE_HOLD_TICKS;
    return divider;
}

void hub75_pio_emit(hub75_pio_program *program, unsigned operation, int operand, int delay)
{
    program->code[program->length++] = hub75_pio_instruction(operation, operand, delay);
}

/* In the order of hub75_pio_command. */
static void emit_commands(hub75_pio_program *program)
{
    hub75_pio_emit(program, PIO_AWAIT_FLAG, HUB75_PIO_FLAG_DONE, 0);
    hub75_pio_emit(program, PIO_OUT_Y, OPERAND_BITS, 0);
    hub75_pio_emit(program, PIO_JMP_Y_DECREMENT, program->length, 0);

    /* With autopull this only drops what is left of the last columns' word. */
    hub75_pio_emit(program, PIO_PULL, 0, 0);
    hub75_pio_emit(program, PIO_OUT_PC, HUB75_PIO_COMMAND_BITS, 0);

    hub75_pio_emit(program, PIO_NOP, 0, program->settle_ticks - 1);
    hub75_pio_emit(program, PIO_SET_FLAG, HUB75_PIO_FLAG_GO, STROBE_HOLD_TICKS - 1);
    hub75_pio_emit(program, PIO_OUT_ISR, OPERAND_BITS, 0);
    hub75_pio_emit(program, PIO_MOV_PINS_ISR | PIO_SIDE_LOW, 0,
                   program->hold_ticks - PLAIN_HOLD_TICKS);
    hub75_pio_emit(program, PIO_JMP, DISPATCH, 0);

    hub75_pio_emit(program, PIO_SET_FLAG, HUB75_PIO_FLAG_GO, 0);
    hub75_pio_emit(program, PIO_OUT_Y, OPERAND_BITS, 0);
}

/* CLK rises at the jump, and falls half a column later, at the latest with the new data. */
static void emit_column(hub75_pio_program *program)
{
    int preparing = program->spread.length;
    int high = program->column_ticks / 2, low = program->column_ticks - high;
    int prepared_high = HUB75_MIN(high - 1, preparing);

    for (int i = 0; i < program->spread.length; i++)
        hub75_pio_emit(program, program->spread.code[i], 0, 0);
    hub75_pio_emit(program,
                   (hub75_pio_is_packed(program) ? PIO_MOV_PINS_ISR : PIO_OUT_PINS) | PIO_SIDE_LOW,
                   0, low - 1 - (preparing - prepared_high));
    hub75_pio_emit(program, PIO_JMP_Y_DECREMENT | PIO_SIDE_HIGH, COLUMN, high - 1 - prepared_high);
    program->code[COLUMN + prepared_high] |= PIO_SIDE_LOW;
}

/* The timer reads no FIFO, so nothing can stall it with OE low. Returns its start address. */
static int emit_timer(hub75_pio_program *program)
{
    int read_length = program->length;
    hub75_pio_emit(program, PIO_IN_PINS, program->length_pins, 0);
    hub75_pio_emit(program, PIO_AWAIT_FLAG, HUB75_PIO_FLAG_GO, 0);
    hub75_pio_emit(program, PIO_JMP_PIN, read_length, 0);
    hub75_pio_emit(program, PIO_MOV_OSR_ISR, 0, 0);
    hub75_pio_emit(program, PIO_OUT_X, HUB75_PIO_LENGTH_BITS, 0);
    /* OE is written in every tick, since the shifter's window may be setting it high. */
    hub75_pio_emit(program, PIO_JMP_X_DECREMENT | PIO_SIDE_LOW, program->length, 0);
    hub75_pio_emit(program, PIO_SET_FLAG | PIO_SIDE_HIGH, HUB75_PIO_FLAG_DONE, 0);
    return read_length + 1;
}

hub75_pio_machine hub75_pio_loop_from(const hub75_pio_program *program, int start, hub75_pins side)
{
    return (hub75_pio_machine){
        .start = (uint16_t)start,
        .clkdiv = (uint32_t)(program->tick_ps / HUB75_PIO_CYCLE_PS) << 16,
        .execctrl = PIO_EXEC_SIDE_OPTIONAL | (program->length - 1) << PIO_EXEC_WRAP_TOP_AT |
                    start << PIO_EXEC_WRAP_BOTTOM_AT,
        .shiftctrl = PIO_SHIFT_OUT_RIGHT,
        .pinctrl = PIO_PINS_ONE_OPTIONAL_SIDE | hub75_first_pin(side) << PIO_PINS_SIDE_BASE_AT,
    };
}

bool hub75_pio_program_make(hub75_pio_program *program, const hub75_wall *wall, int pixel_clock_hz,
                            hub75_error *error)
{
    if (!hub75_pio_check_pins(wall, error))
        return false;
    const hub75_pinmap *map = &wall->pins;
    uint32_t colours = (uint32_t)wall->data_pins;
    uint32_t steady = (uint32_t)(wall->address_pins | map->lat);
    int base = hub75_first_pin(colours | steady), end = 32 - __builtin_clz(colours | steady);
    steady |= (uint32_t)map->oe & ((1U << end) - 1);

    *program = (hub75_pio_program){.window_base = base};
    if (!hub75_pio_spread_find(&program->spread, colours >> base, steady >> base,
                               HUB75_PIO_SLOTS - COLUMN - COLUMN_FRAME - TIMER_LENGTH))
        program->spread = (hub75_pio_spread){.bytes = 4};
    choose_length_pins(program, colours);
    if (choose_pace(program, wall, pixel_clock_hz) > LARGEST_DIVIDER)
        return hub75_fail(error, HUB75_ERROR_SETTINGS,
                          "pixel-clock=%d is too slow for backend=pio. It is in Hz: try 10000000.",
                          pixel_clock_hz);

    emit_commands(program);
    emit_column(program);
    program->shifter = hub75_pio_loop_from(program, DISPATCH, map->clk);
    program->shifter.shiftctrl |= PIO_SHIFT_JOIN_TX | PIO_SHIFT_IN_RIGHT | PIO_SHIFT_AUTOPULL;
    program->shifter.pinctrl |= (uint32_t)((end - base) << PIO_PINS_OUT_COUNT_AT | base);

    int timer_start = emit_timer(program);
    program->timer = hub75_pio_loop_from(program, timer_start, map->oe);
    program->timer.execctrl |= (uint32_t)hub75_first_pin(program->length_mark)
                               << PIO_EXEC_JUMP_PIN_AT;
    program->timer.pinctrl |= (uint32_t)program->length_base << PIO_PINS_IN_BASE_AT;
    return true;
}
