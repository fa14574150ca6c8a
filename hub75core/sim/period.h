/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finding where a capture repeats itself. */
#pragma once

#include "sim/model.h"

#define HUB75_KEPT_FLASHES (1 << 17)

/* The last flashes of a capture. It is too large for the stack, and must start zeroed. */
typedef struct hub75_flash_history {
    int wire_width;
    int64_t count, first_start, last_end;
    struct hub75_flash_summary {
        int64_t start, length;
        uint64_t addresses, data;
    } kept[HUB75_KEPT_FLASHES];
} hub75_flash_history;

/* The `flash` callback of a hub75_observer. */
void hub75_flash_history_add(void *history, const hub75_flash *flash);

/* Finds the start and end of the last whole refresh. Returns false if the flashes do not repeat. */
bool hub75_find_period(const hub75_flash_history *history, int64_t *start, int64_t *end);

/* The times at which chips with frame memory began to show each frame. Start with it zeroed, and
 * free `starts`. */
typedef struct hub75_frame_history {
    int64_t *starts;
    int64_t count, room;
    bool first_black, last_black, last_scanned;
    bool failed; /* memory ran out */
} hub75_frame_history;

hub75_observer hub75_frame_history_observer(hub75_frame_history *history);

/* Drops the black frames that a driver sends when it starts and stops. It also drops a last frame
 * that was never scanned, and stores that frame's time in `held_since`. Returns the number of
 * frames left; `starts` then has one more entry, for the end of the last frame. */
int64_t hub75_frame_history_trim(hub75_frame_history *history, int64_t end, int64_t *held_since);
