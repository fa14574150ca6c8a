/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A place on a panel or on the canvas. */
#pragma once

#include <stdint.h>

/* 0,0 is the top left. A negative x means nowhere. */
typedef struct hub75_point {
    int16_t x, y;
} hub75_point;

#define HUB75_NOWHERE ((hub75_point){-1, -1})
