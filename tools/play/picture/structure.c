/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The few facts about a picture file that the decoding libraries do not tell. */
#include "picture/structure.h"

#include <string.h>

#define EXIF_PREFIX "Exif\0"
#define EXIF_ORIENTATION 0x0112
#define TIFF_ENTRY_BYTES 12
#define TIFF_TYPE_LONG 4

#define PNG_SIGNATURE_BYTES 8
#define PNG_CHUNK_OVERHEAD 12 /* length, type and checksum */
#define PNG_GAMMA_SCALE 100000.0

enum {
    JPEG_FIRST_RESTART = 0xD0,
    JPEG_START = 0xD8,
    JPEG_END = 0xD9,
    JPEG_SCAN = 0xDA,
    JPEG_APP1 = 0xE1,
    JPEG_APP2 = 0xE2,
};

guint32 picture_read_number(const guint8 *at, int bytes, bool big_endian)
{
    guint32 number = 0;
    for (int i = 0; i < bytes; i++)
        number = number << 8 | at[big_endian ? i : bytes - 1 - i];
    return number;
}

guint picture_tiff_tag(const guint8 *data, gsize size, guint tag)
{
    if (size < 8)
        return 0;
    bool big_endian = data[0] == 'M';
    gsize at = picture_read_number(data + 4, 4, big_endian);
    if (at > size - 2)
        return 0;
    guint32 entries = picture_read_number(data + at, 2, big_endian);
    for (at += 2; entries > 0 && at + TIFF_ENTRY_BYTES <= size; entries--, at += TIFF_ENTRY_BYTES) {
        bool is_long = picture_read_number(data + at + 2, 2, big_endian) == TIFF_TYPE_LONG;
        if (picture_read_number(data + at, 2, big_endian) == tag)
            return picture_read_number(data + at + 8, is_long ? 4 : 2, big_endian);
    }
    return 0;
}

int picture_exif_orientation(const guint8 *data, gsize size)
{
    gsize skipped = size > sizeof EXIF_PREFIX && memcmp(data, EXIF_PREFIX, sizeof EXIF_PREFIX) == 0
                        ? sizeof EXIF_PREFIX
                        : 0;
    guint orientation = picture_tiff_tag(data + skipped, size - skipped, EXIF_ORIENTATION);
    return orientation >= 1 && orientation <= 8 ? (int)orientation : 1;
}

/* The contents of the first header segment that has `marker` and starts with `label`. */
static const guint8 *find_jpeg_segment(const guint8 *data, gsize size, int marker,
                                       const char *label, gsize *length)
{
    if (size < 2 || data[0] != 0xFF || data[1] != JPEG_START)
        return NULL;
    for (gsize at = 2; at + 4 <= size;) {
        /* Decoders pass over padding and stray bytes between segments. */
        if (data[at] != 0xFF || data[at + 1] == 0xFF || data[at + 1] == 0) {
            at++;
            continue;
        }
        if (data[at + 1] == JPEG_SCAN)
            break;
        gsize end = MIN(at + 2 + picture_read_number(data + at + 2, 2, true), size);
        if (data[at + 1] == marker && end > at + 4 + strlen(label) &&
            memcmp(data + at + 4, label, strlen(label) + 1) == 0) {
            *length = end - at - 4;
            return data + at + 4;
        }
        at = end;
    }
    return NULL;
}

int picture_jpeg_orientation(const guint8 *data, gsize size)
{
    gsize length;
    const guint8 *exif = find_jpeg_segment(data, size, JPEG_APP1, "Exif", &length);
    return exif ? picture_exif_orientation(exif, length) : 1;
}

bool picture_jpeg_has_exif(const guint8 *data, gsize size)
{
    gsize length;
    return find_jpeg_segment(data, size, JPEG_APP1, "Exif", &length);
}

bool picture_jpeg_has_companions(const guint8 *data, gsize size)
{
    gsize length;
    return find_jpeg_segment(data, size, JPEG_APP2, "MPF", &length);
}

gsize picture_jpeg_find_end(const guint8 *data, gsize size, gsize *searched)
{
    gsize at = MAX(*searched, 2);
    while (at + 2 <= size) {
        int marker = data[at] == 0xFF ? data[at + 1] : 0;
        /* A new start means that this picture was cut short. */
        if (marker == JPEG_END || marker == JPEG_START)
            return marker == JPEG_END ? at + 2 : at;
        bool has_length = marker >= 0xC0 && marker != 0xFF && (marker & ~7) != JPEG_FIRST_RESTART;
        if (has_length && at + 4 > size)
            break;
        at += has_length ? 2 + picture_read_number(data + at + 2, 2, true) : 1;
    }
    *searched = at;
    return 0;
}

/* Moves `at` on to the first whole chunk of `type`. Returns false if there is none. */
static bool find_png_chunk(const guint8 *data, gsize size, const char *type, gsize *at)
{
    for (*at = MAX(*at, PNG_SIGNATURE_BYTES); *at + PNG_CHUNK_OVERHEAD <= size;) {
        gsize length = picture_read_number(data + *at, 4, true);
        if (length > size - *at - PNG_CHUNK_OVERHEAD)
            break;
        if (memcmp(data + *at + 4, type, 4) == 0)
            return true;
        *at += PNG_CHUNK_OVERHEAD + length;
    }
    return false;
}

int picture_png_orientation(const guint8 *data, gsize size)
{
    gsize at = 0;
    return find_png_chunk(data, size, "eXIf", &at)
               ? picture_exif_orientation(data + at + 8, picture_read_number(data + at, 4, true))
               : 1;
}

double picture_png_gamma(const guint8 *data, gsize size)
{
    gsize at = 0, srgb = 0;
    if (find_png_chunk(data, size, "sRGB", &srgb) || !find_png_chunk(data, size, "gAMA", &at))
        return 0;
    guint32 stored = picture_read_number(data + at + 8, 4, true);
    return stored ? PNG_GAMMA_SCALE / stored : 0;
}

bool picture_png_is_animated(const guint8 *data, gsize size)
{
    gsize at = 0;
    return find_png_chunk(data, size, "acTL", &at);
}

gsize picture_png_find_end(const guint8 *data, gsize size, gsize *searched)
{
    return find_png_chunk(data, size, "IEND", searched) ? *searched + PNG_CHUNK_OVERHEAD : 0;
}

gsize picture_pnm_find_end(const guint8 *data, gsize size, gsize *searched)
{
    /* Programs write runs of frames only in the two binary kinds, and with no comments. */
    if (size < 2 || (data[1] != '5' && data[1] != '6'))
        return 0;
    g_autofree char *header = g_strndup((const char *)data, MIN(size, 40));
    char *at = header + 2;
    guint64 numbers[3]; /* the width, the height and the highest value */
    for (int i = 0; i < 3; i++) {
        numbers[i] = g_ascii_strtoull(at, &at, 10);
        if (!numbers[i] || numbers[i] > G_MAXUINT16 || !g_ascii_isspace(*at))
            return 0;
    }
    guint64 pixel_bytes = (guint64)(data[1] == '6' ? 3 : 1) * (numbers[2] > 255 ? 2 : 1);
    guint64 end = (guint64)(at + 1 - header) + numbers[0] * numbers[1] * pixel_bytes;
    return end <= size ? (gsize)end : 0;
}
