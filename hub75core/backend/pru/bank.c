/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "backend/pru/bank.h"

#include "base/cpu.h"
#include "color/bluenoise.h"

#include <stdlib.h>
#include <string.h>

#define SIGNALS 6
#define ADDRESS_REGISTER 1
#define ADDRESS_SHIFT 12

#define GPIO(register, bit) ((register) * 32 + (bit))

/* J1 to J8: R1, G1, B1, R2, G2, B2. */
static const uint8_t connector_gpios[HUB75_PRU_CONNECTORS][SIGNALS] = {
    {GPIO(2, 2), GPIO(2, 3), GPIO(2, 5), GPIO(0, 23), GPIO(2, 4), GPIO(0, 26)},
    {GPIO(0, 27), GPIO(2, 1), GPIO(0, 22), GPIO(2, 22), GPIO(2, 23), GPIO(2, 24)},
    {GPIO(0, 30), GPIO(1, 18), GPIO(0, 31), GPIO(1, 16), GPIO(0, 3), GPIO(0, 5)},
    {GPIO(0, 2), GPIO(0, 15), GPIO(1, 17), GPIO(3, 21), GPIO(3, 19), GPIO(0, 4)},
    {GPIO(2, 25), GPIO(0, 11), GPIO(0, 10), GPIO(0, 9), GPIO(0, 8), GPIO(2, 17)},
    {GPIO(2, 16), GPIO(2, 15), GPIO(2, 14), GPIO(2, 13), GPIO(2, 10), GPIO(2, 12)},
    {GPIO(2, 11), GPIO(2, 9), GPIO(2, 8), GPIO(2, 6), GPIO(3, 18), GPIO(2, 7)},
    {GPIO(3, 17), GPIO(3, 16), GPIO(3, 15), GPIO(3, 14), GPIO(0, 14), GPIO(3, 20)},
};

#define P HUB75_PIN
#define PORT_FROM(n)                                                                               \
    {                                                                                              \
        P(n), P((n) + 1), P((n) + 2), P((n) + 3), P((n) + 4), P((n) + 5)                           \
    }

static const hub75_pinmap nominal_pins = {
    .name = "octoscroller",
    .description = "Octoscroller cape on a BeagleBone",
    .ports = 4,
    .oe = P(0),
    .clk = P(1),
    .lat = P(2),
    .address = {P(3), P(4), P(5), P(6), P(7)},
    .data = {PORT_FROM(8), PORT_FROM(14), PORT_FROM(20), PORT_FROM(26)},
};

const hub75_wall_params hub75_pru_default_wall = {
    .rows = 32, .cols = 64, .chain = 2, .parallel = 4, .pinmap = &nominal_pins};

struct hub75_pru_filler {
    hub75_pru_numbers phases[HUB75_PRU_SCANS];
    hub75_pru_moves moves[HUB75_PRU_REGISTERS];
    uint32_t inverted[HUB75_PRU_REGISTERS];
    int depth;
    const hub75_pru_loops *loops;
};

bool hub75_pru_check_wall(const hub75_wall *wall, hub75_error *error)
{
    if (wall->layout.wire_width != HUB75_PRU_COLUMNS || wall->addresses != HUB75_PRU_SCANS)
        return hub75_fail(error, HUB75_ERROR_SETTINGS,
                          "The PRU firmware drives only panels of 64 columns and 16 row addresses, "
                          "and these have %d and %d. Use 64x32 panels, with rows=32 cols=64.",
                          wall->layout.wire_width, wall->addresses);
    if (wall->chain * wall->ports > HUB75_PRU_CONNECTORS)
        return hub75_fail(error, HUB75_ERROR_SETTINGS,
                          "chain=%d and parallel=%d make %d panels, but the PRU firmware drives "
                          "one on each of the Octoscroller's eight connectors. Use eight or fewer, "
                          "as in chain=2 parallel=4.",
                          wall->chain, wall->ports, wall->chain * wall->ports);
    const hub75_chip *chip = &hub75_chips[wall->chip];
    if (wall->row_type != HUB75_ROWS_BINARY || wall->chip != HUB75_CHIP_PLAIN)
        return hub75_fail(error, HUB75_ERROR_SETTINGS,
                          "The PRU firmware makes the clock, latch and row signals itself, and "
                          "cannot drive %s panels. Use plain ones, and leave row-addr-type and "
                          "panel-type unset.",
                          wall->chip != HUB75_CHIP_PLAIN ? chip->name
                                                         : hub75_row_drivers[wall->row_type].name);
    return true;
}

/* The LEDs' phases come from blue noise, so that every single frame is an evenly dithered picture,
 * and the current that the wall draws is steady. The mask is transposed to keep it apart from the
 * encoder's dither. */
static void stagger(hub75_pru_filler *filler, const hub75_point *leds, int scan, int gpio)
{
    const uint16_t *mask = hub75_blue_noise();
    const int side = HUB75_BLUE_NOISE_SIDE;
    for (int x = 0; x < HUB75_PRU_COLUMNS; x++) {
        uint32_t phase = leds[x].x < 0 ? 0 : mask[leds[x].x % side * side + leds[x].y % side] >> 8;
        for (int bit = 0; bit < HUB75_PRU_DEPTH; bit++)
            filler->phases[scan].planes[bit][x * HUB75_PRU_REGISTERS + gpio / 32] |=
                (phase >> bit & 1) << gpio % 32;
    }
}

/* Moves with the same source and shift are merged into one. */
static void add_move(hub75_pru_moves *moves, hub75_pru_move move)
{
    for (int i = 0; i < moves->count; i++) {
        if (moves->list[i].from == move.from && moves->list[i].shift == move.shift) {
            moves->list[i].mask |= move.mask;
            return;
        }
    }
    moves->list[moves->count++] = move;
}

/* The connectors count down the wall's left column of panels, and then down the next. */
static void connect_panel(hub75_pru_filler *filler, const hub75_wall *wall, const hub75_frame *like,
                          int slot, int port)
{
    const size_t first = (size_t)slot * HUB75_PRU_COLUMNS;
    for (int signal = 0; signal < SIGNALS; signal++) {
        int gpio = connector_gpios[slot * wall->ports + port][signal];
        int pin = hub75_first_pin(wall->pins.data[port][signal]);
        add_move(&filler->moves[gpio / 32],
                 (hub75_pru_move){
                     .from = (size_t)(pin / 32) * like->bank_stride + first,
                     .mask = 1U << pin % 32,
                     .shift = gpio % 32 - pin % 32,
                 });
        filler->inverted[gpio / 32] |= (uint32_t)wall->inverse << gpio % 32;
        for (int scan = 0; scan < HUB75_PRU_SCANS; scan++)
            stagger(filler, wall->leds + hub75_wall_row(wall, port * 2 + signal / 3, scan) + first,
                    scan, gpio);
    }
}

hub75_pru_filler *hub75_pru_filler_create(const hub75_wall *wall, const hub75_frame *like,
                                          int depth, hub75_error *error)
{
    hub75_pru_filler *filler = aligned_alloc(_Alignof(hub75_pru_filler), sizeof *filler);
    if (!filler) {
        hub75_fail_memory(error);
        return NULL;
    }
    memset(filler, 0, sizeof *filler);
    filler->depth = depth;
    filler->loops = hub75_cpu_flags() ? &hub75_pru_loops_vector : &hub75_pru_loops_plain;
    for (int slot = 0; slot < wall->chain; slot++)
        for (int port = 0; port < wall->ports; port++)
            connect_panel(filler, wall, like, slot, port);
    return filler;
}

void hub75_pru_filler_destroy(hub75_pru_filler *filler)
{
    free(filler);
}

/* While a scan is shifted in, the previous scan is lit, so the columns carry the previous
 * address. */
static void dark_column(const hub75_pru_filler *filler, int scan,
                        uint32_t column[HUB75_PRU_REGISTERS])
{
    memcpy(column, filler->inverted, sizeof filler->inverted);
    column[ADDRESS_REGISTER] |= (uint32_t)(scan + HUB75_PRU_SCANS - 1) % HUB75_PRU_SCANS
                                << ADDRESS_SHIFT;
}

void hub75_pru_fill(const hub75_pru_filler *filler, const hub75_frame *picture, uint32_t *out,
                    int frames)
{
    hub75_pru_numbers levels = {0};
    for (int scan = 0; scan < HUB75_PRU_SCANS; scan++, out += HUB75_PRU_SCAN_WORDS) {
        for (int plane = 0; plane < picture->schedule.depth; plane++)
            filler->loops->gather(levels.planes[HUB75_PRU_DEPTH - filler->depth + plane],
                                  hub75_frame_row(picture, scan, plane), filler->moves,
                                  filler->inverted);
        uint32_t dark[HUB75_PRU_REGISTERS];
        dark_column(filler, scan, dark);
        filler->loops->spread(out, frames, &levels, &filler->phases[scan], dark);
    }
}

void hub75_pru_fill_black(const hub75_pru_filler *filler, uint32_t *bank)
{
    for (int row = 0; row < HUB75_PRU_FRAMES * HUB75_PRU_SCANS; row++) {
        uint32_t dark[HUB75_PRU_REGISTERS];
        dark_column(filler, row % HUB75_PRU_SCANS, dark);
        for (int x = 0; x < HUB75_PRU_COLUMNS; x++, bank += HUB75_PRU_REGISTERS)
            memcpy(bank, dark, sizeof dark);
    }
}
