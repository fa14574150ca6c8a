/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Decodes with gdk-pixbuf, which also shows the part of a damaged still that it could read. */
#include "picture/decoders.h"

#include <gdk-pixbuf/gdk-pixbuf.h>
#include <string.h>

/* A JPEG is reduced only while it stays this many times as large as the target. */
#define OVERSAMPLING 4

static bool is_format(const picture_job *job, const char *name)
{
    return g_str_equal(job->format->name, name);
}

static void choose_size(GdkPixbufLoader *loader, int width, int height, picture_job *job)
{
    if (!picture_check_size(job, width, height)) {
        gdk_pixbuf_loader_set_size(loader, 0, 0);
        return;
    }
    /* libjpeg can leave out most of its work by decoding to a half, a quarter or an eighth. */
    int enough = OVERSAMPLING * MAX(job->target.width, job->target.height), divisor = 1;
    if (!is_format(job, "JPEG") || !enough || job->target.fit == HUB75_FIT_NONE)
        return;
    while (divisor < 8 && MIN(width, height) / (2 * divisor) >= enough)
        divisor *= 2;
    gdk_pixbuf_loader_set_size(loader, (width + divisor - 1) / divisor,
                               (height + divisor - 1) / divisor);
}

static void clear_to_black(GdkPixbufLoader *loader, picture_job *job)
{
    /* The loaders of other formats have filled in their pixels by now. */
    if (is_format(job, "JPEG") || is_format(job, "PNG") || is_format(job, "APNG"))
        gdk_pixbuf_fill(gdk_pixbuf_loader_get_pixbuf(loader), 0);
}

static void note_rows(GdkPixbufLoader *loader, int x, int y, int width, int height, bool *has_rows)
{
    *has_rows = true;
}

static bool emit_pixbuf(picture_job *job, const GdkPixbuf *pixbuf, int delay_ms)
{
    /* The TIFF loader multiplies colours by their alpha, so they are the picture on black. */
    GstVideoFormat with_alpha =
        is_format(job, "TIFF") ? GST_VIDEO_FORMAT_RGBx : GST_VIDEO_FORMAT_RGBA;
    const picture_frame frame = {
        gdk_pixbuf_get_has_alpha(pixbuf) ? with_alpha : GST_VIDEO_FORMAT_RGB,
        gdk_pixbuf_get_width(pixbuf),
        gdk_pixbuf_get_height(pixbuf),
        (gsize)gdk_pixbuf_get_rowstride(pixbuf),
        gdk_pixbuf_read_pixels(pixbuf),
        delay_ms >= 0,
        (GstClockTime)MAX(delay_ms, 0) * GST_MSECOND,
    };
    return picture_emit(job, &frame);
}

static void emit_still(picture_job *job, GdkPixbuf *pixbuf)
{
    const char *encoded_profile = gdk_pixbuf_get_option(pixbuf, "icc-profile");
    if (encoded_profile) {
        gsize size;
        g_autofree guint8 *icc = g_base64_decode(encoded_profile, &size);
        picture_set_profile(job, icc, size);
    }
    /* The TIFF loader turns the picture part of the way itself, and says what is left to do. */
    if (is_format(job, "TIFF")) {
        const char *rest = gdk_pixbuf_get_option(pixbuf, "orientation");
        job->orientation = rest ? g_ascii_digit_value(*rest) : 1;
    }
    emit_pixbuf(job, pixbuf, -1);
}

/* gdk-pixbuf has no other way through an animation than by GTimeVal. */
G_GNUC_BEGIN_IGNORE_DEPRECATIONS

static void emit_frames(picture_job *job, GdkPixbufLoader *loader)
{
    GdkPixbufAnimation *animation = gdk_pixbuf_loader_get_animation(loader);
    if (gdk_pixbuf_animation_is_static_image(animation)) {
        emit_still(job, gdk_pixbuf_loader_get_pixbuf(loader));
        return;
    }
    GTimeVal clock = {0};
    g_autoptr(GdkPixbufAnimationIter) frames = gdk_pixbuf_animation_get_iter(animation, &clock);
    for (;;) {
        int delay_ms = gdk_pixbuf_animation_iter_get_delay_time(frames);
        const GdkPixbuf *pixbuf = gdk_pixbuf_animation_iter_get_pixbuf(frames);
        bool is_last = gdk_pixbuf_animation_iter_on_currently_loading_frame(frames);
        if (!pixbuf || !emit_pixbuf(job, pixbuf, delay_ms) || delay_ms <= 0 || is_last)
            return;
        g_time_val_add(&clock, delay_ms * 1000L);
        gdk_pixbuf_animation_iter_advance(frames, &clock);
    }
}

G_GNUC_END_IGNORE_DEPRECATIONS

/* gdk-pixbuf reports a GIF delay of 10 ms as 20 ms, where browsers make it 100 ms. A delay of zero
 * gets that treatment from both, so the copy has zero in those graphic control blocks. */
static guint8 *copy_gif_with_browser_delays(const guint8 *data, gsize size)
{
    guint8 *copy = g_memdup2(data, size), *end = copy + size;
    for (guint8 *at = copy; (at = memmem(at, (gsize)(end - at), "\x21\xF9\x04", 3)); at++)
        if (end - at > 8 && at[4] == 1 && at[5] == 0 && at[7] == 0 && strchr(",!", at[8]))
            at[4] = 0;
    return copy;
}

void picture_decode_pixbuf(picture_job *job)
{
    bool is_gif = is_format(job, "GIF"), has_rows = false;
    g_autofree guint8 *copy = is_gif ? copy_gif_with_browser_delays(job->data, job->size) : NULL;
    /* gdk-pixbuf reads BigTIFF, but does not recognise it. */
    g_autoptr(GdkPixbufLoader) loader =
        is_format(job, "TIFF") ? gdk_pixbuf_loader_new_with_type("tiff", NULL) : NULL;
    loader = loader ? loader : gdk_pixbuf_loader_new();
    g_signal_connect(loader, "size-prepared", G_CALLBACK(choose_size), job);
    g_signal_connect(loader, "area-prepared", G_CALLBACK(clear_to_black), job);
    g_signal_connect(loader, "area-updated", G_CALLBACK(note_rows), &has_rows);
    g_autoptr(GError) error = NULL;
    gdk_pixbuf_loader_write(loader, copy ? copy : job->data, job->size, &error);
    gdk_pixbuf_loader_close(loader, error ? NULL : &error);
    /* libavcodec reads on past the damage in a GIF, but gives only whole frames. */
    if (error && is_gif && !job->too_large)
        picture_decode_libav(job);
    if (job->frames)
        return;
    if (!job->too_large && gdk_pixbuf_loader_get_pixbuf(loader) && (!error || has_rows || is_gif))
        emit_frames(job, loader);
    else if (g_error_matches(error, GDK_PIXBUF_ERROR, GDK_PIXBUF_ERROR_UNKNOWN_TYPE))
        picture_note_missing_decoder(job);
    else if (error)
        picture_note_damage(job, error->message);
}
