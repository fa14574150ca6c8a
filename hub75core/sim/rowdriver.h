/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The panel model's row drivers: address lines in, lit rows out. */
#pragma once

#include "wall/panel.h"

typedef struct hub75_row_model {
    hub75_row_type type;
    int addresses;
    unsigned lines;          /* bit 0 is A */
    uint64_t shifted, shown; /* of a serial driver: 1 for a row that is on */
} hub75_row_model;

/* A serial driver starts with every row on, the worst that it may power up with. */
hub75_row_model hub75_row_model_init(hub75_row_type type, int addresses, unsigned lines);

/* Returns the addresses that are now switched on. */
uint64_t hub75_row_model_see(hub75_row_model *rows, unsigned lines);

static inline bool hub75_row_model_is_serial(const hub75_row_model *rows)
{
    return rows->type != HUB75_ROWS_BINARY && rows->type != HUB75_ROWS_DIRECT;
}
