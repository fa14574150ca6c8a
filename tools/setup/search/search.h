/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The search for a panel's size, multiplexing, row driver and turn.
 *
 * Each candidate has a weight: how common it is, times how well it fits each answer. An answer that
 * does not fit leaves a little weight, since people make mistakes. If the heaviest candidate is
 * then one that an answer spoke against, the answers contradict each other. */
#pragma once

#include "search/predict.h"
#include "terminal/dialogue.h"

#define MAX_SKETCHES 8

/* Either a pattern with sketches to choose from, or the check picture for one candidate. */
typedef struct query {
    int checked; /* the candidate; -1 for a pattern */
    pattern sent;
    sketch sketches[MAX_SKETCHES];
    int count;
} query;

typedef struct evidence {
    query asked;
    int answer; /* an index, ANSWER_NONE or ANSWER_DARK */
    bool repeated;
    float *fit; /* for each candidate, 0 to 1 */
} evidence;

/* Thread-safety: unsafe. */
typedef struct search {
    candidates all;
    predictor model;
    GArray *evidence;
    double *weights; /* they add up to 1 */
    int leader;
} search;

/* `defaults` must outlive the search. */
search *search_new(const hub75_pinmap *pinmap, const char *chip,
                   const hub75_output_params *defaults);
void search_free(search *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(search, search_free)

/* Takes in an answer. For a check picture, only ANSWER_NONE is of interest. An `index` below the
 * number of answers so far replaces that answer, because its question was repeated. */
void search_record(search *self, guint index, const query *asked, int answer);

/* The answer that speaks against the leader, or NULL. One that was repeated is preferred. */
const evidence *search_contradiction(const search *self);

/* Whether `candidate` would show the picture of `checked` as it is meant. */
bool search_shows_alike(search *self, int checked, int candidate);

/* Differences between sketches up to this may be overlooked. */
#define ALIKE 0.3F

/* The answer of a careful person who sees `seen`. `difference` gets that from the nearest sketch.
 */
int query_answer_for(const query *self, const sketch *seen, float *difference);
