/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds the instructions that spread one byte over scattered colour pins. */
#pragma once

#include "backend/pio/isa.h"

#include <stdbool.h>

/* The input shift register holds the levels of all pins, and turns once round for each column.
 * Pins that must keep their level are rotated past; colour pins, and any between them that are not
 * ours, are replaced with bits of X, which takes the byte in one or more pieces. */
typedef struct hub75_pio_spread {
    int length;
    uint16_t code[HUB75_PIO_SLOTS];
    int pin_of_bit[8]; /* where each bit of the byte goes; -1 for nowhere */
} hub75_pio_spread;

/* The shortest spread, or false if there is none within `longest` instructions. Bit 0 of `colours`
 * and `steady` is the first pin of the machine's window. */
bool hub75_pio_spread_find(hub75_pio_spread *spread, uint32_t colours, uint32_t steady,
                           int longest);
