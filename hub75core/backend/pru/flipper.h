/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Fills the bank that is not playing, in step with the one that is. */
#pragma once

#include "backend/pru/bank.h"
#include "backend/pru/firmware.h"
#include "scan/handover.h"

/* A bank is cut into equal parts. As the PRU reaches each part of one bank, the newest picture goes
 * into the same part of the other, so every picture shows exactly one bank after it was taken.
 * Thread-safety: unsafe. It is the reader of `pictures`. */
typedef struct hub75_pru_flipper {
    hub75_pru_firmware *firmware;
    const hub75_pru_filler *filler;
    hub75_handover *pictures;
    int parts; /* of a bank */

    /* These start at 0, with both banks black. */
    uint64_t newest;                                     /* pictures are numbered from 1 */
    uint64_t held[HUB75_PRU_BANKS][HUB75_PRU_MAX_PARTS]; /* the picture in each part */
    int next_part;
    unsigned first_frame; /* of the playing bank, by the firmware's count */
} hub75_pru_flipper;

/* Fills or flips a bank if that is due. Returns how many frames may pass before the next call. */
int hub75_pru_flipper_step(hub75_pru_flipper *flipper);
