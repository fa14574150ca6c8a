/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The sums are kept as bit planes that are laid out like the output, so a few bitwise operations
 * add for a whole vector of LEDs, and the last carry is the finished GPIO words. */
#include "backend/pru/spread.h"

#include "base/util.h"

#ifdef __AVX2__
#define LANES 8
#else
#define LANES 4
#endif
#define AT_ONCE 8  /* vectors that stay in registers */
#define LOW_BITS 5 /* of a sum; more would push their carries out of the first-level cache */
#define SCAN_VECTORS (HUB75_PRU_SCAN_WORDS / LANES)

typedef uint32_t vector __attribute__((vector_size(LANES * 4), may_alias));

/* AT_ONCE vectors of one register's columns. */
HUB75_INLINE void gather_block(vector *out, const uint32_t *encoded, const hub75_pru_moves *moves)
{
    vector words[AT_ONCE] = {0};
    for (int m = 0; m < moves->count; m++) {
        const hub75_pru_move move = moves->list[m];
        const vector *from = (const vector *)(encoded + move.from);
        if (move.shift >= 0)
            for (int i = 0; i < AT_ONCE; i++)
                words[i] |= (from[i] & move.mask) << move.shift;
        else
            for (int i = 0; i < AT_ONCE; i++)
                words[i] |= (from[i] & move.mask) >> -move.shift;
    }
    for (int i = 0; i < AT_ONCE; i++)
        out[i] = words[i];
}

static void gather(uint32_t *restrict plane, const uint32_t *encoded,
                   const hub75_pru_moves moves[HUB75_PRU_REGISTERS],
                   const uint32_t flip[HUB75_PRU_REGISTERS])
{
    _Alignas(vector) uint32_t rows[HUB75_PRU_REGISTERS][HUB75_PRU_COLUMNS];
    for (int i = 0; i < HUB75_PRU_REGISTERS; i++)
        for (int x = 0; x < HUB75_PRU_COLUMNS; x += AT_ONCE * LANES)
            gather_block((vector *)&rows[i][x], encoded + x, &moves[i]);
    for (int x = 0; x < HUB75_PRU_COLUMNS; x++)
        for (int i = 0; i < HUB75_PRU_REGISTERS; i++)
            plane[x * HUB75_PRU_REGISTERS + i] = rows[i][x] ^ flip[i];
}

/* The carry of a full adder, given whether its first two inputs differ. */
HUB75_INLINE vector carry_out(vector differ, vector either, vector carry_in)
{
    return either ^ (differ & (either ^ carry_in));
}

/* Adds the level's bits from `first` up to `end` to the sum's, and returns the carry. */
HUB75_INLINE vector add(hub75_pru_numbers *sums, const hub75_pru_numbers *levels, int i, int first,
                        int end, vector carry)
{
#pragma GCC unroll 8
    for (int bit = first; bit < end; bit++) {
        vector *sum = (vector *)sums->planes[bit] + i;
        vector level = ((const vector *)levels->planes[bit])[i], differ = *sum ^ level;
        *sum = differ ^ carry;
        carry = carry_out(differ, level, carry);
    }
    return carry;
}

/* Two things save most of the additions. The low bits of a sum soon repeat, and so do their
 * carries. And half-way through the frames a sum has grown by 0 or 128, as the level's lowest bit
 * says, so one addition serves two frames. */
static void spread(uint32_t *out, int frames, const hub75_pru_numbers *levels,
                   const hub75_pru_numbers *phases, const uint32_t dark[HUB75_PRU_REGISTERS])
{
    const int top = HUB75_PRU_DEPTH - 1, lowest = HUB75_PRU_DEPTH - __builtin_ctz(frames);
    const int repeat = 1 << (LOW_BITS - lowest);
    hub75_pru_numbers sums = *phases;
    vector low_carries[1 << LOW_BITS][SCAN_VECTORS];
    for (int frame = 0; frame < repeat; frame++)
        for (int i = 0; i < SCAN_VECTORS; i++)
            low_carries[frame][i] = add(&sums, levels, i, lowest, LOW_BITS, (vector){0});

    vector unlit = {0};
    for (int lane = 0; lane < LANES; lane++)
        unlit[lane] = dark[lane % HUB75_PRU_REGISTERS];
    const vector *odd = (const vector *)levels->planes[lowest];
    for (int frame = 0; frame < frames / 2; frame++, out += HUB75_PRU_FRAME_WORDS) {
        vector *early = (vector *)out;
        vector *late = (vector *)(out + (size_t)frames / 2 * HUB75_PRU_FRAME_WORDS);
        const vector *low_carry = low_carries[frame & (repeat - 1)];
        for (int i = 0; i < SCAN_VECTORS; i++) {
            vector carry = add(&sums, levels, i, LOW_BITS, top, low_carry[i]);
            vector *sum = (vector *)sums.planes[top] + i;
            vector level = ((const vector *)levels->planes[top])[i], differ = *sum ^ level;
            vector late_differ = differ ^ odd[i];
            *sum = differ ^ carry;
            early[i] = carry_out(differ, level, carry) ^ unlit;
            late[i] = carry_out(late_differ, level, carry) ^ unlit;
        }
    }
}

#ifdef HUB75_PRU_VECTOR
const hub75_pru_loops hub75_pru_loops_vector = {gather, spread};
#else
const hub75_pru_loops hub75_pru_loops_plain = {gather, spread};
#endif
