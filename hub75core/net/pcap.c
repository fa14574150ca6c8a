/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Writes Ethernet frames to a pcap file. Readers take either byte order, so it is this machine's.
 */
#include "net/pcap.h"

#include <string.h>

#define LONGEST_FRAME 1514

void hub75_pcap_write_header(hub75_outfile *file)
{
    enum {
        LINK_ETHERNET = 1
    };
    const struct {
        uint32_t magic;
        uint16_t major, minor;
        uint32_t reserved[2], longest_frame, link;
    } header = {0xA1B2C3D4, 2, 4, {0, 0}, 65535, LINK_ETHERNET};
    hub75_outfile_write(file, &header, sizeof header);
}

void hub75_pcap_write_frame(hub75_outfile *file, const hub75_colorlight_frame *frame,
                            int64_t time_ns)
{
    struct {
        uint32_t seconds, microseconds, stored_size, size;
        uint8_t bytes[LONGEST_FRAME];
    } record;
    record.seconds = (uint32_t)(time_ns / 1000000000);
    record.microseconds = (uint32_t)(time_ns % 1000000000 / 1000);
    record.stored_size = record.size = (uint32_t)(frame->head_size + frame->pixels_size);
    memcpy(record.bytes, frame->head, frame->head_size);
    if (frame->pixels)
        memcpy(record.bytes + frame->head_size, frame->pixels, frame->pixels_size);
    hub75_outfile_write(file, &record, 4 * sizeof(uint32_t) + record.size);
}
