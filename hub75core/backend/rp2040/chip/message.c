/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Sealing messages, and finding them again in a damaged stream. */
#include "backend/rp2040/chip/message.h"

#include <string.h>

#define HEADER_BYTES sizeof(hub75_rp2040_header)

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "messages are little-endian");
_Static_assert(HEADER_BYTES / 4 == HUB75_RP2040_HEADER_WORDS, "the header has no padding");
_Static_assert(HUB75_RP2040_FRAMING_BYTES + sizeof(hub75_rp2040_status) ==
                   sizeof(uint32_t[HUB75_RP2040_STATUS_WORDS]),
               "a status fills a joined FIFO");

#ifdef HUB75_FIRMWARE
/* The frames leave no room in the main memory, so this lies below the stack. */
__attribute__((section(".scratch_y.hub75")))
#endif
static uint32_t crc_table[256];

/* The table is made at start-up, so that it lies in the chip's RAM and no two threads make it. */
__attribute__((constructor)) static void make_crc_table(void)
{
    for (uint32_t byte = 0; byte < 256; byte++) {
        uint32_t crc = byte;
        for (int bit = 0; bit < 8; bit++)
            crc = crc >> 1 ^ (crc & 1 ? 0xEDB88320 : 0);
        crc_table[byte] = crc;
    }
}

/* The CRC-32 of zlib and Ethernet. */
HUB75_RP2040_HOT static uint32_t checksum(const uint32_t *words, size_t count)
{
    uint32_t crc = ~0U;
    for (const uint32_t *end = words + count; words < end; words++) {
        crc ^= *words;
#pragma GCC unroll 4
        for (int byte = 0; byte < 4; byte++)
            crc = crc >> 8 ^ crc_table[(uint8_t)crc];
    }
    return ~crc;
}

static uint8_t length_check(uint16_t length)
{
    return (uint8_t) ~(length + (length >> 8) * 31);
}

size_t hub75_rp2040_seal(uint32_t *words, hub75_rp2040_header header)
{
    size_t size = hub75_rp2040_message_size(header.length), last = size / 4 - 1;
    header.magic = HUB75_RP2040_MAGIC;
    header.version = HUB75_RP2040_VERSION;
    header.check = length_check(header.length);
    memcpy(words, &header, HEADER_BYTES);
    memset((uint8_t *)words + HEADER_BYTES + header.length, 0,
           size - HUB75_RP2040_FRAMING_BYTES - header.length);
    words[last] = checksum(words, last);
    return size;
}

static void drop(hub75_rp2040_reader *reader, size_t count)
{
    reader->filled -= count;
    if (reader->filled)
        memmove(reader->message.bytes, reader->message.bytes + count, reader->filled);
}

/* A message that was cut short has swallowed the start of the next, so its bytes are searched. */
static void skip_to_next_magic(hub75_rp2040_reader *reader)
{
    const uint8_t *bytes = reader->message.bytes;
    size_t at = 1;
    while (at < reader->filled &&
           (bytes[at] != (HUB75_RP2040_MAGIC & 0xFF) ||
            (at + 1 < reader->filled && bytes[at + 1] != HUB75_RP2040_MAGIC >> 8)))
        at++;
    drop(reader, at);
}

static bool header_is_sound(const hub75_rp2040_header *header)
{
    return header->magic == HUB75_RP2040_MAGIC && header->length <= HUB75_RP2040_PAYLOAD_BYTES &&
           header->check == length_check(header->length);
}

const hub75_rp2040_message *hub75_rp2040_reader_next(hub75_rp2040_reader *reader)
{
    const hub75_rp2040_message *message = &reader->message;
    if (reader->handled)
        drop(reader, reader->handled);
    reader->handled = 0;
    for (; reader->filled >= HEADER_BYTES; skip_to_next_magic(reader)) {
        if (!header_is_sound(&message->header))
            continue;
        size_t size = hub75_rp2040_message_size(message->header.length), last = size / 4 - 1;
        if (reader->filled < size)
            return NULL;
        if (message->words[last] == checksum(message->words, last)) {
            reader->handled = size;
            return message;
        }
        reader->damaged++;
    }
    return NULL;
}

uint8_t *hub75_rp2040_reader_room(hub75_rp2040_reader *reader, size_t *size)
{
    size_t goal = reader->filled < HEADER_BYTES
                      ? HEADER_BYTES
                      : hub75_rp2040_message_size(reader->message.header.length);
    *size = goal - reader->filled;
    return reader->message.bytes + reader->filled;
}

void hub75_rp2040_reader_give_up(hub75_rp2040_reader *reader)
{
    if (reader->filled && !reader->handled) {
        reader->damaged++;
        skip_to_next_magic(reader);
    }
}
