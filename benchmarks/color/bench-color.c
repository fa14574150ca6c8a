/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Times whole elements, from a pushed buffer to a 16-bit one, beside the sink's encoder. */
#include "base/util.h"
#include "encode/encoder.h"
#include "timing.h"
#include "video/wallquery.h"

#include <gst/video/video.h>
#include <stdio.h>

enum {
    WIDTH = 384,
    HEIGHT = 192,
    ROUNDS = 12,
    RUNS = 40
};

#define SDR8 "format=RGBx"
#define SDR16 "format=RGBA64_LE"
#define HDR10 "format=I420_10LE,colorimetry=bt2100-pq"
#define HLG "format=I420_10LE,colorimetry=bt2100-hlg"
#define GRADE "hub75tonemap operator=aces exposure=0.5 saturation=1.3 contrast=1.1"

typedef struct {
    const char *element, *input;
    int budget;          /* in encoders */
    int lut_size, lut_d; /* entries along a side, and dimensions */
    GstElement *filter;
    GstPad *source, *sink;
    GstBuffer *buffer;
    double best;
} trial;

static trial trials[] = {
    {GRADE, SDR8, 3},
    {GRADE, SDR16, 3},
    {GRADE, "format=I420", 3},
    {"hub75tonemap", HDR10, 3},
    {"hub75tonemap", HLG, 3},
    {"hub75tonemap", "format=P010_10LE,colorimetry=bt2100-pq", 3},
    {"hub75tonemap", SDR8, 3, 1024, 1},
    {GRADE, SDR8, 3, 1024, 1},
    {GRADE, HLG, 3, 1024, 1},
    {"hub75tonemap", SDR8, 12, 33, 3},
    {GRADE, HDR10, 12, 65, 3},
    {"hub75dither method=blue-noise", SDR8, 3},
    {"hub75dither method=blue-noise", SDR16, 3},
    {"hub75dither method=bayer", SDR8, 3},
    {"hub75dither method=temporal", SDR8, 3},
    {"hub75dither method=floyd-steinberg", SDR8, 12},
    {"hub75motionblur frames=2", SDR8, 3},
    {"hub75motionblur frames=32", SDR8, 3},
    {"hub75motionblur frames=32", SDR16, 3},
};

static struct {
    hub75_encoder *encoder;
    hub75_picture picture;
    hub75_curve curve;
    hub75_frame frame;
} baseline;

/* Noise, which is the worst case for tables. */
static void *noise(size_t bytes, uint16_t mask)
{
    uint64_t random = 5;
    uint16_t *words = g_malloc(bytes);
    for (size_t i = 0; i < bytes / 2; i++)
        words[i] = hub75_random(&random) & mask;
    return words;
}

static void prepare_encoder(void)
{
    hub75_error error;
    hub75_schedule schedule;
    const hub75_wall_params params = {.rows = 64, .cols = 64, .chain = 6, .parallel = 3};
    const hub75_costs costs = {.tick_ps = 25000, .rows = 32, .overlap = 2 * WIDTH, .gap = 4};
    const hub75_limits limits = {.depth = 11, .min_pulse_ns = 100};
    hub75_wall *wall = hub75_wall_create(&params, &error);
    baseline.encoder = wall ? hub75_encoder_create(wall, &error) : NULL;
    if (!baseline.encoder || !hub75_schedule_solve(&schedule, &costs, &limits, &error) ||
        !hub75_frame_init(&baseline.frame, wall, &schedule, &error))
        g_error("%s", error.message);
    const uint8_t *pixels = noise((size_t)WIDTH * HEIGHT * 3, 0xFFFF);
    baseline.picture = (hub75_picture){false, {pixels, pixels + 1, pixels + 2}, 3, WIDTH * 3};
    hub75_curve_init(&baseline.curve, 0);
}

static void encode(void *user)
{
    hub75_encoder_run(baseline.encoder, &baseline.picture, &baseline.curve, HUB75_DITHER_SPATIAL,
                      &baseline.frame);
}

static GstFlowReturn drop(GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
    gst_buffer_unref(buffer);
    return GST_FLOW_OK;
}

/* Stands in for the sink, so that only the filter is timed. */
static gboolean answer(GstPad *pad, GstObject *parent, GstQuery *query)
{
    if (GST_QUERY_TYPE(query) != GST_QUERY_CUSTOM)
        return gst_pad_query_default(pad, parent, query);
    g_autoptr(GBytes) curve = g_bytes_new_static(&baseline.curve, sizeof baseline.curve);
    gst_structure_set(gst_query_writable_structure(query), "width", G_TYPE_INT, WIDTH, "height",
                      G_TYPE_INT, HEIGHT, "white", G_TYPE_DOUBLE, baseline.frame.schedule.white,
                      "curve", G_TYPE_BYTES, curve, "wall", G_TYPE_BYTES, NULL, NULL);
    return TRUE;
}

static void give_lut(const trial *one)
{
    g_autoptr(GString) text = g_string_new(NULL);
    g_string_printf(text, "LUT_%dD_SIZE %d\n", one->lut_d, one->lut_size);
    for (int row = 0, rows = (int)pow(one->lut_size, one->lut_d); row < rows; row++)
        g_string_append_printf(text, "%de-2 %de-2 %de-2\n", row % 97, row % 89, row % 83);
    g_object_set(one->filter, "lut-data", text->str, NULL);
}

static void prepare_trial(trial *one)
{
    g_autoptr(GError) error = NULL;
    one->filter = gst_parse_launch(one->element, &error);
    if (error)
        g_error("%s", error->message);
    if (one->lut_size)
        give_lut(one);
    one->source = gst_pad_new("src", GST_PAD_SRC);
    one->sink = gst_pad_new("sink", GST_PAD_SINK);
    gst_pad_set_chain_function(one->sink, drop);
    gst_pad_set_query_function(one->sink, answer);
    gst_pad_link(one->source, one->filter->sinkpads->data);
    gst_pad_link(one->filter->srcpads->data, one->sink);
    gst_pad_set_active(one->source, TRUE);
    gst_pad_set_active(one->sink, TRUE);
    gst_element_set_state(one->filter, GST_STATE_PLAYING);

    g_autofree char *text =
        g_strdup_printf("video/x-raw,width=%d,height=%d,%s", WIDTH, HEIGHT, one->input);
    g_autoptr(GstCaps) caps = gst_caps_from_string(text);
    GstVideoInfo info;
    GstSegment segment;
    gst_video_info_from_caps(&info, caps);
    gst_segment_init(&segment, GST_FORMAT_TIME);
    gst_pad_push_event(one->source, gst_event_new_stream_start("noise"));
    gst_pad_push_event(one->source, gst_event_new_caps(caps));
    gst_pad_push_event(one->source, gst_event_new_segment(&segment));
    uint16_t mask = info.finfo->format == GST_VIDEO_FORMAT_I420_10LE ? 0x3FF : 0xFFFF;
    one->buffer = gst_buffer_new_wrapped(noise(info.size, mask), info.size);
    one->best = INFINITY;
}

static void push(void *user)
{
    trial *one = user;
    if (gst_pad_push(one->source, gst_buffer_ref(one->buffer)) != GST_FLOW_OK)
        g_error("%s refused %s", one->element, one->input);
}

int main(void)
{
    gst_init(NULL, NULL);
    prepare_encoder();
    for (int i = 0; i < HUB75_COUNT(trials); i++)
        prepare_trial(&trials[i]);
    /* In rounds, so that a busy moment does not fall on one trial alone. */
    double encoder = INFINITY;
    for (int round = 0; round < ROUNDS; round++) {
        encoder = fmin(encoder, best_ns(encode, NULL, RUNS));
        for (int i = 0; i < HUB75_COUNT(trials); i++) {
            if (round == 0)
                best_ns(push, &trials[i], RUNS); /* fills the blur's history */
            trials[i].best = fmin(trials[i].best, best_ns(push, &trials[i], RUNS));
        }
    }

    printf("%dx%d pixels of noise; processor time, best of %d\n", WIDTH, HEIGHT, ROUNDS * RUNS);
    printf("ns/pixel  encoders  budget\n%8.2f  %8.2f          the sink's encoder, RGB, 11 planes\n",
           encoder / (WIDTH * HEIGHT), 1.0);
    for (const trial *one = trials; one < trials + HUB75_COUNT(trials); one++) {
        printf("%8.2f  %8.2f  %6d  %s", one->best / (WIDTH * HEIGHT), one->best / encoder,
               one->budget, one->element);
        if (one->lut_size)
            printf(" + %dD table of %d", one->lut_d, one->lut_size);
        printf(" (%s)%s\n", one->input, one->best > one->budget * encoder ? "  OVER" : "");
    }
    return 0;
}
