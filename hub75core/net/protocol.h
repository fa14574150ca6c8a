/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The lighting protocols that run on UDP. Each is a row in one table. Nothing here has a socket. */
#pragma once

#include "net/channels.h"

enum {
    HUB75_PACKET_MAX = 1472, /* what UDP carries in one Ethernet frame */
    HUB75_UNIVERSE_MAX = 512,
    HUB75_LAYERS = 16,
    HUB75_NO_SEQUENCE = -1,
};

typedef struct hub75_protocol hub75_protocol;

/* Where a picture's channels are in a protocol's address space. Both ends must agree on it. */
typedef struct hub75_stream {
    const hub75_protocol *protocol;
    hub75_channel_layout layout;
    int start_channel; /* of the first pixel, from 1 */
    int universe;      /* the first one */
    int universe_size; /* channels; 0 becomes as many whole pixels as fit */
    int sync_universe; /* E1.31. 0: a sender uses `universe`, and a receiver follows the sender */
} hub75_stream;

/* Fills in the defaults, and refuses what the protocol cannot carry. */
bool hub75_stream_prepare(hub75_stream *stream, hub75_error *error);

/* How many universes the picture takes; 0 if the protocol has none. */
int hub75_stream_universes(const hub75_stream *stream);

typedef struct hub75_packet {
    size_t size;
    int universe; /* that it belongs to, which chooses E1.31's multicast group */
    uint8_t bytes[HUB75_PACKET_MAX];
} hub75_packet;

/* A sender's settings, and its count of what it has sent. */
typedef struct hub75_packer {
    hub75_stream stream;
    bool sync;         /* E1.31 and Art-Net: a sync packet ends each picture */
    int priority;      /* E1.31: 0 to 200 */
    uint8_t id[16];    /* E1.31: a UUID that names this sender */
    int layer;         /* Flaschen-Taschen */
    uint64_t pictures; /* the caller adds 1 after each picture, and after each farewell */
} hub75_packer;

typedef enum hub75_message_kind {
    HUB75_MESSAGE_MALFORMED,
    HUB75_MESSAGE_IGNORED, /* well formed, but nothing that a display acts on */
    HUB75_MESSAGE_CHANNELS,
    HUB75_MESSAGE_UNIVERSE,
    HUB75_MESSAGE_RECTANGLE,
    HUB75_MESSAGE_SYNC,
    HUB75_MESSAGE_FAREWELL, /* the sender gives up `universe` */
    HUB75_MESSAGE_QUERY,
} hub75_message_kind;

/* What a datagram says. Pointers lead into the datagram. */
typedef struct hub75_message {
    hub75_message_kind kind;
    const char *problem; /* why it is of no use, if the user should know: ends "because ..." */
    const uint8_t *data;
    size_t size;
    int sequence;

    uint32_t offset; /* of CHANNELS */
    bool push;       /* the picture is complete with these CHANNELS */

    int universe, sync_universe;
    int priority;
    const uint8_t *id; /* 16 bytes that name the sender, or NULL */

    int x, y, width, height, layer; /* of a RECTANGLE of RGB pixels */

    int subject; /* of a QUERY */
} hub75_message;

/* What a receiver tells those who ask. */
typedef struct hub75_identity {
    const char *name;
    uint8_t address[4]; /* IPv4, as the asker reaches it */
} hub75_identity;

struct hub75_protocol {
    const char *scheme, *title;
    int port;
    int first_universe, last_universe; /* the range; both 0 if it has no universes */
    bool multicast;                    /* each universe has a group: see hub75_universe_group() */
    bool rectangles;                   /* it carries RGB rectangles, and not numbered channels */
    bool sequence_skips_zero;
    int sync_timeout_ms; /* after so long without a sync, data is shown as it comes */

    /* Makes packet `index` of the picture `channels`; false if the picture has no more packets. */
    bool (*pack)(const hub75_packer *packer, const uint8_t *channels, int index,
                 hub75_packet *packet);
    /* The same for the packets that end a stream, given the last picture. May be NULL. */
    bool (*pack_farewell)(const hub75_packer *packer, const uint8_t *channels, int index,
                          hub75_packet *packet);
    /* Takes any bytes at all. */
    hub75_message (*parse)(const hub75_stream *stream, const uint8_t *bytes, size_t size);
    /* Makes packet `index` of the answer to a QUERY. NULL if the protocol has no queries. */
    bool (*answer)(const hub75_stream *stream, const hub75_identity *identity, int subject,
                   int index, hub75_packet *packet);
};

extern const hub75_protocol hub75_ddp, hub75_e131, hub75_artnet, hub75_flaschen_taschen;

/* Ended by NULL. */
extern const hub75_protocol *const hub75_protocols[];

/* In any letter case. NULL if there is none. */
const hub75_protocol *hub75_protocol_find(const char *scheme);

/* The IPv4 multicast group of an E1.31 universe. */
void hub75_universe_group(int universe, uint8_t address[4]);

/* For the protocols: copies the channels of universe `index` (from 0) of the picture to `slots`,
 * with zeros before the start channel, and returns their number. */
size_t hub75_universe_fill(const hub75_stream *stream, const uint8_t *channels, int index,
                           uint8_t *slots);

static inline hub75_message hub75_malformed(const char *problem)
{
    return (hub75_message){HUB75_MESSAGE_MALFORMED, problem};
}
