/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Frames pass from the streaming thread to the scan-out thread without a lock. */
#pragma once

#include "scan/frame.h"

#include <stdatomic.h>

/* A triple buffer: neither side ever waits, and the reader gets the newest whole frame.
 * Thread-safety: one writer and one reader at a time. */
typedef struct hub75_handover {
    hub75_frame frames[3];
    int writing, reading; /* indices of the writer's frame and the reader's frame */
    atomic_uint spare;    /* the third frame's index, plus a flag if it is newer than `reading` */
} hub75_handover;

bool hub75_handover_init(hub75_handover *handover, const hub75_wall *wall,
                         const hub75_schedule *schedule, hub75_error *error);
void hub75_handover_finish(hub75_handover *handover);

/* Writer: the frame to fill, and then to publish. */
hub75_frame *hub75_handover_draft(hub75_handover *handover);
void hub75_handover_publish(hub75_handover *handover);

/* Reader: the newest frame, which stays valid until the next call. `fresh` may be NULL. */
const hub75_frame *hub75_handover_take(hub75_handover *handover, bool *fresh);
