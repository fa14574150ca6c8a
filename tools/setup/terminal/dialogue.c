/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "terminal/dialogue.h"

#include "terminal/drawing.h"

#include <errno.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define POLL_MS 100
#define LONGEST_LINE 4096
#define LINES_AROUND_AN_IMAGE 36
#define SHORT_CHOICE 18 /* letters; three of these share a line */

void say(const dialogue *self, const char *format, ...)
{
    if (is_replaying(self))
        return;
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    putchar('\n');
    print_wrapped("", 0, text);
}

int parse_numbers(const char *line, int *numbers, int most)
{
    int count = 0;
    while (*(line += strspn(line, " \t,;xX*"))) {
        char *end;
        const long number = strtol(line, &end, 10);
        if (!g_ascii_isdigit(*line) || count == most || number > 1000000)
            return -1;
        numbers[count++] = (int)number;
        line = end;
    }
    return count;
}

static bool is_brief(const dialogue *self, const probe *shown)
{
    return shown && !self->chip_is_proven && hub75_spwm_chip_find(shown->guess->chip);
}

static void darken(dialogue *self)
{
    self->darken_at = 0;
    self->light->darken(self->light);
}

/* Looks after the wall while it waits. NULL if the dialogue has ended. */
static char *read_line(dialogue *self)
{
    g_autoptr(GString) line = g_string_new(NULL);
    fputs("> ", stdout);
    fflush(stdout);
    while (!*self->interrupted) {
        if (self->darken_at && g_get_monotonic_time() >= self->darken_at)
            darken(self);
        if (!self->light->poll(self->light, &self->failure)) {
            self->ending = ENDING_FAILED;
            return NULL;
        }
        if (poll(&(struct pollfd){STDIN_FILENO, POLLIN, 0}, 1, POLL_MS) <= 0)
            continue;
        char letter;
        const ssize_t got = read(STDIN_FILENO, &letter, 1);
        if (got == 0 || (got < 0 && errno != EINTR && errno != EAGAIN))
            break;
        if (got > 0 && letter == '\n')
            return g_strstrip(g_utf8_make_valid(line->str, -1));
        if (got > 0 && line->len < LONGEST_LINE)
            g_string_append_c(line, letter);
    }
    self->ending = ENDING_QUIT;
    return NULL;
}

static bool is_word(const char *line, const char *word)
{
    return g_ascii_strcasecmp(line, word) == 0 || (g_ascii_tolower(line[0]) == word[0] && !line[1]);
}

static bool understand(const question *asked, const char *line, int *answer, hub75_error *complaint)
{
    *answer = is_word(line, "none") || is_word(line, "no") ? ANSWER_NONE : 0;
    if (*answer == ANSWER_NONE)
        return true;
    if (asked->parse)
        return asked->parse(line, asked->result, complaint);

    int number = 1;
    const bool agrees = asked->count == 1 && is_word(line, "yes");
    if (!agrees && (parse_numbers(line, &number, 1) != 1 || number > asked->count ||
                    (number == 0 && !asked->sketches)))
        return hub75_fail(complaint, HUB75_ERROR_SETTINGS,
                          "Type one of the numbers above, or n, b or q, and press Enter.");
    *answer = number ? number - 1 : ANSWER_DARK;
    return true;
}

static void print_choices(const char *const *choices, int count)
{
    bool all_short = true;
    for (int i = 0; i < count; i++)
        all_short = all_short && strlen(choices[i]) <= SHORT_CHOICE;
    for (int i = 0; i < count; i++) {
        char lead[16];
        snprintf(lead, sizeof lead, "%3d)", i + 1);
        if (all_short && i % 3 < 2 && i + 1 < count)
            printf("%s %-*s", lead, SHORT_CHOICE, choices[i]);
        else
            print_wrapped(lead, 5, choices[i]);
    }
}

static void print_question(const dialogue *self, const question *asked)
{
    if (asked->expected) {
        puts("What it should look like:");
        draw_image(asked->expected, LINES_AROUND_AN_IMAGE);
    }
    g_autofree char *text = g_strdup_printf("Question %u. %s", self->asked + 1, asked->text);
    print_wrapped("", 0, text);
    if (asked->sketches)
        draw_sketches(asked->sketches, asked->count);
    if (asked->choices)
        print_choices(asked->choices, asked->count);
    if (is_brief(self, asked->shown))
        printf("  The panel is lit for %d seconds. Press Enter alone to light it again.\n",
               BRIEF_PROBE_SECONDS);
    printf("  %sn) %s   b) back   q) quit\n", asked->sketches ? "0) nothing is lit   " : "",
           asked->none ? asked->none : "none of these");
}

/* A guess that this machine cannot drive leaves the wall dark, and the question can still be
 * answered. Any other failure would come back with every probe. */
static bool light_up(dialogue *self, const probe *shown)
{
    if (self->light->show(self->light, shown, &self->failure)) {
        if (is_brief(self, shown))
            self->darken_at = g_get_monotonic_time() + (gint64)BRIEF_PROBE_SECONDS * G_USEC_PER_SEC;
        return true;
    }
    darken(self);
    if (self->failure.code != HUB75_ERROR_SETTINGS) {
        self->ending = ENDING_FAILED;
        return false;
    }
    say(self, "The wall stays dark for this question. %s", self->failure.message);
    return true;
}

static int await_answer(dialogue *self, const question *asked)
{
    while (true) {
        g_autofree char *line = read_line(self);
        int answer;
        hub75_error complaint;
        if (!line)
            return ANSWER_STOP;
        if (!*line && is_brief(self, asked->shown)) {
            if (!self->darken_at && !light_up(self, asked->shown))
                return ANSWER_STOP;
            puts("The panel is lit now.");
            continue;
        }
        if (is_word(line, "quit")) {
            self->ending = ENDING_QUIT;
            return ANSWER_STOP;
        }
        if (is_word(line, "back") && !self->answers->len) {
            puts("This is the first question. Answer it, or type q to stop.");
            continue;
        }
        if (is_word(line, "back")) {
            g_ptr_array_remove_index(self->answers, self->answers->len - 1);
            self->ending = ENDING_BACK;
            return ANSWER_STOP;
        }
        if (understand(asked, line, &answer, &complaint)) {
            g_ptr_array_add(self->answers, g_steal_pointer(&line));
            self->asked++;
            return answer;
        }
        print_wrapped("", 0, complaint.message);
    }
}

int ask(dialogue *self, const question *asked)
{
    int answer = ANSWER_STOP;
    if (self->ending != ENDING_NONE)
        return ANSWER_STOP;
    if (is_replaying(self)) {
        understand(asked, self->answers->pdata[self->asked++], &answer, NULL);
        return answer;
    }
    putchar('\n');
    if (asked->shown && !light_up(self, asked->shown))
        return ANSWER_STOP;
    print_question(self, asked);
    answer = await_answer(self, asked);
    darken(self);
    return answer;
}
