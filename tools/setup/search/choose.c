/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "search/choose.h"

#include "base/util.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Only the heaviest kinds are tried out, which keeps a slow Pi quick. */
#define MAX_CONTENDERS 96
#define NEGLIGIBLE 1e-3 /* of the heaviest kind's weight */
#define MAX_DRIVERS 3

#define CHECK_FROM_WEIGHT 0.6
#define LEAST_USEFUL_BITS 0.4
#define LEAST_SHOWN_WEIGHT 0.004
/* The cost in bits of an answer that hangs on a fine difference between sketches. */
#define DOUBT_BITS 1.0

/* Lines A to C reach this many addresses. */
#define SAFE_ADDRESSES 8
#define UNLIKELY 0.05

static const int bars[] = {4, 12, 16, 24, 40, 64, 128}, stripes[] = {0, 4, 8, 16};

typedef struct contender {
    int first_candidate;
    double weight; /* of its four turns */
} contender;

/* What each lane of a contender shows in each turn. Any bar can be combined with any stripe. */
typedef struct lane_looks {
    sketch of_bar[HUB75_COUNT(bars)][4], of_stripe[HUB75_COUNT(stripes)][4];
} lane_looks;

typedef struct field {
    search *state;
    contender *contenders;
    lane_looks *looks; /* of each contender, for the rows that are being tried */
    int count;
} field;

typedef struct outcome {
    sketch seen;
    double weight;
} outcome;

static int by_weight(const void *a, const void *b)
{
    const contender *first = a, *second = b;
    return first->weight != second->weight ? (first->weight < second->weight ? 1 : -1)
                                           : first->first_candidate - second->first_candidate;
}

static field gather_contenders(search *state)
{
    const int kinds = (int)state->all.kinds->len;
    field self = {state, g_new0(contender, state->all.kinds->len),
                  g_new(lane_looks, MAX_CONTENDERS)};
    for (int candidate = 0; candidate < 4 * kinds; candidate++) {
        self.contenders[candidate / 4].first_candidate = candidate / 4 * 4;
        self.contenders[candidate / 4].weight += state->weights[candidate];
    }
    qsort(self.contenders, (size_t)kinds, sizeof *self.contenders, by_weight);
    while (self.count < MIN(kinds, MAX_CONTENDERS) &&
           self.contenders[self.count].weight >= NEGLIGIBLE * self.contenders[0].weight)
        self.count++;
    return self;
}

static void predict_turns(const field *self, int index, const pattern *sent, int lane,
                          sketch turned[4])
{
    search *state = self->state;
    const panel_kind *kind = candidate_kind(&state->all, self->contenders[index].first_candidate);
    turned[0] = predict_lane(&state->model, sent, kind, lane);
    for (int turns = 1; turns < 4; turns++)
        turned[turns] = sketch_turned(&turned[turns - 1]);
}

static void predict_looks(const field *self, pattern sent)
{
    for (int index = 0; index < self->count; index++) {
        for (int i = 0; i < HUB75_COUNT(bars); i++) {
            sent.bar = bars[i];
            predict_turns(self, index, &sent, 0, self->looks[index].of_bar[i]);
        }
        for (int i = 0; i < HUB75_COUNT(stripes); i++) {
            sent.stripe = stripes[i];
            predict_turns(self, index, &sent, 1, self->looks[index].of_stripe[i]);
        }
    }
}

/* Fills `outcomes` with the different looks that the contenders have. Returns their number. */
static int list_outcomes(const field *self, int bar, int stripe, outcome *outcomes)
{
    int count = 0;
    for (int index = 0; index < self->count; index++) {
        const lane_looks *looks = &self->looks[index];
        for (int turns = 0; turns < 4; turns++) {
            const sketch seen =
                sketch_union(&looks->of_bar[bar][turns], &looks->of_stripe[stripe][turns]);
            int same = 0;
            while (same < count && memcmp(&outcomes[same].seen, &seen, sizeof seen) != 0)
                same++;
            if (same == count)
                outcomes[count++] = (outcome){seen, 0};
            outcomes[same].weight +=
                self->state->weights[self->contenders[index].first_candidate + turns];
        }
    }
    return count;
}

/* Offers the likeliest looks that are clearly different from each other. */
static void pick_sketches(query *asked, const outcome *outcomes, int count)
{
    bool covered[4 * MAX_CONTENDERS];
    for (int i = 0; i < count; i++)
        covered[i] = sketch_is_dark(&outcomes[i].seen);
    while (asked->count < MAX_SKETCHES) {
        int best = -1;
        for (int i = 0; i < count; i++)
            if (!covered[i] && (best < 0 || outcomes[i].weight > outcomes[best].weight))
                best = i;
        if (best < 0 || (asked->count && outcomes[best].weight < LEAST_SHOWN_WEIGHT))
            return;
        asked->sketches[asked->count++] = outcomes[best].seen;
        for (int i = 0; i < count; i++)
            covered[i] =
                covered[i] || sketch_difference(&outcomes[i].seen, &outcomes[best].seen) <= ALIKE;
    }
}

/* Picks the sketches for `asked`, and returns how many bits its answer is expected to give. */
static double complete_query(query *asked, const outcome *outcomes, int count)
{
    pick_sketches(asked, outcomes, count);

    double shares[MAX_SKETCHES - ANSWER_DARK] = {0}, total = 0, doubt = 0, bits = 0;
    for (int i = 0; i < count; i++) {
        float difference;
        shares[query_answer_for(asked, &outcomes[i].seen, &difference) - ANSWER_DARK] +=
            outcomes[i].weight;
        total += outcomes[i].weight;
        if (difference > ALIKE / 2 && difference < ALIKE * 3 / 2)
            doubt += outcomes[i].weight;
    }
    for (int i = 0; i < HUB75_COUNT(shares); i++)
        if (shares[i] > 0)
            bits -= shares[i] / total * log2(shares[i] / total);
    return asked->count ? bits - DOUBT_BITS * doubt / total : -INFINITY;
}

/* Panels with few addresses may have the pins of lines D and E joined to ground. So those are
 * driven only once the answers say that the panel has them. */
static bool is_safe(const search *state, row_scheme rows)
{
    const unsigned risky = hub75_row_lines(rows.type, rows.addresses) & ~(SAFE_ADDRESSES - 1U);
    double lacking = 0;
    for (int candidate = 0; risky && candidate < candidates_count(&state->all); candidate++) {
        const row_scheme own = rows_of(candidate_kind(&state->all, candidate));
        if (risky & ~hub75_row_lines(own.type, own.addresses))
            lacking += state->weights[candidate];
    }
    return lacking < UNLIKELY;
}

/* The ways of driving rows that are worth trying: those of the heaviest contenders. */
static int list_drivers(const field *self, pattern drivers[MAX_DRIVERS])
{
    int count = 0;
    for (int i = 0; i < self->count && count < MAX_DRIVERS; i++) {
        const panel_kind *kind =
            candidate_kind(&self->state->all, self->contenders[i].first_candidate);
        row_scheme rows = rows_of(kind);
        if (!is_safe(self->state, rows))
            rows = (row_scheme){rows.type == HUB75_ROWS_DIRECT ? HUB75_ROWS_BINARY : rows.type,
                                SAFE_ADDRESSES};
        int same = 0;
        while (same < count && (drivers[same].rows.type != rows.type ||
                                drivers[same].rows.addresses != rows.addresses ||
                                drivers[same].inverse != kind->inverse))
            same++;
        if (same == count)
            drivers[count++] = (pattern){rows, kind->inverse};
    }
    return count;
}

static bool was_sent(const search *state, const pattern *sent)
{
    for (guint i = 0; i < state->evidence->len; i++) {
        const pattern *old = &g_array_index(state->evidence, evidence, i).asked.sent;
        if (old->rows.type == sent->rows.type && old->rows.addresses == sent->rows.addresses &&
            old->inverse == sent->inverse && old->lit_addresses == sent->lit_addresses &&
            old->bar == sent->bar && old->stripe == sent->stripe && old->dotted == sent->dotted)
            return true;
    }
    return false;
}

static void try_patterns(const field *self, pattern sent, query *best, double *best_bits)
{
    predict_looks(self, sent);
    for (int i = 0; i < HUB75_COUNT(bars) * HUB75_COUNT(stripes); i++) {
        const int bar = i % HUB75_COUNT(bars), stripe = i / HUB75_COUNT(bars);
        sent.bar = bars[bar];
        sent.stripe = stripes[stripe];
        if (was_sent(self->state, &sent))
            continue;
        query asked = {-1, sent};
        outcome outcomes[4 * MAX_CONTENDERS];
        const double bits =
            complete_query(&asked, outcomes, list_outcomes(self, bar, stripe, outcomes));
        if (bits > *best_bits) {
            *best_bits = bits;
            *best = asked;
        }
    }
}

static bool leader_is_likely(search *state)
{
    double weight = 0;
    for (int candidate = 0; candidate < candidates_count(&state->all); candidate++)
        if (search_shows_alike(state, state->leader, candidate))
            weight += state->weights[candidate];
    return weight >= CHECK_FROM_WEIGHT &&
           is_safe(state, rows_of(candidate_kind(&state->all, state->leader)));
}

/* Sketches of one shape stand together, which is easier to compare and takes fewer lines. */
static int by_shape(const void *a, const void *b, void *unused)
{
    const sketch *first = a, *second = b;
    return first->height != second->height ? first->height - second->height
                                           : second->width - first->width;
}

query choose_query(search *state)
{
    query best = {.checked = state->leader};
    if (leader_is_likely(state))
        return best;

    field contenders = gather_contenders(state);
    double best_bits = LEAST_USEFUL_BITS;
    if (!state->evidence->len) {
        /* Whatever the row driver, counting on A to C selects some row. A plain panel would show
         * S-PWM data undimmed for as long as it is sent, so only one dotted line is sent. */
        const bool is_spwm = hub75_spwm_chip_find(state->model.chip) != NULL;
        const pattern counting = {{HUB75_ROWS_BINARY, SAFE_ADDRESSES},
                                  .lit_addresses = is_spwm ? 1 : SAFE_ADDRESSES,
                                  .dotted = is_spwm};
        try_patterns(&contenders, counting, &best, &best_bits);
    } else {
        pattern drivers[MAX_DRIVERS];
        for (int i = list_drivers(&contenders, drivers) - 1; i >= 0; i--) {
            const int addresses = drivers[i].rows.addresses;
            const int counts[] = {addresses, addresses / 2, addresses / 4};
            for (int k = 0; k < HUB75_COUNT(counts) && counts[k]; k++) {
                drivers[i].lit_addresses = counts[k];
                try_patterns(&contenders, drivers[i], &best, &best_bits);
            }
        }
    }
    g_free(contenders.contenders);
    g_free(contenders.looks);
    g_qsort_with_data(best.sketches, best.count, sizeof(sketch), by_shape, NULL);
    return best;
}
