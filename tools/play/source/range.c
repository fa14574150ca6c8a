/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Keeps full-range video from being labelled as limited range. */
#include "source/range.h"

#include <gst/base/gstbitreader.h>
#include <gst/video/video.h>
#include <libavcodec/avcodec.h>
#include <stdbool.h>
#include <string.h>

#define VP9_SYNC_CODE 0x498342
#define VP9_RGB 7

/* Both probes run on the parser's streaming thread. */
typedef struct {
    bool is_known;
    GstVideoColorimetry colours;
} container_colours;

/* A copy of the caps of a caps event, or NULL for another event. */
static GstCaps *copy_caps(GstPadProbeInfo *info)
{
    GstCaps *caps;
    if (GST_EVENT_TYPE(info->data) != GST_EVENT_CAPS)
        return NULL;
    gst_event_parse_caps(info->data, &caps);
    return gst_caps_copy(caps);
}

static void replace_caps(GstPadProbeInfo *info, GstCaps *caps)
{
    gst_event_unref(info->data);
    info->data = gst_event_new_caps(caps);
}

static bool read_colours(const GstCaps *caps, GstVideoColorimetry *colours)
{
    const char *text = gst_structure_get_string(gst_caps_get_structure(caps, 0), "colorimetry");
    return text && gst_video_colorimetry_from_string(colours, text);
}

/* A parser tells what the stream says only if the container says nothing. */
static GstPadProbeReturn hide_container_colours(GstPad *pad, GstPadProbeInfo *info, void *user)
{
    container_colours *container = user;
    g_autoptr(GstCaps) caps = copy_caps(info);
    if (!caps)
        return GST_PAD_PROBE_OK;
    container->is_known = read_colours(caps, &container->colours);
    gst_structure_remove_field(gst_caps_get_structure(caps, 0), "colorimetry");
    replace_caps(info, caps);
    return GST_PAD_PROBE_OK;
}

static GstPadProbeReturn merge_colours(GstPad *pad, GstPadProbeInfo *info, void *user)
{
    const container_colours *container = user;
    g_autoptr(GstCaps) caps = container->is_known ? copy_caps(info) : NULL;
    if (!caps)
        return GST_PAD_PROBE_OK;
    GstVideoColorimetry merged = container->colours, stream;
    if (read_colours(caps, &stream) && stream.range == GST_VIDEO_COLOR_RANGE_0_255)
        merged.range = stream.range;
    g_autofree char *text = gst_video_colorimetry_to_string(&merged);
    if (text) {
        gst_caps_set_simple(caps, "colorimetry", G_TYPE_STRING, text, NULL);
        replace_caps(info, caps);
    }
    return GST_PAD_PROBE_OK;
}

void play_range_trust_stream(GstElement *parser)
{
    g_autoptr(GstPad) input = gst_element_get_static_pad(parser, "sink");
    g_autoptr(GstPad) output = gst_element_get_static_pad(parser, "src");
    if (!input || !output)
        return;
    container_colours *container = g_new0(container_colours, 1);
    g_object_set_data_full(G_OBJECT(parser), "hub75-container-colours", container, g_free);
    gst_pad_add_probe(input, GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, hide_container_colours, container,
                      NULL);
    gst_pad_add_probe(output, GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, merge_colours, container, NULL);
}

static guint32 take_bits(GstBitReader *reader, guint count)
{
    guint32 bits = 0;
    gst_bit_reader_get_bits_uint32(reader, &bits, count);
    return bits;
}

/* Reads the start of a key frame, as section 6.2 of the VP9 specification lays it out. */
static bool vp9_is_full_range(const GstMapInfo *frame)
{
    GstBitReader reader = GST_BIT_READER_INIT(frame->data, (guint)frame->size);
    take_bits(&reader, 2);
    guint32 profile = take_bits(&reader, 1);
    profile += 2 * take_bits(&reader, 1);
    take_bits(&reader, profile == 3 ? 5 : 4);
    if (take_bits(&reader, 24) != VP9_SYNC_CODE)
        return false;
    take_bits(&reader, profile >= 2);
    return take_bits(&reader, 3) != VP9_RGB && take_bits(&reader, 1);
}

static bool av1_is_full_range(const GstMapInfo *frame)
{
    AVCodecParserContext *parser = av_parser_init(AV_CODEC_ID_AV1);
    AVCodecContext *codec = avcodec_alloc_context3(NULL);
    g_autofree guint8 *padded = g_malloc0(frame->size + AV_INPUT_BUFFER_PADDING_SIZE);
    memcpy(padded, frame->data, frame->size);
    codec->codec_id = AV_CODEC_ID_AV1;
    av_log_set_level(AV_LOG_QUIET);
    guint8 *unused;
    int unused_size;
    if (parser)
        av_parser_parse2(parser, codec, &unused, &unused_size, padded, (int)frame->size, 0, 0, 0);
    bool is_full = codec->color_range == AVCOL_RANGE_JPEG;
    av_parser_close(parser);
    avcodec_free_context(&codec);
    return is_full;
}

static bool y4m_is_full_range(const GstMapInfo *start)
{
    const guint8 *end = memchr(start->data, '\n', start->size);
    return end && g_strstr_len((const char *)start->data, end - start->data, " XCOLORRANGE=FULL");
}

static GstPadProbeReturn label_as_full_range(GstPad *pad, GstPadProbeInfo *info, void *unused)
{
    g_autoptr(GstCaps) caps = copy_caps(info);
    if (!caps)
        return GST_PAD_PROBE_OK;
    GstVideoColorimetry colours;
    if (!read_colours(caps, &colours))
        colours = (GstVideoColorimetry){0};
    colours.range = GST_VIDEO_COLOR_RANGE_0_255;
    g_autofree char *text = gst_video_colorimetry_to_string(&colours);
    gst_caps_set_simple(caps, "colorimetry", G_TYPE_STRING, text, NULL);
    replace_caps(info, caps);
    return GST_PAD_PROBE_OK;
}

/* A decoder announces its format only after it has taken its first key frame. */
static GstPadProbeReturn read_first_key_frame(GstPad *pad, GstPadProbeInfo *info, void *unused)
{
    if (GST_BUFFER_FLAG_IS_SET(info->data, GST_BUFFER_FLAG_DELTA_UNIT))
        return GST_PAD_PROBE_OK;
    g_autoptr(GstCaps) caps = gst_pad_get_current_caps(pad);
    GstMapInfo frame;
    if (!caps || !gst_buffer_get_size(info->data) ||
        !gst_buffer_map(info->data, &frame, GST_MAP_READ))
        return GST_PAD_PROBE_REMOVE;
    const char *type = gst_structure_get_name(gst_caps_get_structure(caps, 0));
    bool is_full = (g_str_equal(type, "video/x-vp9") && vp9_is_full_range(&frame)) ||
                   (g_str_equal(type, "video/x-av1") && av1_is_full_range(&frame)) ||
                   (g_str_equal(type, "application/x-yuv4mpeg") && y4m_is_full_range(&frame));
    gst_buffer_unmap(info->data, &frame);
    g_autoptr(GstPad) output = gst_element_get_static_pad(GST_PAD_PARENT(pad), "src");
    if (is_full && output)
        gst_pad_add_probe(output, GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, label_as_full_range, NULL,
                          NULL);
    return GST_PAD_PROBE_REMOVE;
}

void play_range_read_from_stream(GstElement *decoder)
{
    g_autoptr(GstPad) input = gst_element_get_static_pad(decoder, "sink");
    if (input)
        gst_pad_add_probe(input, GST_PAD_PROBE_TYPE_BUFFER, read_first_key_frame, NULL, NULL);
}
