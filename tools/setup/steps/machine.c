/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The steps about the Pi's side: its adapter, the doctor's checks and the back end. */
#include "steps/steps.h"

#include "base/util.h"
#include "display/advice.h"
#include "doctor/checks.h"

static void print_machine_finding(void *problems, hub75_verdict verdict, const char *subject,
                                  const char *text)
{
    if (verdict != HUB75_VERDICT_GOOD && !g_str_equal(subject, "picture"))
        doctor_print_finding(problems, verdict, subject, text);
}

/* The wall does not come from a file here, which is all that the doctor would say of "config". */
static void print_wall_finding(void *problems, hub75_verdict verdict, const char *subject,
                               const char *text)
{
    if (!g_str_equal(subject, "config"))
        doctor_print_finding(problems, verdict, subject, text);
}

int examine_machine(const description *wall, bool machine_only)
{
    int problems = 0;
    const hub75_findings findings = {machine_only ? print_machine_finding : print_wall_finding,
                                     &problems};
    g_autofree char *backend =
        g_strconcat("backend=", wall->backend ? wall->backend : "auto", NULL);
    g_autoptr(GstHub75Setup) setup =
        gst_hub75_setup_from_words((char *[]){"config=none", backend, NULL}, NULL);
    g_autoptr(hub75_wall) made = description_create_wall(wall, NULL);
    if (setup && made) {
        setup->params = probe_params(&setup->params, wall, made);
        doctor_examine(setup, &findings);
    }
    return problems;
}

static step_result check_machine(interview *self)
{
    if (is_replaying(self->talk) || self->rehearsing)
        return STEP_DONE;
    say(self->talk, "Checking this machine, as hub75-doctor does.");
    description smallest = self->panel;
    smallest.backend = probing_backend(&self->defaults->params.board);
    if (examine_machine(&smallest, true) == 0)
        return STEP_DONE;
    hub75_fail(&self->talk->failure, HUB75_ERROR_SYSTEM,
               "Mend the problem above, and run hub75-setup again.");
    self->talk->ending = ENDING_FAILED;
    return STEP_STOP;
}

/* The adapter is asked for and not tried out, because no probe with a wrong pin map is harmless. It
 * could hold OE low, or drive two pins that are soldered together against each other. */
static step_result ask_adapter(interview *self, const hub75_pinmap *so_far)
{
    g_autoptr(GPtrArray) maps = g_ptr_array_new(), names = g_ptr_array_new();
    for (const hub75_pinmap *map = hub75_pinmaps; map->name; map++) {
        if (map->on_microcontroller)
            continue;
        g_ptr_array_add(maps, (void *)map);
        g_ptr_array_add(names, (void *)map->description);
    }
    if (self->own_pins) {
        g_ptr_array_add(maps, (void *)self->own_pins);
        g_ptr_array_add(names, "The [pins] of your present wall.conf");
    }
    const int answer = ask(self->talk, &(question){"Which board joins the Pi to the panels? Its "
                                                   "name is printed on it. Most boards that are "
                                                   "not Adafruit's are number 1.",
                                                   .choices = (const char *const *)names->pdata,
                                                   .count = (int)names->len});
    if (answer == ANSWER_NONE)
        say(self->talk, "Type q, and list your board's pins under [pins] in wall.conf, as \"man "
                        "hub75-wall.conf\" explains. They are offered here the next time.");
    if (answer < 0)
        return step_unless_stopped(answer, STEP_MISFIT);

    if (maps->pdata[answer] == so_far)
        return STEP_DONE;
    self->panel = describe_wire(maps->pdata[answer], "plain", HUB75_ROWS_BINARY, 32, 8);
    self->has_panel = false;
    g_clear_pointer(&self->panel_search, search_free);
    list_chips(self);
    return check_machine(self);
}

step_result choose_adapter(interview *self)
{
    return ask_adapter(self, NULL);
}

step_result confirm_adapter(interview *self)
{
    say(self->talk, "The panel stays dark. A wrong choice of board would explain that too.");
    return ask_adapter(self, self->panel.pinmap);
}

step_result offer_backend(interview *self)
{
    static const struct offer {
        const char *name, *text;
        bool needs_rp1;
    } offers[] = {
        {"dpi", "The display controller (dpi): steady under any load, with no busy core. It needs "
                "some boot lines, which are printed next, and no desktop."},
        {"pio",
         "The PIO block (pio): it does not flicker and needs no boot lines, but dims under load.",
         true},
    };
    const char *names[1 + HUB75_COUNT(offers)] = {NULL};
    const char *texts[1 + HUB75_COUNT(offers)] = {
        "As in these tests. That works now, but may flicker while the Pi is busy."};
    int count = 1;

    g_autoptr(hub75_wall) wall = description_create_wall(&self->wall, NULL);
    const hub75_output_params params = probe_params(&self->defaults->params, &self->wall, wall);
    if (hub75_backend_find("auto", &params, NULL) == hub75_backend_named("dpi"))
        return STEP_DONE; /* It has been set up already. */
    const bool has_rp1 =
        params.board.soc == HUB75_SOC_BCM2712 || params.board.soc == HUB75_SOC_NONE;
    for (const struct offer *offer = offers; offer < offers + HUB75_COUNT(offers); offer++) {
        const hub75_backend *backend = hub75_backend_find(offer->name, &params, NULL);
        hub75_schedule schedule;
        hub75_error error;
        if (backend && (has_rp1 || !offer->needs_rp1) &&
            backend->plan(&params, &schedule, &error) &&
            hub75_schedule_is_good(&schedule, &params, &error)) {
            names[count] = offer->name;
            texts[count++] = offer->text;
        }
    }
    if (count == 1)
        return STEP_DONE;
    const int answer =
        ask(self->talk, &(question){"Hardware can time this wall's signals. What shall drive it?",
                                    .choices = texts, .count = count});
    self->wall.backend = answer > 0 ? names[answer] : NULL;
    return step_unless_stopped(answer, STEP_DONE);
}
