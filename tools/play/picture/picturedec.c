/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A decoder for whole GIF, JPEG, BMP and TIFF files. */
#include "picture/picturedec.h"

#include <gdk-pixbuf/gdk-pixbuf.h>
#include <gst/video/video.h>

#define MOST_MEBIBYTES 256
#define LONGEST_SIDE 16384
#define MOST_MEGAPIXELS 128

#define PICTURE_TYPE_DEC (picture_dec_get_type())
G_DECLARE_FINAL_TYPE(PictureDec, picture_dec, PICTURE, DEC, GstElement)

struct _PictureDec {
    GstElement parent;
    GstPad *source;
    GstClockTime at_least;
    GdkPixbufLoader *loader;
    gsize bytes;
    gboolean too_large, failed;
};

G_DEFINE_TYPE(PictureDec, picture_dec, GST_TYPE_ELEMENT)

static void check_size(GdkPixbufLoader *loader, int width, int height, PictureDec *self)
{
    self->too_large = MAX(width, height) > LONGEST_SIDE ||
                      (gint64)width * height > MOST_MEGAPIXELS * (gint64)1000000;
    if (self->too_large)
        gdk_pixbuf_loader_set_size(loader, 0, 0);
}

static GstFlowReturn refuse(PictureDec *self, const GError *error)
{
    self->failed = TRUE;
    if (self->too_large)
        GST_ELEMENT_ERROR(self, STREAM, DECODE,
                          ("A picture may have %d pixels a side, %d megapixels and %d MiB. Make "
                           "it smaller.",
                           LONGEST_SIDE, MOST_MEGAPIXELS, MOST_MEBIBYTES),
                          (NULL));
    else
        GST_ELEMENT_ERROR(self, STREAM, DECODE,
                          ("The picture is damaged: %s", error ? error->message : "it is empty"),
                          (NULL));
    return GST_FLOW_ERROR;
}

static GstFlowReturn take_bytes(GstPad *pad, GstObject *parent, GstBuffer *given)
{
    PictureDec *self = PICTURE_DEC(parent);
    g_autoptr(GstBuffer) buffer = given;
    g_autoptr(GError) error = NULL;
    GstMapInfo map;
    if (self->failed || !gst_buffer_map(buffer, &map, GST_MAP_READ))
        return GST_FLOW_ERROR;
    self->bytes += map.size;
    self->too_large |= self->bytes > (gsize)MOST_MEBIBYTES << 20;
    gboolean taken =
        !self->too_large && gdk_pixbuf_loader_write(self->loader, map.data, map.size, &error);
    gst_buffer_unmap(buffer, &map);
    return taken && !self->too_large ? GST_FLOW_OK : refuse(self, error);
}

static void announce(PictureDec *self, const GdkPixbuf *pixbuf)
{
    GstVideoInfo info;
    gst_video_info_set_format(
        &info, gdk_pixbuf_get_has_alpha(pixbuf) ? GST_VIDEO_FORMAT_RGBA : GST_VIDEO_FORMAT_RGB,
        gdk_pixbuf_get_width(pixbuf), gdk_pixbuf_get_height(pixbuf));
    g_autoptr(GstCaps) caps = gst_video_info_to_caps(&info);
    gst_pad_push_event(self->source, gst_event_new_caps(caps));
    GstSegment segment;
    gst_segment_init(&segment, GST_FORMAT_TIME);
    gst_pad_push_event(self->source, gst_event_new_segment(&segment));
}

static GstFlowReturn push_frame(PictureDec *self, const GdkPixbuf *pixbuf, GstClockTime time,
                                GstClockTime duration)
{
    if (time == 0)
        announce(self, pixbuf);
    /* Both libraries pad rows to four bytes, but a pixbuf's last row is short. */
    GstBuffer *buffer = gst_buffer_new_allocate(
        NULL, (gsize)gdk_pixbuf_get_rowstride(pixbuf) * gdk_pixbuf_get_height(pixbuf), NULL);
    gst_buffer_fill(buffer, 0, gdk_pixbuf_read_pixels(pixbuf), gdk_pixbuf_get_byte_length(pixbuf));
    GST_BUFFER_PTS(buffer) = time;
    GST_BUFFER_DURATION(buffer) = duration;
    return gst_pad_push(self->source, buffer);
}

/* gdk-pixbuf has no other way through an animation than by GTimeVal. */
G_GNUC_BEGIN_IGNORE_DEPRECATIONS

static GstFlowReturn push_animation(PictureDec *self, GdkPixbufAnimation *animation)
{
    GTimeVal clock = {0};
    g_autoptr(GdkPixbufAnimationIter) frames = gdk_pixbuf_animation_get_iter(animation, &clock);
    for (GstClockTime time = 0;;) {
        int delay_ms = gdk_pixbuf_animation_iter_get_delay_time(frames);
        const GdkPixbuf *pixbuf = gdk_pixbuf_animation_iter_get_pixbuf(frames);
        if (!pixbuf)
            return refuse(self, NULL);
        GstClockTime duration = (GstClockTime)MAX(delay_ms, 1) * GST_MSECOND;
        GstFlowReturn flow = push_frame(self, pixbuf, time, duration);
        time += duration;
        gboolean last = gdk_pixbuf_animation_iter_on_currently_loading_frame(frames);
        if (flow != GST_FLOW_OK || delay_ms < 0 || (last && time >= self->at_least))
            return flow;
        if (last) {
            /* Begun anew, since a count of repeats in the file would freeze it. */
            clock = (GTimeVal){0};
            g_object_unref(frames);
            frames = gdk_pixbuf_animation_get_iter(animation, &clock);
        } else {
            g_time_val_add(&clock, delay_ms * 1000L);
            gdk_pixbuf_animation_iter_advance(frames, &clock);
        }
    }
}

static GstFlowReturn push_picture(PictureDec *self)
{
    g_autoptr(GError) error = NULL;
    if (!gdk_pixbuf_loader_close(self->loader, &error) ||
        !gdk_pixbuf_loader_get_pixbuf(self->loader))
        return refuse(self, error);
    GdkPixbufAnimation *animation = gdk_pixbuf_loader_get_animation(self->loader);
    if (!gdk_pixbuf_animation_is_static_image(animation))
        return push_animation(self, animation);
    g_autoptr(GdkPixbuf) upright =
        gdk_pixbuf_apply_embedded_orientation(gdk_pixbuf_loader_get_pixbuf(self->loader));
    return upright ? push_frame(self, upright, 0, GST_CLOCK_TIME_NONE) : refuse(self, NULL);
}

G_GNUC_END_IGNORE_DEPRECATIONS

static gboolean take_event(GstPad *pad, GstObject *parent, GstEvent *event)
{
    PictureDec *self = PICTURE_DEC(parent);
    if (GST_EVENT_TYPE(event) == GST_EVENT_EOS && !self->failed)
        push_picture(self);
    if (GST_EVENT_TYPE(event) == GST_EVENT_EOS || GST_EVENT_TYPE(event) == GST_EVENT_STREAM_START)
        return gst_pad_push_event(self->source, event);
    gst_event_unref(event);
    return TRUE;
}

static void picture_dec_finalize(GObject *object)
{
    PictureDec *self = PICTURE_DEC(object);
    gdk_pixbuf_loader_close(self->loader, NULL);
    g_object_unref(self->loader);
    G_OBJECT_CLASS(picture_dec_parent_class)->finalize(object);
}

static void picture_dec_init(PictureDec *self)
{
    GstPad *sink = gst_pad_new("sink", GST_PAD_SINK);
    gst_pad_set_chain_function(sink, take_bytes);
    gst_pad_set_event_function(sink, take_event);
    gst_element_add_pad(GST_ELEMENT(self), sink);
    self->source = gst_pad_new("src", GST_PAD_SRC);
    gst_element_add_pad(GST_ELEMENT(self), self->source);
    self->loader = gdk_pixbuf_loader_new();
    g_signal_connect(self->loader, "size-prepared", G_CALLBACK(check_size), self);
}

static void picture_dec_class_init(PictureDecClass *klass)
{
    G_OBJECT_CLASS(klass)->finalize = picture_dec_finalize;
}

GstElement *picture_dec_new(GstClockTime at_least)
{
    PictureDec *self = g_object_new(PICTURE_TYPE_DEC, NULL);
    self->at_least = at_least;
    return GST_ELEMENT(self);
}
