/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* For each stretch of a row on the wire: fetch its pixels and look up their levels (scalar, the
 * same work for any layout), then dither and slice them into planes (vector). */
#include "encode/encoder.h"

#include "base/util.h"
#include "color/bluenoise.h"
#include "encode/slice.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Columns done at once; few enough for their levels to stay in the first-level cache. */
#define CHUNK 384
#define RUN 32 /* LEDs in one turn of the look-up loop */

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__,
               "the encoder needs a little-endian machine");

typedef uint16_t lane_levels[3][CHUNK]; /* by pin: R, G, B */

/* Each code's level, in the first or the second half of a word. */
typedef struct code_table {
    uint32_t in_half[2][256];
} code_table;

struct hub75_encoder {
    _Alignas(64) lane_levels levels[HUB75_MAX_PORTS * 2];
    code_table level_of_code[3];
    uint32_t level_of_white;

    const hub75_wall *wall;
    hub75_slice_fn *slice;
    hub75_slice_job port_job; /* reused, so that its unused pins are cleared only once */
    size_t stride;            /* of offsets, masks, noise and thresholds: [address][lane][column] */
    size_t entries;
    int32_t *offsets; /* of each LED's pixel in a picture with the strides below */
    int pixel_stride, row_stride;
    uint16_t *masks; /* 0 for an LED that shows no pixel, and all ones for the others */
    uint16_t *noise;
    /* the noise scaled to one level, at threshold_depth and threshold_dither */
    uint16_t *thresholds;
    int threshold_depth;
    hub75_dither threshold_dither;
    uint16_t phase;
    bool straight;  /* every row on the wire is a row of the canvas, from left to right */
    bool has_holes; /* some LEDs show no pixel */
};

static size_t table_row(const hub75_encoder *encoder, int address, int lane)
{
    return ((size_t)address * hub75_wall_lanes(encoder->wall) + lane) * encoder->stride;
}

static void place_pixels(hub75_encoder *encoder, int pixel_stride, int row_stride)
{
    const hub75_wall *wall = encoder->wall;
    const uint16_t *mask = hub75_blue_noise();
    encoder->straight = true;
    for (int lane = 0; lane < hub75_wall_lanes(wall); lane++) {
        for (int address = 0; address < wall->addresses; address++) {
            const hub75_point *led = wall->leds + hub75_wall_row(wall, lane, address);
            size_t at = table_row(encoder, address, lane);
            for (int x = 0; x < wall->wire_width; x++, led++, at++) {
                encoder->has_holes |= led->x < 0;
                encoder->straight &=
                    led->x >= 0 && (x == 0 || (led->x == led[-1].x + 1 && led->y == led[-1].y));
                if (led->x < 0)
                    continue;
                encoder->masks[at] = UINT16_MAX;
                encoder->offsets[at] = led->y * row_stride + led->x * pixel_stride;
                encoder->noise[at] = mask[led->y % HUB75_BLUE_NOISE_SIDE * HUB75_BLUE_NOISE_SIDE +
                                          led->x % HUB75_BLUE_NOISE_SIDE];
            }
        }
    }
    encoder->pixel_stride = pixel_stride;
    encoder->row_stride = row_stride;
}

hub75_encoder *hub75_encoder_create(const hub75_wall *wall, hub75_error *error)
{
    hub75_encoder *encoder = aligned_alloc(_Alignof(hub75_encoder), sizeof *encoder);
    if (encoder) {
        memset(encoder, 0, sizeof *encoder);
        encoder->wall = wall;
        encoder->slice = hub75_slice_choose();
        encoder->stride = HUB75_ROUND_UP(wall->wire_width, HUB75_BLOCK_COLUMNS);
        encoder->entries = table_row(encoder, wall->addresses, 0);
        encoder->offsets = calloc(encoder->entries, sizeof *encoder->offsets);
        encoder->masks = calloc(encoder->entries, sizeof *encoder->masks);
        encoder->noise = calloc(encoder->entries, sizeof *encoder->noise);
        encoder->thresholds = calloc(encoder->entries, sizeof *encoder->thresholds);
    }
    if (!encoder || !encoder->offsets || !encoder->masks || !encoder->noise ||
        !encoder->thresholds) {
        hub75_encoder_destroy(encoder);
        hub75_fail_memory(error);
        return NULL;
    }
    place_pixels(encoder, 4, wall->width * 4);
    return encoder;
}

void hub75_encoder_destroy(hub75_encoder *encoder)
{
    if (!encoder)
        return;
    free(encoder->offsets);
    free(encoder->masks);
    free(encoder->noise);
    free(encoder->thresholds);
    free(encoder);
}

HUB75_VECTORISED static void scale_noise(uint16_t *restrict thresholds,
                                         const uint16_t *restrict noise, size_t count,
                                         uint16_t keep, uint16_t phase, int depth)
{
    for (size_t i = 0; i < count; i++)
        thresholds[i] = (uint16_t)((uint16_t)((noise[i] & keep) + phase) >> depth);
}

static void update_thresholds(hub75_encoder *encoder, hub75_dither dither, int depth)
{
    if (dither != HUB75_DITHER_TEMPORAL && dither == encoder->threshold_dither &&
        depth == encoder->threshold_depth)
        return;
    encoder->phase =
        dither == HUB75_DITHER_TEMPORAL ? (uint16_t)(encoder->phase + HUB75_GOLDEN_STEP) : 0;
    bool rounding = dither == HUB75_DITHER_NONE;
    scale_noise(encoder->thresholds, encoder->noise, encoder->entries, rounding ? 0 : 0xFFFF,
                rounding ? 0x8000 : encoder->phase, depth);
    encoder->threshold_dither = dither;
    encoder->threshold_depth = depth;
}

/* White is at most the top level with no fraction, so adding a threshold cannot overflow. */
static void update_levels(hub75_encoder *encoder, const hub75_curve *curve,
                          const hub75_schedule *schedule, hub75_dither dither)
{
    float white = (float)ldexp(schedule->white, 16 - schedule->depth);
    /* Without dither the threshold rounds, and rounding twice would push levels up. */
    float half = dither == HUB75_DITHER_NONE && schedule->depth < 16 ? 0 : 0.5F;
    encoder->level_of_white = (uint32_t)(white + 0.5F);
    for (int colour = 0; colour < 3; colour++) {
        code_table *table = &encoder->level_of_code[colour];
        for (int code = 0; code < 256; code++) {
            uint16_t level =
                (uint16_t)(curve->light[colour][code * (HUB75_CURVE_STEPS / 255)] * white + half);
            table->in_half[0][code] = level;
            table->in_half[1][code] = (uint32_t)level << 16;
        }
    }
}

/* Returns the code's level in the upper half of a word. On x86 indexing a second table costs
 * nothing extra, and on ARM the shift costs nothing. */
HUB75_INLINE uint32_t second_half(const code_table *table, uint8_t code)
{
#if defined(__x86_64__)
    return table->in_half[1][code];
#else
    return table->in_half[0][code] << 16;
#endif
}

/* Each store writes two levels, since the stores to three rows are the bottleneck. This is not
 * vectorised, because building vectors from single look-ups is slower still. */
HUB75_INLINE void look_up_pair(uint16_t *levels, ptrdiff_t first, ptrdiff_t second,
                               const uint8_t *const codes[3], const code_table *const tables[3])
{
#pragma GCC unroll 3
    for (int pin = 0; pin < 3; pin++) {
        uint32_t pair = tables[pin]->in_half[0][codes[pin][first]] |
                        second_half(tables[pin], codes[pin][second]);
        __asm__("" : "+r"(pair)); /* keeps the vectoriser away */
        memcpy(levels + pin * CHUNK, &pair, sizeof pair);
    }
}

/* With a constant `step`, the places of RUN neighbouring pixels cost nothing to work out. */
HUB75_INLINE void look_up_run(uint16_t *levels, ptrdiff_t start, ptrdiff_t step,
                              const uint8_t *const codes[3], const code_table *const tables[3])
{
    const uint8_t *const run[3] = {codes[0] + start, codes[1] + start, codes[2] + start};
#pragma GCC unroll 16
    for (int i = 0; i < RUN; i += 2)
        look_up_pair(levels + i, i * step, (i + 1) * step, run, tables);
}

/* `step` is the distance between neighbouring offsets if that is constant, and otherwise 0. */
__attribute__((noinline)) static void look_up_codes(uint16_t *restrict levels,
                                                    const int32_t *offsets, int step, int count,
                                                    const uint8_t *const from[3],
                                                    const code_table *const table[3])
{
    const uint8_t *const codes[3] = {from[0], from[1], from[2]};
    const code_table *const tables[3] = {table[0], table[1], table[2]};
    const int32_t *end = offsets + count;
    for (ptrdiff_t start = *offsets; end - offsets >= RUN;
         offsets += RUN, levels += RUN, start += step * RUN) {
        if (step == 3) {
            look_up_run(levels, start, 3, codes, tables);
        } else if (step == 4) {
            look_up_run(levels, start, 4, codes, tables);
        } else {
#pragma GCC unroll 16
            for (int i = 0; i < RUN; i += 2)
                look_up_pair(levels + i, offsets[i], offsets[i + 1], codes, tables);
        }
    }
    for (; offsets < end; offsets++, levels++)
        for (int pin = 0; pin < 3; pin++)
            memcpy(levels + pin * CHUNK, &tables[pin]->in_half[0][codes[pin][*offsets]],
                   sizeof *levels);
}

static void fetch_light(uint16_t *restrict levels, const int32_t *offsets, int count,
                        const uint8_t *const from[3])
{
    for (int i = 0; i < count; i++)
        for (int pin = 0; pin < 3; pin++)
            memcpy(&levels[i + pin * CHUNK], from[pin] + offsets[i], sizeof(uint16_t));
}

/* Multiplies by factor / 65535, so that 65535 becomes exactly `factor`. */
HUB75_VECTORISED static void scale_levels(uint16_t *levels, int count, uint16_t factor)
{
    for (int i = 0; i < count; i++) {
        uint32_t product = (uint32_t)levels[i] * factor + 0x8000;
        levels[i] = (uint16_t)((product + (product >> 16)) >> 16);
    }
}

/* Levels for `count` LEDs of one panel. */
static void fetch_panel(hub75_encoder *encoder, const hub75_picture *picture,
                        const hub75_wall_panel *panel, const int32_t *offsets, int count,
                        uint16_t *levels)
{
    const uint8_t *from[3];
    const code_table *table[3];
    for (int pin = 0; pin < 3; pin++) {
        from[pin] = picture->colours[panel->colours[pin]];
        table[pin] = &encoder->level_of_code[panel->colours[pin]];
    }
    if (picture->linear)
        fetch_light(levels, offsets, count, from);
    else
        look_up_codes(levels, offsets, encoder->straight ? picture->pixel_stride : 0, count, from,
                      table);
    for (int pin = 0; pin < 3; pin++) {
        double gain = panel->gain[panel->colours[pin]];
        if (picture->linear || gain < 1)
            scale_levels(
                levels + pin * CHUNK, count,
                (uint16_t)(gain * (picture->linear ? encoder->level_of_white : 65535) + 0.5));
    }
}

static bool panels_alike(const hub75_wall_panel *a, const hub75_wall_panel *b)
{
    for (int i = 0; i < 3; i++)
        if (a->colours[i] != b->colours[i] || a->gain[i] != b->gain[i])
            return false;
    return true;
}

HUB75_VECTORISED static void mask_levels(uint16_t *restrict levels, const uint16_t *restrict masks,
                                         int count)
{
    for (int i = 0; i < count; i++)
        levels[i] &= masks[i];
}

static void fetch_lane(hub75_encoder *encoder, const hub75_picture *picture, int address, int lane,
                       int first, int end)
{
    const hub75_wall *wall = encoder->wall;
    const int32_t *offsets = encoder->offsets + table_row(encoder, address, lane);
    const hub75_wall_panel *panels = wall->panels[lane / 2];
    const int panel_width = wall->layout.wire_width;
    uint16_t *levels = (uint16_t *)encoder->levels[lane];
    for (int x = first, slot = first / panel_width; x < end;) {
        const hub75_wall_panel *panel = &panels[slot++];
        while (slot * panel_width < end && panels_alike(panel, &panels[slot]))
            slot++;
        int stop = HUB75_MIN(slot * panel_width, end);
        fetch_panel(encoder, picture, panel, offsets + x, stop - x, levels + (x - first));
        x = stop;
    }
    for (int pin = 0; encoder->has_holes && pin < 3; pin++)
        mask_levels(encoder->levels[lane][pin],
                    encoder->masks + table_row(encoder, address, lane) + first, end - first);
}

static void slice_bank(hub75_encoder *encoder, hub75_frame *frame, int address, int bank, int first,
                       int end)
{
    const hub75_wall *wall = encoder->wall;
    hub75_slice_job job = {
        .columns = HUB75_ROUND_UP(end - first, HUB75_BLOCK_COLUMNS),
        .depth = frame->schedule.depth,
        .invert = hub75_dark_word(wall, bank),
        .planes = hub75_frame_row(frame, address, 0) + bank * frame->bank_stride + first,
        .plane_stride = frame->plane_stride,
    };
    for (int lane = 0; lane < hub75_wall_lanes(wall); lane++) {
        for (int i = 0; i < 3; i++) {
            for (uint32_t pins = (uint32_t)(hub75_wall_lane_pins(wall, lane)[i] >> bank * 32); pins;
                 pins &= pins - 1) {
                job.levels[hub75_first_pin(pins)] = encoder->levels[lane][i];
                job.thresholds[hub75_first_pin(pins)] =
                    encoder->thresholds + table_row(encoder, address, lane) + first;
            }
        }
    }
    encoder->slice(&job);
}

/* For S-PWM panels, whose frames have a bank of bytes for each port. */
static void slice_port(hub75_encoder *encoder, hub75_frame *frame, int address, int port, int first,
                       int end)
{
    hub75_slice_job *job = &encoder->port_job;
    job->columns = HUB75_ROUND_UP(end - first, HUB75_BLOCK_COLUMNS);
    job->depth = frame->schedule.depth;
    job->planes = hub75_frame_row(frame, address, 0) + port * frame->bank_stride + first / 4;
    job->plane_stride = frame->plane_stride;
    job->narrow = true;
    for (int bit = 0; bit < HUB75_NARROW_PINS; bit++) {
        const int lane = 2 * port + bit / 3;
        job->levels[bit] = encoder->levels[lane][bit % 3];
        job->thresholds[bit] = encoder->thresholds + table_row(encoder, address, lane) + first;
    }
    encoder->slice(job);
}

static bool row_is_black(const hub75_wall *wall, const hub75_frame *frame, int address)
{
    uint32_t lit = 0;
    for (int plane = 0; plane < frame->schedule.depth && !lit; plane++) {
        for (int bank = 0; bank < frame->banks; bank++) {
            const uint32_t *words =
                hub75_frame_row(frame, address, plane) + bank * frame->bank_stride;
            uint32_t dark = hub75_dark_word(wall, bank);
            for (int x = 0; x < frame->row_words; x++)
                lit |= words[x] ^ dark;
        }
    }
    return !lit;
}

void hub75_encoder_run(hub75_encoder *encoder, const hub75_picture *picture,
                       const hub75_curve *curve, hub75_dither dither, hub75_frame *frame)
{
    const hub75_wall *wall = encoder->wall;
    if (picture->pixel_stride != encoder->pixel_stride ||
        picture->row_stride != encoder->row_stride)
        place_pixels(encoder, picture->pixel_stride, picture->row_stride);
    update_thresholds(encoder, dither, frame->schedule.depth);
    update_levels(encoder, curve, &frame->schedule, dither);

    frame->black = true;
    for (int address = 0; address < wall->addresses; address++) {
        for (int first = 0; first < wall->wire_width; first += CHUNK) {
            int end = HUB75_MIN(first + CHUNK, wall->wire_width);
            for (int lane = 0; lane < hub75_wall_lanes(wall); lane++)
                fetch_lane(encoder, picture, address, lane, first, end);
            for (int bank = 0; bank < frame->banks; bank++)
                (wall->protocol == HUB75_PANEL_SPWM ? slice_port : slice_bank)(
                    encoder, frame, address, bank, first, end);
        }
        frame->black = frame->black && row_is_black(wall, frame, address);
    }
}
