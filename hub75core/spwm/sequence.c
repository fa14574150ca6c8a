/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The S-PWM protocol, as a sequence of clocks that any back end can play. */
#include "spwm/sequence.h"

#include "base/util.h"

#define WORD_BITS 16

void hub75_spwm_sequence_init(hub75_spwm_sequence *sequence, const hub75_spwm_timing *timing,
                              hub75_spwm_player player)
{
    sequence->timing = timing;
    sequence->player = player;
    sequence->abandoned = false;
    sequence->next_register = 0;
}

static void play(hub75_spwm_sequence *self, const hub75_spwm_clock *clocks, int count)
{
    if (!self->abandoned)
        self->abandoned = !self->player.play(self->player.user, clocks, count);
}

static void may_pause(const hub75_spwm_sequence *self)
{
    if (self->player.may_pause && !self->abandoned)
        self->player.may_pause(self->player.user);
}

static void fill(hub75_spwm_clock *clocks, int count, hub75_pins levels)
{
    for (int i = 0; i < count; i++)
        clocks[i] = levels;
}

static void add(hub75_spwm_clock *clocks, int count, hub75_pins pins)
{
    for (int i = 0; i < count; i++)
        clocks[i] |= pins;
}

/* Sends every chip the word for its colour. LAT is high for the last clocks of the last word. */
static void write_register(hub75_spwm_sequence *self, const hub75_spwm_step *step,
                           const uint16_t words[3])
{
    const hub75_spwm_timing *timing = self->timing;
    for (int chip = 0; chip < timing->chips; chip++) {
        const hub75_pins *pins = timing->colour_pins[chip / timing->chips_in_panel];
        const bool last = chip == timing->chips - 1;
        const int count = WORD_BITS + (last ? step->idle_clocks : 0);
        fill(self->clocks, count, timing->rows[0].resting);
        for (int bit = 0; bit < WORD_BITS; bit++)
            for (int colour = 0; colour < 3; colour++)
                self->clocks[WORD_BITS - 1 - bit] |= words[colour] >> bit & 1 ? pins[colour] : 0;
        if (last)
            add(self->clocks + WORD_BITS - step->latch_clocks, step->latch_clocks, timing->lat);
        play(self, self->clocks, count);
    }
}

/* OE stays low throughout, since scanning corrupts the writes. */
static void send_commands(hub75_spwm_sequence *self)
{
    const hub75_spwm_timing *timing = self->timing;
    const hub75_spwm_registers *registers = &timing->registers;
    may_pause(self);
    for (const hub75_spwm_step *step = timing->steps; step->action != HUB75_SPWM_END; step++) {
        switch (step->action) {
        case HUB75_SPWM_WRITE_WORD:
            write_register(self, step, (uint16_t[]){step->operand, step->operand, step->operand});
            break;
        case HUB75_SPWM_WRITE_REGISTER:
            write_register(self, step, registers->words[step->operand - 1]);
            break;
        case HUB75_SPWM_WRITE_NEXT:
            write_register(self, step, registers->words[self->next_register]);
            self->next_register = (self->next_register + 1) % registers->count;
            break;
        default:
            fill(self->clocks, step->latch_clocks + step->idle_clocks, timing->rows[0].resting);
            add(self->clocks, step->latch_clocks, timing->lat);
            play(self, self->clocks, step->latch_clocks + step->idle_clocks);
            break;
        }
    }
}

/* It lets LAT fall between a write or latch and a command that follows at once. */
static void send_idle_clock(hub75_spwm_sequence *self)
{
    play(self, &self->timing->rows[0].resting, 1);
}

static int latches_in_frame(const hub75_spwm_timing *timing)
{
    return timing->addresses * HUB75_SPWM_CHIP_COLUMNS;
}

static void start_upload(hub75_spwm_sequence *self, const hub75_frame *frame)
{
    self->frame = frame;
    self->latches_sent = self->sent_in_latch = 0;
}

/* Adds `count` clocks of the present latch. It has a word for one output of each chip, top bit
 * first. The frame's planes are the low bits of those words. */
static void add_words(const hub75_spwm_sequence *self, hub75_spwm_clock *clocks, int count)
{
    const hub75_frame *frame = self->frame;
    const ptrdiff_t stride = (ptrdiff_t)(frame->plane_stride * sizeof(uint32_t));
    const int first = self->sent_in_latch, end = first + count;
    const int unused_bits = WORD_BITS - self->timing->depth;
    const uint32_t *row = hub75_frame_row(frame, self->latches_sent / HUB75_SPWM_CHIP_COLUMNS, 0);
    for (int port = 0; port < frame->banks; port++, row += frame->bank_stride) {
        const uint8_t *output = (const uint8_t *)row + self->latches_sent % HUB75_SPWM_CHIP_COLUMNS;
        const hub75_pins *pins = self->timing->pins_of_colours[port];
        /* A chip has as many columns as its word has clocks, so `word` counts both. */
        for (int word = first - first % WORD_BITS; word < end; word += WORD_BITS) {
            const int from = HUB75_MAX(word + unused_bits, first);
            const int to = HUB75_MIN(word + WORD_BITS, end);
            ptrdiff_t offset = (word + WORD_BITS - 1 - from) * stride + word;
#pragma GCC unroll 4
            for (int at = from; at < to; at++, offset -= stride)
                clocks[at - first] |= pins[output[offset]];
        }
    }
}

/* Adds as much of the upload as fits, or as is left. */
static void add_upload(hub75_spwm_sequence *self, hub75_spwm_clock *clocks, int count)
{
    const hub75_spwm_timing *timing = self->timing;
    const int data_clocks = timing->chips * WORD_BITS;
    const int latch_clocks = data_clocks + timing->latch_idle_clocks;
    while (count > 0 && self->latches_sent < latches_in_frame(timing)) {
        const int taken = HUB75_MIN(count, latch_clocks - self->sent_in_latch);
        const int data_left = data_clocks - self->sent_in_latch;
        if (data_left > 0 && self->frame)
            add_words(self, clocks, HUB75_MIN(taken, data_left));
        if (data_left > 0 && data_left <= taken)
            clocks[data_left - 1] |= timing->lat;
        clocks += taken;
        count -= taken;
        self->sent_in_latch += taken;
        if (self->sent_in_latch == latch_clocks) {
            self->sent_in_latch = 0;
            self->latches_sent++;
        }
    }
}

/* Fills `count` clocks with the address pins that lead from the row before to `address`. */
static void fill_row_change(hub75_spwm_sequence *self, int address, int count)
{
    const hub75_spwm_timing *timing = self->timing;
    const hub75_spwm_row_pins *row = &timing->rows[address];
    const int before = address ? address - 1 : timing->addresses - 1;
    hub75_spwm_clock *change = self->clocks + timing->change_at;
    fill(self->clocks, timing->change_at, timing->rows[before].resting);
    fill(change - timing->step_lead, timing->step_lead, row->stepping);
    fill(change, timing->step_hold, row->stepping | timing->row_clock);
    fill(change + timing->step_hold, count - timing->change_at - timing->step_hold, row->resting);
}

static void add_pulse(const hub75_spwm_timing *timing, hub75_spwm_clock *clocks, int length)
{
    add(clocks, length,
        hub75_spwm_has_grey_clock(timing->family) ? HUB75_SPWM_GREY_PULSE : timing->oe);
    /* A clock with OE low parts the long last pulse from the one before. */
    if (timing->last_high)
        add(clocks + length + 1, timing->last_high, timing->oe);
}

/* Row 0 is selected already, so the first row of a frame starts with its pulse. */
static void scan_first_row(hub75_spwm_sequence *self)
{
    const hub75_spwm_timing *timing = self->timing;
    const bool grey_clock = hub75_spwm_has_grey_clock(timing->family);
    const int count = timing->row_clocks - timing->pulse_at +
                      (grey_clock ? timing->first_pulse - timing->pulse : 0);
    const int upload_at = grey_clock ? 0 : timing->first_pulse;
    fill(self->clocks, count, timing->rows[0].resting);
    add_pulse(timing, self->clocks, timing->first_pulse);
    add_upload(self, self->clocks + upload_at, count - upload_at);
    play(self, self->clocks, count);
}

static void scan_row(hub75_spwm_sequence *self, int address)
{
    const hub75_spwm_timing *timing = self->timing;
    fill_row_change(self, address, timing->row_clocks);
    add_pulse(timing, self->clocks + timing->pulse_at, timing->pulse);
    add_upload(self, self->clocks, timing->row_clocks);
    play(self, self->clocks, timing->row_clocks);
}

/* Changes the row with no pulse, so that the chips do not count it. */
static void select_row(hub75_spwm_sequence *self, int address)
{
    const int count = hub75_spwm_row_change_clocks(self->timing);
    fill_row_change(self, address, count);
    play(self, self->clocks, count);
}

static void scan_pass(hub75_spwm_sequence *self, int index, int passes)
{
    may_pause(self);
    if (index == 0)
        scan_first_row(self);
    for (int address = index == 0; address < self->timing->addresses && !self->abandoned; address++)
        scan_row(self, address);
    if (index == passes - 1)
        select_row(self, 0);
}

static void scan(hub75_spwm_sequence *self, int passes)
{
    for (int index = 0; index < passes; index++)
        scan_pass(self, index, passes);
}

/* It goes round twice, because ab-shift has one stage more than it has rows. */
void hub75_spwm_reset_rows(hub75_spwm_sequence *sequence)
{
    const hub75_spwm_timing *timing = sequence->timing;
    sequence->abandoned = false;
    for (int step = 1; timing->row_clock && step <= 2 * timing->addresses; step++)
        select_row(sequence, step % timing->addresses);
}

bool hub75_spwm_set_up(hub75_spwm_sequence *sequence)
{
    send_commands(sequence);
    send_idle_clock(sequence);
    return sequence->next_register == 0;
}

void hub75_spwm_clear(hub75_spwm_sequence *sequence)
{
    const hub75_spwm_timing *timing = sequence->timing;
    send_commands(sequence);
    sequence->next_register = 0;
    /* With the scan stopped, what the chips powered up with is never seen. The MBI5153 stores data
     * only while its grey clock runs, but it ignores VSYNC until it has some. */
    start_upload(sequence, NULL);
    if (timing->family == HUB75_SPWM_MBI5153)
        scan(sequence, timing->least_passes);
    while (sequence->latches_sent < latches_in_frame(timing)) {
        fill(sequence->clocks, timing->row_clocks, timing->rows[0].resting);
        add_upload(sequence, sequence->clocks, timing->row_clocks);
        play(sequence, sequence->clocks, timing->row_clocks);
    }
    send_idle_clock(sequence);
}

void hub75_spwm_begin(hub75_spwm_sequence *sequence)
{
    hub75_spwm_reset_rows(sequence);
    sequence->next_register = 0;
    while (!hub75_spwm_set_up(sequence))
        continue;
    hub75_spwm_clear(sequence);
}

void hub75_spwm_pass(hub75_spwm_sequence *sequence, const hub75_frame *frame, int index, int passes)
{
    if (index == 0) {
        send_commands(sequence);
        start_upload(sequence, frame);
    }
    scan_pass(sequence, index, passes);
}

void hub75_spwm_period(hub75_spwm_sequence *sequence, const hub75_frame *frame, int passes)
{
    for (int index = 0; index < passes; index++)
        hub75_spwm_pass(sequence, frame, index, passes);
}

void hub75_spwm_show(hub75_spwm_sequence *sequence, int passes)
{
    send_commands(sequence);
    sequence->latches_sent = latches_in_frame(sequence->timing);
    scan(sequence, passes);
}

void hub75_spwm_darken(hub75_spwm_sequence *sequence, int passes)
{
    hub75_spwm_period(sequence, NULL, passes);
    hub75_spwm_show(sequence, 1);
}
