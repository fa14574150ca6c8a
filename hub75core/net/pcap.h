/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Writes Ethernet frames to a pcap file, which Wireshark reads and tcpreplay sends. */
#pragma once

#include "base/outfile.h"
#include "net/colorlight.h"

void hub75_pcap_write_header(hub75_outfile *file);
void hub75_pcap_write_frame(hub75_outfile *file, const hub75_colorlight_frame *frame,
                            int64_t time_ns);
