/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The panel model's row drivers: address lines in, lit rows out. */
#include "sim/rowdriver.h"

enum {
    A = 1,
    B = 2,
    C = 4
};

hub75_row_model hub75_row_model_init(hub75_row_type type, int addresses, unsigned lines)
{
    return (hub75_row_model){type, addresses, lines, UINT64_MAX, UINT64_MAX};
}

static void clock_in(hub75_row_model *rows, unsigned lines)
{
    if (rows->type == HUB75_ROWS_AB_SHIFT) {
        rows->shown = rows->shifted;
        rows->shifted = rows->shifted << 1 | !(lines & B);
    } else if (rows->type != HUB75_ROWS_SM5266) {
        rows->shown = rows->shown << 1 | !!(lines & C);
    } else if (lines & C) {
        rows->shown = rows->shown << 1 | !!(lines & B);
    }
}

static uint64_t outputs(const hub75_row_model *rows)
{
    switch (rows->type) {
    case HUB75_ROWS_BINARY:
        return (uint64_t)1 << rows->lines;
    case HUB75_ROWS_DIRECT:
        return ~rows->lines & 0xF;
    case HUB75_ROWS_SM5266:
        return rows->lines & C ? 0 : (rows->shown & 0xFF) << (rows->lines & ~7U);
    case HUB75_ROWS_AC_STEP:
        return rows->lines & B ? 0 : rows->shown;
    default:
        return rows->shown;
    }
}

uint64_t hub75_row_model_see(hub75_row_model *rows, unsigned lines)
{
    if (lines & ~rows->lines & A)
        clock_in(rows, lines);
    rows->lines = lines;
    return outputs(rows) & (UINT64_MAX >> (64 - rows->addresses));
}
