/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Builds a multiplexing table from the places of single LEDs.
 *
 * A panel's wiring repeats itself: the next stretch of the wire is the stretch so far, moved and
 * perhaps mirrored. So one LED places as many others as are known already, and a dozen place them
 * all. If the check picture then fails, the walk is taken again in shorter steps. */
#include "steps/steps.h"

#include "base/util.h"

#include <string.h>

#define LONGEST_SIDE 256

typedef struct walk {
    interview *owner;
    int seen_width, seen_height; /* of the panel as it is mounted */
    bool sideways;
    int width, height; /* of the upright panel */
    description wire;
    int wire_width, addresses;
    /* [lane][address][clocks before the latch]: where each LED is on the upright panel. */
    hub75_point *places;
    int known;
    bool *taken; /* [y][x] */
} walk;

static bool parse_size(const char *line, void *result, hub75_error *complaint)
{
    walk *self = result;
    int sides[2];
    if (parse_numbers(line, sides, 2) != 2 || MIN(sides[0], sides[1]) < HUB75_MIN_COLS ||
        MIN(sides[0], sides[1]) > HUB75_MAX_ROWS || MAX(sides[0], sides[1]) > LONGEST_SIDE)
        return hub75_fail(complaint, HUB75_ERROR_SETTINGS,
                          "Type two numbers, such as 64x32. A panel has from %dx%d to %dx%d LEDs.",
                          HUB75_MIN_COLS, HUB75_MIN_COLS, LONGEST_SIDE, HUB75_MAX_ROWS);
    self->seen_width = sides[0];
    self->seen_height = sides[1];
    return true;
}

static description describe_rows(const walk *self, hub75_row_type type, bool inverse, int columns,
                                 int addresses)
{
    const description *panel = &self->owner->panel;
    description wire = describe_wire(panel->pinmap, panel->chip, type, columns, addresses);
    wire.inverse = inverse;
    return wire;
}

static bool can_be_driven(const description *guess)
{
    g_autoptr(hub75_wall) wall = description_create_wall(guess, NULL);
    return wall != NULL;
}

/* Lights one address. The number of rows that it reaches gives the scan and the wire's length. */
static step_result measure_wire(walk *self, hub75_row_type type, bool inverse)
{
    static const char *const lines[] = {"1 line from left to right",  "2 lines from left to right",
                                        "4 lines from left to right", "1 line from top to bottom",
                                        "2 lines from top to bottom", "4 lines from top to bottom"};
    /* A shift register needs at least as many clocks as it has rows. */
    const bool is_serial = hub75_row_drivers[type].clock_ns && type != HUB75_ROWS_SM5266;
    const int longer = MAX(self->seen_width, self->seen_height);
    const description guess = describe_rows(
        self, type, inverse, HUB75_ROUND_UP(4 * longer, 16),
        MIN(is_serial ? MAX(longer / 2, 8) : 8, MIN(hub75_row_drivers[type].max_addresses, 32)));
    if (!can_be_driven(&guess))
        return STEP_MISFIT;
    g_autofree image *picture = image_new(guess.cols, guess.rows);
    for (int x = 0; x < guess.cols; x++)
        image_set(picture, x, 0, WHITE);
    const int answer =
        ask(self->owner->talk, &(question){"How many thin lines cross the whole first panel?",
                                           &(probe){&guess, picture, PROBE_BRIGHTNESS},
                                           .choices = lines, .count = HUB75_COUNT(lines)});
    if (answer < 0)
        return step_unless_stopped(answer, STEP_MISFIT);

    const int stretch = 1 << answer % 3;
    self->sideways = answer >= 3;
    self->width = self->sideways ? self->seen_height : self->seen_width;
    self->height = self->sideways ? self->seen_width : self->seen_height;
    self->wire_width = self->width * stretch;
    self->addresses = self->height / (2 * stretch);
    self->wire = describe_rows(self, type, inverse, self->wire_width, self->addresses);
    return self->height % (2 * stretch) == 0 && can_be_driven(&self->wire) ? STEP_DONE
                                                                           : STEP_MISFIT;
}

static bool is_free(const walk *self, int x, int y)
{
    return x >= 0 && x < self->width && y >= 0 && y < self->height &&
           !self->taken[y * self->width + x];
}

static bool parse_place(const char *line, void *result, hub75_error *complaint)
{
    walk *self = result;
    int seen[2];
    if (parse_numbers(line, seen, 2) != 2 || seen[0] < 1 || seen[0] > self->seen_width ||
        seen[1] < 1 || seen[1] > self->seen_height)
        return hub75_fail(complaint, HUB75_ERROR_SETTINGS,
                          "Type a column from 1 to %d and a row from 1 to %d, such as 5,1.",
                          self->seen_width, self->seen_height);
    const int x = self->sideways ? seen[1] - 1 : seen[0] - 1;
    const int y = self->sideways ? self->seen_width - seen[0] : seen[1] - 1;
    self->places[self->known] = (hub75_point){(int16_t)x, (int16_t)y};
    return is_free(self, x, y) ||
           hub75_fail(complaint, HUB75_ERROR_SETTINGS,
                      "The earlier answers put another LED there. Count again. If you are sure, go "
                      "back, or type n to start again in shorter steps.");
}

static int ask_place(walk *self)
{
    g_autofree image *picture = image_new(self->wire_width, 2 * self->addresses);
    image_set(picture, self->wire_width - 1 - self->known % self->wire_width,
              self->known / self->wire_width, WHITE);
    g_autofree char *text = g_strdup_printf(
        "Where is the one lit LED? Type its column and its row. The top left is 1,1 and the bottom "
        "right is %d,%d.",
        self->seen_width, self->seen_height);
    return ask(self->owner->talk,
               &(question){text, &(probe){&self->wire, picture, PROBE_BRIGHTNESS},
                           .none = "not exactly one is lit", .parse = parse_place, .result = self});
}

/* Where LED `index` of the wire lands when the wire's start is moved to the newest LED. Bits 0 and
 * 1 of `mirrors` mirror x and y. */
static hub75_point copied_place(const walk *self, int index, int mirrors)
{
    const hub75_point first = self->places[0], from = self->places[index];
    const hub75_point to = self->places[self->known];
    return (hub75_point){(int16_t)(to.x + (mirrors & 1 ? first.x - from.x : from.x - first.x)),
                         (int16_t)(to.y + (mirrors & 2 ? first.y - from.y : from.y - first.y))};
}

/* Twice the number of LEDs, up to `most`, that such a copy puts on free places. Blocks of pixels
 * start at multiples of their width, so a copy that does so too gets one more. */
static int rate_copy(const walk *self, int most, int mirrors)
{
    int length = 0, left = self->width, right = 0;
    for (; length < most; length++) {
        const hub75_point at = copied_place(self, length, mirrors);
        if (!is_free(self, at.x, at.y))
            break;
        left = MIN(left, at.x);
        right = MAX(right, at.x);
    }
    return 2 * length + (length && left % (right - left + 1) == 0);
}

static void copy_wire(walk *self, int longest_step)
{
    /* A copy ends with its address, or else with its lane. */
    const int line = self->wire_width, lane = line * self->addresses, known = self->known;
    const int most = known < line   ? MIN(CLAMP(known, 1, longest_step), line - known)
                     : known % line ? MIN(longest_step, line - known % line)
                                    : MIN(longest_step < line ? line : known, lane - known % lane);
    int best = 0;
    for (int mirrors = 1; mirrors < 4; mirrors++)
        if (rate_copy(self, most, mirrors) > rate_copy(self, most, best))
            best = mirrors;
    const int length = rate_copy(self, most, best) / 2;
    for (int i = 0; i < length; i++) {
        const hub75_point at = self->places[known + i] = copied_place(self, i, best);
        self->taken[at.y * self->width + at.x] = true;
    }
    self->known += length;
}

static void describe_table(walk *self)
{
    interview *owner = self->owner;
    g_clear_pointer(&owner->table, g_array_unref);
    owner->table = g_array_new(FALSE, FALSE, sizeof(hub75_table_entry));
    for (int i = 0; i < self->known; i++) {
        const hub75_table_entry entry = {self->places[i].x, self->places[i].y,
                                         self->wire_width - 1 - i % self->wire_width,
                                         i / self->wire_width};
        g_array_append_val(owner->table, entry);
    }
    owner->panel = self->wire;
    owner->panel.cols = self->width;
    owner->panel.rows = self->height;
    owner->panel.table = owner->table;
    owner->panel.places[0][0].turns = self->sideways;
}

static step_result walk_wire(walk *self, int longest_step)
{
    const int leds = self->width * self->height;
    memset(self->taken, 0, (size_t)leds * sizeof *self->taken);
    for (self->known = 0; self->known < leds; copy_wire(self, longest_step)) {
        const int answer = ask_place(self);
        if (answer < 0)
            return step_unless_stopped(answer, STEP_MISFIT);
    }
    describe_table(self);
    return check_panel(self->owner);
}

static step_result walk_with_rows(walk *self, hub75_row_type type, bool inverse)
{
    static const int longest_steps[] = {INT_MAX, 4, 1};
    step_result result = measure_wire(self, type, inverse);
    if (result != STEP_DONE)
        return result;
    for (int i = 0; i < HUB75_COUNT(longest_steps); i++) {
        if (i)
            say(self->owner->talk, "The wiring is less regular than most. Here it is again, in "
                                   "shorter steps. Type n if several LEDs are lit.");
        result = walk_wire(self, longest_steps[i]);
        /* If even the first LED is not alone, the row driver is another. */
        if (result != STEP_MISFIT || self->known == 0)
            break;
    }
    return result;
}

step_result walk_panel(interview *self)
{
    static const hub75_row_type types[] = {HUB75_ROWS_BINARY,   HUB75_ROWS_AC_STEP,
                                           HUB75_ROWS_DIRECT,   HUB75_ROWS_SM5266,
                                           HUB75_ROWS_AB_SHIFT, HUB75_ROWS_AC_SHIFT};
    walk state = {self};
    const int answer =
        ask(self->talk, &(question){"How many LEDs does the first panel have across and down, as "
                                    "you see it? For example: 64x32",
                                    .parse = parse_size, .result = &state});
    if (answer < 0)
        return step_unless_stopped(answer, STEP_MISFIT);

    const size_t leds = (size_t)state.seen_width * state.seen_height;
    state.places = g_new0(hub75_point, leds);
    state.taken = g_new0(bool, leds);
    step_result result = STEP_MISFIT;
    for (int i = 0; i < 2 * HUB75_COUNT(types) && result == STEP_MISFIT; i++)
        result = walk_with_rows(&state, types[i % HUB75_COUNT(types)], i >= HUB75_COUNT(types));
    g_free(state.places);
    g_free(state.taken);
    if (result == STEP_MISFIT)
        say(self->talk, "The walk found no table. Let us start again.");
    return result;
}
