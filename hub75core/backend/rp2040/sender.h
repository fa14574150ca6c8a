/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Sends frames to the boards, and keeps them lit and in step. */
#pragma once

#include "backend/rp2040/packer.h"

/* Each board has a thread of its own, so that separate buses work at the same time. A link that
 * fails is opened again until it works. Thread-safety: one caller at a time. */
typedef struct hub75_rp2040_sender hub75_rp2040_sender;

/* Fails unless every board can be used. `plan` must outlive the sender. */
hub75_rp2040_sender *hub75_rp2040_sender_create(const hub75_rp2040_plan *plan, const hub75_log *log,
                                                hub75_error *error);

/* Darkens the boards. Takes NULL. */
void hub75_rp2040_sender_destroy(hub75_rp2040_sender *sender);

/* Takes a packet for each port, and leaves others in their place. It never waits for a link: a
 * frame that has not begun to be sent is replaced. */
void hub75_rp2040_sender_offer(hub75_rp2040_sender *sender, hub75_rp2040_packet *packets[]);

/* Reports what has happened to the links. False if a board has come back unsuitable. */
bool hub75_rp2040_sender_poll(hub75_rp2040_sender *sender, const hub75_log *log,
                              hub75_error *error);
