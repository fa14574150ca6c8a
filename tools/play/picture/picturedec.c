/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The element that plays picture files, and runs of JPEG, PNG or PNM pictures. */
#include "picture/picturedec.h"

#include "errors/errors.h"
#include "picture/formats.h"
#include "picture/structure.h"

#include <string.h>

#define RUN_FRAME_TIME (GST_SECOND / 25)
#define SIGNATURE_BYTES 16

#define PICTURE_TYPE_DEC (picture_dec_get_type())
G_DECLARE_FINAL_TYPE(PictureDec, picture_dec, PICTURE, DEC, GstElement)

/* Only the streaming thread uses the fields. */
struct _PictureDec {
    GstElement parent;
    GstPad *source;
    picture_dec_params params;

    GByteArray *input;            /* what has arrived and is not decoded yet */
    gsize searched;               /* how far the search for the end of a picture has come */
    const picture_format *format; /* of the first picture */
    guint pictures;               /* files decoded so far; more than one make a run */
    bool ignores_rest;
    bool is_photograph;
    bool has_trailer; /* other data follows the first picture */
    bool passed_over_second;

    GstVideoInfo info; /* of the frames that were pushed last */
    GstClockTime time;
    GstFlowReturn flow;
};

G_DEFINE_TYPE(PictureDec, picture_dec, GST_TYPE_ELEMENT)

static void announce_format(PictureDec *self, const GstVideoInfo *info)
{
    bool is_first = !self->info.finfo;
    if (!is_first && gst_video_info_is_equal(info, &self->info))
        return;
    self->info = *info;
    g_autoptr(GstCaps) caps = gst_video_info_to_caps(info);
    gst_pad_push_event(self->source, gst_event_new_caps(caps));
    if (is_first) {
        GstSegment segment;
        gst_segment_init(&segment, GST_FORMAT_TIME);
        gst_pad_push_event(self->source, gst_event_new_segment(&segment));
    }
}

static bool push_frame(const GstVideoInfo *info, GstBuffer *buffer, void *user)
{
    PictureDec *self = user;
    /* A second picture of another size is a preview or a gain map, and no frame of a video. */
    if (self->pictures == 1 &&
        (info->width != self->info.width || info->height != self->info.height)) {
        self->ignores_rest = true;
        gst_buffer_unref(buffer);
        return false;
    }
    if (self->pictures == 0) {
        GST_BUFFER_PTS(buffer) = self->time;
        self->time += GST_BUFFER_DURATION_IS_VALID(buffer) ? GST_BUFFER_DURATION(buffer) : 0;
    } else {
        *self->params.is_picture = false;
        if (self->params.is_stored) {
            GST_BUFFER_PTS(buffer) = self->pictures * RUN_FRAME_TIME;
            GST_BUFFER_DURATION(buffer) = RUN_FRAME_TIME;
        }
    }
    announce_format(self, info);
    self->flow = gst_pad_push(self->source, buffer);
    return self->flow == GST_FLOW_OK;
}

static void fail(PictureDec *self, GError *error)
{
    GST_HUB75_POST_ERROR(self, error, "after %u pictures", self->pictures);
    self->flow = GST_FLOW_ERROR;
}

static void drop_picture(PictureDec *self, gsize length)
{
    self->searched = 0;
    g_byte_array_remove_range(self->input, 0, (guint)length);
}

/* Plays the first `length` bytes of the input, and removes them. */
static void play_picture(PictureDec *self, gsize length)
{
    const guint8 *data = self->input->data;
    g_autoptr(GError) error = NULL;
    guint frames;
    /* Each round is decoded anew, because all frames of a long animation may not fit in memory. */
    do
        frames = picture_decode(data, length, &self->params.target, push_frame, self, &error);
    while (frames > 1 && self->pictures == 0 && self->flow == GST_FLOW_OK &&
           self->time < self->params.at_least);
    if (self->pictures == 0) {
        if (error)
            fail(self, error);
        self->ignores_rest = frames != 1 || picture_jpeg_has_companions(data, length);
        self->is_photograph = picture_jpeg_has_exif(data, length);
    }
    self->pictures += frames > 0;
    drop_picture(self, length);
}

/* Drops what stands between two pictures of a run. Returns true once a picture starts the input. */
static bool skip_to_next_picture(PictureDec *self)
{
    GByteArray *input = self->input;
    guint at = 0;
    for (; at + SIGNATURE_BYTES <= input->len; at++) {
        if (self->format->matches(input->data + at, SIGNATURE_BYTES))
            break;
        guint8 byte = input->data[at];
        self->has_trailer |= self->pictures == 1 && byte && byte != 0xFF && !g_ascii_isspace(byte);
    }
    /* Phones append all sorts of data to a photograph, other pictures among it. */
    self->ignores_rest |= self->has_trailer && self->is_photograph;
    g_byte_array_remove_range(input, 0, at);
    return input->len >= SIGNATURE_BYTES && !self->ignores_rest;
}

static void play_complete_pictures(PictureDec *self)
{
    GByteArray *input = self->input;
    if (!self->format && input->len >= SIGNATURE_BYTES)
        self->format = picture_format_find(input->data, SIGNATURE_BYTES);
    while (self->format && self->format->find_end && self->flow == GST_FLOW_OK &&
           !self->ignores_rest && skip_to_next_picture(self)) {
        gsize length = self->format->find_end(input->data, input->len, &self->searched);
        if (!length)
            break;
        /* Webcams leave stray bytes between frames too, so only a third picture proves a run. */
        if (self->has_trailer && !self->passed_over_second) {
            self->passed_over_second = true;
            drop_picture(self, length);
        } else {
            play_picture(self, length);
        }
    }
}

static GstFlowReturn picture_dec_chain(GstPad *pad, GstObject *parent, GstBuffer *given)
{
    PictureDec *self = PICTURE_DEC(parent);
    g_autoptr(GstBuffer) buffer = given;
    GstMapInfo map;
    if (self->flow != GST_FLOW_OK || self->ignores_rest ||
        !gst_buffer_map(buffer, &map, GST_MAP_READ))
        return self->flow;
    g_byte_array_append(self->input, map.data, (guint)map.size);
    gst_buffer_unmap(buffer, &map);
    play_complete_pictures(self);
    if (self->input->len > (guint)PICTURE_MOST_MEBIBYTES << 20) {
        g_autoptr(GError) error = NULL;
        picture_set_too_large(&error);
        fail(self, error);
    }
    return self->flow;
}

static gboolean picture_dec_event(GstPad *pad, GstObject *parent, GstEvent *event)
{
    PictureDec *self = PICTURE_DEC(parent);
    if (GST_EVENT_TYPE(event) == GST_EVENT_EOS && self->flow == GST_FLOW_OK && !self->pictures)
        play_picture(self, self->input->len);
    if (GST_EVENT_TYPE(event) == GST_EVENT_EOS || GST_EVENT_TYPE(event) == GST_EVENT_STREAM_START)
        return gst_pad_push_event(self->source, event);
    gst_event_unref(event);
    return TRUE;
}

static void picture_dec_finalize(GObject *object)
{
    g_byte_array_unref(PICTURE_DEC(object)->input);
    G_OBJECT_CLASS(picture_dec_parent_class)->finalize(object);
}

static void picture_dec_init(PictureDec *self)
{
    GstPad *sink = gst_pad_new("sink", GST_PAD_SINK);
    gst_pad_set_chain_function(sink, picture_dec_chain);
    gst_pad_set_event_function(sink, picture_dec_event);
    gst_element_add_pad(GST_ELEMENT(self), sink);
    self->source = gst_pad_new("src", GST_PAD_SRC);
    gst_element_add_pad(GST_ELEMENT(self), self->source);
    self->input = g_byte_array_new();
}

static void picture_dec_class_init(PictureDecClass *klass)
{
    G_OBJECT_CLASS(klass)->finalize = picture_dec_finalize;
}

GstElement *picture_dec_new(const picture_dec_params *params)
{
    PictureDec *self = g_object_new(PICTURE_TYPE_DEC, NULL);
    self->params = *params;
    return GST_ELEMENT(self);
}

static void find_type(GstTypeFind *find, void *unused)
{
    /* Peeking fails if there are fewer bytes, and a stream does not say how many it has. */
    guint64 length = gst_type_find_get_length(find);
    guint size = length ? (guint)MIN(length, PICTURE_HEAD_BYTES) : PICTURE_HEAD_BYTES;
    const guint8 *head = NULL;
    while (size > 0 && !(head = gst_type_find_peek(find, 0, size)))
        size = size * 7 / 8;
    if (head && picture_format_find(head, size))
        gst_type_find_suggest_empty_simple(find, GST_TYPE_FIND_MAXIMUM, PICTURE_DEC_MEDIA_TYPE);
}

void picture_dec_register_type(void)
{
    /* GStreamer first asks the finders that claim a file's suffix, so this one claims them too. */
    static const char suffixes[] = "avif,bmp,gif,heic,heif,j2k,jp2,jpc,jpe,jpeg,jpg,jxl,mov,mp4,"
                                   "pbm,pgm,png,pnm,ppm,psd,ras,svg,tif,tiff,webp,xpm";
    gst_type_find_register(NULL, PICTURE_DEC_MEDIA_TYPE, 2 * GST_RANK_PRIMARY, find_type, suffixes,
                           NULL, NULL, NULL);
}
