/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Rows of GPIO words to rows of bytes. */
#pragma once

#include "backend/pio/program.h"
#include "scan/frame.h"

/* If the program takes bytes, replaces the start of each row of `frame` with a byte a column. */
void hub75_pio_pack(const hub75_pio_program *program, const hub75_wall *wall, hub75_frame *frame);
