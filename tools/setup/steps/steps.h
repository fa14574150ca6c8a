/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The steps of the interview, and what they share. */
#pragma once

#include "search/search.h"

typedef enum step_result {
    STEP_DONE,
    STEP_MISFIT, /* what is seen contradicts an earlier step, which is then taken again */
    STEP_STOP,   /* the dialogue has ended */
} step_result;

typedef struct interview {
    dialogue *talk;
    const GstHub75Setup *defaults;
    const hub75_pinmap *own_pins; /* from the [pins] of an earlier file; may be NULL */
    bool rehearsing;

    description wall;  /* the result so far */
    description panel; /* the first panel alone, as it was last checked */
    bool has_panel;
    GQueue untried_chips;
    bool asked_marking, is_marked;
    bool may_send_spwm;   /* the person has been warned, and has ruled out a plain panel */
    search *panel_search; /* NULL until some chip's signals have lit the panel */
    GArray *table;        /* that `panel` and `wall` point to, if they have one */
    int chain_lengths[HUB75_MAX_PORTS];
} interview;

/* Runs all steps. False if the dialogue ended first. */
bool interview_run(interview *self);
void interview_finish(interview *self);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(interview, interview_finish)

/* Prints the doctor's findings for `wall`, and returns the number of problems. With `machine_only`
 * it leaves out all that is good, and all that depends on the panels. */
int examine_machine(const description *wall, bool machine_only);

/* In the order in which they are taken. */
step_result choose_adapter(interview *self);
step_result find_panel(interview *self);
step_result choose_registers(interview *self);
step_result count_panels(interview *self);
step_result arrange_panels(interview *self);
step_result tune_timing(interview *self);
step_result limit_power(interview *self);
step_result offer_backend(interview *self);

/* Asks for the adapter once more, and starts afresh with it if the answer is another. */
step_result confirm_adapter(interview *self);

/* Parts of find_panel(). find_chip() starts a search with the next chip that lights the panel. */
void list_chips(interview *self);
step_result find_chip(interview *self);
int ask_pattern(interview *self, const query *asked);
step_result check_panel(interview *self);
step_result walk_panel(interview *self);

static inline step_result step_unless_stopped(int answer, step_result result)
{
    return answer == ANSWER_STOP ? STEP_STOP : result;
}
