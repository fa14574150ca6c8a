/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Keeps full-range video from being labelled as limited range. */
#include "source/range.h"

#include <gst/video/video.h>
#include <stdbool.h>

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
