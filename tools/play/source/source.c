/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The part of the pipeline that belongs to one item. */
#include "source/source.h"

#include "picture/picturedec.h"
#include "source/decodebin.h"
#include "source/elements.h"

#define QUEUED_FRAMES 3
/* While a looped clip seeks back to its start, the wall plays on from the queue. */
#define QUEUED_FRAMES_IN_LOOP 12
#define QUEUED_BYTES (48 << 20)

static GstPadProbeReturn count_frame(GstPad *pad, GstPadProbeInfo *info, void *user)
{
    ((play_source *)user)->frames++;
    return GST_PAD_PROBE_OK;
}

/* The first stream of each kind is played, and the others are left unlinked. */
static void link_if_free(play_source *self, GstPad *pad, play_stream_kind kind, bool may_repeat)
{
    GstElement *element = kind == PLAY_STREAM_VIDEO ? self->video_queue : self->sound_tee;
    g_autoptr(GstPad) sink = gst_element_get_static_pad(element, "sink");
    if (gst_pad_is_linked(sink))
        return;
    play_streams_watch(self->streams, kind, sink, may_repeat);
    gst_pad_link_full(pad, sink, GST_PAD_LINK_CHECK_HIERARCHY);
}

/* A picture file leaves decodebin as it is, and goes to the player's own decoder. */
static gboolean should_decode(GstElement *decodebin, GstPad *pad, GstCaps *caps, play_source *self)
{
    if (!atomic_exchange(&self->type_is_known, true)) {
        gint64 bytes;
        self->has_size = gst_pad_query_duration(pad, GST_FORMAT_BYTES, &bytes) && bytes > 0;
        self->has_picture_decoder = self->is_picture =
            gst_caps_get_size(caps) > 0 &&
            gst_structure_has_name(gst_caps_get_structure(caps, 0), PICTURE_DEC_MEDIA_TYPE);
    }
    return !self->has_picture_decoder;
}

static void add_picture_decoder(play_source *self, GstPad *file_pad)
{
    const picture_dec_params params = {self->params.hold, self->params.wall, self->has_size,
                                       &self->is_picture};
    GstElement *decoder = picture_dec_new(&params);
    play_add_running(self->bin, decoder, NULL);
    g_autoptr(GstPad) sink = gst_element_get_static_pad(decoder, "sink");
    g_autoptr(GstPad) source = gst_element_get_static_pad(decoder, "src");
    link_if_free(self, source, PLAY_STREAM_VIDEO, false);
    gst_pad_link_full(file_pad, sink, GST_PAD_LINK_CHECK_HIERARCHY);
}

static void link_stream(GstElement *decodebin, GstPad *pad, play_source *self)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&self->linking);
    g_autoptr(GstCaps) caps = gst_pad_get_current_caps(pad);
    caps = caps ? caps : gst_pad_query_caps(pad, NULL);
    const char *type =
        gst_caps_get_size(caps) ? gst_structure_get_name(gst_caps_get_structure(caps, 0)) : "";
    if (self->has_picture_decoder) {
        add_picture_decoder(self, pad);
    } else if (g_str_equal(type, "video/x-raw")) {
        link_if_free(self, pad, PLAY_STREAM_VIDEO, self->params.may_repeat);
    } else if (g_str_equal(type, "audio/x-raw")) {
        if (!self->sound_tee)
            self->sound_tee = play_sound_open(self->sound);
        link_if_free(self, pad, PLAY_STREAM_SOUND, self->params.may_repeat);
    }
}

/* An item with sound alone is shown by the visualiser. If there is none, the sink is told that no
 * frame will come, since it would wait for one for ever. */
static void fill_in_video(GstElement *decodebin, play_source *self)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&self->linking);
    g_autoptr(GstPad) pad = gst_element_get_static_pad(self->video_queue, "sink");
    if (gst_pad_is_linked(pad))
        return;
    GstElement *scope =
        self->sound_tee
            ? play_parse_bin("queue ! audioconvert ! audioresample ! hub75shaderscope", NULL)
            : NULL;
    if (scope) {
        play_add_running(self->bin, scope, self->video_queue);
        gst_element_link_pads_full(self->sound_tee, NULL, scope, NULL,
                                   GST_PAD_LINK_CHECK_HIERARCHY);
    } else {
        gst_pad_send_event(pad, gst_event_new_stream_start("nothing"));
        gst_pad_send_event(pad, gst_event_new_eos());
    }
}

/* The lighting protocols do not say how large their picture is, so it is taken to fill the wall.
 * A size in the URI still wins, because the source applies that when it starts. */
static void size_lighting_source(GstElement *decodebin, GstElement *reader, play_source *self)
{
    self->listens = g_str_equal(G_OBJECT_TYPE_NAME(reader), "GstUdpLedSrc");
    if (self->listens)
        g_object_set(reader, "width", self->params.wall.width, "height", self->params.wall.height,
                     NULL);
}

static bool add_decodebin(play_source *self, const char *uri, GError **error)
{
    GstElement *decodebin =
        play_decodebin_new(uri, self->params.timeout_seconds, self->params.software_only, error);
    if (!decodebin)
        return false;
    g_signal_connect(decodebin, "source-setup", G_CALLBACK(size_lighting_source), self);
    g_signal_connect(decodebin, "autoplug-continue", G_CALLBACK(should_decode), self);
    g_signal_connect(decodebin, "pad-added", G_CALLBACK(link_stream), self);
    g_signal_connect(decodebin, "no-more-pads", G_CALLBACK(fill_in_video), self);
    return gst_bin_add(GST_BIN(self->bin), decodebin);
}

static bool add_video_source(play_source *self, const play_item *item, GError **error)
{
    GstElement *element = item->element;
    if (item->kind == PLAY_SHADER) {
        element = play_make_element("hub75shadersrc", "the hub75gl plugin", error);
        if (!element)
            return false;
        g_object_set(element, "location", item->location, NULL);
    }
    gst_bin_add(GST_BIN(self->bin), element);
    gst_element_link_pads_full(element, NULL, self->video_queue, NULL,
                               GST_PAD_LINK_CHECK_HIERARCHY);
    return true;
}

play_source *play_source_new(const play_item *item, const play_source_params *params,
                             GError **error)
{
    if (item->kind == PLAY_BROKEN) {
        g_set_error_literal(error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_READ, item->location);
        return NULL;
    }
    play_source *self = g_new0(play_source, 1);
    self->params = *params;
    g_mutex_init(&self->linking);
    self->bin = gst_object_ref_sink(gst_bin_new(NULL));
    self->streams = play_streams_new(self->bin);
    self->sound = play_sound_new(self->bin, params->audio_sink);
    self->video_queue = gst_element_factory_make("queue", NULL);
    bool loops = params->may_repeat && item->kind == PLAY_MEDIA;
    g_object_set(self->video_queue, "max-size-buffers",
                 loops ? QUEUED_FRAMES_IN_LOOP : QUEUED_FRAMES, "max-size-bytes", QUEUED_BYTES,
                 "max-size-time", (guint64)0, NULL);
    gst_bin_add(GST_BIN(self->bin), self->video_queue);
    g_autoptr(GstPad) out = gst_element_get_static_pad(self->video_queue, "src");
    gst_pad_add_probe(out, GST_PAD_PROBE_TYPE_BUFFER, count_frame, self, NULL);
    gst_element_add_pad(self->bin, gst_ghost_pad_new("src", out));
    if (item->kind == PLAY_MEDIA ? add_decodebin(self, item->location, error)
                                 : add_video_source(self, item, error))
        return self;
    play_source_free(self);
    return NULL;
}

void play_source_free(play_source *self)
{
    gst_element_set_state(self->bin, GST_STATE_NULL);
    if (GST_OBJECT_PARENT(self->bin))
        gst_bin_remove(GST_BIN(GST_OBJECT_PARENT(self->bin)), self->bin);
    play_sound_free(self->sound);
    gst_object_unref(self->bin);
    play_streams_free(self->streams);
    g_mutex_clear(&self->linking);
    g_free(self);
}
