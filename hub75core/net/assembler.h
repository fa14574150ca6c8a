/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Puts the datagrams of any protocol together, and decides when a picture is complete.
 *
 * While a sender sends syncs, only they complete a picture. Otherwise a picture is complete when
 * its last channel comes, when the next picture starts, or after a quiet time, because a sender
 * may leave out what has not changed. */
#pragma once

#include "net/protocol.h"

typedef struct hub75_sender {
    uint8_t address[16]; /* IPv6, or IPv4 followed by zeros */
    uint16_t port;
} hub75_sender;

typedef struct hub75_reception {
    uint64_t packets, pictures;
    /* Packets that were dropped. */
    uint64_t malformed;
    uint64_t ignored;      /* not for this picture, or from a sender that another outranks */
    uint64_t out_of_order; /* repeated or late */
    uint64_t lost;         /* never seen, to judge by gaps in the sequence numbers */
} hub75_reception;

typedef struct hub75_assembler_params {
    hub75_stream stream; /* prepared */
    int64_t timeout_ns;  /* without data, after which the picture turns black; 0: never */
    /* Called from feed and tick. `channels` is valid during the call. */
    void (*show)(void *user, const uint8_t *channels);
    void *user;
} hub75_assembler_params;

/* Allocates only when it is created. Thread-safety: unsafe. */
typedef struct hub75_assembler hub75_assembler;

hub75_assembler *hub75_assembler_create(const hub75_assembler_params *params, hub75_error *error);
void hub75_assembler_destroy(hub75_assembler *assembler);

/* Takes any bytes at all. Returns what they said, so that the caller can answer a query or report
 * a problem; the kind of a message that was dropped is MALFORMED or IGNORED. Times are above 0. */
hub75_message hub75_assembler_feed(hub75_assembler *assembler, const uint8_t *bytes, size_t size,
                                   const hub75_sender *sender, int64_t now_ns);

/* Does what is due by `now_ns`, and returns when to call it again, or INT64_MAX. Call it whenever
 * no datagram is waiting. */
int64_t hub75_assembler_tick(hub75_assembler *assembler, int64_t now_ns);

const hub75_reception *hub75_assembler_reception(const hub75_assembler *assembler);

/* The universe on which E1.31 syncs are expected, or 0 if that is not known. */
int hub75_assembler_sync_universe(const hub75_assembler *assembler);
