/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How many panels there are, and where each of them is mounted. */
#include "steps/steps.h"

#include "wall/patterns.h"

#include <stdlib.h>
#include <string.h>

static bool parse_counts(const char *line, void *result, hub75_error *complaint)
{
    interview *self = result;
    const int ports = self->panel.pinmap->ports;
    int *lengths = self->chain_lengths;
    int used = parse_numbers(*line ? line : "1", lengths, ports);
    while (used > 1 && lengths[used - 1] == 0)
        used--;

    description *wall = &self->wall;
    *wall = self->panel;
    wall->parallel = used;
    for (int port = 0; port < used; port++)
        wall->chain = MAX(wall->chain, lengths[port]);
    if (used < 1 || lengths[0] < 1 || wall->chain > HUB75_MAX_CHAIN)
        return hub75_fail(
            complaint, HUB75_ERROR_SETTINGS, "Type a number from 1 to %d%s.", HUB75_MAX_CHAIN,
            ports > 1 ? " for each socket that is in use, starting with the first" : "");
    if (wall->chain * wall->parallel > 1)
        description_line_up(wall);
    g_autoptr(hub75_wall) made = description_create_wall(wall, complaint);
    return made != NULL;
}

step_result count_panels(interview *self)
{
    const char *text = self->panel.pinmap->ports > 1
                           ? "How many panels are chained to each of the adapter's sockets? Type "
                             "one number for each socket in use, such as 2 2, or press Enter for a "
                             "single panel."
                           : "How many panels are chained together? Press Enter for a single one.";
    const int answer = ask(self->talk, &(question){text, .none = "check the first panel again",
                                                   .parse = parse_counts, .result = self});
    return step_unless_stopped(answer, answer == ANSWER_NONE ? STEP_MISFIT : STEP_DONE);
}

typedef struct arrangement {
    const int *chain_lengths;
    int panel_width, panel_height; /* upright */
    description wall;
    bool named[HUB75_MAX_PORTS][HUB75_MAX_CHAIN];
    int x, y, row_height; /* where the next panel goes */
} arrangement;

/* Reads [PORT.]NUMBER and a direction, places that panel, and moves `text` past it. */
static bool place_panel(arrangement *self, const char **text, hub75_error *complaint)
{
    static const char directions[] = "urdl^>v<";
    char *end = NULL;
    long port = 1, number = g_ascii_isdigit(**text) ? strtol(*text, &end, 10) : 0;
    if (end && *end == '.') {
        port = number;
        number = strtol(end + 1, &end, 10);
    }
    if (!end || port < 1 || port > self->wall.parallel || number < 1 ||
        number > self->chain_lengths[port - 1])
        return hub75_fail(complaint, HUB75_ERROR_SETTINGS,
                          "\"%.*s\" is not a label on this wall. Type labels such as 1.1u.",
                          (int)MIN(strcspn(*text, " ,/"), 20), *text);
    if (self->named[port - 1][number - 1])
        return hub75_fail(complaint, HUB75_ERROR_SETTINGS,
                          "%ld.%ld is there twice. If two panels show it, go back and count again.",
                          port, number);
    end += strspn(end, " \t");
    const char *direction = *end ? strchr(directions, g_ascii_tolower(*end)) : NULL;
    const int turns = direction ? (int)(direction - directions) % 4 : 0;
    for (end += direction != NULL; direction && g_ascii_isalpha(*end);)
        end++; /* the rest of "down" or "left" */
    *text = end;

    self->named[port - 1][number - 1] = true;
    self->wall.places[port - 1][number - 1] =
        (panel_place){(int16_t)self->x, (int16_t)self->y, (int8_t)turns};
    self->x += turns % 2 ? self->panel_height : self->panel_width;
    self->row_height = MAX(self->row_height, turns % 2 ? self->panel_width : self->panel_height);
    return true;
}

static bool place_the_rest(arrangement *self, hub75_error *complaint)
{
    for (int port = 0; port < self->wall.parallel; port++) {
        for (int position = 0; position < self->wall.chain; position++) {
            /* A shorter chain's missing panels are put where they do not enlarge the canvas. */
            if (position >= self->chain_lengths[port])
                self->wall.places[port][position] = self->wall.places[0][0];
            else if (!self->named[port][position])
                return hub75_fail(complaint, HUB75_ERROR_SETTINGS,
                                  "%d.%d is missing. Type all the labels on one line. If no panel "
                                  "shows it, go back and count again.",
                                  port + 1, position + 1);
        }
    }
    g_autoptr(hub75_wall) made = description_create_wall(&self->wall, complaint);
    return made != NULL;
}

static bool parse_arrangement(const char *line, void *result, hub75_error *complaint)
{
    arrangement *self = result;
    memset(self->named, 0, sizeof self->named);
    self->x = self->y = self->row_height = 0;
    while (*(line += strspn(line, " \t,"))) {
        if (MAX(self->x, self->y) >= HUB75_MAX_CANVAS_SIDE)
            return hub75_fail(complaint, HUB75_ERROR_SETTINGS,
                              "That is more than %d pixels a side. Leave out some gaps.",
                              HUB75_MAX_CANVAS_SIDE);
        if (*line == '/') {
            self->y += self->row_height;
            self->x = self->row_height = 0;
            line++;
        } else if (*line == '-') {
            self->x += self->panel_width;
            self->row_height = self->row_height ? self->row_height : self->panel_height;
            line++;
        } else if (!place_panel(self, &line, complaint)) {
            return false;
        }
    }
    return place_the_rest(self, complaint);
}

step_result arrange_panels(interview *self)
{
    g_autoptr(hub75_wall) wall = description_create_wall(&self->wall, NULL);
    if (wall->chain * wall->ports == 1)
        return STEP_DONE;
    g_autofree image *labels = image_new(wall->width, wall->height);
    const GEnumValue *panels =
        g_enum_get_value_by_nick(g_type_class_ref(gst_hub75_pattern_get_type()), "panels");
    gst_hub75_pattern_draw(
        panels->value,
        &(GstHub75Sheet){labels->pixels, labels->width, labels->height, labels->width * 4, wall});

    /* The labels have shades, which one plane cannot show. */
    description labelled = self->wall;
    labelled.depth = labelled.depth ? 4 : 0;
    arrangement typed = {self->chain_lengths, wall->layout.width, wall->layout.height, self->wall};
    const int answer =
        ask(self->talk,
            &(question){
                "Each panel shows a label and an arrow. Type the labels as you would read them, "
                "from the top left, with / between rows and - for a gap. After each, add where "
                "its arrow points: u, d, l or r. For example:\n  1.2u 1.1u / 1.3d 1.4d",
                &(probe){&labelled, labels, PROBE_BRIGHTNESS, true},
                .none = "some panel has no label", .parse = parse_arrangement, .result = &typed});
    if (answer < 0)
        return step_unless_stopped(answer, STEP_MISFIT);
    self->wall = typed.wall;
    return STEP_DONE;
}
