/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The words that set up a panel's S-PWM chips, and what is known of their meaning. */
#include "spwm/registers.h"

#include "base/util.h"

/* No chip is known to need more, so it stands in where a datasheet does not say. */
#define LONGEST_GREY_CYCLE 64

enum {
    DP_GREY_PASSES = 0x03,
    DP_ROW_LENGTH = 0x04,
    DP_DARK_TIMES = 0x05,
    DP_CLOCK_FACTOR = 0x06,
    DP_CURRENT = 0x08,
    DP_NOMINAL_CURRENT = 128,

    MBI_13_BITS = 0x80,
    MBI_MULTIPLIER = 0x40,
    MBI_GAIN = 0x3F,
    MBI_NOMINAL_GAIN = 0x2B,
};

void hub75_spwm_registers_init(hub75_spwm_registers *registers, const hub75_spwm_chip *chip)
{
    registers->count = chip->register_count;
    for (int i = 0; i < chip->register_count; i++)
        for (int colour = 0; colour < 3; colour++)
            registers->words[i][colour] = chip->registers[i][chip->registers[i][1] ? colour : 0];
}

int hub75_spwm_registers_find(const hub75_spwm_registers *registers, int address, int colour)
{
    int index = registers->count - 1;
    while (index >= 0 && registers->words[index][colour] >> 8 != address)
        index--;
    return index;
}

int hub75_spwm_max_addresses(hub75_spwm_family family)
{
    return family == HUB75_SPWM_FM6353 || family == HUB75_SPWM_MBI5153 ? 32 : 64;
}

void hub75_spwm_registers_set_addresses(hub75_spwm_registers *registers, hub75_spwm_family family,
                                        int addresses)
{
    const bool numbered = hub75_spwm_has_grey_clock(family);
    const int shift = numbered ? 8 : 0, field = (hub75_spwm_max_addresses(family) - 1) << shift;
    for (int i = 0; i < registers->count; i++) {
        for (int colour = 0; colour < 3; colour++) {
            uint16_t *word = &registers->words[i][colour];
            if (numbered ? i == 0 : *word >> 8 == HUB75_SPWM_SCAN_ADDRESS)
                *word = (uint16_t)((*word & ~field) | (addresses - 1) << shift);
        }
    }
}

/* A register that the table leaves out is taken to have the value of the built-in table. */
static int value_at(const hub75_spwm_registers *registers, const hub75_spwm_chip *chip, int address,
                    int colour)
{
    hub75_spwm_registers built_in = {0};
    if (hub75_spwm_registers_find(registers, address, colour) < 0) {
        hub75_spwm_registers_init(&built_in, chip);
        registers = &built_in;
    }
    const int index = hub75_spwm_registers_find(registers, address, colour);
    return index < 0 ? 0 : registers->words[index][colour] & 0xFF;
}

static void read_dp3264(hub75_spwm_meaning *meaning, const hub75_spwm_registers *registers,
                        const hub75_spwm_chip *chip)
{
    meaning->depth = 16;
    for (int colour = 0; colour < 3; colour++) {
        const int passes = (value_at(registers, chip, DP_GREY_PASSES, colour) & 0x7F) + 1;
        const int lit = 4 * (value_at(registers, chip, DP_ROW_LENGTH, colour) + 1);
        const int darks = value_at(registers, chip, DP_DARK_TIMES, colour);
        const int dark = 2 * ((darks >> 4) + 1) + 2 * ((darks & 0xF) + 1);
        const int factor = (value_at(registers, chip, DP_CLOCK_FACTOR, colour) & 7) + 1;
        meaning->grey_passes = passes;
        meaning->depth = HUB75_MIN(meaning->depth, 31 - __builtin_clz((unsigned)(passes * lit)));
        meaning->lit_clocks = HUB75_MAX(meaning->lit_clocks, (lit + dark + factor - 1) / factor);
        /* Every word counts here, since each is in force for a frame. */
        for (int i = 0; i < registers->count; i++) {
            const int word = registers->words[i][colour];
            if (word >> 8 == DP_CURRENT &&
                ((word & 0x3F) + 1) * ((word >> 6 & 3) + 1) > DP_NOMINAL_CURRENT)
                meaning->overdriving = "08";
        }
    }
}

hub75_spwm_meaning hub75_spwm_registers_read(const hub75_spwm_registers *registers,
                                             const hub75_spwm_chip *chip)
{
    hub75_spwm_meaning meaning = {.depth = chip->depth, .grey_passes = LONGEST_GREY_CYCLE};
    if (chip->family == HUB75_SPWM_DP3264)
        read_dp3264(&meaning, registers, chip);
    for (int colour = 0; chip->family == HUB75_SPWM_MBI5153 && colour < 3; colour++) {
        meaning.grey_passes = registers->words[0][colour] & MBI_13_BITS ? 16 : 32;
        meaning.both_edges |= (registers->words[0][colour] & MBI_MULTIPLIER) != 0;
        if ((registers->words[0][colour] & MBI_GAIN) > MBI_NOMINAL_GAIN)
            meaning.overdriving = "1";
    }
    return meaning;
}
