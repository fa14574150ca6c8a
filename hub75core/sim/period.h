/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finding where a capture repeats itself. */
#pragma once

#include "sim/model.h"

#define HUB75_KEPT_FLASHES (1 << 17)

/* The last flashes of a capture. Large: allocate it, zeroed. */
typedef struct hub75_flash_history {
    int wire_width;
    int64_t count, first_start, last_end;
    struct hub75_flash_print {
        int64_t start, length;
        uint64_t addresses, data;
    } kept[HUB75_KEPT_FLASHES];
} hub75_flash_history;

/* A hub75_observer. */
void hub75_flash_history_add(void *history, const hub75_flash *flash);

/* The last whole refresh. False if the flashes do not repeat. */
bool hub75_find_period(const hub75_flash_history *history, int64_t *start, int64_t *end);
