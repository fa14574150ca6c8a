/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The connection to one board, over a USB serial port or spidev. */
#pragma once

#include "backend/rp2040/plan.h"

typedef enum hub75_rp2040_answer {
    HUB75_RP2040_ANSWERED,
    HUB75_RP2040_SILENT,
    HUB75_RP2040_UNSUITABLE, /* the firmware has another version, or is for another board */
} hub75_rp2040_answer;

/* A link whose device fails closes itself. Thread-safety: unsafe. */
typedef struct hub75_rp2040_link {
    const hub75_rp2040_plan *plan;
    const hub75_rp2040_device *device;
    int fd; /* -1 while it is closed */
    hub75_rp2040_reader reader;
    hub75_rp2040_status status; /* from the last answer */
} hub75_rp2040_link;

/* The link starts closed. `plan` must outlive it. */
void hub75_rp2040_link_init(hub75_rp2040_link *link, const hub75_rp2040_plan *plan, int port);

/* Opens the device and takes it for this process. Sends nothing. */
bool hub75_rp2040_link_open(hub75_rp2040_link *link, hub75_error *error);
void hub75_rp2040_link_close(hub75_rp2040_link *link);

/* Sends one message; on SPI a pause follows it. False if the board is gone or takes nothing. */
bool hub75_rp2040_link_send(hub75_rp2040_link *link, const void *message, size_t size,
                            int pause_us);

/* Asks for the board's status. On USB the answer comes after all earlier messages are handled, and
 * is awaited for `timeout_ms`. Unless the board answered as it should, `error` says what to do. */
hub75_rp2040_answer hub75_rp2040_link_ask(hub75_rp2040_link *link, int timeout_ms,
                                          hub75_error *error);

/* Opens the link and asks. False if the board cannot be used. An SPI board may be wired without
 * MISO, so its silence is no failure: `error` then holds a warning, and else the code HUB75_OK. */
bool hub75_rp2040_link_connect(hub75_rp2040_link *link, hub75_error *error);

extern const char hub75_rp2040_flashing_remedy[];
