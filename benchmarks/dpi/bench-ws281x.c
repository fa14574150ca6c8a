/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Processor time for one frame of ws281xsink, beside that of only copying its frame buffer. */
#include "timing.h"
#include "ws281x/sampler.h"
#include "ws281x/strings.h"

#include <stdio.h>

#define RUNS 20
#define LEDS 500
#define ALL_PINS "4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,26,27"

typedef struct job {
    GstWs281xStrings strings;
    GstWs281xSampler *sampler;
    GstBuffer *picture;
    gfloat light[GST_WS281X_MAX_STRINGS * LEDS][3];
    guint8 bytes[GST_WS281X_MAX_STRINGS * LEDS * 3];
    hub75_dpi_buffer buffer;
    uint32_t *copy;
    size_t buffer_bytes;
} job;

static void sample(void *user)
{
    job *work = user;
    gst_ws281x_sampler_run(work->sampler, work->picture, 0, work->light);
}

static void draw(void *user)
{
    job *work = user;
    gst_ws281x_strings_draw(&work->strings, work->bytes, &work->buffer);
}

static void copy(void *user)
{
    job *work = user;
    memcpy(work->copy, work->buffer.pixels, work->buffer_bytes);
}

static void measure(const char *pins, guint width, guint height)
{
    static job work;
    GstVideoInfo info;
    gst_video_info_set_format(&info, GST_VIDEO_FORMAT_RGBx, width, height);
    gst_ws281x_strings_init(&work.strings, pins, LEDS, "GRB", HUB75_SOC_BCM2712, NULL);
    const hub75_dpi_mode *mode = &work.strings.mode;
    work.sampler = gst_ws281x_sampler_new(&info, NULL, LEDS, work.strings.count);
    work.picture = gst_buffer_new_and_alloc(info.size);
    gst_buffer_memset(work.picture, 0, 99, info.size);
    work.buffer_bytes = (size_t)mode->width * (size_t)mode->height * sizeof(uint32_t);
    work.buffer = (hub75_dpi_buffer){g_malloc(work.buffer_bytes), (size_t)mode->width};
    work.copy = g_malloc(work.buffer_bytes);

    const double sampling = best_ns(sample, &work, RUNS), drawing = best_ns(draw, &work, RUNS);
    printf("%2u x %d %6ux%-4u %6.1f %9.3f %8.3f %8.3f\n", work.strings.count, LEDS, width, height,
           hub75_dpi_frame_hz(mode), sampling / 1e6, drawing / 1e6,
           best_ns(copy, &work, RUNS) / 1e6);
    g_free(work.copy);
    g_free(work.buffer.pixels);
    gst_buffer_unref(work.picture);
    gst_ws281x_sampler_free(work.sampler);
}

int main(void)
{
    gst_init(NULL, NULL);
    puts("strings     picture      Hz sample ms  draw ms  copy ms");
    measure("18", LEDS, 1);
    measure(ALL_PINS, LEDS, 24);
    measure(ALL_PINS, 1280, 720);
    return 0;
}
