/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "scan/handover.h"

#define FRESH 4U

bool hub75_handover_init(hub75_handover *handover, const hub75_wall *wall,
                         const hub75_schedule *schedule, hub75_error *error)
{
    handover->writing = 0;
    handover->reading = 1;
    atomic_init(&handover->spare, 2);
    for (int i = 0; i < 3; i++)
        if (!hub75_frame_init(&handover->frames[i], wall, schedule, error))
            return false;
    return true;
}

void hub75_handover_finish(hub75_handover *handover)
{
    for (int i = 0; i < 3; i++)
        hub75_frame_finish(&handover->frames[i]);
}

hub75_frame *hub75_handover_draft(hub75_handover *handover)
{
    return &handover->frames[handover->writing];
}

static int swap_spare(hub75_handover *handover, unsigned offered)
{
    return (int)(atomic_exchange_explicit(&handover->spare, offered, memory_order_acq_rel) &
                 ~FRESH);
}

void hub75_handover_publish(hub75_handover *handover)
{
    handover->writing = swap_spare(handover, (unsigned)handover->writing | FRESH);
}

const hub75_frame *hub75_handover_take(hub75_handover *handover, bool *fresh)
{
    bool newer = atomic_load_explicit(&handover->spare, memory_order_relaxed) & FRESH;
    if (newer)
        handover->reading = swap_spare(handover, (unsigned)handover->reading);
    if (fresh)
        *fresh = newer;
    return &handover->frames[handover->reading];
}
