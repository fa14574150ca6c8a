/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Draws SVG with librsvg, at the size of the target. The drawing has no base URI, so it cannot
 * load other files. */
#include "picture/decoders.h"

#include <librsvg/rsvg.h>
#include <math.h>

#define CSS_DPI 96

/* The area that the drawing covers, in its own pixels. */
static RsvgRectangle find_viewport(RsvgHandle *svg, const picture_target *target)
{
    RsvgRectangle area = {0}, view_box;
    gboolean has_view_box;
    if (rsvg_handle_get_intrinsic_size_in_pixels(svg, &area.width, &area.height))
        return area;
    rsvg_handle_get_intrinsic_dimensions(svg, NULL, NULL, NULL, NULL, &has_view_box, &view_box);
    if (has_view_box)
        return (RsvgRectangle){0, 0, view_box.width, view_box.height};
    /* A drawing without any size fills the window of a browser, and here the wall. */
    return target->width ? (RsvgRectangle){0, 0, target->width, target->height}
                         : (RsvgRectangle){0, 0, 300, 150};
}

static void draw(picture_job *job, RsvgHandle *svg, const RsvgRectangle *viewport)
{
    const picture_target *target = &job->target;
    hub75_fit fit = target->width ? target->fit : HUB75_FIT_NONE;
    double scale_x = target->width / viewport->width, scale_y = target->height / viewport->height;
    if (fit == HUB75_FIT_NONE)
        scale_x = scale_y = 1;
    else if (fit != HUB75_FIT_STRETCH)
        scale_x = scale_y = fit == HUB75_FIT_COVER ? MAX(scale_x, scale_y) : MIN(scale_x, scale_y);
    double drawn_width = viewport->width * scale_x, drawn_height = viewport->height * scale_y;
    bool crops = fit == HUB75_FIT_COVER;
    int width = crops ? target->width : (int)CLAMP(round(drawn_width), 1, G_MAXINT);
    int height = crops ? target->height : (int)CLAMP(round(drawn_height), 1, G_MAXINT);
    if (!picture_check_size(job, width, height))
        return;

    cairo_surface_t *surface = cairo_image_surface_create(CAIRO_FORMAT_ARGB32, width, height);
    cairo_t *cairo = cairo_create(surface);
    cairo_translate(cairo, (width - drawn_width) / 2, (height - drawn_height) / 2);
    cairo_scale(cairo, scale_x, scale_y);
    g_autoptr(GError) error = NULL;
    if (cairo_status(cairo) != CAIRO_STATUS_SUCCESS) {
        picture_note_damage(job, cairo_status_to_string(cairo_status(cairo)));
    } else if (!rsvg_handle_render_document(svg, cairo, viewport, &error)) {
        picture_note_damage(job, error->message);
    } else {
        cairo_surface_flush(surface);
        /* Cairo's colours are multiplied by their alpha, so they are the drawing on black. */
        const picture_frame frame = {G_BYTE_ORDER == G_LITTLE_ENDIAN ? GST_VIDEO_FORMAT_BGRx
                                                                     : GST_VIDEO_FORMAT_xRGB,
                                     width, height, (gsize)cairo_image_surface_get_stride(surface),
                                     cairo_image_surface_get_data(surface)};
        picture_emit(job, &frame);
    }
    cairo_destroy(cairo);
    cairo_surface_destroy(surface);
}

void picture_decode_svg(picture_job *job)
{
    g_autoptr(GError) error = NULL;
    RsvgHandle *svg = rsvg_handle_new_from_data(job->data, job->size, &error);
    if (!svg) {
        picture_note_damage(job, error->message);
        return;
    }
    rsvg_handle_set_dpi(svg, CSS_DPI);
    RsvgRectangle viewport = find_viewport(svg, &job->target);
    if (viewport.width > 0 && viewport.height > 0 && isfinite(viewport.width * viewport.height))
        draw(job, svg, &viewport);
    else
        picture_note_damage(job, "its width or height is zero.");
    g_object_unref(svg);
}
