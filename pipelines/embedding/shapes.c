/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Draws lines and anti-aliased triangles with Cairo, and hands them to the wall through appsrc.
 *
 *   cc shapes.c -o shapes -lm $(pkg-config --cflags --libs gstreamer-app-1.0 cairo)
 *   ./shapes [PROPERTY=VALUE...]
 */
#include "example.h"

#include <cairo.h>
#include <gst/app/gstappsrc.h>
#include <math.h>

#define FPS 60
#define FRAMES (4 * FPS)

typedef struct {
    int width, height, frame;
} scene;

static void draw(cairo_t *cr, int width, int height, double seconds)
{
    /* A line that is one LED wide is sharp if it runs through the LEDs' centres. */
    cairo_set_source_rgb(cr, 0, 0, 1);
    cairo_set_line_width(cr, 1);
    cairo_rectangle(cr, 0.5, 0.5, width - 1, height - 1);
    cairo_stroke(cr);

    double radius = 0.4 * MIN(width, height);
    cairo_set_operator(cr, CAIRO_OPERATOR_ADD);
    for (int turn = -1; turn <= 1; turn += 2) {
        for (int corner = 0; corner < 3; corner++) {
            double angle = turn * seconds + corner * 2 * G_PI / 3;
            cairo_line_to(cr, width / 2.0 + radius * cos(angle),
                          height / 2.0 + radius * sin(angle));
        }
        cairo_set_source_rgb(cr, turn<0, turn> 0, 0);
        cairo_fill(cr);
    }
}

/* appsrc calls this from its own thread, and the sink's clock sets the pace. */
static void push_frame(GstAppSrc *source, guint unused, scene *self)
{
    if (self->frame == FRAMES) {
        gst_app_src_end_of_stream(source);
        return;
    }
    cairo_surface_t *surface =
        cairo_image_surface_create(CAIRO_FORMAT_RGB24, self->width, self->height);
    cairo_t *cr = cairo_create(surface);
    draw(cr, self->width, self->height, (double)self->frame / FPS);
    cairo_destroy(cr);
    cairo_surface_flush(surface);

    /* The buffer owns the surface: nothing is copied, and the sink may keep it. */
    gsize size = (gsize)cairo_image_surface_get_stride(surface) * self->height;
    GstBuffer *buffer =
        gst_buffer_new_wrapped_full(0, cairo_image_surface_get_data(surface), size, 0, size,
                                    surface, (GDestroyNotify)cairo_surface_destroy);
    GST_BUFFER_PTS(buffer) = gst_util_uint64_scale(self->frame++, GST_SECOND, FPS);
    GST_BUFFER_DURATION(buffer) = GST_SECOND / FPS;
    gst_app_src_push_buffer(source, buffer);
}

int main(int argc, char **argv)
{
    g_autoptr(GstElement) pipeline = example_open("appsrc name=source format=time", argv);
    g_autoptr(GstElement) source = gst_bin_get_by_name(GST_BIN(pipeline), "source");
    g_autoptr(GstElement) wall = gst_bin_get_by_name(GST_BIN(pipeline), "wall");

    /* From READY on, the sink knows the wall's size. */
    if (gst_element_set_state(pipeline, GST_STATE_READY) == GST_STATE_CHANGE_FAILURE)
        return example_finish(pipeline);
    g_autoptr(GstStructure) stats = NULL;
    scene self = {0};
    g_object_get(wall, "panel-stats", &stats, NULL);
    gst_structure_get_int(stats, "width", &self.width);
    gst_structure_get_int(stats, "height", &self.height);

    g_autoptr(GstCaps) caps = gst_caps_new_simple(
        "video/x-raw", "format", G_TYPE_STRING, G_BYTE_ORDER == G_LITTLE_ENDIAN ? "BGRx" : "xRGB",
        "width", G_TYPE_INT, self.width, "height", G_TYPE_INT, self.height, "framerate",
        GST_TYPE_FRACTION, FPS, 1, NULL);
    gst_app_src_set_caps(GST_APP_SRC(source), caps);
    g_signal_connect(source, "need-data", G_CALLBACK(push_frame), &self);
    gst_element_set_state(pipeline, GST_STATE_PLAYING);
    return example_finish(pipeline);
}
