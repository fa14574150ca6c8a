/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The inner loops of filling a bank. They are built twice: plainly, and for AVX2 or NEON. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* The firmware's memory is [bank][frame][scan][column][GPIO register] of 32-bit words. */
enum {
    HUB75_PRU_BANKS = 2,
    HUB75_PRU_FRAMES = 256,
    HUB75_PRU_SCANS = 16,
    HUB75_PRU_COLUMNS = 64,
    HUB75_PRU_REGISTERS = 4,
    HUB75_PRU_SCAN_WORDS = HUB75_PRU_COLUMNS * HUB75_PRU_REGISTERS,
    HUB75_PRU_FRAME_WORDS = HUB75_PRU_SCANS * HUB75_PRU_SCAN_WORDS,
    HUB75_PRU_BANK_WORDS = HUB75_PRU_FRAMES * HUB75_PRU_FRAME_WORDS,
    HUB75_PRU_BANK_BYTES = HUB75_PRU_BANK_WORDS * 4,
    HUB75_PRU_DEPTH = 8,
};

/* An 8-bit number for each LED of a scan: plane b has their bits b, each at its LED's pin. */
typedef struct hub75_pru_numbers {
    _Alignas(64) uint32_t planes[HUB75_PRU_DEPTH][HUB75_PRU_SCAN_WORDS];
} hub75_pru_numbers;

/* Takes the bits `mask` of a row of the encoder's words to a register. */
typedef struct hub75_pru_move {
    size_t from; /* where the row starts in its plane */
    uint32_t mask;
    int shift; /* to the left; may be negative */
} hub75_pru_move;

/* All the moves that go to one register. */
typedef struct hub75_pru_moves {
    hub75_pru_move list[32];
    int count;
} hub75_pru_moves;

typedef struct hub75_pru_loops {
    /* One plane of one scan, from the encoder's pins to the cape's. `flip` is XORed with it. */
    void (*gather)(uint32_t *plane, const uint32_t *encoded,
                   const hub75_pru_moves moves[HUB75_PRU_REGISTERS],
                   const uint32_t flip[HUB75_PRU_REGISTERS]);
    /* Writes one scan of each of `frames` frames: 32, 64, 128 or 256. In each frame every LED adds
     * its level to a sum that starts at its phase, and is lit if that passes 255. The levels must
     * be multiples of 256 / frames. `dark` is a column in which nothing is lit. `out` is aligned to
     * 64 bytes, and is never read. */
    void (*spread)(uint32_t *out, int frames, const hub75_pru_numbers *levels,
                   const hub75_pru_numbers *phases, const uint32_t dark[HUB75_PRU_REGISTERS]);
} hub75_pru_loops;

extern const hub75_pru_loops hub75_pru_loops_plain, hub75_pru_loops_vector;
