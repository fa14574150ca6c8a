/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "backend/dpi/lines.h"

#include "scan/waveform.h"

#include <string.h>

#define LIT_ROW (-1)

/* The bus: a store is a pixel. */
typedef struct pixel_port {
    uint32_t *next;
    hub75_pins oe;
    /* OE is kept apart from the other levels, so that no column depends on the one before and the
     * columns can be vectorised. */
    hub75_pins oe_level, levels;
} pixel_port;

HUB75_INLINE void put_pixels(void *user, uint32_t count)
{
    pixel_port *port = user;
    uint32_t *next = port->next, pixel = hub75_dpi_pixel(port->levels | port->oe_level);
    for (size_t i = 0; i < count; i++)
        next[i] = pixel;
    port->next = next + count;
}

HUB75_INLINE void raise_pins(void *user, uint32_t pins)
{
    pixel_port *port = user;
    port->levels |= pins & ~port->oe;
    if (pins & port->oe)
        port->oe_level = port->oe;
    put_pixels(user, 1);
}

HUB75_INLINE void lower_pins(void *user, uint32_t pins)
{
    pixel_port *port = user;
    port->levels &= ~(hub75_pins)pins;
    port->oe_level &= ~(hub75_pins)pins;
    put_pixels(user, 1);
}

HUB75_INLINE void change_pins(void *user, int step, hub75_pins from, hub75_pins to)
{
    ((pixel_port *)user)->levels = to;
    put_pixels(user, 1);
}

static const hub75_bus bus = {1, 1, raise_pins, lower_pins, change_pins, put_pixels, put_pixels};

/* The state of a walk through one frame. Counting and drawing use the same walk, so that they
 * cannot disagree. */
typedef struct walk {
    const hub75_dpi_lines *lines;
    int64_t end;     /* where a line's last pixels, which join the gap, begin */
    int64_t parking; /* ticks that bringing the address lines low takes */
    int64_t x;
    int count;        /* lines finished */
    int address;      /* -1 for none */
    uint32_t pending; /* the pulse that the latched row is still to get; 0 if that row is black */

    const hub75_dpi_buffer *buffer; /* NULL while counting; the fields below serve only drawing */
    uint32_t *scratch;
    int y, expected_count;
    pixel_port port;
    hub75_waveform wave;
} walk;

/* Most row drivers need no time to park: a binary address goes to 0 when black is latched, and the
 * lines of ac-shift and ac-step rest low anyway. */
static int64_t parking_ticks(const hub75_dpi_lines *lines)
{
    hub75_row_type type = lines->wall->row_type;
    if (type == HUB75_ROWS_BINARY || type == HUB75_ROWS_AC_SHIFT || type == HUB75_ROWS_AC_STEP)
        return 0;
    return lines->pace.row_clock + lines->costs.gap;
}

/* The gap alone would be too short a pulse on OE, so low pixels before it lengthen it to
 * min_pulse. */
static int64_t gap_lead(const hub75_dpi_lines *lines)
{
    return HUB75_MAX((int64_t)lines->min_pulse - lines->mode.line_gap, 0);
}

static int64_t setup_ticks(const hub75_dpi_lines *lines)
{
    hub75_waveform wave = hub75_waveform_init(lines->wall, &lines->pace, NULL);
    return hub75_waveform_setup_ticks(&wave);
}

int64_t hub75_dpi_lines_loss(const hub75_dpi_lines *lines)
{
    return lines->costs.overlap + lines->costs.gap + parking_ticks(lines) + gap_lead(lines) +
           lines->mode.line_gap;
}

int64_t hub75_dpi_lines_least_width(const hub75_dpi_lines *lines)
{
    const hub75_costs *costs = &lines->costs;
    /* A line must hold the longest of these: a latch with a pulse that can be cut in two, the
     * chips' set-up, and clearing the rows. */
    int64_t pulse =
        costs->gap + costs->row_change + HUB75_MAX(costs->overlap, 2 * (int64_t)lines->min_pulse);
    int64_t clearing = lines->wall->row_type == HUB75_ROWS_AC_STEP ? 2 * lines->wall->addresses : 0;
    int64_t preface = HUB75_MAX(setup_ticks(lines), (clearing + 1) * lines->pace.row_clock);
    return 1 + HUB75_MAX(pulse, preface + costs->overlap) + costs->gap + parking_ticks(lines) +
           gap_lead(lines);
}

static walk start_walk(const hub75_dpi_lines *lines)
{
    return (walk){.lines = lines,
                  .end = lines->mode.width - gap_lead(lines),
                  .parking = parking_ticks(lines),
                  .x = 1,
                  .address = -1};
}

static void begin_line(walk *self)
{
    self->port.next = self->scratch;
    self->port.levels = self->wave.levels = 0;
    bus.raise(&self->port, (uint32_t)self->port.oe);
}

static void put_line(walk *self)
{
    const size_t width = (size_t)self->lines->mode.width;
    bus.idle(&self->port, (uint32_t)(self->scratch + self->end - self->port.next));
    memset(self->port.next, 0, (width - (size_t)self->end) * sizeof(uint32_t));
    memcpy(self->buffer->pixels + (size_t)self->y++ * self->buffer->stride, self->scratch,
           width * sizeof(uint32_t));
    begin_line(self);
}

/* Black must be latched. Lines to spare are spread evenly, which keeps a dim picture steady. */
static void end_line(walk *self)
{
    self->count++;
    self->x = 1;
    if (!self->buffer)
        return;
    do
        put_line(self);
    while (self->y < self->count * self->lines->mode.height / self->expected_count);
}

/* Shifts columns `first` up to `end` in the dark. If `first` is LIT_ROW, it shifts a whole row
 * during the pending pulse. */
HUB75_INLINE void shift_at_pace(walk *self, const uint32_t *row, int first, int end,
                                uint32_t clock_low, uint32_t clock_high)
{
    pixel_port port = self->port;
    hub75_waveform wave = self->wave;
    wave.port = &port;
    wave.pace.clock_low = clock_low;
    wave.pace.clock_high = clock_high;
    /* always 0 here; the constant lets the compiler drop that path */
    wave.pace.measured_column = 0;
    if (first == LIT_ROW)
        hub75_waveform_light_and_shift(&bus, &wave, row);
    else
        hub75_waveform_shift(&bus, &wave, row, first, end);
    self->port = port;
    self->wave.levels = wave.levels;
}

/* The hot loops. Columns of two and three pixels are the most common, and get their own vector
 * code. */
HUB75_VECTORISED static void draw_shift(walk *self, const uint32_t *row, int first, int end)
{
    const hub75_pace *pace = &self->lines->pace;
    if (pace->clock_low == 1 && pace->clock_high == 1)
        shift_at_pace(self, row, first, end, 1, 1);
    else if (pace->clock_low == 2 && pace->clock_high == 1)
        shift_at_pace(self, row, first, end, 2, 1);
    else
        shift_at_pace(self, row, first, end, pace->clock_low, pace->clock_high);
}

/* Gives the latched row its pending pulse, while `row` is shifted in. */
static void light_and_shift(walk *self, const uint32_t *row)
{
    const int64_t overlap = self->lines->costs.overlap;
    self->x += self->pending ? HUB75_MAX(self->pending, overlap) + 1 : overlap - 1;
    if (self->buffer)
        draw_shift(self, row, LIT_ROW, 0);
}

/* With black latched, gaps may fall between any two columns. */
static void shift_in_the_dark(walk *self, const uint32_t *row)
{
    const int64_t column = self->lines->pace.clock_low + self->lines->pace.clock_high;
    const int columns = (int)((self->lines->costs.overlap - 1) / column);
    for (int done = 0;; end_line(self)) {
        int more = (int)HUB75_MIN(columns - done, (self->end - self->x) / column);
        if (self->buffer)
            draw_shift(self, row, done, done + more);
        self->x += more * column;
        done += more;
        if (done == columns)
            return;
    }
}

static int64_t latch_ticks(const walk *self, int address)
{
    return self->lines->costs.gap - 1 +
           (address == self->address ? 0 : self->lines->costs.row_change);
}

static void latch(walk *self, const uint32_t *row, int address, uint32_t pulse)
{
    self->x += latch_ticks(self, address);
    self->address = address;
    self->pending = pulse;
    if (self->buffer)
        hub75_waveform_latch(&bus, &self->wave, row, address, pulse, 0);
}

static void park(walk *self)
{
    if (!self->parking)
        return;
    self->x += self->parking;
    self->address = self->wave.address = -1;
    if (self->buffer)
        hub75_waveform_set_lines(&bus, &self->wave, 0, (uint32_t)self->parking);
}

/* Leaves the panels ready for a gap. */
static void darken(walk *self)
{
    light_and_shift(self, NULL);
    latch(self, NULL, self->lines->wall->row_type == HUB75_ROWS_BINARY ? 0 : self->address, 0);
    park(self);
}

/* The longest pulse that can start at `x`, and leave time to darken. */
static int64_t room_at(const walk *self, int64_t x)
{
    return self->end - x - self->lines->costs.gap - self->parking;
}

/* How much of `ticks` to show at `address` if its row is shifted in by `x`; 0 for none. */
static uint32_t share_of(const walk *self, int64_t x, int address, uint32_t ticks)
{
    const int64_t overlap = self->lines->costs.overlap, latching = latch_ticks(self, address);
    const int64_t room = room_at(self, x + latching), min_pulse = self->lines->min_pulse;
    if (room >= HUB75_MAX(ticks, overlap))
        return ticks;
    /* Cutting a pulse costs up to two more shifts, so a pulse shorter than that waits for the next
     * line. */
    if (room < overlap || (ticks <= 2 * overlap && ticks <= room_at(self, 1 + latching)))
        return 0;
    int64_t share = HUB75_MIN(room, ticks - min_pulse);
    return share >= min_pulse ? (uint32_t)share : 0;
}

static void show_row(walk *self, const uint32_t *row, int address, uint32_t ticks)
{
    while (ticks) {
        int64_t shifted = self->x + HUB75_MAX(self->pending, self->lines->costs.overlap) + 1;
        uint32_t share = self->pending ? share_of(self, shifted, address, ticks) : 0;
        if (share) {
            light_and_shift(self, row);
        } else {
            if (self->pending)
                darken(self);
            shift_in_the_dark(self, row);
            while (!(share = share_of(self, self->x, address, ticks)))
                end_line(self);
        }
        latch(self, row, address, share);
        ticks -= share;
    }
}

/* The display repeats a frame unchanged, so every frame includes the chips' set-up. A chip without
 * registers takes the set-up for data, so black is latched in the same line. */
static void set_up_chips(walk *self)
{
    if (!hub75_chips[self->lines->wall->chip].setup_writes)
        return;
    self->x += setup_ticks(self->lines);
    if (self->buffer)
        hub75_waveform_set_up_chips(&bus, &self->wave);
    darken(self);
}

/* `frame` is NULL while counting. */
static void walk_frame(walk *self, const hub75_schedule *schedule, const hub75_frame *frame)
{
    set_up_chips(self);
    for (int index = 0; index < schedule->pass_count * self->lines->repeats; index++) {
        for (int slot = 0; slot < self->lines->wall->addresses; slot++) {
            const hub75_visit visit =
                hub75_schedule_visit(schedule, index % schedule->pass_count, slot);
            const hub75_pulse *first = schedule->pulses + visit.first;
            for (const hub75_pulse *pulse = first; pulse < first + visit.count; pulse++)
                show_row(self, frame ? hub75_frame_row(frame, visit.address, pulse->plane) : NULL,
                         visit.address, pulse->ticks);
        }
    }
    darken(self);
    end_line(self);
}

int hub75_dpi_lines_count(const hub75_dpi_lines *lines, const hub75_schedule *schedule)
{
    walk self = start_walk(lines);
    walk_frame(&self, schedule, NULL);
    return self.count;
}

static void start_drawing(walk *self, int count, uint32_t *scratch, const hub75_dpi_buffer *buffer)
{
    self->buffer = buffer;
    self->scratch = scratch;
    self->expected_count = count;
    self->port.oe = self->lines->wall->pins.oe;
    self->wave = hub75_waveform_init(self->lines->wall, &self->lines->pace, &self->port);
    begin_line(self);
}

void hub75_dpi_lines_draw(const hub75_dpi_lines *lines, const hub75_frame *frame, int count,
                          uint32_t *scratch, const hub75_dpi_buffer *buffer)
{
    walk self = start_walk(lines);
    start_drawing(&self, count, scratch, buffer);
    walk_frame(&self, &frame->schedule, frame);
}

void hub75_dpi_lines_draw_rest(const hub75_dpi_lines *lines, uint32_t *scratch,
                               const hub75_dpi_buffer *buffer)
{
    walk self = start_walk(lines);
    start_drawing(&self, 1, scratch, buffer);
    hub75_waveform_clear_rows(&bus, &self.wave);
    darken(&self);
    end_line(&self);
}
