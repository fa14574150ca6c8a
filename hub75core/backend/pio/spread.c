/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Columns of one byte must keep up with the fastest clock, so a depth-first search tries every way
 * in which its bits can serve several runs of pins. Wider columns wait for DMA, and need only
 * fit. */
#include "backend/pio/spread.h"

#include <string.h>

typedef struct draft {
    hub75_pio_spread spread;
    int next_pin;  /* all pins below this one are settled */
    int run_start; /* the pin that gets bit 0 of X in the run that is open; -1 for none */
    int piece_at;  /* the instruction that loaded X, whose width is still open */
    int piece_start, piece_end; /* the bits of the byte that X holds */
} draft;

typedef struct search {
    uint32_t colours, steady;
    hub75_pio_spread best;
} search;

static bool any_between(uint32_t pins, int first, int end)
{
    return pins & ((1ULL << end) - (1ULL << first));
}

static void append(draft *state, unsigned operation, int bits)
{
    state->spread.code[state->spread.length++] = hub75_pio_instruction(operation, bits, 0);
}

/* Ends the open run, and rotates the register as far as `pin`. */
static void turn_to(const search *goal, draft *state, int pin)
{
    int reached = 0;
    if (state->run_start >= 0) {
        reached = any_between(goal->steady, state->next_pin, pin) ? state->next_pin : pin;
        append(state, PIO_IN_X, reached - state->run_start);
    }
    if (pin > reached)
        append(state, PIO_IN_ISR, pin - reached);
    state->run_start = pin;
}

static void end_piece(draft *state, int end)
{
    state->spread.code[state->piece_at] =
        hub75_pio_instruction(PIO_OUT_X, end - state->piece_start, 0);
    state->piece_start = end;
}

/* Gives `pin` the bit that the open run brings to it. Returns false if that bit is taken or lies
 * past the byte. */
static bool assign(draft *state, int pin)
{
    int bit = state->piece_start + pin - state->run_start;
    if (bit >= 8 || state->spread.pin_of_bit[bit] >= 0)
        return false;
    state->spread.pin_of_bit[bit] = pin;
    state->next_pin = pin + 1;
    if (bit >= state->piece_end)
        state->piece_end = bit + 1;
    return true;
}

/* Recurses once for each colour pin, of at most eight. */
static void explore(search *goal, const draft *state)
{
    if (state->spread.length >= goal->best.length)
        return;
    draft next = *state;
    if (!any_between(goal->colours, state->next_pin, 32)) {
        turn_to(goal, &next, 32);
        end_piece(&next, 8);
        if (next.spread.length < goal->best.length)
            goal->best = next.spread;
        return;
    }

    int pin = state->next_pin + __builtin_ctz(goal->colours >> state->next_pin);
    bool open = state->run_start >= 0;
    if (open && !any_between(goal->steady, state->next_pin, pin) && assign(&next, pin))
        explore(goal, &next);
    for (int start = pin; start >= state->next_pin && !(goal->steady >> start & 1); start--) {
        for (int reload = 0; reload <= open; reload++) {
            next = *state;
            turn_to(goal, &next, start);
            if (reload) {
                end_piece(&next, next.piece_end);
                next.piece_at = next.spread.length++;
            }
            if (assign(&next, pin))
                explore(goal, &next);
        }
    }
}

static bool spread_byte(hub75_pio_spread *spread, uint32_t colours, uint32_t steady, int longest)
{
    if (__builtin_popcount(colours) > 8)
        return false;
    search goal = {colours, steady, {.length = longest + 1}};
    draft start = {.spread = {.bytes = 1, .length = 1}, .run_start = -1};
    memset(start.spread.pin_of_bit, -1, sizeof start.spread.pin_of_bit);
    explore(&goal, &start);
    *spread = goal.best;
    return spread->length <= longest;
}

/* The last move of the shortest sequence that reaches a given pin with a given number of bits
 * used. */
typedef struct move {
    int length; /* of the whole sequence; 0 if none is known yet */
    int pins;   /* by which the move rotates the register */
    int bits;   /* taken from the column; 0 if the move only rotates */
} move;

typedef move move_table[33][HUB75_PIO_MOST_PACKED_BITS + 1];

static void offer(move_table paths, int pin, int used, int pins, int bits)
{
    const move next = {paths[pin][used].length + (bits ? 2 : 1), pins, bits};
    move *known = &paths[pin + pins][used + bits];
    if (!known->length || next.length < known->length)
        *known = next;
}

static void offer_moves(move_table paths, int pin, int used, int bytes, uint32_t colours,
                        uint32_t steady)
{
    /* A piece cannot span two words, and columns of three bytes start at any byte of a word. */
    const int unit = bytes == 3 ? 8 : 8 * bytes;
    const int room = used < 8 * bytes ? unit - used % unit : 0;
    for (int pins = 1; pin + pins <= 32; pins++) {
        if (!any_between(colours, pin, pin + pins))
            offer(paths, pin, used, pins, 0);
        for (int bits = 1; bits <= room; bits++)
            if (bits >= pins || !any_between(colours | steady, pin + bits, pin + pins))
                offer(paths, pin, used, pins, bits);
    }
}

static bool spread_bytes(hub75_pio_spread *spread, int bytes, uint32_t colours, uint32_t steady,
                         int longest)
{
    move_table paths = {{{0}}};
    for (int pin = 0; pin < 32; pin++)
        for (int used = 0; used <= 8 * bytes; used++)
            if (paths[pin][used].length || pin + used == 0)
                offer_moves(paths, pin, used, bytes, colours, steady);
    int pin = 32, used = 8 * bytes;
    *spread = (hub75_pio_spread){.bytes = bytes, .length = paths[pin][used].length};
    if (!spread->length || spread->length > longest)
        return false;
    memset(spread->pin_of_bit, -1, sizeof spread->pin_of_bit);
    for (int at = spread->length; at > 0;) {
        const move last = paths[pin][used];
        pin -= last.pins;
        used -= last.bits;
        spread->code[--at] = hub75_pio_instruction(last.bits ? PIO_IN_X : PIO_IN_ISR, last.pins, 0);
        if (last.bits)
            spread->code[--at] = hub75_pio_instruction(PIO_OUT_X, last.bits, 0);
        for (int i = 0; i < last.bits && i < last.pins; i++)
            if ((colours | steady) >> (pin + i) & 1)
                spread->pin_of_bit[used + i] = pin + i;
    }
    return true;
}

bool hub75_pio_spread_find(hub75_pio_spread *spread, uint32_t colours, uint32_t steady, int longest)
{
    return spread_byte(spread, colours, steady, longest) ||
           spread_bytes(spread, 2, colours, steady, longest) ||
           spread_bytes(spread, 3, colours, steady, longest);
}
