/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "backend/dpi/lines.h"

#include "scan/waveform.h"

#include <string.h>

#define LIT_ROW (-1)

/* The bus: a store is a pixel. */
typedef struct pixel_port {
    uint32_t *next;
    hub75_pins oe;
    /* Kept apart, so that no column depends on the one before, and they can be vectorised. */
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

/* One way through a frame. Counting and drawing share it, so that they cannot disagree. */
typedef struct walk {
    const hub75_dpi_lines *lines;
    int64_t end;     /* where a line's last pixels, which join the gap, begin */
    int64_t parking; /* ticks that bringing the address lines low takes */
    int64_t x;
    int count;     /* lines finished */
    int address;   /* -1 for none */
    uint32_t owed; /* to the row that is latched; 0 if that is black */

    const hub75_dpi_buffer *buffer; /* NULL while counting; the rest is for drawing */
    uint32_t *scratch;
    int y, expected_count;
    pixel_port port;
    hub75_waveform wave;
} walk;

/* A binary address goes to 0 with the black latch, and these two rest low anyway. */
static int64_t parking_ticks(const hub75_dpi_lines *lines)
{
    hub75_row_type type = lines->wall->row_type;
    if (type == HUB75_ROWS_BINARY || type == HUB75_ROWS_AC_SHIFT || type == HUB75_ROWS_AC_STEP)
        return 0;
    return lines->pace.row_clock + lines->costs.gap;
}

/* The gap alone would be a runt pulse on OE, so pixels before it make up a whole one. */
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
    /* A latch and a pulse that can be cut in two; or the chips' set-up, or clearing the rows. */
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

static void begin_line(walk *way)
{
    way->port.next = way->scratch;
    way->port.levels = way->wave.levels = 0;
    bus.raise(&way->port, (uint32_t)way->port.oe);
}

static void put_line(walk *way)
{
    const size_t width = (size_t)way->lines->mode.width;
    bus.idle(&way->port, (uint32_t)(way->scratch + way->end - way->port.next));
    memset(way->port.next, 0, (width - (size_t)way->end) * sizeof(uint32_t));
    memcpy(way->buffer->pixels + (size_t)way->y++ * way->buffer->stride, way->scratch,
           width * sizeof(uint32_t));
    begin_line(way);
}

/* Black must be latched. Lines to spare are spread evenly, which keeps a dim picture steady. */
static void end_line(walk *way)
{
    way->count++;
    way->x = 1;
    if (!way->buffer)
        return;
    do
        put_line(way);
    while (way->y < way->count * way->lines->mode.height / way->expected_count);
}

/* Columns `first` up to `end` in the dark; or, for LIT_ROW, a whole row under the owed pulse. */
HUB75_INLINE void shift_at_pace(walk *way, const uint32_t *row, int first, int end,
                                uint32_t clock_low, uint32_t clock_high)
{
    pixel_port port = way->port;
    hub75_waveform wave = way->wave;
    wave.port = &port;
    wave.pace.clock_low = clock_low;
    wave.pace.clock_high = clock_high;
    wave.pace.measured_column = 0; /* as it always is here; saying so drops that code */
    if (first == LIT_ROW)
        hub75_waveform_light_and_shift(&bus, &wave, row);
    else
        hub75_waveform_shift(&bus, &wave, row, first, end);
    way->port = port;
    way->wave.levels = wave.levels;
}

/* The hot loops. The usual columns, of two and three pixels, get vector code of their own. */
HUB75_VECTORISED static void draw_shift(walk *way, const uint32_t *row, int first, int end)
{
    const hub75_pace *pace = &way->lines->pace;
    if (pace->clock_low == 1 && pace->clock_high == 1)
        shift_at_pace(way, row, first, end, 1, 1);
    else if (pace->clock_low == 2 && pace->clock_high == 1)
        shift_at_pace(way, row, first, end, 2, 1);
    else
        shift_at_pace(way, row, first, end, pace->clock_low, pace->clock_high);
}

/* Pays what is owed, while `row` is shifted in. */
static void light_and_shift(walk *way, const uint32_t *row)
{
    const int64_t overlap = way->lines->costs.overlap;
    way->x += way->owed ? HUB75_MAX(way->owed, overlap) + 1 : overlap - 1;
    if (way->buffer)
        draw_shift(way, row, LIT_ROW, 0);
}

/* With black latched, gaps may fall between any two columns. */
static void shift_in_the_dark(walk *way, const uint32_t *row)
{
    const int64_t column = way->lines->pace.clock_low + way->lines->pace.clock_high;
    const int columns = (int)((way->lines->costs.overlap - 1) / column);
    for (int done = 0;; end_line(way)) {
        int more = (int)HUB75_MIN(columns - done, (way->end - way->x) / column);
        if (way->buffer)
            draw_shift(way, row, done, done + more);
        way->x += more * column;
        done += more;
        if (done == columns)
            return;
    }
}

static int64_t latch_ticks(const walk *way, int address)
{
    return way->lines->costs.gap - 1 + (address == way->address ? 0 : way->lines->costs.row_change);
}

static void latch(walk *way, const uint32_t *row, int address, uint32_t pulse)
{
    way->x += latch_ticks(way, address);
    way->address = address;
    way->owed = pulse;
    if (way->buffer)
        hub75_waveform_latch(&bus, &way->wave, row, address, pulse, 0);
}

static void park(walk *way)
{
    if (!way->parking)
        return;
    way->x += way->parking;
    way->address = way->wave.address = -1;
    if (way->buffer)
        hub75_waveform_set_lines(&bus, &way->wave, 0, (uint32_t)way->parking);
}

/* Leaves the panels ready for a gap. */
static void darken(walk *way)
{
    light_and_shift(way, NULL);
    latch(way, NULL, way->lines->wall->row_type == HUB75_ROWS_BINARY ? 0 : way->address, 0);
    park(way);
}

/* The longest pulse that can start at `x`, and leave time to darken. */
static int64_t room_at(const walk *way, int64_t x)
{
    return way->end - x - way->lines->costs.gap - way->parking;
}

/* How much of `ticks` to show at `address` if its row is shifted in by `x`; 0 for none. */
static uint32_t share_of(const walk *way, int64_t x, int address, uint32_t ticks)
{
    const int64_t overlap = way->lines->costs.overlap, latching = latch_ticks(way, address);
    const int64_t room = room_at(way, x + latching), min_pulse = way->lines->min_pulse;
    if (room >= HUB75_MAX(ticks, overlap))
        return ticks;
    /* A cut costs up to two shifts more, so a shorter pulse waits for the next line. */
    if (room < overlap || (ticks <= 2 * overlap && ticks <= room_at(way, 1 + latching)))
        return 0;
    int64_t share = HUB75_MIN(room, ticks - min_pulse);
    return share >= min_pulse ? (uint32_t)share : 0;
}

static void show_row(walk *way, const uint32_t *row, int address, uint32_t ticks)
{
    while (ticks) {
        int64_t shifted = way->x + HUB75_MAX(way->owed, way->lines->costs.overlap) + 1;
        uint32_t share = way->owed ? share_of(way, shifted, address, ticks) : 0;
        if (share) {
            light_and_shift(way, row);
        } else {
            if (way->owed)
                darken(way);
            shift_in_the_dark(way, row);
            while (!(share = share_of(way, way->x, address, ticks)))
                end_line(way);
        }
        latch(way, row, address, share);
        ticks -= share;
    }
}

/* A frame repeats as it is, so each has the set-up. A chip without registers takes that for data,
 * hence the black latch in the same line. */
static void set_up_chips(walk *way)
{
    if (!hub75_chips[way->lines->wall->chip].setup_writes)
        return;
    way->x += setup_ticks(way->lines);
    if (way->buffer)
        hub75_waveform_set_up_chips(&bus, &way->wave);
    darken(way);
}

/* `frame` is NULL while counting. */
static void walk_frame(walk *way, const hub75_schedule *schedule, const hub75_frame *frame)
{
    set_up_chips(way);
    for (int index = 0; index < schedule->pass_count * way->lines->repeats; index++) {
        for (int slot = 0; slot < way->lines->wall->addresses; slot++) {
            const hub75_visit visit =
                hub75_schedule_visit(schedule, index % schedule->pass_count, slot);
            const hub75_pulse *first = schedule->pulses + visit.first;
            for (const hub75_pulse *pulse = first; pulse < first + visit.count; pulse++)
                show_row(way, frame ? hub75_frame_row(frame, visit.address, pulse->plane) : NULL,
                         visit.address, pulse->ticks);
        }
    }
    darken(way);
    end_line(way);
}

int hub75_dpi_lines_count(const hub75_dpi_lines *lines, const hub75_schedule *schedule)
{
    walk way = start_walk(lines);
    walk_frame(&way, schedule, NULL);
    return way.count;
}

static void start_drawing(walk *way, int count, uint32_t *scratch, const hub75_dpi_buffer *buffer)
{
    way->buffer = buffer;
    way->scratch = scratch;
    way->expected_count = count;
    way->port.oe = way->lines->wall->pins.oe;
    way->wave = hub75_waveform_init(way->lines->wall, &way->lines->pace, &way->port);
    begin_line(way);
}

void hub75_dpi_lines_draw(const hub75_dpi_lines *lines, const hub75_frame *frame, int count,
                          uint32_t *scratch, const hub75_dpi_buffer *buffer)
{
    walk way = start_walk(lines);
    start_drawing(&way, count, scratch, buffer);
    walk_frame(&way, &frame->schedule, frame);
}

void hub75_dpi_lines_draw_rest(const hub75_dpi_lines *lines, uint32_t *scratch,
                               const hub75_dpi_buffer *buffer)
{
    walk way = start_walk(lines);
    start_drawing(&way, 1, scratch, buffer);
    hub75_waveform_clear_rows(&bus, &way.wave);
    darken(&way);
    end_line(&way);
}
