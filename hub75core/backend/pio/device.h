/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Our program on the real block, through the ioctls of /dev/pio0. */
#pragma once

#include "backend/pio/program.h"

#include <limits.h>

/* Thread-safety: unsafe. */
typedef struct hub75_pio_device {
    bool open;
    int fd;
    uint16_t shifter, timer; /* the numbers of our state machines */
    char path[PATH_MAX];
} hub75_pio_device;

/* Opens `path`, or the default device if it is NULL, and checks that it is a PIO device. Claims
 * nothing. */
bool hub75_pio_device_open(hub75_pio_device *device, const char *path, hub75_error *error);

/* Checks that two state machines and the program's room are free. Changes nothing. */
bool hub75_pio_device_check_free(hub75_pio_device *device, const hub75_pio_program *program,
                                 hub75_error *error);

/* Claims, loads and starts the machines, with the `high` pins high and the others low. No pin
 * follows them until it is connected. */
bool hub75_pio_device_start(hub75_pio_device *device, const hub75_pio_program *program,
                            hub75_pins pins, hub75_pins high, hub75_error *error);

bool hub75_pio_device_connect(hub75_pio_device *device, hub75_pins pins, hub75_error *error);

/* Sends or queues one buffer. A newer driver may block for ever, so this is a cancellation point
 * even if cancellation is disabled. */
bool hub75_pio_device_send(hub75_pio_device *device, const uint32_t *words, size_t count,
                           hub75_error *error);

/* Returns once all that was sent has been carried out. This too is a cancellation point. */
bool hub75_pio_device_drain(hub75_pio_device *device, hub75_error *error);

/* Fetches the pulse length that the timer has read from the pins, and clears it in the timer. */
bool hub75_pio_device_read_length(hub75_pio_device *device, uint32_t *length, hub75_error *error);

/* The error for a device that takes no more data. */
bool hub75_pio_device_fail_stuck(const hub75_pio_device *device, hub75_error *error);

/* The kernel stops the machines wherever they are, and leaves the pins as they are. It is safe to
 * call on a zeroed object. */
void hub75_pio_device_close(hub75_pio_device *device);
