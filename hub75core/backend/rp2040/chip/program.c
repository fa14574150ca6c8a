/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Assembles the shifter and the timer, whose delays depend on the wall's pixel clock. */
#include "backend/rp2040/chip/program.h"

#include "backend/pio/isa.h"

#include <string.h>

enum {
    JMP_X_ZERO = 0x0020,
    MOV_X_ISR = 0xA026,
};

/* The flags between the machines. */
enum {
    SHIFTED = 4,
    SELECTED,
    LATCHED,
};

/* The targets of jumps. */
enum {
    ROW = 0,
    COLUMN = 2,
    LATCH_COLUMN = 8,
    LATCH_TEST = 10,
    SLOT = 13,
    LEAD = 15,
    STEP = 18,
    STEP_WAIT = 20,
    STEP_TEST = 21,
    TRAIL = 26,
    PULSE = 29,
};

#define COLOUR_PINS 6

static hub75_rp2040_machine loop(uint32_t first, uint32_t last, uint32_t divider)
{
    return (hub75_rp2040_machine){
        .start = first,
        .clkdiv = divider << 16,
        .execctrl = PIO_EXEC_SIDE_OPTIONAL | last << PIO_EXEC_WRAP_TOP_AT |
                    first << PIO_EXEC_WRAP_BOTTOM_AT,
        .shiftctrl = PIO_SHIFT_JOIN_TX | PIO_SHIFT_OUT_RIGHT | PIO_SHIFT_AUTOPULL,
        .pinctrl = PIO_PINS_ONE_OPTIONAL_SIDE,
    };
}

void hub75_rp2040_program_make(hub75_rp2040_program *program, const hub75_rp2040_wiring *wiring,
                               const hub75_rp2040_pace *pace)
{
    const int low = pace->clock_low, high = pace->clock_high;
    const uint16_t code[HUB75_RP2040_PROGRAM_LENGTH] = {
        /* The shifter's side-set pin is CLK, and its SET pin is LAT. */
        [ROW] = hub75_pio_instruction(PIO_OUT_X, HUB75_RP2040_COUNT_BITS, 0),
        hub75_pio_instruction(PIO_OUT_Y, HUB75_RP2040_COUNT_BITS, 0),
        [COLUMN] = hub75_pio_instruction(PIO_OUT_PINS | PIO_SIDE_LOW, COLOUR_PINS, low - 1),
        hub75_pio_instruction(PIO_JMP_X_DECREMENT | PIO_SIDE_HIGH, COLUMN, high - 1),
        hub75_pio_instruction(PIO_SET_FLAG | PIO_SIDE_LOW, SHIFTED, 0),
        hub75_pio_instruction(PIO_AWAIT_FLAG, SELECTED, 0),
        hub75_pio_instruction(PIO_SET_PINS, 1, high - 1),
        hub75_pio_instruction(PIO_JMP, LATCH_TEST, 0),
        [LATCH_COLUMN] = hub75_pio_instruction(PIO_OUT_PINS | PIO_SIDE_LOW, COLOUR_PINS, low - 1),
        hub75_pio_instruction(PIO_NOP | PIO_SIDE_HIGH, 0, high - 2),
        [LATCH_TEST] = hub75_pio_instruction(PIO_JMP_Y_DECREMENT, LATCH_COLUMN, 0),
        hub75_pio_instruction(PIO_SET_PINS | PIO_SIDE_LOW, 0, 0),
        hub75_pio_instruction(PIO_SET_FLAG, LATCHED, 0),

        /* The timer's side-set pin is OE. */
        [SLOT] = hub75_pio_instruction(PIO_AWAIT_FLAG | PIO_SIDE_HIGH, SHIFTED, 0),
        hub75_pio_instruction(PIO_OUT_X, HUB75_RP2040_WAIT_BITS, 0),
        [LEAD] = hub75_pio_instruction(PIO_JMP_X_DECREMENT, LEAD, 0),
        hub75_pio_instruction(PIO_OUT_Y, 32 - HUB75_RP2040_WAIT_BITS, 0),
        hub75_pio_instruction(PIO_JMP, STEP_TEST, 0),
        [STEP] = hub75_pio_instruction(PIO_OUT_PINS, HUB75_RP2040_LINE_BITS, 0),
        hub75_pio_instruction(PIO_OUT_X, HUB75_RP2040_STEP_WAIT_BITS, 0),
        [STEP_WAIT] = hub75_pio_instruction(PIO_JMP_X_DECREMENT, STEP_WAIT, 0),
        [STEP_TEST] = hub75_pio_instruction(PIO_JMP_Y_DECREMENT, STEP, 0),
        hub75_pio_instruction(PIO_OUT_PINS, HUB75_RP2040_LINE_BITS, 0),
        hub75_pio_instruction(PIO_SET_FLAG, SELECTED, 0),
        hub75_pio_instruction(PIO_AWAIT_FLAG, LATCHED, 0),
        hub75_pio_instruction(MOV_X_ISR, 0, 0),
        [TRAIL] = hub75_pio_instruction(PIO_JMP_X_DECREMENT, TRAIL, 0),
        hub75_pio_instruction(PIO_OUT_X, HUB75_RP2040_PULSE_BITS, 0),
        hub75_pio_instruction(JMP_X_ZERO, SLOT, 0),
        [PULSE] = hub75_pio_instruction(PIO_JMP_X_DECREMENT | PIO_SIDE_LOW, PULSE, 0),
    };
    memcpy(program->code, code, sizeof code);
    program->trail = pace->trail;
    program->load_trail = hub75_pio_instruction(PIO_OUT_ISR, 32, 0);
    program->blank = hub75_pio_instruction(PIO_JMP | PIO_SIDE_HIGH, SLOT, 0);

    hub75_rp2040_machine *shifter = &program->machines[HUB75_RP2040_SHIFTER];
    *shifter = loop(ROW, SLOT - 1, pace->divider);
    shifter->shiftctrl |= COLOUR_PINS * HUB75_RP2040_GROUP_COLUMNS << PIO_SHIFT_PULL_THRESHOLD_AT;
    shifter->pinctrl |= 1 << PIO_PINS_SET_COUNT_AT | wiring->lat << PIO_PINS_SET_BASE_AT |
                        wiring->clk << PIO_PINS_SIDE_BASE_AT |
                        COLOUR_PINS << PIO_PINS_OUT_COUNT_AT | wiring->colour_base;

    hub75_rp2040_machine *timer = &program->machines[HUB75_RP2040_TIMER];
    *timer = loop(SLOT, PULSE, pace->divider);
    timer->pinctrl |= wiring->oe << PIO_PINS_SIDE_BASE_AT |
                      wiring->address_count << PIO_PINS_OUT_COUNT_AT | wiring->address_base;
}
