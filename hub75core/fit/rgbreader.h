/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The fitter's second stage: the range and the matrix make the reducer's rows full-range RGB. */
#pragma once

#include "fit/reducer.h"

/* Video of more than 8 bits gets this many codes to each step of a hub75_curve. */
#define HUB75_FINE_STEPS 256

/* Thread-safety: unsafe. */
typedef struct hub75_rgb_reader {
    hub75_source_format format;
    hub75_reducer *reducer;
    int width;
    bool fine; /* codes are in fine steps and take 32 bits, not in the curve's steps and 16 bits */
    int top;   /* the code of white */
    float matrix[3][3];
    void *rows; /* an even and an odd row of codes: [row][colour][x] */
} hub75_rgb_reader;

/* The arguments are those of hub75_reducer_create(). False if memory runs out; finish it anyway. */
bool hub75_rgb_reader_init(hub75_rgb_reader *reader, const hub75_source_format *format,
                           const hub75_span spans[2], const int size[2], bool verbatim);
void hub75_rgb_reader_finish(hub75_rgb_reader *reader);

/* Makes row `y`, which replaces row `y` - 2. Each frame starts at row 0, and goes down. Returns the
 * reducer's row of alpha, or NULL. */
const int16_t *hub75_rgb_reader_load(hub75_rgb_reader *reader, const hub75_source *source, int y);

/* The codes of a row that was loaded. `fine` is the reader's, as a constant. */
HUB75_INLINE void *hub75_rgb_row(bool fine, const hub75_rgb_reader *reader, int y, int colour)
{
    return (char *)reader->rows + (ptrdiff_t)(y % 2 * 3 + colour) * reader->width * (fine ? 4 : 2);
}

/* For a verbatim reader, in place of the two functions above. */
void hub75_rgb_reader_read_blocks(hub75_rgb_reader *reader, const hub75_source *source, int y,
                                  hub75_block *block);
