/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A user's own table, from codes to codes. */
#pragma once

#include "color/block.h"
#include "color/cube.h"

/* Thread-safety: constant once made. */
typedef struct hub75_lut hub75_lut;

/* From the text of a .cube file; see hub75_cube_parse(). Slow. */
hub75_lut *hub75_lut_create(const char *text, const char *name, hub75_error *error);
void hub75_lut_destroy(hub75_lut *lut);

/* Interpolates a 1D table linearly and a 3D one tetrahedrally. */
void hub75_lut_apply(const hub75_lut *lut, hub75_block *blocks, int count);
