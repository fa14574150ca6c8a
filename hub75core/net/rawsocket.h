/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The raw Ethernet socket for Colorlight cards, which takes CAP_NET_RAW to make but not to use. */
#pragma once

#include "base/error.h"

/* The socket is not yet bound. A filter, which cannot be removed, lets it receive nothing but the
 * replies of cards. Returns -1 and sets errno on failure. */
int hub75_raw_socket_create(void);

/* The same; but without the capability it asks tools/hub75-rawsocket.c, which may have it. */
int hub75_raw_socket_obtain(hub75_error *error);

/* For that helper: passes `fd` over the Unix socket `channel`. */
bool hub75_raw_socket_pass(int channel, int fd);
