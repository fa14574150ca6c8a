/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A source that scrolls one line of text across the wall. It moves by whole LEDs at an even rate,
 * so the letters stay sharp. */
#include "web/ticker.h"

#include "source/elements.h"

#include <gst/video/video.h>
#include <pango/pangocairo.h>

#define SMALLEST_FONT 7
#define FASTEST_RATE 60

typedef struct {
    web_ticker_params params;
    PangoLayout *layout;
    PangoRectangle ink; /* the area that the letters cover */
    int step, rate;     /* LEDs a frame, and frames a second */
    guint64 frame;
} ticker;

static void free_ticker(void *user, GClosure *closure)
{
    ticker *self = user;
    g_object_unref(self->layout);
    g_free(self);
}

static GstBuffer *draw(const ticker *self, int left)
{
    const web_ticker_params *params = &self->params;
    gsize size = (gsize)params->width * (gsize)params->height * 4;
    guint8 *pixels = g_malloc0(size);
    cairo_surface_t *surface = cairo_image_surface_create_for_data(
        pixels, CAIRO_FORMAT_RGB24, params->width, params->height, params->width * 4);
    cairo_t *cairo = cairo_create(surface);
    cairo_set_source_rgb(cairo, (params->rgb >> 16) / 255.0, (params->rgb >> 8 & 0xFF) / 255.0,
                         (params->rgb & 0xFF) / 255.0);
    int top = (params->height - self->ink.height) / 2;
    cairo_move_to(cairo, left - self->ink.x, top - self->ink.y);
    pango_cairo_show_layout(cairo, self->layout);
    cairo_destroy(cairo);
    cairo_surface_destroy(surface);
    return gst_buffer_new_wrapped(pixels, size);
}

static void on_need_data(GstElement *source, guint bytes, ticker *self)
{
    /* The last frame of a pass is empty, so no letter stays on the wall. */
    guint64 frames_a_pass = (guint64)(self->params.width + self->ink.width) / self->step + 1;
    GstFlowReturn flow;
    if (self->params.times && self->frame == self->params.times * frames_a_pass) {
        g_signal_emit_by_name(source, "end-of-stream", &flow);
        return;
    }
    int moved = (int)(self->frame % frames_a_pass + 1) * self->step;
    bool goes_right = pango_layout_get_direction(self->layout, 0) == PANGO_DIRECTION_RTL;
    g_autoptr(GstBuffer) buffer =
        draw(self, goes_right ? moved - self->ink.width : self->params.width - moved);
    GST_BUFFER_PTS(buffer) = gst_util_uint64_scale_int(self->frame++, GST_SECOND, self->rate);
    GST_BUFFER_DURATION(buffer) = GST_SECOND / self->rate;
    g_signal_emit_by_name(source, "push-buffer", buffer, &flow);
}

static PangoLayout *lay_out(const char *text, int font_pixels)
{
    /* The default font map belongs to one thread, and the layout moves to a streaming thread. */
    PangoFontMap *fonts = pango_cairo_font_map_new();
    PangoContext *context = pango_font_map_create_context(fonts);
    cairo_font_options_t *options = cairo_font_options_create();
    cairo_font_options_set_antialias(options, CAIRO_ANTIALIAS_GRAY);
    pango_cairo_context_set_font_options(context, options);
    cairo_font_options_destroy(options);

    PangoLayout *layout = pango_layout_new(context);
    PangoFontDescription *font = pango_font_description_from_string("Sans Bold");
    pango_font_description_set_absolute_size(font, font_pixels * PANGO_SCALE);
    pango_layout_set_font_description(layout, font);
    pango_layout_set_single_paragraph_mode(layout, TRUE);
    g_autofree char *line = g_strdelimit(g_strdup(text), "\t\r\n", ' ');
    pango_layout_set_text(layout, line, -1);
    pango_font_description_free(font);
    g_object_unref(context);
    g_object_unref(fonts);
    return layout;
}

GstElement *web_ticker_new(const web_ticker_params *params, GError **error)
{
    GstElement *source = play_make_element("appsrc", "gstreamer1.0-plugins-base", error);
    if (!source)
        return NULL;
    /* About four letters fit on the wall at once, and about four pass each second. */
    int font_pixels = MAX(MIN(params->height * 3 / 4, params->width * 2 / 5), SMALLEST_FONT);
    int speed = font_pixels * 9 / 4;
    ticker *self = g_new0(ticker, 1);
    self->params = *params;
    self->params.text = NULL;
    self->step = (speed + FASTEST_RATE - 1) / FASTEST_RATE;
    self->rate = speed / self->step;
    self->layout = lay_out(params->text, font_pixels);
    pango_layout_get_pixel_extents(self->layout, &self->ink, NULL);

    g_autoptr(GstCaps) caps = gst_caps_new_simple(
        "video/x-raw", "format", G_TYPE_STRING, G_BYTE_ORDER == G_LITTLE_ENDIAN ? "BGRx" : "xRGB",
        "width", G_TYPE_INT, params->width, "height", G_TYPE_INT, params->height, "framerate",
        GST_TYPE_FRACTION, self->rate, 1, NULL);
    g_object_set(source, "caps", caps, "format", GST_FORMAT_TIME, NULL);
    g_signal_connect_data(source, "need-data", G_CALLBACK(on_need_data), self, free_ticker, 0);
    return source;
}
