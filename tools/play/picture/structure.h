/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The few facts about a picture file that the decoding libraries do not tell. */
#pragma once

#include <glib.h>
#include <stdbool.h>

/* A number of up to four bytes, at any alignment. */
guint32 picture_read_number(const guint8 *at, int bytes, bool big_endian);

enum {
    TIFF_COMPRESSION = 259,
    TIFF_PHOTOMETRIC = 262,
    TIFF_TILE_WIDTH = 322,
    TIFF_EXTRA_SAMPLES = 338,
};

/* The value of a tag that holds one number, in the first directory of a TIFF file; 0 if absent. */
guint picture_tiff_tag(const guint8 *data, gsize size, guint tag);

/* These return Exif's orientation, from 1 to 8; it is 1 if the file has none. The first one reads
 * a block of Exif data, or a TIFF file, which has the same layout. */
int picture_exif_orientation(const guint8 *data, gsize size);
int picture_jpeg_orientation(const guint8 *data, gsize size);
int picture_png_orientation(const guint8 *data, gsize size);

/* The power that turns a PNG file's values into light; 0 if the file gives none, or is sRGB. */
double picture_png_gamma(const guint8 *data, gsize size);

bool picture_png_is_animated(const guint8 *data, gsize size);
bool picture_jpeg_has_exif(const guint8 *data, gsize size);

/* Whether more JPEG pictures belong to this one, as a depth map or the other eye's view does. */
bool picture_jpeg_has_companions(const guint8 *data, gsize size);

/* These return the length of the picture at the start of `data`, or 0 if more data is needed.
 * `searched` starts at 0, and lets the next call go on where this one stopped. */
gsize picture_jpeg_find_end(const guint8 *data, gsize size, gsize *searched);
gsize picture_png_find_end(const guint8 *data, gsize size, gsize *searched);
gsize picture_pnm_find_end(const guint8 *data, gsize size, gsize *searched);
