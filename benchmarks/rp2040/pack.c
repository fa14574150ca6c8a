/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Usage: bench-rp2040 FILE    The host's time for each frame of 512x64 RGB in FILE, beside the Pi's
 * own encoder. */
#include "backend/rp2040/packer.h"
#include "timing.h"

#include <stdio.h>
#include <stdlib.h>

enum {
    WIDTH = 512,
    HEIGHT = 64,
};

/* With HUB75_LINK_AUTO it runs the encoder instead. */
static void measure(const char *name, const char *path, hub75_link_format format)
{
    static uint8_t codes[WIDTH * HEIGHT * 3];
    static hub75_curve curve;
    static hub75_rp2040_plan plan;
    static hub75_frame frame;
    hub75_wall *wall = hub75_wall_create(
        &(hub75_wall_params){HEIGHT, 64, WIDTH / 64, 1, hub75_pinmap_named("interstate75")}, NULL);
    const hub75_output_params params = {
        .wall = wall, .row_blank_ns = 250, .limits.min_pulse_ns = 100, .link_format = format};
    FILE *file = fopen(path, "rb");
    if (!file || !hub75_rp2040_plan_make(&plan, &params, NULL) ||
        !hub75_frame_init(&frame, wall, &plan.schedule, NULL))
        abort();
    hub75_curve_init(&curve, 0);
    hub75_rp2040_packer *packer = hub75_rp2040_packer_create(&plan, 0);
    hub75_rp2040_packet *packet = hub75_rp2040_packet_create(&plan);
    const hub75_picture picture = {false, {codes, codes + 1, codes + 2}, 3, 3 * WIDTH};
    const hub75_scene scene = {&picture, &curve,         HUB75_DITHER_SPATIAL,
                               1,        &plan.schedule, hub75_encoder_create(wall, NULL)};
    double sum = 0, longest = 0;
    uint32_t frames = 0;
    while (fread(codes, sizeof codes, 1, file) == 1) {
        const double start = thread_ns();
        frames++;
        if (format == HUB75_LINK_AUTO)
            hub75_scene_encode(&scene, &frame);
        else
            hub75_rp2040_pack(packer, &scene, frames, packet);
        const double ms = (thread_ns() - start) / 1e6;
        sum += ms;
        longest = fmax(longest, ms);
    }
    printf("%-28s %5.2f ms a frame, %5.2f at most\n", name, sum / frames, longest);
    fclose(file);
    hub75_encoder_destroy(scene.encoder);
    free(packet);
    hub75_rp2040_packer_destroy(packer);
    hub75_frame_finish(&frame);
    hub75_wall_destroy(wall);
}

int main(int argc, char **argv)
{
    if (argc != 2)
        return 2;
    measure("bit planes, as for rio", argv[1], HUB75_LINK_AUTO);
    measure("full colour", argv[1], HUB75_LINK_FULL);
    measure("palette", argv[1], HUB75_LINK_PALETTE);
    return 0;
}
