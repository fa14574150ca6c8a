/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reading the .cube format, in Adobe's and DaVinci Resolve's dialects. */
#pragma once

#include "base/error.h"

#include <stddef.h>

#define HUB75_CUBE_MAX_1D 65536
#define HUB75_CUBE_MAX_3D 129
#define HUB75_CUBE_MAX_BYTES ((size_t)96 << 20)

typedef struct hub75_cube_table {
    int size;               /* entries along a side; 0 if there is no such table */
    double low[3], high[3]; /* the inputs that the first and last entries stand for */
    float (*entries)[3];    /* in a 3D table, red changes fastest */
} hub75_cube_table;

/* With both tables, the 1D one is applied first. */
typedef struct hub75_cube {
    hub75_cube_table curves, lattice; /* 1D, 3D */
} hub75_cube;

/* `text` has \n line ends. Errors begin with `name` and give the line. The locale plays no part.
 * After a failure there is nothing to finish. */
bool hub75_cube_parse(hub75_cube *cube, const char *text, const char *name, hub75_error *error);
void hub75_cube_finish(hub75_cube *cube);
