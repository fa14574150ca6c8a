/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The vector slicer, written once. The including file supplies the instructions. */
#pragma once

/* Each byte of a vector is one column. Eight pins and eight bits of level make an 8x8 bit matrix
 * in every column, and transposing it gives one byte of the GPIO word for each of eight planes.
 *
 * The including file defines:
 *   bytes, BYTES_COLUMNS, zero_bytes()
 *   load_levels(levels, thresholds, &high, &low): the two bytes of each sum
 *   swap_bits(&a, &b, distance): exchanges a's upper and b's lower bit groups of that size
 *   store_words(words, quarters, invert): interleaves four vectors into 32-bit words
 *   store_bytes(to, plane): one vector, with its columns in order
 */
#include "base/util.h"
#include "encode/slice.h"

/* Afterwards rows[b] holds bit b of each old row. Rows below `first` are left unfinished. */
HUB75_INLINE void transpose(bytes rows[8], int first)
{
#pragma GCC unroll 4
    for (int i = 0; i < 4; i++)
        swap_bits(&rows[i], &rows[i + 4], 4);
#pragma GCC unroll 2
    for (int i = first; i < 8; i += 4) {
        swap_bits(&rows[i], &rows[i + 2], 2);
        swap_bits(&rows[i + 1], &rows[i + 3], 2);
        swap_bits(&rows[i], &rows[i + 1], 1);
        swap_bits(&rows[i + 2], &rows[i + 3], 1);
    }
}

/* Makes bits `lowest` (0, 4 or 8) to 15 of the levels. */
HUB75_INLINE void slice_from(const hub75_slice_job *job, int lowest)
{
    for (int x = 0; x < job->columns; x += BYTES_COLUMNS) {
        bytes planes[16][4];
        for (int quarter = 0; quarter < 4; quarter++) {
            bytes high[8], low[8];
#pragma GCC unroll 8
            for (int i = 0; i < 8; i++) {
                int pin = quarter * 8 + i;
                high[i] = low[i] = zero_bytes();
                if (job->levels[pin])
                    load_levels(job->levels[pin] + x, job->thresholds[pin] + x, &high[i], &low[i]);
            }
            transpose(high, 0);
            transpose(low, lowest);
#pragma GCC unroll 16
            for (int bit = lowest; bit < 16; bit++)
                planes[bit][quarter] = bit < 8 ? low[bit] : high[bit - 8];
        }
        const uint32_t invert = job->invert;
        const size_t stride = job->plane_stride;
        uint32_t *words = job->planes + x;
        const int first = 16 - job->depth;
        /* Separate loops spare ordinary panels, which invert nothing, the cost of inverting. */
        if (invert)
            for (int bit = first; bit < 16; bit++, words += stride)
                store_words(words, planes[bit], invert);
        else
            for (int bit = first; bit < 16; bit++, words += stride)
                store_words(words, planes[bit], 0);
    }
}

HUB75_INLINE void slice_narrow(const hub75_slice_job *job)
{
    const size_t stride = job->plane_stride * sizeof(uint32_t);
    /* Locals, since a store of bytes might alias the job. */
    const int first = 16 - job->depth, columns = job->columns;
    const uint16_t *const thresholds[2] = {job->thresholds[0], job->thresholds[3]};
    const uint16_t *levels[HUB75_NARROW_PINS];
    for (int pin = 0; pin < HUB75_NARROW_PINS; pin++)
        levels[pin] = job->levels[pin];
    uint8_t *const planes = (uint8_t *)job->planes;
    for (int x = 0; x < columns; x += BYTES_COLUMNS) {
        bytes high[8], low[8];
#pragma GCC unroll 8
        for (int pin = 0; pin < 8; pin++) {
            high[pin] = low[pin] = zero_bytes();
            if (pin < HUB75_NARROW_PINS)
                load_levels(levels[pin] + x, thresholds[pin / 3] + x, &high[pin], &low[pin]);
        }
        transpose(high, 0);
        transpose(low, 0);
        uint8_t *to = planes + x;
#pragma GCC unroll 16
        for (int bit = 0; bit < 16; bit++) {
            if (bit >= first) {
                store_bytes(to, bit < 8 ? low[bit] : high[bit - 8]);
                to += stride;
            }
        }
    }
}

HUB75_INLINE void slice(const hub75_slice_job *job)
{
    if (job->narrow)
        slice_narrow(job);
    else if (job->depth > 12)
        slice_from(job, 0);
    else if (job->depth > 8)
        slice_from(job, 4);
    else
        slice_from(job, 8);
}
