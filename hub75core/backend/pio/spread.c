/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A depth-first search over which bit of the byte each colour pin gets. */
#include "backend/pio/spread.h"

typedef struct draft {
    hub75_pio_spread spread;
    int next_pin;  /* all below it are settled */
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

/* Ends the open run, and turns the register on to `pin`. */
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

/* Gives `pin` the bit that the open run brings to it. False if that is taken or past the byte. */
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

bool hub75_pio_spread_find(hub75_pio_spread *spread, uint32_t colours, uint32_t steady, int longest)
{
    if (__builtin_popcount(colours) > 8)
        return false;
    search goal = {colours, steady, {.length = longest + 1}};
    draft start = {.spread = {.length = 1, .pin_of_bit = {-1, -1, -1, -1, -1, -1, -1, -1}},
                   .run_start = -1};
    explore(&goal, &start);
    *spread = goal.best;
    return spread->length <= longest;
}
