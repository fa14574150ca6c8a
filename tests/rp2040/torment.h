/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the quick test and the fuzzer both do with a stream of bytes. */
#pragma once

#include "backend/rp2040/chip/receiver.h"

/* Ends the program if DMA would leave the frame's memory while it replays the lists, or if the two
 * lists would fall out of step. */
void check_replay(const hub75_rp2040_replay *replay);

/* Feeds the bytes to the receiver in pieces of at most `piece`. `shown` hears of each flip. */
void feed(hub75_rp2040_receiver *receiver, hub75_rp2040_reader *reader, const uint8_t *bytes,
          size_t size, size_t piece, void (*shown)(const hub75_rp2040_receiver *receiver));
