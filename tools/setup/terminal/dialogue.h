/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Questions and their answers.
 *
 * Every line that answered a question is kept. "Back" drops the last of them and stops the
 * interview, which then starts again and is given the kept answers in silence. So no step has to
 * know how to undo itself, but each must ask the same questions when it gets the same answers. */
#pragma once

#include "light/lamp.h"
#include "search/sketch.h"

#include <signal.h>

/* Besides these, an answer is the index of a choice, or 0 for a typed one. */
enum {
    ANSWER_STOP = -1, /* Return at once: the dialogue's `ending` says why. */
    ANSWER_NONE = -2,
    ANSWER_DARK = -3,
};

typedef struct question {
    const char *text;
    const probe *shown;    /* on the wall meanwhile; may be NULL */
    const image *expected; /* what the wall should show; may be NULL */
    const char *none;      /* what n stands for, if not "none of these" */

    /* A question has `count` choices in words or as sketches, ... */
    const char *const *choices;
    const sketch *sketches;
    int count;
    /* ... or else takes a line of text. If that is wrong, parse() says what to type. */
    bool (*parse)(const char *line, void *result, hub75_error *complaint);
    void *result;
} question;

typedef enum ending {
    ENDING_NONE,
    ENDING_BACK,
    ENDING_QUIT,
    ENDING_FAILED,
} ending;

typedef struct dialogue {
    lamp *light;
    const volatile sig_atomic_t *interrupted;
    GPtrArray *answers; /* the lines as they were typed */
    guint asked;        /* in this run of the interview */
    ending ending;
    hub75_error failure;
    bool chip_is_proven; /* the panel has shown a whole picture with the chip's signals */
    gint64 darken_at;    /* the monotonic time at which a brief probe ends, or 0 */
} dialogue;

int ask(dialogue *self, const question *asked);

/* Whether the kept answers are still being given, during which nothing is to be printed. */
static inline bool is_replaying(const dialogue *self)
{
    return self->asked < self->answers->len;
}

/* Prints a paragraph. */
void say(const dialogue *self, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* Reads up to `most` whole numbers with anything but letters between them, though an x may be
 * there. Returns how many there were, or -1 if the line holds something else. */
int parse_numbers(const char *line, int *numbers, int most);
