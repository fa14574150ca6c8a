/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The messages between the host and the firmware, which are the same on USB and SPI.
 *
 * A message is a header, a payload padded with zeros to whole words, and the CRC-32 of both. All
 * numbers are little-endian. A frame is a LAYOUT, a COLOURS, some PIXELS and a SHOW, which carry
 * one frame number and count up from index 0. It depends on no earlier frame.
 *
 * Every version keeps the header, the checksum, QUERY, and the size of STATUS as they are here, so
 * that any host can tell the version of any firmware. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define HUB75_RP2040_VERSION 1
#define HUB75_RP2040_MAGIC 0x75B5
/* This fits spidev's default buffer and the firmware's SPI ring, which both have 4096 bytes. */
#define HUB75_RP2040_MESSAGE_BYTES 4016
#define HUB75_RP2040_FRAMING_BYTES 16
#define HUB75_RP2040_PAYLOAD_BYTES (HUB75_RP2040_MESSAGE_BYTES - HUB75_RP2040_FRAMING_BYTES)
/* A receiver gives up a message after a pause of this length in it. */
#define HUB75_RP2040_TIMEOUT_US 100000
#define HUB75_RP2040_HEADER_WORDS 3
#define HUB75_RP2040_STATUS_WORDS 8

/* Code that must keep up with the link runs from the chip's RAM, where flash cannot delay it. */
#ifdef HUB75_FIRMWARE
#define HUB75_RP2040_HOT __attribute__((noinline, section(".time_critical.hub75")))
#else
#define HUB75_RP2040_HOT
#endif

typedef enum hub75_rp2040_type {
    HUB75_RP2040_QUERY,   /* asks for a STATUS, which SPI sends at the start of every transfer */
    HUB75_RP2040_STATUS,  /* from the chip: a hub75_rp2040_status */
    HUB75_RP2040_LAYOUT,  /* a hub75_rp2040_layout and its lists; see replay.h */
    HUB75_RP2040_COLOURS, /* 16-bit levels: 256 for each of the three colour pins, or 256 for all */
    HUB75_RP2040_PIXELS,  /* whole groups of indices into those levels; see expand.h */
    HUB75_RP2040_SHOW,    /* shows the frame if it is whole, or keeps showing it */
    HUB75_RP2040_DARKEN,
} hub75_rp2040_type;

typedef struct hub75_rp2040_header {
    uint16_t magic;
    uint8_t version, type;
    uint16_t length; /* of the payload in bytes, without its padding */
    uint8_t index;   /* within the frame, modulo 256 */
    uint8_t check;   /* of `length`, so that a damaged length swallows nothing */
    uint32_t frame;  /* never 0 in a frame's messages */
} hub75_rp2040_header;

typedef struct hub75_rp2040_status {
    uint8_t wiring;     /* hub75_rp2040_wiring_id */
    uint8_t restarted;  /* 1 if the watchdog caused the last reset */
    uint16_t reserved;  /* 0 */
    uint32_t shown;     /* the frame on the panels; 0 while they are dark */
    uint32_t ready;     /* a whole frame that waits for its SHOW; 0 for none */
    uint32_t discarded; /* damaged or refused messages since the reset */
} hub75_rp2040_status;

typedef union hub75_rp2040_message {
    hub75_rp2040_header header;
    uint32_t words[HUB75_RP2040_MESSAGE_BYTES / 4];
    uint8_t bytes[HUB75_RP2040_MESSAGE_BYTES];
} hub75_rp2040_message;

/* The bytes of a whole message whose payload has `length` bytes. */
static inline size_t hub75_rp2040_message_size(size_t length)
{
    return HUB75_RP2040_FRAMING_BYTES + (length + 3) / 4 * 4;
}

/* Completes a message whose payload is in place after the header's words. The caller gives the
 * header's type, length, index and frame. Returns the size in bytes. */
size_t hub75_rp2040_seal(uint32_t *words, hub75_rp2040_header header);

/* Finds the sound messages in a stream of bytes. It starts zeroed. Thread-safety: unsafe. */
typedef struct hub75_rp2040_reader {
    hub75_rp2040_message message;
    size_t filled;  /* bytes in `message` */
    size_t handled; /* bytes at its start that were returned as a message */
    uint32_t damaged;
} hub75_rp2040_reader;

/* The next message, or NULL if more bytes are needed. It is valid until the next call. */
const hub75_rp2040_message *hub75_rp2040_reader_next(hub75_rp2040_reader *reader);

/* After a NULL: where more bytes go, and how many may go there. The caller adds the number that it
 * wrote to `filled`. */
uint8_t *hub75_rp2040_reader_room(hub75_rp2040_reader *reader, size_t *size);

/* Gives up a message whose rest has not come, since it would swallow the next ones. */
void hub75_rp2040_reader_give_up(hub75_rp2040_reader *reader);
