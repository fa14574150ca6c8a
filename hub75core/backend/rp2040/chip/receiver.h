/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Puts frames together from messages, and lets only whole ones be shown. */
#pragma once

#include "backend/rp2040/chip/expand.h"

/* What the owner must do after a message. */
typedef enum hub75_rp2040_action {
    HUB75_RP2040_DO_NOTHING,
    HUB75_RP2040_DO_ANSWER,
    /* Show `front`. The frame that it replaces must be off the pins before the next message. */
    HUB75_RP2040_DO_FLIP,
    HUB75_RP2040_DO_KEEP_SHOWING,
    HUB75_RP2040_DO_DARKEN,
} hub75_rp2040_action;

/* Thread-safety: unsafe. */
typedef struct hub75_rp2040_receiver {
    hub75_rp2040_replay replays[2];
    hub75_rp2040_replay *front, *back;
    hub75_rp2040_colours colours;
    hub75_rp2040_status status; /* the owner clears `shown` if it darkens the wall by itself */
    uint32_t frame;             /* that is arriving in `back`; 0 for none */
    uint32_t messages, groups;  /* of that frame, so far */
} hub75_rp2040_receiver;

/* `receiver` must be zeroed. `origin` is its address as DMA sees it. */
void hub75_rp2040_receiver_init(hub75_rp2040_receiver *receiver, hub75_rp2040_wiring_id wiring,
                                uint32_t origin);

/* Takes any message whose checksum is right. */
hub75_rp2040_action hub75_rp2040_receive(hub75_rp2040_receiver *receiver,
                                         const hub75_rp2040_message *message);

/* Makes a STATUS message. `damaged` is the count of the owner's readers. */
void hub75_rp2040_receiver_answer(const hub75_rp2040_receiver *receiver, uint32_t damaged,
                                  uint32_t words[HUB75_RP2040_STATUS_WORDS]);
