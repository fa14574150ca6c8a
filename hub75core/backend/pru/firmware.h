/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The link to jmacd/nerve's firmware: a greeting over rpmsg, and then shared memory. */
#pragma once

#include "backend/pru/spread.h"
#include "base/error.h"

#include <limits.h>
#include <stdatomic.h>

/* This is the rate that the firmware states. The real rate is measured once it runs. */
#define HUB75_PRU_FRAMES_PER_SECOND 2100

typedef struct hub75_pru_control {
    atomic_uint frames_address, frames_bytes;
    atomic_uint frame_count; /* modulo 256, the frame that is being shown */
    atomic_uint unused;
    atomic_uint ready_bank; /* written by the host: the bank to play next */
    atomic_uint start_bank; /* the bank that was begun last */
} hub75_pru_control;

typedef struct hub75_pru_mapping {
    void *start;
    size_t bytes;
} hub75_pru_mapping;

/* Thread-safety: unsafe, except for `control`. */
typedef struct hub75_pru_firmware {
    int channel;
    int timeout_ms; /* limit of each wait for the firmware */
    hub75_pru_control *control;
    uint32_t *banks[HUB75_PRU_BANKS];
    hub75_pru_mapping mappings[2];
} hub75_pru_firmware;

/* The path of the rpmsg device: `device`, or the default path if that is NULL. */
const char *hub75_pru_device(const char *device, char buffer[PATH_MAX]);

/* Whether the rpmsg device and /dev/mem could be opened. Opens neither. */
bool hub75_pru_check_access(const char *device, hub75_error *error);

/* Greets the firmware, maps its memory and sees that it is playing. Writes to none of that memory.
 * After a failure there is nothing to close. */
bool hub75_pru_firmware_open(hub75_pru_firmware *firmware, const char *device, int timeout_ms,
                             hub75_error *error);
void hub75_pru_firmware_close(hub75_pru_firmware *firmware);

/* False once the firmware has been unloaded. Its memory is then the kernel's again. */
bool hub75_pru_firmware_loaded(const hub75_pru_firmware *firmware);

/* Asks for `bank` to be played next. All earlier stores to the bank reach the PRU first. */
void hub75_pru_firmware_flip(hub75_pru_firmware *firmware, unsigned bank);

/* Flips to the other bank and waits until it plays, which the 2022 firmware never reports. */
bool hub75_pru_firmware_try_flip(hub75_pru_firmware *firmware, hub75_error *error);

bool hub75_pru_fail_stopped(hub75_error *error);
