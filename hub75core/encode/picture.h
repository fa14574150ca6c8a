/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A picture of the canvas's size, as the encoder takes it. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct hub75_picture {
    /* False: 8-bit codes, to which the curve is still to be applied.
     * True: 16-bit light in this machine's byte order, 65535 being white. */
    bool linear;
    const uint8_t *colours[3];    /* the red, green and blue of the top left pixel */
    int pixel_stride, row_stride; /* bytes; a row stride may be negative */
} hub75_picture;
