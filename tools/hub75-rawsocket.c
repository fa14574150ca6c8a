/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Makes the raw Ethernet socket of colorlightsink, and passes it over the Unix socket that is its
 * standard input. It alone has CAP_NET_RAW, so the player and its decoders need no privilege. It
 * reads no arguments, files or environment. */
#include "net/rawsocket.h"

#include <unistd.h>

int main(void)
{
    const int fd = hub75_raw_socket_create();
    return fd >= 0 && hub75_raw_socket_pass(STDIN_FILENO, fd) ? 0 : 1;
}
