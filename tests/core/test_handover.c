/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A reader that races the writer sees only whole frames, in order, and at last the newest. */
#include "check.h"
#include "scan/handover.h"

#include <pthread.h>
#include <sched.h>

#define FRAMES 20000

static hub75_handover handover;

static void *write_frames(void *unused)
{
    for (uint32_t number = 1; number <= FRAMES; number++) {
        hub75_frame *frame = hub75_handover_draft(&handover);
        for (size_t i = 0; i < frame->bytes / sizeof *frame->words; i++)
            frame->words[i] = number;
        hub75_handover_publish(&handover);
        if (number % 64 == 0)
            sched_yield();
    }
    return NULL;
}

int main(void)
{
    static hub75_schedule schedule = {.depth = 2};
    hub75_wall *wall = hub75_wall_create(
        &(hub75_wall_params){.rows = 4, .cols = 32, .chain = 1, .parallel = 1}, NULL);
    CHECK(hub75_handover_init(&handover, wall, &schedule, NULL), "memory");
    pthread_t writer;
    CHECK(pthread_create(&writer, NULL, write_frames, NULL) == 0, "thread");
    for (uint32_t last = 0; last < FRAMES;) {
        bool fresh;
        const hub75_frame *frame = hub75_handover_take(&handover, &fresh);
        uint32_t number = frame->words[0];
        for (size_t i = 0; i < frame->bytes / sizeof *frame->words; i++)
            CHECK(frame->words[i] == number, "frame %u is torn", number);
        CHECK(fresh ? number > last : number == last, "frame %u follows %u", number, last);
        last = number;
    }
    pthread_join(writer, NULL);
    hub75_handover_finish(&handover);
    hub75_wall_destroy(wall);
    return 0;
}
