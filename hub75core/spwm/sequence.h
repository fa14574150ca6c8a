/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The S-PWM protocol, as a sequence of clocks that any back end can play. */
#pragma once

/* A period starts with the commands: VSYNC, which shows the frame that was uploaded last, and
 * register writes. Then the rows are scanned for some whole passes, and meanwhile the next frame is
 * uploaded on the colour pins and LAT. The row that is sent is not the row that is lit.
 *
 *   colours, LAT   |commands|  upload of frame n + 1   |          |commands|
 *   OE, A to E     |        | pass | pass | pass | pass | pass |  |        |
 *   lit            |        |           frame n                |  |        |
 */
#include "scan/frame.h"
#include "spwm/timing.h"

/* One period of CLK: the levels of all other pins, which are set while CLK is low. */
typedef hub75_pins hub75_spwm_clock;
/* In a hub75_spwm_clock: OE also rises and falls together with CLK. */
#define HUB75_SPWM_GREY_PULSE HUB75_PIN(63)

typedef struct hub75_spwm_player {
    /* Plays one row, or one word or command. Between two calls no LED is lit, and all pins may be
     * low for a moment. Returning false abandons the sequence. */
    bool (*play)(void *user, const hub75_spwm_clock *clocks, int count);
    /* Unless NULL, it is called before each pass, where a longer wait does the least harm. */
    void (*may_pause)(void *user);
    void *user;
} hub75_spwm_player;

/* It allocates nothing. Thread-safety: unsafe. */
typedef struct hub75_spwm_sequence {
    const hub75_spwm_timing *timing;
    hub75_spwm_player player;
    bool abandoned; /* nothing more is played until the sequence begins again */
    int next_register;

    const hub75_frame *frame; /* that is being uploaded; NULL for black */
    int latches_sent, sent_in_latch;
    hub75_spwm_clock
        clocks[2 * HUB75_SPWM_MAX_ROW_CLOCKS]; /* a lone row change may be the longer */
} hub75_spwm_sequence;

/* `timing` must outlive the sequence. The pins must be at rest, which is all low. */
void hub75_spwm_sequence_init(hub75_spwm_sequence *sequence, const hub75_spwm_timing *timing,
                              hub75_spwm_player player);

/* Selects row 0, whatever a serial row driver held. */
void hub75_spwm_reset_rows(hub75_spwm_sequence *sequence);

/* Sends the commands once, with no scan. True if that has finished the table of registers. */
bool hub75_spwm_set_up(hub75_spwm_sequence *sequence);

/* Sends the commands, and uploads black. */
void hub75_spwm_clear(hub75_spwm_sequence *sequence);

/* The start-up, from any state: the three steps above, with every register written. */
void hub75_spwm_begin(hub75_spwm_sequence *sequence);

/* Shows the last upload for `passes`, at least timing->least_passes, and uploads `frame`. NULL is
 * black. */
void hub75_spwm_period(hub75_spwm_sequence *sequence, const hub75_frame *frame, int passes);

/* One pass of such a period. The frame that pass 0 is given must stay until the last has ended. */
void hub75_spwm_pass(hub75_spwm_sequence *sequence, const hub75_frame *frame, int index,
                     int passes);

/* Shows the last upload for `passes`, and uploads nothing. */
void hub75_spwm_show(hub75_spwm_sequence *sequence, int passes);

/* The way to dark: a period of `passes` that uploads black, and then one pass that shows it. The
 * caller then lowers all pins. */
void hub75_spwm_darken(hub75_spwm_sequence *sequence, int passes);
