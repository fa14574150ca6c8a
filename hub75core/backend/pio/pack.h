/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Rows of GPIO words to rows of the columns that the program takes. */
#pragma once

#include "backend/pio/program.h"
#include "scan/frame.h"

/* Replaces the start of each row of `frame` with its columns, unless those are whole words. Only
 * the colour pins' bits are set. */
void hub75_pio_pack(const hub75_pio_program *program, const hub75_wall *wall, hub75_frame *frame);

/* The column that gives these levels. */
uint32_t hub75_pio_column(const hub75_pio_program *program, hub75_pins levels);
