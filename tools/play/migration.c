/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Advice for those who come from rpi-rgb-led-matrix's viewers. Their short options are not simply
 * accepted, because the two programs give the same letters different meanings. */
#include "migration.h"

#include <glib.h>
#include <string.h>

static const struct {
    const char *letters, *advice;
} options[] = {
    {"f", "To play for ever, use --loop."},
    {"s", "For a random order, use --shuffle. To skip frames, cut the clip first."},
    {"wt", "For the time of each still or animation, use --duration=SECONDS."},
    {"l", "An animation repeats until --duration=SECONDS has passed; --loop repeats the list."},
    {"C", "Pictures are always centred; fit=none also keeps their size."},
    {"F", "To fill the wall, use fit=stretch or fit=cover."},
    {"R", "To turn the picture, use pixel-mapper=Rotate:DEGREES or video-direction=90r."},
    {"L", "For a chain that is folded in two, use pixel-mapper=U-mapper."},
    {"r", "For the height of a panel, use rows=NUMBER."},
    {"c", "For the panels in a chain, use chain=NUMBER. To show fewer frames, cut the clip first."},
    {"P", "For the number of ports, use parallel=NUMBER."},
    {"b", "Use brightness=PERCENT."},
    {"DV", "Frames keep the times that their file gives them, so leave it out."},
    {"Om", "There are no stream files here: play the original file."},
    {"T", "The decoder chooses its number of threads, so leave it out."},
    {"v", "For figures while it plays, use show-stats=true."},
};

const char *play_advice_for_viewer_option(const char *word)
{
    for (gsize i = 0; word[0] == '-' && word[1] && i < G_N_ELEMENTS(options); i++)
        if (strchr(options[i].letters, word[1]))
            return options[i].advice;
    return NULL;
}
