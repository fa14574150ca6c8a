/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The network interface at which a chain of Colorlight cards hangs. */
#pragma once

#include "net/colorlight.h"

enum {
    HUB75_MAX_CARDS = 256
};

/* Thread-safety: unsafe. */
typedef struct hub75_card_link hub75_card_link;

hub75_card_link *hub75_card_link_open(const char *interface, hub75_error *error);
void hub75_card_link_close(hub75_card_link *link);

/* Whether frames can be sent now. It warns when the link goes down or comes up too slow, and finds
 * the interface again if it was removed and has returned. */
bool hub75_card_link_check(hub75_card_link *link, const hub75_log *log);

/* Asks for one card after another until none answers, which takes 0.3 s. Returns their number. */
int hub75_card_link_detect(hub75_card_link *link, hub75_colorlight_card cards[HUB75_MAX_CARDS]);

/* How long a picture takes on the wire, at the link's speed. */
int64_t hub75_card_link_picture_ns(const hub75_card_link *link, const hub75_colorlight_wall *wall);

/* Sends the picture, waits until `gap_ns` after it has left the wire, and sends the sync. If the
 * link fails on the way, the picture is given up with a warning. */
void hub75_card_link_send(hub75_card_link *link, const hub75_colorlight_wall *wall,
                          const uint8_t *channels, int64_t gap_ns, const hub75_log *log);
