/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What hub75-scope prints and saves. */
#pragma once

#include "sim/analysis.h"

#include <glib.h>

void scope_print_text(const hub75_analysis *result, const hub75_wall *wall);
void scope_print_json(const hub75_analysis *result, const hub75_wall *wall);

/* `light` is [y][x][colour], and `white` of it becomes the code 255. */
gboolean scope_save_png(const char *path, const float *light, double white, const hub75_wall *wall,
                        GError **error);

/* Starts a NumPy file of 32-bit floats: [period][y][x][colour]. */
void scope_write_npy_header(FILE *file, int64_t periods, const hub75_wall *wall);
