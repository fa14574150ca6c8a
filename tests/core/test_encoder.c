/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Whole frames are the same with and without vector code, and the dither mask is blue noise. */
#include "base/cpu.h"
#include "base/util.h"
#include "check.h"
#include "color/bluenoise.h"
#include "encode/encoder.h"

#include <string.h>

static void encode(const hub75_wall *wall, const hub75_picture *picture, int depth,
                   unsigned cpu_mask, hub75_frame *frame)
{
    static hub75_curve curve;
    static hub75_schedule schedule;
    hub75_curve_init(&curve, 0);
    schedule = (hub75_schedule){.depth = depth, .white = (1 << depth) - 1};
    hub75_cpu_set_mask(cpu_mask);
    hub75_encoder *encoder = hub75_encoder_create(wall, NULL);
    CHECK(hub75_frame_init(frame, wall, &schedule, NULL), "memory");
    hub75_encoder_run(encoder, picture, &curve, HUB75_DITHER_SPATIAL, frame);
    hub75_encoder_destroy(encoder);
}

static void compare_paths(const hub75_wall_params *params)
{
    static hub75_frame plain, vector;
    hub75_wall *wall = hub75_wall_create(params, NULL);
    size_t bytes = (size_t)wall->width * wall->height * 6;
    uint8_t *pixels = malloc(bytes);
    uint64_t seed = 3;
    for (size_t i = 0; i < bytes; i++)
        pixels[i] = (uint8_t)hub75_random(&seed);
    for (int depth = 1; depth <= HUB75_MAX_DEPTH; depth++) {
        hub75_picture picture = {depth % 2, {pixels, pixels + 2, pixels + 4}, 6, wall->width * 6};
        encode(wall, &picture, depth, 0, &plain);
        encode(wall, &picture, depth, ~0U, &vector);
        CHECK(!plain.black && memcmp(plain.words, vector.words, plain.bytes) == 0,
              "%dx%d at depth %d", wall->width, wall->height, depth);
        hub75_frame_finish(&plain);
        hub75_frame_finish(&vector);
    }
    free(pixels);
    hub75_wall_destroy(wall);
}

/* In white noise, the number of dots in an 8x8 block has a variance of 64 p (1 - p). */
static void check_blue_noise(void)
{
    const uint16_t *mask = hub75_blue_noise();
    for (int percent = 5; percent < 100; percent += 15) {
        double share = percent / 100.0, variance = 0;
        for (int block = 0; block < 64; block++) {
            double excess = -64 * share;
            for (int i = 0; i < 64; i++) {
                int x = block % 8 * 8 + i % 8, y = block / 8 * 8 + i / 8;
                excess += mask[y * HUB75_BLUE_NOISE_SIDE + x] < share * 65536;
            }
            variance += excess * excess / 64;
        }
        CHECK(variance < 64 * share * (1 - share) / 3, "a variance of %.2f at %d %%", variance,
              percent);
    }
}

int main(void)
{
    compare_paths(&(hub75_wall_params){16, 40, 11, 3, .pixel_mapper = "Rotate:90"});
    compare_paths(
        &(hub75_wall_params){16, 32, 2, 6, &hub75_pinmaps[6], .multiplexing = 1, .inverse = true});
    check_blue_noise();
    return 0;
}
