/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What is on a panel: its row driver and its column-driver chips. */
#pragma once

#include "base/error.h"

#include <stdint.h>

#define HUB75_MAX_ADDRESSES 64

/* The numbers are those of rpi-rgb-led-matrix's --led-row-addr-type. */
typedef enum hub75_row_type {
    HUB75_ROWS_BINARY,
    HUB75_ROWS_AB_SHIFT,
    HUB75_ROWS_DIRECT,
    HUB75_ROWS_AC_SHIFT,
    HUB75_ROWS_SM5266,
    HUB75_ROWS_AC_STEP,
    HUB75_ROW_TYPES,
} hub75_row_type;

typedef struct hub75_row_driver {
    const char *name;
    const char *description;
    int max_addresses;
    int clock_ns; /* shortest high or low time of the row clock; 0 where there is none */
} hub75_row_driver;

extern const hub75_row_driver hub75_row_drivers[HUB75_ROW_TYPES];

/* The address lines that `type` uses to reach `addresses` rows: bit 0 is A, bit 4 is E. */
unsigned hub75_row_lines(hub75_row_type type, int addresses);

typedef enum hub75_chip_type {
    HUB75_CHIP_PLAIN,
    HUB75_CHIP_FM6126A,
    HUB75_CHIP_FM6127,
    HUB75_CHIP_FM6124,
    HUB75_CHIP_ICN2038S,
    HUB75_CHIP_MBI5124,
    HUB75_CHIP_DP3246,
    HUB75_CHIP_TYPES,
} hub75_chip_type;

/* `word` goes to every chip, top bit first, with LAT high for the last `latch_clocks`. */
typedef struct hub75_chip_write {
    uint16_t word;
    int latch_clocks;
} hub75_chip_write;

typedef struct hub75_chip {
    const char *name;
    int max_clock_hz;
    int latch_clocks; /* clocks for which LAT is high to latch a row */
    int setup_writes;
    hub75_chip_write setup[4];
} hub75_chip;

extern const hub75_chip hub75_chips[HUB75_CHIP_TYPES];

/* Finds a chip by its name in any case. NULL and "" mean plain. */
bool hub75_chip_find(const char *name, hub75_chip_type *type, hub75_error *error);
