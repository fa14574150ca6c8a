/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* From a picture to one chip's messages. The host applies the curve, the gains and the dither, so
 * that the chip only looks levels up. */
#include "backend/rp2040/packer.h"

#include "backend/rp2040/pacer.h"
#include "backend/rp2040/palette.h"
#include "base/util.h"
#include "color/bluenoise.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define COLOURS HUB75_RP2040_COLOUR_COUNT
#define LEVELS (1 << HUB75_RP2040_MAX_DEPTH)
#define ROUNDING 0x8000

/* The levels that one pin's indices stand for in a full-colour frame. */
typedef struct ladder {
    int count;
    uint8_t at_or_below[LEVELS]; /* the index for each level */
} ladder;

struct hub75_rp2040_packer {
    const hub75_rp2040_plan *plan;
    int port;
    int pin_of[3]; /* where R, G and B lie among the lane's three pins */
    size_t count;  /* of the arrays below, which are in the order of PIXELS */
    hub75_rp2040_pixel *pixels;
    uint16_t *noise, *palette_noise;
    uint8_t *indices;
    uint16_t phase;
    hub75_rp2040_palette *palette;
    /* A fine level has 16 bits, of which the lowest are a fraction of the wall's level. */
    uint16_t fine_of_code[3][256];
    uint16_t levels[3][COLOURS];
    ladder ladders[3];
};

static size_t pixel_count(const hub75_wall *wall)
{
    return (size_t)hub75_rp2040_groups((uint32_t)wall->wire_width) * HUB75_RP2040_GROUP_COLUMNS *
           2 * (size_t)wall->addresses;
}

/* The index of the first LED of a lane at an address. Padding comes before it. */
static size_t first_pixel(const hub75_rp2040_packer *packer, int address, int half)
{
    const hub75_wall *wall = packer->plan->wall;
    return packer->count / wall->addresses * (address + 1) - 2 * (size_t)wall->wire_width + half;
}

hub75_rp2040_packet *hub75_rp2040_packet_create(const hub75_rp2040_plan *plan)
{
    const size_t parts =
        4 + 3 * pixel_count(plan->wall) / hub75_rp2040_pixels_length(plan->signals.layout.format);
    return calloc(1, sizeof(hub75_rp2040_packet) + parts * sizeof(struct hub75_rp2040_part));
}

static uint16_t noise_at(int x, int y)
{
    const int side = HUB75_BLUE_NOISE_SIDE;
    return hub75_blue_noise()[y % side * side + x % side];
}

static void place_noise(hub75_rp2040_packer *packer, int address, int half)
{
    const hub75_wall *wall = packer->plan->wall;
    const hub75_point *led = wall->leds + hub75_wall_row(wall, 2 * packer->port + half, address);
    size_t at = first_pixel(packer, address, half);
    for (int x = 0; x < wall->wire_width; x++, led++, at += 2) {
        if (led->x < 0)
            continue;
        packer->noise[at] = noise_at(led->x, led->y);
        /* Half a tile away, the pattern has nothing to do with the first. */
        packer->palette_noise[at] =
            noise_at(led->x + HUB75_BLUE_NOISE_SIDE / 2, led->y + HUB75_BLUE_NOISE_SIDE / 2);
    }
}

hub75_rp2040_packer *hub75_rp2040_packer_create(const hub75_rp2040_plan *plan, int port)
{
    const hub75_wall *wall = plan->wall;
    const hub75_rp2040_layout *layout = &plan->signals.layout;
    hub75_rp2040_packer *packer = calloc(1, sizeof *packer);
    if (!packer)
        return NULL;
    packer->plan = plan;
    packer->port = port;
    packer->count = pixel_count(wall);
    packer->pixels = calloc(packer->count, sizeof *packer->pixels);
    packer->noise = calloc(packer->count, sizeof *packer->noise);
    packer->palette_noise = calloc(packer->count, sizeof *packer->palette_noise);
    packer->indices = calloc(packer->count, 3);
    const bool needs_palette = layout->format == HUB75_RP2040_PALETTE;
    packer->palette = needs_palette ? hub75_rp2040_palette_create() : NULL;
    if (!packer->pixels || !packer->noise || !packer->palette_noise || !packer->indices ||
        (needs_palette && !packer->palette)) {
        hub75_rp2040_packer_destroy(packer);
        return NULL;
    }
    for (int i = 0; i < 3; i++)
        packer->pin_of[i] = hub75_first_pin(wall->pins.data[0][i]) -
                            hub75_rp2040_wirings[layout->wiring].colour_base;
    for (int row = 0; row < 2 * wall->addresses; row++)
        place_noise(packer, row / 2, row % 2);
    return packer;
}

void hub75_rp2040_packer_destroy(hub75_rp2040_packer *packer)
{
    if (!packer)
        return;
    free(packer->pixels);
    free(packer->noise);
    free(packer->palette_noise);
    free(packer->indices);
    free(packer->palette);
    free(packer);
}

static float fine_white(const hub75_schedule *schedule)
{
    return (float)ldexp(schedule->white, 16 - schedule->depth);
}

/* Fetches one pin's fine levels for `count` LEDs of one panel, into every other pixel. */
static void fetch_pin(const hub75_rp2040_packer *packer, const hub75_scene *scene, int colour,
                      double gain, const hub75_point *led, int count, uint16_t *fine)
{
    const hub75_picture picture = *scene->picture;
    const uint16_t *table = packer->fine_of_code[colour];
    const double scale = picture.linear ? gain * fine_white(scene->schedule) / 65535 : gain;
    const uint32_t factor = (uint32_t)lround(scale * 65536);
    for (int x = 0; x < count; x++, led++, fine += 6) {
        uint16_t value = 0;
        if (led->x >= 0) {
            const uint8_t *from = picture.colours[colour] + (ptrdiff_t)led->y * picture.row_stride +
                                  (ptrdiff_t)led->x * picture.pixel_stride;
            if (picture.linear)
                memcpy(&value, from, sizeof value);
            else
                value = table[*from];
        }
        *fine = (uint16_t)((value * factor + ROUNDING) >> 16);
    }
}

static void fetch_fine_levels(hub75_rp2040_packer *packer, const hub75_scene *scene)
{
    const hub75_wall *wall = packer->plan->wall;
    const int width = wall->layout.wire_width;
    const float white = fine_white(scene->schedule);
    for (int colour = 0; colour < 3; colour++)
        for (int code = 0; code < 256; code++)
            packer->fine_of_code[colour][code] =
                (uint16_t)(scene->curve->light[colour][code * (HUB75_CURVE_STEPS / 255)] * white);
    for (int row = 0; row < 2 * wall->addresses; row++) {
        const hub75_point *leds =
            wall->leds + hub75_wall_row(wall, 2 * packer->port + row % 2, row / 2);
        hub75_rp2040_pixel *pixels = packer->pixels + first_pixel(packer, row / 2, row % 2);
        for (int slot = 0; slot < wall->chain; slot++, leds += width, pixels += 2L * width) {
            const hub75_wall_panel *panel = &wall->panels[packer->port][slot];
            for (int i = 0; i < 3; i++)
                fetch_pin(packer, scene, panel->colours[i], panel->gain[panel->colours[i]], leds,
                          width, &pixels->levels[packer->pin_of[i]]);
        }
    }
}

/* A copy of what gives each pixel its threshold, which stores to bytes cannot be taken to change.
 */
typedef struct thresholds {
    const uint16_t *noise;
    uint16_t mask, phase;
} thresholds;

static thresholds thresholds_for(const hub75_rp2040_packer *packer, const hub75_scene *scene)
{
    return scene->dither == HUB75_DITHER_NONE ? (thresholds){packer->noise, 0, ROUNDING}
                                              : (thresholds){packer->noise, 0xFFFF, packer->phase};
}

static uint32_t threshold_at(thresholds from, size_t i)
{
    return (uint16_t)((from.noise[i] & from.mask) + from.phase);
}

/* Panels may differ in the colour that a pin shows. The brightest of those serves them all. */
static const uint16_t *codes_for(const hub75_rp2040_packer *packer, int signal)
{
    const hub75_wall *wall = packer->plan->wall;
    const uint16_t *codes = NULL;
    int slot = 0;
    do {
        const uint16_t *other =
            packer->fine_of_code[wall->panels[packer->port][slot].colours[signal]];
        codes = !codes || other[255] > codes[255] ? other : codes;
    } while (++slot < wall->chain);
    return codes;
}

/* The ladder has the level of every 8-bit code. Several dark codes share a level, and the rungs
 * that this frees go to the darkest levels that no code has. */
static void make_ladder(ladder *rungs, uint16_t levels[COLOURS], const uint16_t *codes, int depth)
{
    bool taken[LEVELS] = {false};
    int spare = COLOURS;
    for (int code = 0; code < 256; code++) {
        const int level = (codes[code] + (ROUNDING >> depth)) >> (16 - depth);
        spare -= !taken[level];
        taken[level] = true;
    }
    memset(levels, 0, sizeof(uint16_t[COLOURS]));
    rungs->count = 0;
    for (int level = 0; level < 1 << depth; level++) {
        if (taken[level] || spare-- > 0)
            levels[rungs->count++] = (uint16_t)level;
        rungs->at_or_below[level] = (uint8_t)HUB75_MAX(rungs->count - 1, 0);
    }
}

/* Light between two rungs is dithered between them. */
static void index_in_full(hub75_rp2040_packer *packer, const hub75_scene *scene)
{
    const int depth = scene->schedule->depth, shift = 16 - depth;
    const thresholds dither = thresholds_for(packer, scene);
    const hub75_rp2040_pixel *const pixels = packer->pixels;
    uint8_t *const indices = packer->indices;
    for (int signal = 0; signal < 3; signal++) {
        const int pin = packer->pin_of[signal];
        const uint16_t *levels = packer->levels[pin];
        ladder *rungs = &packer->ladders[pin];
        make_ladder(rungs, packer->levels[pin], codes_for(packer, signal), depth);
        const int top = rungs->count - 1;
        for (size_t i = 0, count = packer->count; i < count; i++) {
            const uint32_t fine = pixels[i].levels[pin];
            const int low = rungs->at_or_below[fine >> shift];
            const int high = HUB75_MIN(low + 1, top);
            const uint32_t step = (uint32_t)(levels[high] - levels[low]) << shift;
            const uint32_t dithered = fine + (step * threshold_at(dither, i) >> 16);
            indices[3 * i + pin] = (uint8_t)(dithered >> shift >= levels[high] ? high : low);
        }
    }
}

static void index_in_palette(hub75_rp2040_packer *packer, const hub75_scene *scene)
{
    const int depth = scene->schedule->depth, white = (int)ceil(scene->schedule->white);
    const thresholds dither = thresholds_for(packer, scene);
    for (size_t i = 0; i < packer->count; i++) {
        const int threshold = (int)(threshold_at(dither, i) >> depth);
        uint16_t *levels = packer->pixels[i].levels;
        for (int pin = 0; pin < 3; pin++)
            levels[pin] = (uint16_t)HUB75_MIN((levels[pin] + threshold) >> (16 - depth), white);
    }
    const hub75_rp2040_palette_job job = {
        .pixels = packer->pixels,
        .count = packer->count,
        .white = white,
        .noise = scene->dither == HUB75_DITHER_NONE ? NULL : packer->palette_noise,
        .phase = packer->phase,
        .levels = packer->levels,
        .indices = packer->indices,
    };
    hub75_rp2040_palette_run(packer->palette, &job);
}

/* `payload` is NULL if it is in place already. */
static void add_part(hub75_rp2040_packet *packet, hub75_rp2040_type type, const void *payload,
                     size_t length)
{
    struct hub75_rp2040_part *part = &packet->parts[packet->count];
    if (payload)
        memcpy(part->message.words + HUB75_RP2040_HEADER_WORDS, payload, length);
    const hub75_rp2040_header header = {.type = (uint8_t)type,
                                        .length = (uint16_t)length,
                                        .index = (uint8_t)packet->count++,
                                        .frame = packet->number};
    part->size = hub75_rp2040_seal(part->message.words, header);
}

void hub75_rp2040_pack(hub75_rp2040_packer *packer, const hub75_scene *scene, uint32_t number,
                       hub75_rp2040_packet *packet)
{
    const hub75_rp2040_plan *plan = packer->plan;
    packer->phase =
        scene->dither == HUB75_DITHER_TEMPORAL ? (uint16_t)(packer->phase + HUB75_GOLDEN_STEP) : 0;
    fetch_fine_levels(packer, scene);
    if (packer->palette)
        index_in_palette(packer, scene);
    else
        index_in_full(packer, scene);

    packet->number = number;
    packet->count = 0;
    add_part(packet, HUB75_RP2040_LAYOUT, NULL,
             hub75_rp2040_layout_write(&plan->signals, scene->schedule,
                                       packet->parts[0].message.words + HUB75_RP2040_HEADER_WORDS));
    const size_t table = sizeof packer->levels[0];
    const bool shared = memcmp(packer->levels[0], packer->levels[1], table) == 0 &&
                        memcmp(packer->levels[0], packer->levels[2], table) == 0;
    add_part(packet, HUB75_RP2040_COLOURS, packer->levels, shared ? table : 3 * table);
    const size_t bytes = packer->count * (packer->palette ? 1 : 3);
    const size_t most = hub75_rp2040_pixels_length(plan->signals.layout.format);
    for (size_t done = 0; done < bytes; done += most)
        add_part(packet, HUB75_RP2040_PIXELS, packer->indices + done,
                 HUB75_MIN(most, bytes - done));
    add_part(packet, HUB75_RP2040_SHOW, NULL, 0);
    hub75_rp2040_pacer pacer = hub75_rp2040_pacer_start(plan, scene->schedule);
    for (int i = 0; i < packet->count; i++) {
        const hub75_rp2040_header *header = &packet->parts[i].message.header;
        packet->parts[i].pause_us =
            hub75_rp2040_pacer_add(&pacer, header->type, header->length, i == packet->count - 2);
    }
}
