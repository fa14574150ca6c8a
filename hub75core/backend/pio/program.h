/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The program of the two state machines, made for one wall. docs/architecture.md explains it. */
#pragma once

#include "backend/pio/spread.h"
#include "wall/wall.h"

/* The time that DMA needs for a word at its best: 27 MB/s. */
#define HUB75_PIO_WORD_PS 148149
/* The bits of a pulse's length, which is in ticks. */
#define HUB75_PIO_LENGTH_BITS 20
#define HUB75_PIO_COMMAND_BITS 4

/* A command is a word: in its low bits the address of one of these routines, then an operand. */
typedef enum hub75_pio_command {
    HUB75_PIO_JOIN = 0,   /* waits for the end of the pulse, and goes on as WAIT */
    HUB75_PIO_WAIT = 1,   /* waits for `operand` ticks more than its minimum */
    HUB75_PIO_STROBE = 5, /* has the timer read the pins, and goes on as HOLD */
    HUB75_PIO_HOLD = 7,   /* sets the window's pins to `operand`, and CLK low */
    HUB75_PIO_FIRE = 10,  /* starts a pulse, and goes on as SHIFT */
    HUB75_PIO_SHIFT = 11, /* clocks out the `operand` + 1 columns that follow */
} hub75_pio_command;

/* Ticks, counted from the start of the command. */
enum {
    HUB75_PIO_WAIT_TICKS = 4,  /* plus the operand */
    HUB75_PIO_SHIFT_TICKS = 3, /* plus the columns */
    HUB75_PIO_FIRE_END_TICKS =
        6, /* plus the pulse: the earliest start of a JOIN that is not held */
    HUB75_PIO_JOIN_BLANK_TICKS = 7, /* plus the operand: from OE rising to a HOLD's pins moving */
};

/* The flags between the machines. */
enum {
    HUB75_PIO_FLAG_GO = 6,
    HUB75_PIO_FLAG_DONE = 7,
};

typedef struct hub75_pio_machine {
    uint16_t start;
    uint32_t clkdiv, execctrl, shiftctrl, pinctrl;
} hub75_pio_machine;

/* Plain data. A tick is one cycle of the machines. */
typedef struct hub75_pio_program {
    int length;
    uint16_t code[HUB75_PIO_SLOTS]; /* assembled to be loaded at address 0 */
    /* The shifter is fed by DMA and drives all pins but OE. The timer drives OE, and must have the
     * higher number: its level then wins if OE lies in the shifter's window. */
    hub75_pio_machine shifter, timer;
    int64_t tick_ps;
    int column_ticks, hold_ticks, strobe_ticks;
    int settle_ticks; /* between two commands, so that the timer reads what the first one set */
    int window_base;  /* the GPIO that bit 0 of a HOLD or of a whole-word column goes to */

    hub75_pio_spread spread; /* has no instructions if a column is a whole word */

    /* The timer reads a pulse's length from these neighbouring colour pins, a few bits at a time,
     * while `length_mark` is high. */
    int length_base, length_pins;
    uint32_t length_mark;
} hub75_pio_program;

/* Refuses pin maps that PIO cannot drive. `pixel_clock_hz` is an upper limit; 0 for the default. */
bool hub75_pio_program_make(hub75_pio_program *program, const hub75_wall *wall, int pixel_clock_hz,
                            hub75_error *error);

/* These parts of hub75_pio_program_make() also serve the program for S-PWM panels. */
bool hub75_pio_check_pins(const hub75_wall *wall, hub75_error *error);
void hub75_pio_emit(hub75_pio_program *program, unsigned operation, int operand, int delay);
/* A machine that loops from the last instruction so far back to `start`. */
hub75_pio_machine hub75_pio_loop_from(const hub75_pio_program *program, int start, hub75_pins side);

static inline bool hub75_pio_is_packed(const hub75_pio_program *program)
{
    return program->spread.bytes < 4;
}

static inline size_t hub75_pio_column_words(const hub75_pio_program *program, int columns)
{
    return ((size_t)columns * (size_t)program->spread.bytes + 3) / 4;
}

static inline double hub75_pio_clock_hz(const hub75_pio_program *program)
{
    return 1e12 / (double)(program->column_ticks * program->tick_ps);
}
