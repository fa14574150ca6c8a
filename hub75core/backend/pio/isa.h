/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* PIO instructions, for machines with one optional side-set pin. */
#pragma once

#include <stdint.h>

#define HUB75_PIO_SLOTS 32
#define HUB75_PIO_GPIOS 28
#define HUB75_PIO_CYCLE_PS 5000
#define HUB75_PIO_LONGEST_DELAY 7

enum {
    PIO_JMP = 0x0000,
    PIO_JMP_X_DECREMENT = 0x0040,
    PIO_JMP_Y_DECREMENT = 0x0080,
    PIO_JMP_PIN = 0x00C0,
    PIO_AWAIT_FLAG = 0x20C0, /* and clear it */
    PIO_IN_PINS = 0x4000,
    PIO_IN_X = 0x4020,
    PIO_IN_ISR = 0x40C0,
    PIO_OUT_PINS = 0x6000,
    PIO_OUT_X = 0x6020,
    PIO_OUT_Y = 0x6040,
    PIO_OUT_PC = 0x60A0,
    PIO_OUT_ISR = 0x60C0,
    PIO_PUSH = 0x8000,
    PIO_PULL = 0x80A0,
    PIO_MOV_PINS_ISR = 0xA006,
    PIO_NOP = 0xA042,
    PIO_MOV_OSR_ISR = 0xA0E6,
    PIO_SET_FLAG = 0xC000,
    PIO_CLEAR_FLAG = 0xC040,
    PIO_SET_PINS = 0xE000,

    PIO_SIDE_LOW = 0x1000,
    PIO_SIDE_HIGH = 0x1800,
};

/* Fields of a machine's registers, which are alike on RP1, the RP2040 and the RP2350. */
enum {
    PIO_EXEC_SIDE_OPTIONAL = 1 << 30,
    PIO_EXEC_JUMP_PIN_AT = 24,
    PIO_EXEC_WRAP_TOP_AT = 12,
    PIO_EXEC_WRAP_BOTTOM_AT = 7,
    PIO_SHIFT_JOIN_TX = 1 << 30,
    PIO_SHIFT_PULL_THRESHOLD_AT = 25,
    PIO_SHIFT_OUT_RIGHT = 1 << 19,
    PIO_SHIFT_IN_RIGHT = 1 << 18,
    PIO_SHIFT_AUTOPULL = 1 << 17,
    PIO_PINS_ONE_OPTIONAL_SIDE = 2 << 29,
    PIO_PINS_SET_COUNT_AT = 26,
    PIO_PINS_OUT_COUNT_AT = 20,
    PIO_PINS_IN_BASE_AT = 15,
    PIO_PINS_SIDE_BASE_AT = 10,
    PIO_PINS_SET_BASE_AT = 5,
};

/* The operand is an address, a flag, or a number of bits from 1 to 32. */
static inline uint16_t hub75_pio_instruction(unsigned operation, int operand, int delay)
{
    return (uint16_t)(operation | ((unsigned)operand & 31) | (unsigned)delay << 8);
}
