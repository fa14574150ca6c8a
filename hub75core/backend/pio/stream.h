/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A frame and its schedule become the words that the shifter is fed. */
#pragma once

#include "backend/backend.h"
#include "backend/pio/program.h"
#include "scan/waveform.h"
#include "spwm/sequence.h"

/* The largest transfer that the driver accepts in every kernel version. */
#define HUB75_PIO_BUFFER_BYTES 65532

/* All that follows from the user's settings. It needs no freeing. */
typedef struct hub75_pio_plan {
    const hub75_wall *wall;
    const struct hub75_pio_protocol *protocol;
    hub75_pio_program program;
    int64_t word_ps;         /* the time that DMA takes for a word */
    hub75_schedule schedule; /* for full brightness */

    /* For plain panels. */
    int64_t lead, trail; /* the least ticks of waiting before and after the row change and latch */
    int64_t setup_ticks; /* to set the chips up */
    /* For S-PWM panels. */
    hub75_spwm_timing spwm;
    int64_t clock_ticks; /* at the pace of DMA, if that is slower than the program */
} hub75_pio_plan;

/* `word_ps` is HUB75_PIO_WORD_PS or more. The program does not depend on it. */
bool hub75_pio_plan_make(hub75_pio_plan *plan, const hub75_output_params *params, int64_t word_ps,
                         hub75_error *error);

/* Takes a buffer. Each holds whole commands and ends dark, with no pulse running. */
typedef void hub75_pio_send(void *user, const uint32_t *words, size_t count);

/* A stream allocates nothing, and may not be moved. Thread-safety: unsafe. */
typedef struct hub75_pio_stream {
    const hub75_pio_plan *plan;
    hub75_pio_send *send;
    void *user;
    hub75_waveform wave;      /* the address pins, and the latched row's pending pulse */
    uint32_t length;          /* the pulse length that the timer holds; 0 if it must be sent */
    hub75_spwm_sequence spwm; /* replaces `wave` and `length` for S-PWM panels */
    /* In ticks, if DMA keeps up: the end of what is written, of what is sent, and where the
     * schedule has got to. */
    int64_t now, sent, due;
    size_t count;
    uint32_t words[HUB75_PIO_BUFFER_BYTES / sizeof(uint32_t)];
} hub75_pio_stream;

void hub75_pio_stream_init(hub75_pio_stream *stream, const hub75_pio_plan *plan,
                           hub75_pio_send *send, void *user);

/* The program and the words for one kind of panel. Every entry is required. */
typedef struct hub75_pio_protocol {
    /* The panels are dark when the words run out, so the guard need not watch for a suspension. */
    bool rests_unattended;
    /* Fills in a plan that has its wall and `word_ps`. */
    bool (*plan)(hub75_pio_plan *plan, const hub75_output_params *params, hub75_error *error);
    /* Clears whatever the panels powered up with. */
    void (*begin)(hub75_pio_stream *stream);
    /* Turns a frame from the encoder into what pass() takes. */
    void (*prepare)(const hub75_pio_plan *plan, hub75_frame *frame);
    /* The end of the pass may stay in the buffer. */
    void (*pass)(hub75_pio_stream *stream, const hub75_frame *frame, int index);
    /* Leaves the panels holding black and the pins at rest, and sends what is left. */
    void (*end)(hub75_pio_stream *stream);
} hub75_pio_protocol;

extern const hub75_pio_protocol hub75_pio_plain, hub75_pio_spwm;

/* The functions below are the protocol of plain panels. */
void hub75_pio_stream_begin(hub75_pio_stream *stream);

/* `frame` has been through hub75_pio_pack(). */
void hub75_pio_stream_pass(hub75_pio_stream *stream, const hub75_frame *frame, int index);

/* Gives the latched row its pending pulse, latches black, lowers every pin but OE, and sends what
 * is left. */
void hub75_pio_stream_end(hub75_pio_stream *stream);

/* Sends the timer a number as if it were a length, and lights nothing. */
void hub75_pio_stream_probe(hub75_pio_stream *stream, uint32_t number);
