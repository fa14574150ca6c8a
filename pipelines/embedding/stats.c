/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Prints `panel-stats` twice a second while a test card plays.
 *
 *   cc stats.c -o stats $(pkg-config --cflags --libs gstreamer-1.0)
 *   ./stats [PROPERTY=VALUE...]
 */
#include "example.h"

/* The structure is empty while the wall is closed, and after it has failed. */
static gboolean print_stats(GstElement *wall)
{
    g_autoptr(GstStructure) stats = NULL;
    int width, height, depth;
    double refresh, load;
    guint64 frames;
    g_object_get(wall, "panel-stats", &stats, NULL);
    if (!gst_structure_get(stats, "width", G_TYPE_INT, &width, "height", G_TYPE_INT, &height,
                           "depth", G_TYPE_INT, &depth, "periods-per-second", G_TYPE_DOUBLE,
                           &refresh, "load", G_TYPE_DOUBLE, &load, "frames", G_TYPE_UINT64, &frames,
                           NULL))
        return FALSE;
    g_print("%s: %dx%d, %d bits at %.0f Hz, load %.0f%%, %" G_GUINT64_FORMAT " frames\n",
            gst_structure_get_string(stats, "backend"), width, height, depth, refresh, load,
            frames);
    return TRUE;
}

int main(int argc, char **argv)
{
    g_autoptr(GstElement) pipeline = example_open("videotestsrc num-buffers=60", argv);
    g_autoptr(GstElement) wall = gst_bin_get_by_name(GST_BIN(pipeline), "wall");
    gst_element_set_state(pipeline, GST_STATE_PLAYING);
    for (int line = 0; line < 5 && print_stats(wall); line++)
        g_usleep(G_USEC_PER_SEC / 2);
    return example_finish(pipeline);
}
