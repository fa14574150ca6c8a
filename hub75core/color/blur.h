/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The mean light of the last few frames, kept as a running sum. */
#pragma once

#include "base/error.h"
#include "color/block.h"

#define HUB75_BLUR_MAX_FRAMES 32
#define HUB75_BLUR_MAX_MIB 512

/* Thread-safety: unsafe. */
typedef struct hub75_blur hub75_blur;

hub75_blur *hub75_blur_create(int width, int height, hub75_error *error);
void hub75_blur_destroy(hub75_blur *blur);

/* The most frames of this size that fit in HUB75_BLUR_MAX_MIB. It may be 0. */
int hub75_blur_most_frames(const hub75_blur *blur);

/* Starts a frame that is to be averaged with the `frames` - 1 before it, or as many as there have
 * been. Allocates only while the history grows. Fails if that would pass HUB75_BLUR_MAX_MIB. */
bool hub75_blur_begin(hub75_blur *blur, int frames, hub75_error *error);

/* sRGB codes and straight alpha, in and out. Every row must be given once in each frame. */
void hub75_blur_apply(hub75_blur *blur, hub75_block *row, int y);
