/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The words that set up a panel's S-PWM chips, and what is known of their meaning. */
#pragma once

#include "spwm/chips.h"

#define HUB75_SPWM_MAX_REGISTERS 256

/* Plain data. Numbered registers are listed from 1 upwards. Addressed ones are listed in the order
 * in which they are sent, with the address in the high byte. */
typedef struct hub75_spwm_registers {
    int count;
    uint16_t words[HUB75_SPWM_MAX_REGISTERS][3]; /* for the red, green and blue chips */
} hub75_spwm_registers;

/* The address of the register that holds the number of rows, on chips that have addresses. */
#define HUB75_SPWM_SCAN_ADDRESS 0x02

void hub75_spwm_registers_init(hub75_spwm_registers *registers, const hub75_spwm_chip *chip);

/* The index of the last word that `colour` sends to `address`, or -1. */
int hub75_spwm_registers_find(const hub75_spwm_registers *registers, int address, int colour);

/* The most row addresses that the family's registers can state. */
int hub75_spwm_max_addresses(hub75_spwm_family family);

void hub75_spwm_registers_set_addresses(hub75_spwm_registers *registers, hub75_spwm_family family,
                                        int addresses);

typedef struct hub75_spwm_meaning {
    int depth;       /* the low bits of a word that count */
    int grey_passes; /* passes in which the chip shows every bit of a word once */
    bool both_edges; /* the chip counts both edges of the grey clock, and needs half as many */
    int lit_clocks;  /* periods of CLK that a row needs for its PWM; 0 if that is not known */
    /* The name of a register that sets more than the nominal LED current; NULL if none is known to.
     */
    const char *overdriving;
} hub75_spwm_meaning;

hub75_spwm_meaning hub75_spwm_registers_read(const hub75_spwm_registers *registers,
                                             const hub75_spwm_chip *chip);
