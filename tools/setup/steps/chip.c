/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finding the column-driver chip: the one whose signals light the panel at all. */
#include "steps/steps.h"

#include "base/util.h"
#include "search/choose.h"

#include <string.h>

static int depth_of(const char *chip)
{
    const description wire = describe_wire(NULL, chip, HUB75_ROWS_BINARY, 16, 8);
    g_autoptr(hub75_wall) wall = description_create_wall(&wire, NULL);
    return wall ? wall->spwm.depth : 0;
}

/* Too many bits spoil a ramp of greys, but too few only dim it, which nobody could tell. So the
 * chips with the most bits are tried first. */
static int deepest_first(const void *a, const void *b, void *unused)
{
    return depth_of(b) - depth_of(a);
}

/* All S-PWM chips, or only the others of the family of `relative`. */
static GQueue list_spwm_chips(const hub75_spwm_chip *relative)
{
    GQueue names = G_QUEUE_INIT;
    for (const hub75_spwm_chip *chip = hub75_spwm_chips; chip->name; chip++)
        if (!relative || (chip != relative && chip->family == relative->family))
            g_queue_push_tail(&names, (void *)chip->name);
    g_queue_sort(&names, deepest_first, NULL);
    return names;
}

/* The place in the list of chips at which the adapter comes into doubt. */
static const char second_look[] = "plain";

void list_chips(interview *self)
{
    /* S-PWM signals keep OE low, which a plain panel takes as full brightness. So they come last,
     * and only after a second look at plain signals. */
    static const char *const first[] = {"plain",  "FM6126A",  "FM6127",
                                        "DP3246", "ICN2038S", second_look};
    g_queue_clear(&self->untried_chips);
    self->untried_chips = list_spwm_chips(NULL);
    for (int i = HUB75_COUNT(first) - 1; i >= 0; i--)
        g_queue_push_head(&self->untried_chips, (void *)first[i]);
    self->asked_marking = self->is_marked = self->may_send_spwm = false;
    self->talk->chip_is_proven = false;
}

static bool parse_marking(const char *line, void *result, hub75_error *complaint)
{
    g_autoptr(GString) marking = g_string_new(NULL);
    for (; *line; line++)
        if (g_ascii_isalnum(*line))
            g_string_append_c(marking, *line);
    const hub75_spwm_chip *chip = hub75_spwm_chip_find(marking->str);
    hub75_chip_type type = HUB75_CHIP_PLAIN;
    hub75_error cause;
    if (!chip && !hub75_chip_find(marking->str, &type, &cause))
        return hub75_fail(complaint, cause.code, "%s\nType another marking, or n to try them all.",
                          cause.message);
    *(const char **)result = !marking->len ? NULL : chip ? chip->name : hub75_chips[type].name;
    return true;
}

static int ask_marking(interview *self)
{
    const char *marked = NULL;
    const int answer =
        ask(self->talk,
            &(question){
                "Check that the panel has power, and that the ribbon is in its input, where the "
                "arrows on its back start; if you mend something, go back. Otherwise its chips "
                "need other signals. Look at the kind of chip that its back has most of, with "
                "24 legs. What is printed on it? For example: FM6126A",
                .none = "I cannot read it", .parse = parse_marking, .result = &marked});
    self->asked_marking = true;
    self->is_marked = marked != NULL;
    if (marked)
        g_queue_push_head(&self->untried_chips, (void *)marked);
    return answer;
}

/* Asks the first question of a search, and keeps that search unless the panel stayed dark. */
static int try_chip(interview *self, const char *chip)
{
    if (self->asked_marking)
        say(self->talk, "Trying the signals of %s chips.", chip);
    const char *former = self->panel.chip;
    self->panel.chip = chip;
    g_autoptr(search) trial = search_new(self->panel.pinmap, chip, &self->defaults->params);
    const query first = choose_query(trial);
    const int answer = first.checked < 0 ? ask_pattern(self, &first) : ANSWER_DARK;
    if (answer == ANSWER_STOP || answer == ANSWER_DARK) {
        self->panel.chip = former;
        return answer;
    }
    search_record(trial, 0, &first, answer);
    g_clear_pointer(&self->panel_search, search_free);
    self->panel_search = g_steal_pointer(&trial);
    return answer;
}

/* The probe has as many lit columns as dark ones, so it lights a plain panel of either polarity. */
static int rule_out_plain_panel(interview *self)
{
    static const char *const looks[] = {"It is dark, or shows only unsteady noise. Send them.",
                                        "Some LEDs are steadily lit. Go back to plain signals."};
    const pattern stripes = {{HUB75_ROWS_BINARY, 8}, .lit_addresses = 8, .bar = 8, .stripe = 8};
    const description guess = describe_wire(self->panel.pinmap, "plain", stripes.rows.type,
                                            PROBE_COLUMNS, stripes.rows.addresses);
    g_autofree image *picture = pattern_draw(&stripes);
    const int answer = ask(
        self->talk,
        &(question){"The signals of S-PWM chips come next. They can overdrive a panel with plain "
                    "chips, so type q at once if a row then glares. To rule such a panel out, "
                    "check that the power is on, shade the first panel, and look closely. What "
                    "does it show now?",
                    &(probe){&guess, picture, PROBE_BRIGHTNESS}, .none = "I cannot tell",
                    .choices = looks, .count = HUB75_COUNT(looks)});
    self->may_send_spwm = answer == 0;
    return answer;
}

step_result find_chip(interview *self)
{
    for (const char *chip; (chip = g_queue_pop_head(&self->untried_chips));) {
        if (hub75_spwm_chip_find(chip) && !self->may_send_spwm) {
            if (rule_out_plain_panel(self) == ANSWER_STOP)
                return STEP_STOP;
            if (!self->may_send_spwm) {
                say(self->talk, "No S-PWM signals were sent. Trying plain signals again.");
                list_chips(self);
                continue;
            }
        }
        if (chip == second_look) {
            const hub75_pinmap *so_far = self->panel.pinmap;
            const step_result result = confirm_adapter(self);
            if (result != STEP_DONE)
                return result;
            if (self->panel.pinmap != so_far)
                continue;
        }
        int answer = try_chip(self, chip);
        /* Unexpected light may be from a plain panel whose power has been mended meanwhile. */
        if (answer == ANSWER_NONE && hub75_spwm_chip_find(chip) && !self->is_marked)
            answer = try_chip(self, "plain");
        if (answer == ANSWER_STOP || self->panel_search)
            return step_unless_stopped(answer, STEP_DONE);
        self->is_marked = false;
        if (!self->asked_marking && ask_marking(self) == ANSWER_STOP)
            return STEP_STOP;
    }
    say(self->talk, "No known chip's signals give a picture. Check the power, the ribbon and the "
                    "choice of board.");
    return STEP_MISFIT;
}

static int ask_ramp(interview *self, const description *guess)
{
    g_autoptr(hub75_wall) wall = description_create_wall(guess, NULL);
    if (!wall)
        return ANSWER_NONE;
    g_autofree image *ramp = image_new_ramp(wall->width, wall->height);
    g_autofree char *text =
        g_strdup_printf("These are the register values for %s. Does the first panel show one line "
                        "in %d steps of grey, each brighter than the one on its left?",
                        guess->chip, RAMP_STEPS);
    return ask(self->talk,
               &(question){text, &(probe){guess, ramp, 1}, .none = "no, try other values",
                           .choices = (const char *[]){"Yes"}, .count = 1});
}

step_result choose_registers(interview *self)
{
    const hub75_spwm_chip *chip = hub75_spwm_chip_find(self->panel.chip);
    if (!chip)
        return STEP_DONE;
    GQueue tables = list_spwm_chips(chip);
    description guess = self->panel;
    int answer = ask_ramp(self, &guess);
    while (answer == ANSWER_NONE && (guess.chip = g_queue_pop_head(&tables)))
        answer = ask_ramp(self, &guess);
    g_queue_clear(&tables);
    if (answer >= 0)
        self->panel = guess;
    else if (answer == ANSWER_NONE)
        say(self->talk,
            "The values for %s are kept. If the greys stay wrong, ask the panel's seller for its "
            "register values, and name their file with panel-registers in wall.conf.",
            chip->name);
    return step_unless_stopped(answer, STEP_DONE);
}
