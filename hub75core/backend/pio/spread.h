/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds the instructions that spread a column of one to three bytes over scattered colour pins. */
#pragma once

#include "backend/pio/isa.h"

#include <stdbool.h>

#define HUB75_PIO_MOST_PACKED_BITS 24

/* The input shift register holds the levels of all pins, and turns once round for each column.
 * Pins that must keep their level are rotated past; colour pins, and any between them that are not
 * ours, are replaced with bits of X, which takes the column in one or more pieces. Where a column
 * has bits to spare, it also carries the levels of steady pins that lie among the colour pins. */
typedef struct hub75_pio_spread {
    int bytes; /* of a column */
    int length;
    uint16_t code[HUB75_PIO_SLOTS];
    int pin_of_bit[HUB75_PIO_MOST_PACKED_BITS]; /* where each bit goes; -1 for nowhere */
} hub75_pio_spread;

/* Finds the shortest spread of the fewest bytes, or returns false if there is none within `longest`
 * instructions. Bit 0 of `colours` and `steady` is the first pin of the machine's window. */
bool hub75_pio_spread_find(hub75_pio_spread *spread, uint32_t colours, uint32_t steady,
                           int longest);
