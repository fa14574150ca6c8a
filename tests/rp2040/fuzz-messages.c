/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Fuzzes the firmware's reader and receiver. */
#include "base/util.h"
#include "fuzz.h"
#include "torment.h"

#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static hub75_rp2040_receiver receiver;
    static hub75_rp2040_reader reader;
    static hub75_rp2040_message message;
    receiver.status = (hub75_rp2040_status){0};
    receiver.frame = 0;
    reader.filled = reader.handled = 0;
    hub75_rp2040_receiver_init(&receiver, HUB75_RP2040_INTERSTATE75, 0x20000000);

    /* A fuzzer cannot find checksums, so the input is first read as messages and sealed anew. */
    for (size_t at = 0; size - at >= HUB75_RP2040_FRAMING_BYTES;) {
        memcpy(message.bytes, data + at, HUB75_MIN(size - at, sizeof message));
        if (message.header.length > HUB75_RP2040_PAYLOAD_BYTES ||
            hub75_rp2040_message_size(message.header.length) > size - at)
            break;
        const size_t length = hub75_rp2040_seal(message.words, message.header);
        feed(&receiver, &reader, message.bytes, length, length, NULL);
        if (receiver.frame)
            check_replay(receiver.back);
        at += length;
    }
    feed(&receiver, &reader, data, size, 64, NULL);
    return 0;
}
