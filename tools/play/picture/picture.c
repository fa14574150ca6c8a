/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tries a format's decoders in turn, and makes their frames upright and sRGB. */
#include "picture/decoders.h"

#include <string.h>

/* Browsers show a frame of 10 ms or less for 100 ms, and many files depend on that. */
#define TOO_SHORT (10 * GST_MSECOND + GST_MSECOND / 2)
#define IN_PLACE_OF_TOO_SHORT (100 * GST_MSECOND)

void picture_set_too_large(GError **error)
{
    g_set_error(error, GST_STREAM_ERROR, GST_STREAM_ERROR_DECODE,
                "A picture may have %d pixels a side, %d megapixels and %d MiB. Make it smaller.",
                PICTURE_LONGEST_SIDE, PICTURE_MOST_MEGAPIXELS, PICTURE_MOST_MEBIBYTES);
}

bool picture_check_size(picture_job *job, gint64 width, gint64 height)
{
    job->too_large |= MAX(width, height) > PICTURE_LONGEST_SIDE ||
                      width * height > PICTURE_MOST_MEGAPIXELS * (gint64)1000000;
    return !job->too_large;
}

void picture_set_profile(picture_job *job, const void *icc, gsize size)
{
    if (!job->profile && !job->frames)
        job->profile = cmsOpenProfileFromMem(icc, (cmsUInt32Number)size);
}

void picture_note_damage(picture_job *job, const char *reason)
{
    if (job->damage)
        return;
    job->damage = g_strchomp(g_strdup(reason));
    if (g_str_has_suffix(job->damage, "."))
        job->damage[strlen(job->damage) - 1] = '\0';
}

void picture_note_missing_decoder(picture_job *job)
{
    job->lacks_decoder = true;
}

static cmsHPROFILE make_profile(GstVideoColorPrimaries name, cmsToneCurve *curve)
{
    const GstVideoColorPrimariesInfo *p = gst_video_color_primaries_get_info(name);
    return curve ? cmsCreateRGBProfile(
                       &(cmsCIExyY){p->Wx, p->Wy, 1},
                       &(cmsCIExyYTRIPLE){{p->Rx, p->Ry, 1}, {p->Gx, p->Gy, 1}, {p->Bx, p->By, 1}},
                       (cmsToneCurve *[]){curve, curve, curve})
                 : NULL;
}

/* Browsers take a gamma near 2.2 for sRGB. */
static cmsHPROFILE profile_from_gamma(double gamma)
{
    if (gamma < 0.1 || gamma > 10 || (gamma > 2.1 && gamma < 2.3))
        return NULL;
    cmsToneCurve *curve = cmsBuildGamma(NULL, gamma);
    cmsHPROFILE profile = make_profile(GST_VIDEO_COLOR_PRIMARIES_BT709, curve);
    cmsFreeToneCurve(curve);
    return profile;
}

/* A profile for a file that names wide primaries, such as Display P3, by their number alone. */
static cmsHPROFILE profile_from_primaries(int number)
{
    GstVideoColorPrimaries name = gst_video_color_primaries_from_iso((guint)number);
    if (name != GST_VIDEO_COLOR_PRIMARIES_SMPTEEG432 && name != GST_VIDEO_COLOR_PRIMARIES_BT2020)
        return NULL;
    static const double srgb_curve[] = {2.4, 1 / 1.055, 0.055 / 1.055, 1 / 12.92, 0.04045};
    cmsToneCurve *curve = cmsBuildParametricToneCurve(NULL, 4, srgb_curve);
    cmsHPROFILE profile = make_profile(name, curve);
    cmsFreeToneCurve(curve);
    return profile;
}

static cmsHTRANSFORM make_transform(picture_job *job, GstVideoFormat format)
{
    if (!job->profile)
        job->profile = profile_from_primaries(job->primaries);
    if (!job->profile && job->format->gamma)
        job->profile = profile_from_gamma(job->format->gamma(job->data, job->size));
    /* The decoders give a grey picture as RGB, so its curve is applied to each colour. */
    if (job->profile && cmsGetColorSpace(job->profile) == cmsSigGrayData) {
        cmsHPROFILE grey = job->profile;
        job->profile =
            make_profile(GST_VIDEO_COLOR_PRIMARIES_BT709, cmsReadTag(grey, cmsSigGrayTRCTag));
        cmsCloseProfile(grey);
    }
    if (!job->profile || cmsGetColorSpace(job->profile) != cmsSigRgbData)
        return NULL;
    cmsUInt32Number layout = format == GST_VIDEO_FORMAT_RGB         ? TYPE_RGB_8
                             : format == GST_VIDEO_FORMAT_RGBA64_LE ? TYPE_RGBA_16
                                                                    : TYPE_RGBA_8;
    cmsHPROFILE srgb = cmsCreate_sRGBProfile();
    cmsHTRANSFORM transform =
        cmsCreateTransform(job->profile, layout, srgb, layout, INTENT_PERCEPTUAL, 0);
    cmsCloseProfile(srgb);
    return transform;
}

static void copy_upright(const picture_frame *frame, int orientation, const GstVideoInfo *info,
                         guint8 *to)
{
    gssize pixel = GST_VIDEO_INFO_COMP_PSTRIDE(info, 0);
    gssize right = pixel, down = (gssize)frame->stride;
    const guint8 *from = frame->pixels;
    if (orientation == 2 || orientation == 3 || orientation == 7 || orientation == 8) {
        from += right * (frame->width - 1);
        right = -right;
    }
    if (orientation == 3 || orientation == 4 || orientation == 6 || orientation == 7) {
        from += down * (frame->height - 1);
        down = -down;
    }
    gssize next_pixel = orientation >= 5 ? down : right, next_row = orientation >= 5 ? right : down;
    for (gssize y = 0; y < info->height; y++) {
        guint8 *row = to + y * info->stride[0];
        if (next_pixel == pixel)
            memcpy(row, from + y * next_row, (gsize)(info->width * pixel));
        else
            for (gssize x = 0; x < info->width; x++)
                memcpy(row + x * pixel, from + y * next_row + x * next_pixel, (gsize)pixel);
    }
}

bool picture_emit(picture_job *job, const picture_frame *frame)
{
    if (!picture_check_size(job, frame->width, frame->height))
        return false;
    bool turned = job->orientation >= 5;
    GstVideoInfo info;
    gst_video_info_set_format(&info, frame->format, (guint)(turned ? frame->height : frame->width),
                              (guint)(turned ? frame->width : frame->height));
    guint8 *pixels = g_try_malloc0(info.size);
    if (!pixels) {
        job->too_large = true;
        return false;
    }
    copy_upright(frame, job->orientation, &info, pixels);

    GstVideoTransferFunction transfer = gst_video_transfer_function_from_iso((guint)job->transfer);
    if (transfer == GST_VIDEO_TRANSFER_SMPTE2084 || transfer == GST_VIDEO_TRANSFER_ARIB_STD_B67) {
        /* HDR is left to the tone mapper. */
        info.colorimetry.transfer = transfer;
        info.colorimetry.primaries = gst_video_color_primaries_from_iso((guint)job->primaries);
    } else if (job->frames == 0) {
        job->to_srgb = make_transform(job, frame->format);
    }
    for (gssize y = 0; job->to_srgb && y < info.height; y++)
        cmsDoTransform(job->to_srgb, pixels + y * info.stride[0], pixels + y * info.stride[0],
                       (cmsUInt32Number)info.width);

    GstBuffer *buffer = gst_buffer_new_wrapped(pixels, info.size);
    if (frame->is_animated)
        GST_BUFFER_DURATION(buffer) =
            frame->duration < TOO_SHORT ? IN_PLACE_OF_TOO_SHORT : frame->duration;
    job->frames++;
    return job->receiver(&info, buffer, job->user);
}

static void explain_failure(const picture_job *job, GError **error)
{
    if (job->too_large)
        picture_set_too_large(error);
    else if (job->lacks_decoder && !job->damage)
        g_set_error(error, GST_STREAM_ERROR, GST_STREAM_ERROR_CODEC_NOT_FOUND,
                    "No decoder for this %s picture is installed. Install %s.", job->format->name,
                    job->format->package);
    else
        g_set_error(
            error, GST_STREAM_ERROR, GST_STREAM_ERROR_DECODE,
            "The %s picture is damaged, or of a rare kind (%s). If another program shows it, "
            "save it from there as a PNG.",
            job->format->name, job->damage ? job->damage : "it holds no frame");
}

guint picture_decode(const guint8 *data, gsize size, const picture_target *target,
                     picture_receiver *receiver, void *user, GError **error)
{
    picture_job job = {
        data, size, picture_format_find(data, size), *target, .receiver = receiver, .user = user};
    if (!job.format) {
        g_set_error_literal(error, GST_STREAM_ERROR, GST_STREAM_ERROR_WRONG_TYPE,
                            "It is not a picture in any known format.");
        return 0;
    }
    for (gsize i = 0; i < G_N_ELEMENTS(job.format->decoders); i++) {
        if (job.frames || job.too_large || !job.format->decoders[i])
            break;
        job.orientation = job.format->orientation ? job.format->orientation(data, size) : 1;
        job.format->decoders[i](&job);
    }
    if (!job.frames)
        explain_failure(&job, error);
    g_clear_pointer(&job.to_srgb, cmsDeleteTransform);
    g_clear_pointer(&job.profile, cmsCloseProfile);
    g_free(job.damage);
    return job.frames;
}
