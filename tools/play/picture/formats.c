/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The picture formats: how each is recognised, and which libraries decode it. */
#include "picture/formats.h"

#include "picture/decoders.h"
#include "picture/structure.h"

#include <string.h>

#define HAS_AT(offset, text)                                                                       \
    (size >= (offset) + sizeof(text) - 1 && memcmp(data + (offset), text, sizeof(text) - 1) == 0)

#define SIGNATURE(function, condition)                                                             \
    static bool function(const guint8 *data, gsize size)                                           \
    {                                                                                              \
        return condition;                                                                          \
    }

SIGNATURE(is_jpeg, HAS_AT(0, "\xFF\xD8\xFF"))
SIGNATURE(is_png, HAS_AT(0, "\x89PNG\r\n\x1A\n"))
SIGNATURE(is_apng, is_png(data, size) && picture_png_is_animated(data, size))
SIGNATURE(is_gif, HAS_AT(0, "GIF87a") || HAS_AT(0, "GIF89a"))
SIGNATURE(is_webp, HAS_AT(0, "RIFF") && HAS_AT(8, "WEBP"))
SIGNATURE(is_tiff, HAS_AT(0, "II*\0") || HAS_AT(0, "MM\0*"))
SIGNATURE(is_big_tiff, HAS_AT(0, "II+\0") || HAS_AT(0, "MM\0+"))
SIGNATURE(is_bmp, HAS_AT(0, "BM") && HAS_AT(15, "\0\0\0") && data[14] >= 12)
SIGNATURE(is_jpeg_xl, HAS_AT(0, "\xFF\x0A") || HAS_AT(0, "\0\0\0\x0CJXL "))
SIGNATURE(is_jpeg_2000,
          (HAS_AT(0, "\0\0\0\x0CjP  ") && !HAS_AT(20, "mjp2")) || HAS_AT(0, "\xFF\x4F\xFF\x51"))
SIGNATURE(is_qoi, HAS_AT(0, "qoif"))
SIGNATURE(is_psd, HAS_AT(0, "8BPS\0\1"))
SIGNATURE(is_xpm, HAS_AT(0, "/* XPM */"))
SIGNATURE(is_dds, HAS_AT(0, "DDS |\0\0\0"))
SIGNATURE(is_sgi, size > 512 && HAS_AT(0, "\1\xDA") && data[2] <= 1 && data[3] <= 2 && !data[4])
SIGNATURE(is_sun_raster, HAS_AT(0, "\x59\xA6\x6A\x95"))
SIGNATURE(is_pcx, size > 128 && HAS_AT(0, "\x0A\5\1") && data[3] <= 8)
SIGNATURE(is_pam, HAS_AT(0, "P7\n"))
SIGNATURE(is_pnm, size > 3 && data[0] == 'P' && data[1] >= '1' && data[1] <= '6' &&
                      g_ascii_isspace(data[2]))
SIGNATURE(is_icon, size > 22 && HAS_AT(0, "\0\0\1\0") && data[4] && !data[5] &&
                       picture_read_number(data + 18, 4, false) >= 6 + 16U * data[4] &&
                       picture_read_number(data + 18, 4, false) < 1 << 24 && data[10] <= 1 &&
                       !data[11])
/* Of all that is compressed with gzip, only SVG can be played. */
SIGNATURE(is_svgz, HAS_AT(0, "\x1F\x8B\x08"))

static bool has_brand(const guint8 *data, gsize size, const char *brand)
{
    gsize end = HAS_AT(4, "ftyp") ? MIN(size, picture_read_number(data, 4, true)) : 0;
    for (gsize at = 8; at + 4 <= end; at += 4)
        if (memcmp(data + at, brand, 4) == 0)
            return true;
    return false;
}

SIGNATURE(is_avif_animation, has_brand(data, size, "avis"))
SIGNATURE(is_avif, has_brand(data, size, "avif"))
SIGNATURE(is_heif, has_brand(data, size, "mif1") || has_brand(data, size, "heic") ||
                       has_brand(data, size, "heix"))

/* libavcodec gives a wrong picture, and no error, for tiles, JPEG compression and some CMYK. */
static bool is_tiff_beyond_libav(const guint8 *data, gsize size)
{
    enum {
        CMYK = 5,
        OLD_JPEG = 6,
        JPEG = 7
    };
    if (!is_tiff(data, size))
        return is_big_tiff(data, size);
    guint compression = picture_tiff_tag(data, size, TIFF_COMPRESSION);
    return compression == OLD_JPEG || compression == JPEG ||
           picture_tiff_tag(data, size, TIFF_TILE_WIDTH) ||
           picture_tiff_tag(data, size, TIFF_PHOTOMETRIC) == CMYK;
}

static bool is_svg(const guint8 *data, gsize size)
{
    /* Leaving out all but ASCII removes a byte-order mark, and makes UTF-16 searchable. */
    g_autoptr(GString) text = g_string_new(NULL);
    for (gsize i = 0; i < MIN(size, PICTURE_HEAD_BYTES); i++) {
        if (g_ascii_isgraph(data[i]))
            g_string_append_c(text, g_ascii_tolower((char)data[i]));
        if (text->len && text->str[0] != '<')
            return false;
    }
    const char *svg = strstr(text->str, "<svg"), *html = strstr(text->str, "<html");
    return svg && (!html || svg < html) && !g_str_has_prefix(text->str, "<!doctypehtml");
}

/* TGA has no signature, so every field of its header is checked. */
static bool is_targa(const guint8 *data, gsize size)
{
    if (size <= 18)
        return false;
    int kind = data[2] & ~8, bits = data[16];
    return kind >= 1 && kind <= 3 && data[1] == (kind == 1) &&
           (picture_read_number(data + 5, 2, false) > 0) == (kind == 1) &&
           picture_read_number(data + 12, 2, false) && picture_read_number(data + 14, 2, false) &&
           data[17] < 0x40 && (bits == 8 || bits == 15 || bits == 16 || bits == 24 || bits == 32);
}

/* Many programs write 32 bits a pixel, say that none is alpha, and leave that byte at zero. */
SIGNATURE(targa_is_opaque, data[16] >= 16 && (data[17] & 0x0F) == 0 && (data[2] & ~8) == 2)
/* Colours that are multiplied by their alpha are already the picture on black. */
SIGNATURE(tiff_is_opaque, picture_tiff_tag(data, size, TIFF_EXTRA_SAMPLES) == 1)

#define HEIF picture_decode_heif
#define LIBAV picture_decode_libav
#define PIXBUF picture_decode_pixbuf
#define FROM_LIBAV "libavcodec-extra"
#define FROM_PIXBUF "libgdk-pixbuf-2.0-0"

/* libavcodec goes first where a file may have more than 8 bits, which gdk-pixbuf would drop.
 * gdk-pixbuf goes first for GIF, because it clears to transparent as browsers do. */
static const picture_format formats[] = {
    {"JPEG",
     is_jpeg,
     {PIXBUF, LIBAV},
     FROM_PIXBUF,
     "mjpeg",
     NULL,
     picture_jpeg_orientation,
     picture_jpeg_find_end},
    {"APNG",
     is_apng,
     {LIBAV, PIXBUF},
     FROM_LIBAV,
     NULL,
     "apng",
     picture_png_orientation,
     .gamma = picture_png_gamma},
    {"PNG",
     is_png,
     {LIBAV, PIXBUF},
     FROM_LIBAV,
     "png",
     NULL,
     picture_png_orientation,
     picture_png_find_end,
     .gamma = picture_png_gamma},
    {"GIF", is_gif, {PIXBUF, LIBAV}, FROM_PIXBUF, NULL, "gif"},
    {"WebP", is_webp, {picture_decode_webp}, "libwebp7"},
    {"AVIF", is_avif_animation, {LIBAV, HEIF}, FROM_LIBAV, NULL, "mov"},
    {"AVIF", is_avif, {HEIF}, "libheif-plugin-dav1d"},
    {"HEIC (HEIF)", is_heif, {HEIF}, "libheif-plugin-libde265"},
    {"JPEG XL", is_jpeg_xl, {LIBAV, PIXBUF}, "libjxl-gdk-pixbuf", "libjxl", "jpegxl_anim"},
    {"JPEG 2000", is_jpeg_2000, {LIBAV}, FROM_LIBAV, "jpeg2000"},
    {"TIFF", is_tiff_beyond_libav, {PIXBUF}, FROM_PIXBUF},
    {"TIFF",
     is_tiff,
     {LIBAV, PIXBUF},
     FROM_PIXBUF,
     "tiff",
     NULL,
     picture_exif_orientation,
     .is_opaque = tiff_is_opaque},
    {"BMP", is_bmp, {PIXBUF, LIBAV}, FROM_LIBAV, "bmp"},
    {"ICO", is_icon, {LIBAV, PIXBUF}, FROM_LIBAV, NULL, "ico"},
    {"QOI", is_qoi, {LIBAV}, FROM_LIBAV, "qoi"},
    {"Photoshop", is_psd, {LIBAV}, FROM_LIBAV, "psd"},
    {"XPM", is_xpm, {PIXBUF, LIBAV}, FROM_LIBAV, "xpm"},
    {"DDS", is_dds, {LIBAV}, FROM_LIBAV, "dds"},
    {"SGI", is_sgi, {LIBAV}, FROM_LIBAV, "sgi"},
    {"Sun raster", is_sun_raster, {LIBAV}, FROM_LIBAV, "sunrast"},
    {"PCX", is_pcx, {LIBAV}, FROM_LIBAV, "pcx"},
    {"PAM", is_pam, {LIBAV}, FROM_LIBAV, "pam"},
    {"PNM", is_pnm, {LIBAV, PIXBUF}, FROM_LIBAV, "ppm", .find_end = picture_pnm_find_end},
    {"SVG", is_svg, {picture_decode_svg}, "librsvg2-2"},
    {"compressed SVG", is_svgz, {picture_decode_svg}, "librsvg2-2"},
    {"TGA", is_targa, {LIBAV, PIXBUF}, FROM_LIBAV, "targa", .is_opaque = targa_is_opaque},
};

const picture_format *picture_format_find(const guint8 *data, gsize size)
{
    for (gsize i = 0; i < G_N_ELEMENTS(formats); i++)
        if (formats[i].matches(data, size))
            return &formats[i];
    return NULL;
}
