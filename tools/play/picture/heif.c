/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Decodes HEIC and AVIF stills with libheif, which also turns, mirrors and crops them. */
#include "picture/decoders.h"

#include <libheif/heif.h>

typedef struct heif_context heif_context;
typedef struct heif_image_handle heif_image_handle;
typedef struct heif_image heif_image;
G_DEFINE_AUTOPTR_CLEANUP_FUNC(heif_context, heif_context_free)
G_DEFINE_AUTOPTR_CLEANUP_FUNC(heif_image_handle, heif_image_handle_release)
G_DEFINE_AUTOPTR_CLEANUP_FUNC(heif_image, heif_image_release)

static bool succeeded(picture_job *job, struct heif_error result)
{
    if (result.code == heif_error_Plugin_loading_error ||
        result.subcode == heif_suberror_Unsupported_codec)
        picture_note_missing_decoder(job);
    else if (result.code != heif_error_Ok)
        picture_note_damage(job, result.message);
    return result.code == heif_error_Ok;
}

static void note_colours(picture_job *job, const heif_image_handle *handle)
{
    gsize size = heif_image_handle_get_raw_color_profile_size(handle);
    g_autofree void *icc = g_malloc(size);
    if (size && heif_image_handle_get_raw_color_profile(handle, icc).code == heif_error_Ok)
        picture_set_profile(job, icc, size);
    struct heif_color_profile_nclx *numbers = NULL;
    if (heif_image_handle_get_nclx_color_profile(handle, &numbers).code != heif_error_Ok)
        return;
    job->primaries = numbers->color_primaries;
    job->transfer = numbers->transfer_characteristics;
    heif_nclx_color_profile_free(numbers);
}

/* libheif leaves values of 10 or 12 bits in the low bits of their words. */
static void widen_to_16_bits(guint8 *pixels, const picture_frame *frame, int bits, bool has_alpha)
{
    guint32 highest = (1U << bits) - 1;
    for (gsize y = 0; y < (gsize)frame->height; y++) {
        for (gsize i = 0; i < 4 * (gsize)frame->width; i++) {
            guint8 *word = pixels + y * frame->stride + 2 * i;
            guint32 value = i % 4 < 3 || has_alpha ? GST_READ_UINT16_LE(word) : highest;
            GST_WRITE_UINT16_LE(word, MIN(value, highest) * G_MAXUINT16 / highest);
        }
    }
}

void picture_decode_heif(picture_job *job)
{
    /* This loads the codec plugins. They stay loaded for the next picture. */
    static gsize initialised;
    if (g_once_init_enter(&initialised)) {
        heif_init(NULL);
        g_once_init_leave(&initialised, 1);
    }
    g_autoptr(heif_context) context = heif_context_alloc();
    g_autoptr(heif_image_handle) handle = NULL;
    if (!succeeded(
            job, heif_context_read_from_memory_without_copy(context, job->data, job->size, NULL)) ||
        !succeeded(job, heif_context_get_primary_image_handle(context, &handle)) ||
        !picture_check_size(job, heif_image_handle_get_width(handle),
                            heif_image_handle_get_height(handle)))
        return;
    bool is_deep = heif_image_handle_get_luma_bits_per_pixel(handle) > 8;
    enum heif_chroma layout =
        is_deep ? heif_chroma_interleaved_RRGGBBAA_LE : heif_chroma_interleaved_RGBA;
    g_autoptr(heif_image) image = NULL;
    if (!succeeded(job, heif_decode_image(handle, &image, heif_colorspace_RGB, layout, NULL)))
        return;
    int stride;
    guint8 *pixels = heif_image_get_plane(image, heif_channel_interleaved, &stride);
    if (!pixels)
        return;
    const picture_frame frame = {is_deep ? GST_VIDEO_FORMAT_RGBA64_LE : GST_VIDEO_FORMAT_RGBA,
                                 heif_image_get_width(image, heif_channel_interleaved),
                                 heif_image_get_height(image, heif_channel_interleaved),
                                 (gsize)stride, pixels};
    if (is_deep) {
        int bits = heif_image_get_bits_per_pixel_range(image, heif_channel_interleaved);
        widen_to_16_bits(pixels, &frame, CLAMP(bits, 8, 16),
                         heif_image_handle_has_alpha_channel(handle));
    }
    note_colours(job, handle);
    picture_emit(job, &frame);
}
