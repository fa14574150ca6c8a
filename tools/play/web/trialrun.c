/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The child of trial.c. It opens one item as the player would, and writes either a thumbnail or
 * what is wrong to its standard output. */
#include "web/web.h"

#include "picture/picturedec.h"
#include "playback.h"
#include "source/elements.h"
#include "terminal/console.h"
#include "video/fitting.h"
#include "web/png.h"

#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#define SIDE 96
/* Clips and shaders often begin with black, so the thumbnail comes from a little later. */
#define LATER (3 * GST_SECOND)

typedef struct {
    play_item item;
    GstElement *pipeline, *sink;
    play_playback *playback;
    GBytes *thumbnail;
    bool has_sought;
} trial;

/* Nothing is torn down, because that is slow and may hang on the very files that are tried here. */
G_NORETURN static void finish(int status, const void *output, gsize size)
{
    bool written = fwrite(output, 1, size, stdout) == size && fflush(stdout) == 0;
    _exit(written ? status : EXIT_FAILURE);
}

G_NORETURN static void fail(const char *problem)
{
    finish(EXIT_FAILURE, problem, strlen(problem));
}

G_NORETURN static void succeed(const trial *self)
{
    gsize size = 0;
    const void *png = self->thumbnail ? g_bytes_get_data(self->thumbnail, &size) : "";
    finish(EXIT_SUCCESS, png, size);
}

static gboolean read_orientation(GstPad *pad, GstEvent **event, void *method)
{
    gst_hub75_orientation_from_event(*event, method);
    return TRUE;
}

static GBytes *make_thumbnail(GstElement *sink)
{
    g_autoptr(GstSample) sample = NULL;
    g_object_get(sink, "last-sample", &sample, NULL);
    GstVideoInfo info;
    if (!sample || !gst_video_info_from_caps(&info, gst_sample_get_caps(sample)))
        return NULL;
    GstVideoOrientationMethod method = GST_VIDEO_ORIENTATION_IDENTITY;
    gst_pad_sticky_events_foreach(sink->sinkpads->data, read_orientation, &method);
    const hub75_fit_params params = {SIDE, SIDE, HUB75_FIT_COVER, gst_hub75_orientation(method)};
    g_autofree hub75_curve *curve = g_new(hub75_curve, 1);
    hub75_curve_init(curve, 0);

    GstHub75Fitting fitting = {0};
    gst_hub75_fitting_set_caps(&fitting, gst_sample_get_caps(sample));
    GError *error = NULL;
    GstVideoFrame frame;
    hub75_picture picture;
    if (!gst_hub75_frame_map(&frame, &info, gst_sample_get_buffer(sample), &error) ||
        !gst_hub75_fitting_run(&fitting, &frame, &params, curve, &picture, &error))
        fail(error->message);
    g_autoptr(GstHub75Snapshot) snapshot = gst_hub75_snapshot_new(&picture, SIDE, SIDE);
    gst_video_frame_unmap(&frame);
    gst_hub75_fitting_clear(&fitting);
    return web_encode_png(snapshot);
}

static bool seek_later(trial *self)
{
    gint64 length = 2 * LATER;
    self->has_sought = true;
    if (self->item.kind == PLAY_MEDIA &&
        (!gst_element_query_duration(self->pipeline, GST_FORMAT_TIME, &length) ||
         length < GST_SECOND))
        return false;
    return gst_element_seek_simple(self->pipeline, GST_FORMAT_TIME,
                                   GST_SEEK_FLAG_FLUSH | GST_SEEK_FLAG_KEY_UNIT,
                                   MIN(length / 2, LATER));
}

static void on_prerolled(trial *self)
{
    GBytes *thumbnail = make_thumbnail(self->sink);
    if (thumbnail) {
        g_clear_pointer(&self->thumbnail, g_bytes_unref);
        self->thumbnail = thumbnail;
    }
    /* Only by playing on does the playback find out why an item has no frame. */
    if (!self->thumbnail && play_playback_is_loading(self->playback))
        play_playback_set_paused(self->playback, false);
    else if (self->has_sought || !seek_later(self))
        succeed(self);
}

static gboolean on_message(GstBus *bus, GstMessage *message, void *user)
{
    trial *self = user;
    play_playback_handle_message(self->playback, message);
    if (GST_MESSAGE_TYPE(message) == GST_MESSAGE_ASYNC_DONE)
        on_prerolled(self);
    return G_SOURCE_CONTINUE;
}

static void on_ended(const play_outcome *outcome, void *user)
{
    const trial *self = user;
    if (outcome->problem && !self->thumbnail)
        fail(outcome->problem);
    succeed(self);
}

static bool never_repeat(void *user)
{
    return false;
}

static void drain_bus(void *user)
{
    GstBus *bus = GST_ELEMENT_BUS(((trial *)user)->pipeline);
    gst_bus_set_flushing(bus, TRUE);
    gst_bus_set_flushing(bus, FALSE);
}

/* A file is recognised by its contents, so one that is called clip.mp4 may be an HLS, DASH or SDP
 * description that names other files and hosts. It may also be wrapped in tags or MIME parts. Any
 * element that would follow such names is therefore stopped before it starts. */
static void refuse_references(GstBin *pipeline, GstBin *parent, GstElement *element)
{
    GstElementFactory *factory = gst_element_get_factory(element);
    const char *name = factory ? GST_OBJECT_NAME(factory) : "";
    const char *class = gst_element_get_metadata(element, GST_ELEMENT_METADATA_KLASS);
    if ((class && strstr(class, "Adaptive")) || g_str_has_prefix(name, "sdp") ||
        g_str_equal(name, "multipartdemux"))
        fail("It is a playlist or a stream's description, which could name files outside the "
             "folder. Upload the video itself.");
}

int play_web_trial_main(char **arguments)
{
    static const play_playback_callbacks callbacks = {
        .ended = on_ended, .should_repeat = never_repeat, .source_removed = drain_bus};
    if (g_strv_length(arguments) != 3)
        return EXIT_FAILURE;
    closefrom(STDERR_FILENO + 1);
    int seconds = (int)g_ascii_strtoll(arguments[2], NULL, 10);
    signal(SIGALRM, SIG_DFL);
    alarm((unsigned)seconds);
    gst_init(NULL, NULL);
    picture_dec_register_type();
    console_open(true, false);

    bool is_shader = g_str_equal(arguments[0], "shader");
    trial self = {.item = {.kind = is_shader ? PLAY_SHADER : PLAY_MEDIA,
                           .name = arguments[1],
                           .location = arguments[1]},
                  .pipeline = gst_pipeline_new(NULL)};
    g_autofree char *description =
        g_strdup_printf("capsfilter caps=\"video/x-raw,width=%d,height=%d%s\" ! fakesink name=sink",
                        SIDE, SIDE, is_shader ? "" : ";video/x-raw");
    GError *error = NULL;
    GstElement *output = play_parse_bin(description, &error);
    if (!output)
        fail(error->message);
    self.sink = gst_bin_get_by_name(GST_BIN(output), "sink");
    gst_bin_add(GST_BIN(self.pipeline), output);
    g_signal_connect(self.pipeline, "deep-element-added", G_CALLBACK(refuse_references), NULL);
    gst_bus_add_watch(GST_ELEMENT_BUS(self.pipeline), on_message, &self);

    const play_source_params params = {.hold = GST_CLOCK_TIME_NONE,
                                       .timeout_seconds = seconds,
                                       .wall = {SIDE, SIDE, HUB75_FIT_COVER}};
    self.playback =
        play_playback_new(self.pipeline, output, &self.item, &params, &callbacks, &self);
    play_playback_start(self.playback, true);
    for (;;)
        g_main_context_iteration(NULL, TRUE);
}
