/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Fades the wall in, holds it, and fades it out, with a control source on `brightness`.
 *
 *   cc fade.c -o fade $(pkg-config --cflags --libs gstreamer-controller-1.0)
 *   ./fade [PROPERTY=VALUE...]
 */
#include "example.h"

#include <gst/controller/controller.h>

int main(int argc, char **argv)
{
    g_autoptr(GstElement) pipeline =
        example_open("videotestsrc pattern=smpte100 num-buffers=91", argv); /* 3 s at 30 fps */
    g_autoptr(GstElement) wall = gst_bin_get_by_name(GST_BIN(pipeline), "wall");

    static const double percent_by_second[] = {0, 100, 100, 0};
    g_autoptr(GstControlSource) curve = gst_interpolation_control_source_new();
    g_object_set(curve, "mode", GST_INTERPOLATION_MODE_LINEAR, NULL);
    for (guint second = 0; second < G_N_ELEMENTS(percent_by_second); second++)
        gst_timed_value_control_source_set(GST_TIMED_VALUE_CONTROL_SOURCE(curve),
                                           second * GST_SECOND, percent_by_second[second]);
    gst_object_add_control_binding(GST_OBJECT(wall), gst_direct_control_binding_new_absolute(
                                                         GST_OBJECT(wall), "brightness", curve));

    gst_element_set_state(pipeline, GST_STATE_PLAYING);
    return example_finish(pipeline);
}
