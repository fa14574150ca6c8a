/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Fuzzes the reader of playlists. */
#include "../fuzz.h"
#include "list/playlist.h"
#include "text/textfile.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    g_autofree char *text = gst_hub75_decode_text(data, size);
    g_autoptr(GError) error = NULL;
    g_autoptr(GArray) entries = text ? playlist_parse(text, &error) : NULL;
    g_assert(!text || !entries != !error);
    for (guint i = 0; entries && i < entries->len; i++) {
        const playlist_entry *entry = &g_array_index(entries, playlist_entry, i);
        g_assert(*entry->name && g_utf8_validate(entry->name, -1, NULL));
        g_assert(entry->seconds == 0 || (entry->seconds >= PLAY_SHORTEST_SECONDS &&
                                         entry->seconds <= PLAY_LONGEST_SECONDS));
    }
    return 0;
}
