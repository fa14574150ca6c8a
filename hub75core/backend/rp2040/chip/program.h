/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The two PIO machines that scan a wall.
 *
 * The shifter takes rows. A row is a word with two 15-bit counts, of the columns before LAT rises
 * (less one) and of those under LAT, and then words of five 6-bit columns each.
 *
 * The timer drives the address lines and OE, and takes for each row:
 *   a word of a dark wait (24 bits) and a number of steps (8 bits);
 *   the steps of a serial row driver, each of address lines (6 bits) and a wait (10 bits);
 *   a word of the address lines (6 bits) and the pulse (26 bits: ticks less one, or 0 for none).
 *
 * The timer reads nothing while OE is low, so the wall is dark whenever either machine starves. */
#pragma once

#include "backend/rp2040/chip/wiring.h"

#define HUB75_RP2040_CLOCK_HZ 125000000
#define HUB75_RP2040_CYCLE_NS 8
#define HUB75_RP2040_GROUP_COLUMNS 5
#define HUB75_RP2040_COUNT_BITS 15
#define HUB75_RP2040_LINE_BITS 6
#define HUB75_RP2040_WAIT_BITS 24
#define HUB75_RP2040_STEP_WAIT_BITS 10
#define HUB75_RP2040_PULSE_BITS 26

/* A tick is one cycle of the machines. These are the ticks that the instructions themselves add. */
enum {
    HUB75_RP2040_SHORTEST_HALF_CLOCK = 3,
    HUB75_RP2040_LONGEST_HALF_CLOCK = 8,
    HUB75_RP2040_SHORTEST_PULSE = 2,
    HUB75_RP2040_LEAD_TICKS = 6,       /* from the end of a pulse to the change of address */
    HUB75_RP2040_GAP_TICKS = 18,       /* between pulses, without the waits and the time of LAT */
    HUB75_RP2040_HEAD_START_TICKS = 2, /* of the shifter, before a pulse starts */
    HUB75_RP2040_STEP_TICKS = 4,
};

enum {
    HUB75_RP2040_SHIFTER,
    HUB75_RP2040_TIMER,
    HUB75_RP2040_MACHINES,
    HUB75_RP2040_PROGRAM_LENGTH = 30,
};

/* The times that are the same for every row. This is part of a LAYOUT message. */
typedef struct hub75_rp2040_pace {
    uint16_t divider;              /* cycles in a tick */
    uint8_t clock_low, clock_high; /* ticks */
    uint32_t trail;                /* ticks of waiting between the latch and the pulse */
} hub75_rp2040_pace;

typedef struct hub75_rp2040_machine {
    uint32_t start; /* the instruction at which it waits between rows */
    uint32_t clkdiv, execctrl, shiftctrl, pinctrl;
} hub75_rp2040_machine;

typedef struct hub75_rp2040_program {
    uint16_t code[HUB75_RP2040_PROGRAM_LENGTH];
    hub75_rp2040_machine machines[HUB75_RP2040_MACHINES];
    /* Before it starts, the timer pulls `trail` from its FIFO and runs `load_trail`. */
    uint32_t trail;
    uint16_t load_trail;
    uint16_t blank; /* an instruction for the timer that raises OE, and goes to its start */
} hub75_rp2040_program;

void hub75_rp2040_program_make(hub75_rp2040_program *program, const hub75_rp2040_wiring *wiring,
                               const hub75_rp2040_pace *pace);
