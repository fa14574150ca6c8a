/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "search/search.h"

/* How well a candidate fits an answer: it is not the best one, it is far-fetched, it is wrong, or
 * it is wrong although the person has looked twice. */
#define FIT_SECOND_BEST 0.3F
#define FIT_FAR_FETCHED 0.02F
#define FIT_WRONG 1e-4F
#define FIT_WRONG_TWICE 1e-8F
/* Up to this difference, a person may still pick a sketch for want of a better one. */
#define RESEMBLING 0.45F

static void weigh(search *self)
{
    const int count = candidates_count(&self->all);
    double total = 0;
    self->leader = 0;
    for (int candidate = 0; candidate < count; candidate++) {
        double weight = candidate_prior(&self->all, candidate);
        for (guint i = 0; i < self->evidence->len; i++)
            weight *= g_array_index(self->evidence, evidence, i).fit[candidate];
        self->weights[candidate] = weight;
        total += weight;
        if (weight > self->weights[self->leader])
            self->leader = candidate;
    }
    for (int candidate = 0; candidate < count; candidate++)
        self->weights[candidate] /= total;
}

static void clear_evidence(void *cleared)
{
    g_free(((evidence *)cleared)->fit);
}

search *search_new(const hub75_pinmap *pinmap, const char *chip,
                   const hub75_output_params *defaults)
{
    search *self = g_new0(search, 1);
    candidates_init(&self->all, pinmap, chip);
    predictor_init(&self->model, &self->all, pinmap, chip, defaults);
    self->evidence = g_array_new(FALSE, TRUE, sizeof(evidence));
    g_array_set_clear_func(self->evidence, clear_evidence);
    self->weights = g_new0(double, (guint)candidates_count(&self->all));
    weigh(self);
    return self;
}

void search_free(search *self)
{
    candidates_finish(&self->all);
    predictor_finish(&self->model);
    g_array_unref(self->evidence);
    g_free(self->weights);
    g_free(self);
}

bool search_shows_alike(search *self, int checked, int candidate)
{
    const panel_kind *guess = candidate_kind(&self->all, checked);
    const panel_kind *truth = candidate_kind(&self->all, candidate);
    return candidate_fingerprint(&self->all, checked) ==
               candidate_fingerprint(&self->all, candidate) &&
           guess->inverse == truth->inverse &&
           predict_rows_match(&self->model, rows_of(guess), rows_of(truth));
}

int query_answer_for(const query *self, const sketch *seen, float *difference)
{
    *difference = 1;
    if (sketch_is_dark(seen))
        return ANSWER_DARK;
    int nearest = ANSWER_NONE;
    for (int i = 0; i<self->count && * difference> 0; i++) {
        const float own = sketch_difference(seen, &self->sketches[i]);
        if (own < *difference) {
            *difference = own;
            nearest = i;
        }
    }
    return *difference <= ALIKE ? nearest : ANSWER_NONE;
}

static float fit_of_sketch(const evidence *given, const panel_kind *kind, const sketch *seen)
{
    const query *asked = &given->asked;
    float difference;
    const int expected = query_answer_for(asked, seen, &difference);
    if (given->answer == expected)
        return 1;
    if (given->answer >= 0 && expected != ANSWER_DARK) {
        const float own = sketch_difference(seen, &asked->sketches[given->answer]);
        return own <= ALIKE ? FIT_SECOND_BEST : own <= RESEMBLING ? FIT_FAR_FETCHED : FIT_WRONG;
    }
    if (given->answer == ANSWER_NONE && expected >= 0 && difference > 0)
        return FIT_SECOND_BEST;
    /* What a real row driver makes of another one's signals is less certain than the model says. */
    return given->answer < 0 && kind->row_type != asked->sent.rows.type ? FIT_FAR_FETCHED
                                                                        : FIT_WRONG;
}

static void fit_candidates(search *self, evidence *given)
{
    const int checked = given->asked.checked;
    sketch seen = {0};
    for (int candidate = 0; candidate < candidates_count(&self->all); candidate++) {
        const panel_kind *kind = candidate_kind(&self->all, candidate);
        float fit = 1;
        if (checked < 0) {
            seen = candidate % 4 ? sketch_turned(&seen)
                                 : predict_sketch(&self->model, &given->asked.sent, kind);
            fit = fit_of_sketch(given, kind, &seen);
        } else if (search_shows_alike(self, checked, candidate)) {
            const bool same_rows = kind->row_type == candidate_kind(&self->all, checked)->row_type;
            fit = same_rows ? FIT_WRONG : FIT_FAR_FETCHED;
        }
        given->fit[candidate] = fit == FIT_WRONG && given->repeated ? FIT_WRONG_TWICE : fit;
    }
}

void search_record(search *self, guint index, const query *asked, int answer)
{
    const bool is_new = index == self->evidence->len;
    if (is_new)
        g_array_set_size(self->evidence, index + 1);
    evidence *given = &g_array_index(self->evidence, evidence, index);
    if (is_new)
        given->fit = g_new(float, (guint)candidates_count(&self->all));
    given->repeated = !is_new && given->answer == answer;
    given->asked = *asked;
    given->answer = answer;
    fit_candidates(self, given);
    weigh(self);
}

const evidence *search_contradiction(const search *self)
{
    const evidence *found = NULL;
    for (guint i = 0; i < self->evidence->len; i++) {
        const evidence *given = &g_array_index(self->evidence, evidence, i);
        if (given->fit[self->leader] <= FIT_WRONG && (!found || given->repeated))
            found = given;
    }
    return found;
}
