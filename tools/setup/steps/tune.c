/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The pixel clock, ghosting, and the power limit. */
#include "steps/steps.h"

#include "base/util.h"
#include "settings/parse.h"

#include <string.h>

/* A back end rounds a clock down to what its steps allow. Two thirds of a limit is the most that
 * is sure to be a slower step. No chip is rated for more than the first row tries. */
static const struct clock_step {
    int tried_hz, kept_hz;
} clocks[] = {
    {25000000, 20000000}, {15000000, 10000000},     {12000000, 8000000},
    {7500000, 5000000},   {SAFE_CLOCK_HZ, 3300000},
};

static const struct ghost_cure {
    int row_visits, row_blank_ns;
} cures[] = {{0, 0}, {8, 0}, {8, 1000}, {4, 2000}, {1, 4000}};

/* These are the figures of docs/wiring.md, for a panel whose data sheet is not at hand. */
#define AMPERES_A_COLUMN (3.5 / 32)
#define IDLE_SHARE 0.05
#define SUPPLY_SHARE 0.8

step_result tune_timing(interview *self)
{
    enum {
        CLEAN,
        SPARKLES,
        GHOSTS,
    };
    static const char *const looks[] = {
        [CLEAN] = "Like the drawing, and clean.",
        [SPARKLES] = "Stray LEDs light or sparkle, or columns are smeared.",
        [GHOSTS] = "The lines have faint copies just above or below them.",
    };
    description *wall = &self->wall;
    g_autoptr(hub75_wall) made = description_create_wall(wall, NULL);
    g_autofree image *picture = image_new_check(made->width, made->height);
    /* S-PWM chips need a slower clock, and blank their rows themselves. */
    const bool is_spwm = made->protocol == HUB75_PANEL_SPWM;
    wall->depth = 0;
    for (int clock = is_spwm, cure = 0; clock < HUB75_COUNT(clocks);) {
        wall->clock_hz = clocks[clock].tried_hz;
        wall->row_visits = cures[cure].row_visits;
        wall->row_blank_ns = cures[cure].row_blank_ns;
        g_autofree char *text = g_strdup_printf(
            "The whole wall should now show this, with lines that are red, green and blue from "
            "left to right. The clock is at up to %g MHz. How does it look?",
            wall->clock_hz / 1e6);
        const int answer =
            ask(self->talk, &(question){text, &(probe){wall, picture, PROBE_BRIGHTNESS, true},
                                        picture, "parts or colours are out of place", looks,
                                        .count = HUB75_COUNT(looks) - is_spwm});
        if (answer < 0)
            return step_unless_stopped(answer, STEP_MISFIT);
        if (answer == SPARKLES) {
            clock++;
        } else if (answer == GHOSTS && cure + 1 < HUB75_COUNT(cures)) {
            cure++;
        } else {
            if (answer == GHOSTS)
                say(self->talk, "Timing does not cure these ghosts. A lower supply voltage may.");
            wall->clock_hz = clocks[clock].kept_hz;
            return STEP_DONE;
        }
    }
    say(self->talk, "A slower clock will not help. Use short ribbons and an adapter with level "
                    "shifters, and join the supply's ground to the Pi's.");
    return STEP_MISFIT;
}

static double full_amperes(const interview *self)
{
    g_autoptr(hub75_wall) wall = description_create_wall(&self->wall, NULL);
    int panels = 0;
    for (int port = 0; port < wall->ports; port++)
        panels += self->chain_lengths[port];
    return AMPERES_A_COLUMN * wall->layout.wire_width * panels;
}

static bool parse_amperes(const char *line, void *result, hub75_error *complaint)
{
    interview *self = result;
    g_autofree char *number = g_strchomp(g_strndup(line, strcspn(line, "aA")));
    double supply;
    if (!gst_hub75_parse_number("", number, 0, 10000, FALSE, &supply, NULL))
        return hub75_fail(complaint, HUB75_ERROR_SETTINGS,
                          "Type the amperes that are printed on the supply, such as 10.");
    const double full = full_amperes(self), idle = IDLE_SHARE * full;
    const int percent = (int)(100 * (SUPPLY_SHARE * supply - idle) / (full - idle));
    if (percent < 1)
        return hub75_fail(
            complaint, HUB75_ERROR_SETTINGS,
            "This wall draws about %.1f A even when it is black. Use a larger supply.", idle);
    self->wall.power_limit = percent < 100 ? percent : 0;
    return true;
}

step_result limit_power(interview *self)
{
    g_autofree char *text = g_strdup_printf(
        "At full white this wall may draw about %.0f A. How many amperes does its 5 V supply give? "
        "Pictures that would overload it are then dimmed.",
        full_amperes(self));
    const int answer = ask(self->talk, &(question){text, .none = "set no limit",
                                                   .parse = parse_amperes, .result = self});
    return step_unless_stopped(answer, STEP_DONE);
}
