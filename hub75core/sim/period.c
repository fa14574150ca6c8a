/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finding where a capture repeats itself. */
#include "sim/period.h"

#include "base/util.h"

#include <stdlib.h>
#include <string.h>

#define SAMPLING_JITTER_NS 50

enum {
    SAME_DATA = 1,
    SAME_LENGTH = 2
};

void hub75_flash_history_add(void *opaque, const hub75_flash *flash)
{
    hub75_flash_history *history = opaque;
    uint64_t hash = 0;
    for (int x = 0; x < history->wire_width; x++)
        hash = (hash ^ hash >> 29 ^ flash->columns[x]) * 0x9E3779B97F4A7C15;
    if (!history->count)
        history->first_start = flash->start;
    history->last_end = flash->end;
    history->kept[history->count++ % HUB75_KEPT_FLASHES] = (struct hub75_flash_summary){
        flash->start, flash->end - flash->start, flash->addresses, hash};
}

/* Returns the flash that is `back` places before the last. The last may have been cut short. */
static const struct hub75_flash_summary *from_end(const hub75_flash_history *history, int64_t back)
{
    return &history->kept[(history->count - 1 - back) % HUB75_KEPT_FLASHES];
}

static bool alike(const struct hub75_flash_summary *a, const struct hub75_flash_summary *b,
                  int likeness)
{
    return a->addresses == b->addresses && (!(likeness & SAME_DATA) || a->data == b->data) &&
           (!(likeness & SAME_LENGTH) ||
            llabs(a->length - b->length) <= SAMPLING_JITTER_NS + a->length / 5);
}

/* Returns the length, in flashes, of the shortest cycle that matches the longest stretch at the end
 * of the capture, or 0 if too little repeats. */
static int64_t find_repeat(const hub75_flash_history *history, int likeness)
{
    const int64_t flashes = HUB75_MIN(history->count, HUB75_KEPT_FLASHES) - 1;
    int64_t best = 0, best_matches = 0;
    for (int64_t repeat = 1; repeat + best_matches < flashes; repeat++) {
        int64_t matches = 0;
        while (repeat + matches < flashes &&
               alike(from_end(history, 1 + matches), from_end(history, 1 + matches + repeat),
                     likeness))
            matches++;
        if (matches > best_matches && matches * 4 >= repeat && (matches + repeat) * 2 >= flashes) {
            best = repeat;
            best_matches = matches;
        }
    }
    return best;
}

bool hub75_find_period(const hub75_flash_history *history, int64_t *start, int64_t *end)
{
    /* These match, in turn, a still picture, a still picture whose pulses were timed by a busy
     * processor, and a moving picture. */
    static const int likenesses[] = {SAME_DATA | SAME_LENGTH, SAME_DATA, SAME_LENGTH};
    for (int i = 0; i < HUB75_COUNT(likenesses); i++) {
        int64_t repeat = find_repeat(history, likenesses[i]);
        if (repeat) {
            *start = from_end(history, repeat)->start;
            *end = from_end(history, 0)->start;
            return true;
        }
    }
    return false;
}

static void note_scan(void *user, const hub75_flash *flash)
{
    ((hub75_frame_history *)user)->last_scanned = true;
}

static void note_frame(void *user, int64_t ns, const hub75_flash *rows, bool black)
{
    hub75_frame_history *history = user;
    if (history->count + 2 > history->room) {
        const int64_t room = 2 * history->room + 64;
        int64_t *starts = realloc(history->starts, (size_t)room * sizeof *starts);
        history->failed |= !starts;
        if (!starts)
            return;
        history->starts = starts;
        history->room = room;
    }
    history->first_black = history->count ? history->first_black : black;
    history->last_black = black;
    history->last_scanned = false;
    history->starts[history->count++] = ns;
}

hub75_observer hub75_frame_history_observer(hub75_frame_history *history)
{
    return (hub75_observer){note_scan, history, note_frame};
}

int64_t hub75_frame_history_trim(hub75_frame_history *history, int64_t end, int64_t *held_since)
{
    if (!history->count)
        return 0;
    history->starts[history->count] = end;
    if (history->last_black && history->count > 1)
        history->count--;
    else if (!history->last_scanned)
        *held_since = history->starts[--history->count];
    if (history->first_black && history->count > 1)
        memmove(history->starts, history->starts + 1,
                (size_t)history->count-- * sizeof *history->starts);
    return history->count;
}
