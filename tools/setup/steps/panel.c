/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finding what kind of panel the wall has, from the one that is plugged into the Pi. */
#include "steps/steps.h"

#include "base/util.h"
#include "search/choose.h"

/* After this many answers, or this many that stood when they were asked again, no candidate is
 * going to fit. */
#define MOST_ANSWERS 18
#define MOST_REPEATS 3

int ask_pattern(interview *self, const query *asked)
{
    const row_scheme rows = asked->sent.rows;
    description guess = describe_wire(self->panel.pinmap, self->panel.chip, rows.type,
                                      PROBE_COLUMNS, rows.addresses);
    guess.inverse = asked->sent.inverse;
    /* More passes between two uploads leave less light on a plain panel that gets S-PWM signals. */
    if (hub75_spwm_chip_find(guess.chip))
        guess.row_visits = 0;
    g_autofree image *picture = pattern_draw(&asked->sent);
    g_autofree char *text = g_strdup_printf(
        "Which drawing is most like the first panel? The solid parts stand for %s, of any colour.",
        asked->sent.dotted ? "faint dotted lines" : "lit LEDs");
    return ask(self->talk, &(question){text, &(probe){&guess, picture, PROBE_BRIGHTNESS},
                                       .sketches = asked->sketches, .count = asked->count});
}

step_result check_panel(interview *self)
{
    static const char *const orders[] = {"red, green, blue", "red, blue, green",
                                         "green, red, blue", "green, blue, red",
                                         "blue, red, green", "blue, green, red"};
    static const char *const sequences[] = {"RGB", "RBG", "GRB", "GBR", "BRG", "BGR"};
    g_strlcpy(self->panel.rgb_sequence, "RGB", sizeof self->panel.rgb_sequence);
    g_autoptr(hub75_wall) wall = description_create_wall(&self->panel, NULL);
    if (!wall)
        return STEP_MISFIT;
    g_autofree image *picture = image_new_check(wall->width, wall->height);
    g_autofree image *outline = image_new(wall->width, wall->height);
    for (int y = 0; y < wall->height; y++)
        for (int x = 0; x < wall->width; x++)
            image_set(outline, x, y, image_get(picture, x, y) ? WHITE : 0);

    const int answer = ask(
        self->talk,
        &(question){"The first panel should look like this: one whole frame, a block at the top "
                    "left, and straight lines with no jumps. If so, which colours do the lines "
                    "have, from left to right?",
                    &(probe){&self->panel, picture, PROBE_BRIGHTNESS}, outline,
                    "it looks different", orders, .count = HUB75_COUNT(orders)});
    self->has_panel = self->talk->chip_is_proven = answer >= 0;
    if (!self->has_panel)
        return step_unless_stopped(answer, STEP_MISFIT);
    g_strlcpy(self->panel.rgb_sequence, sequences[answer], sizeof self->panel.rgb_sequence);
    return STEP_DONE;
}

static int count_repeats(const search *state)
{
    int repeats = 0;
    for (guint i = 0; i < state->evidence->len; i++)
        repeats += g_array_index(state->evidence, evidence, i).repeated;
    return repeats;
}

/* Asks, and records the answer at `index`. STEP_DONE means that the panel has been found. */
static step_result put_query(interview *self, guint index, query asked)
{
    search *state = self->panel_search;
    int answer = ANSWER_NONE;
    if (asked.checked >= 0) {
        candidate_describe(&state->all, asked.checked, &self->panel);
        if (self->panel.table) {
            /* The table must outlive the search. */
            g_clear_pointer(&self->table, g_array_unref);
            self->table = g_array_ref(candidate_kind(&state->all, asked.checked)->shape->table);
        }
        const step_result result = check_panel(self);
        if (result != STEP_MISFIT)
            return result;
    } else {
        answer = ask_pattern(self, &asked);
    }
    if (answer == ANSWER_STOP)
        return STEP_STOP;
    if (index == 0 && answer == ANSWER_DARK)
        g_clear_pointer(&self->panel_search, search_free); /* It was never lit, after all. */
    else
        search_record(state, index, &asked, answer);
    return STEP_MISFIT;
}

/* Whether the answer about the first light, which vouches for the chip, has come into doubt. */
static bool has_stayed_dark(const search *state)
{
    const evidence *given = &g_array_index(state->evidence, evidence, 0);
    return state->evidence->len == 3 && !given[0].repeated && given[1].answer == ANSWER_DARK &&
           given[2].answer == ANSWER_DARK;
}

static step_result narrow_down(interview *self)
{
    step_result result = STEP_MISFIT;
    for (int round = 0; result == STEP_MISFIT && self->panel_search && round < 2 * MOST_ANSWERS;
         round++) {
        search *state = self->panel_search;
        const evidence *first = &g_array_index(state->evidence, evidence, 0);
        const evidence *doubted = has_stayed_dark(state) ? first : search_contradiction(state);
        if ((doubted && doubted->repeated) || count_repeats(state) >= MOST_REPEATS ||
            state->evidence->len >= MOST_ANSWERS)
            break;
        if (doubted) {
            say(self->talk, "These answers do not fit together. Please look at this one again.");
            result = put_query(self, (guint)(doubted - first), doubted->asked);
        } else {
            result = put_query(self, state->evidence->len, choose_query(state));
        }
    }
    return result;
}

enum {
    WAY_WALK,
    WAY_OTHER_CHIP,
    WAY_AGAIN,
};

/* When no candidate fits. */
static int ask_way_out(interview *self)
{
    static const char *const ways[] = {
        [WAY_WALK] = "Map it by a walking pixel: you say where some 12 single LEDs light up.",
        [WAY_OTHER_CHIP] = "Try the signals of other chips, if the light was only unsteady noise.",
        [WAY_AGAIN] = "Start again, from the choice of board.",
    };
    /* The signals of one S-PWM chip may light another, but scramble it. */
    if (hub75_spwm_chip_find(self->panel.chip) && !self->is_marked)
        return WAY_OTHER_CHIP;
    return ask(self->talk, &(question){"No known kind of panel fits. What now? If half of the rows "
                                       "never lit, check the adapter's solder bridge for line E "
                                       "first.",
                                       .choices = ways, .count = HUB75_COUNT(ways)});
}

step_result find_panel(interview *self)
{
    step_result result = STEP_MISFIT;
    if (self->has_panel) {
        say(self->talk, "That does not fit the earlier answers. Let us look at them again.");
        result = check_panel(self);
    }
    while (result == STEP_MISFIT) {
        const step_result lit = self->panel_search ? STEP_DONE : find_chip(self);
        if (lit != STEP_DONE)
            return lit;
        result = narrow_down(self);
        if (result != STEP_MISFIT || !self->panel_search)
            continue;

        g_clear_pointer(&self->panel_search, search_free);
        const int way = ask_way_out(self);
        if (way != WAY_OTHER_CHIP)
            return way == WAY_WALK ? walk_panel(self) : step_unless_stopped(way, STEP_MISFIT);
        self->is_marked = false;
    }
    return result;
}
