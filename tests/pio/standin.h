/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The kernel's rp1-pio driver, in front of the interpreter. It replaces the raw clock, ioctl() and
 * close() for the ordinary file dev/pio0 below HUB75_SYSROOT, and takes pin functions from
 * dev/gpiomem0. What the kernel refuses, it refuses; what would harm the block or a panel ends the
 * program. */
#pragma once

#include "sim/pio.h"

#include <stdatomic.h>

typedef struct standin_setup {
    bool queues;       /* as the driver does since 2026; before, a call returns when all is sent */
    uint32_t oe;       /* the pin that must never be low by accident */
    bool oe_rests_low; /* as on S-PWM panels, so that it must never be high by accident */
    int dma_bytes_per_second; /* 0 for 27 MB/s */
    int buffer_ms;            /* of real time that each buffer takes, on top of the interpreter's */

    /* What others have. */
    unsigned taken_machines;
    uint32_t taken_slots;
    bool dma_taken;

    /* Faults; 0 for none. */
    int failing_call;    /* this one, counted from 1, gives EIO */
    int interrupt_every; /* so many waits for a buffer */
    int stuck_after;     /* so many buffers, DMA stops */
    uint32_t shorted;    /* pins that read low */

    /* The pins as a panel sees them. Those that PIO does not have count as at rest. */
    void (*observe)(void *user, int64_t ns, uint32_t levels);
    void (*released)(void *user, int64_t ns); /* may be NULL */
    void *user;
} standin_setup;

typedef struct standin_counts {
    atomic_int calls, buffers, interruptions, pins_connected;
    atomic_bool in_use;    /* something is claimed, and the device is not yet closed */
    bool released_with_oe; /* the machines were stopped while they had OE */
    int64_t end_ns;
} standin_counts;

extern standin_counts standin;

/* Starts afresh, with the block as a killed program might have left it. */
void standin_reset(const standin_setup *setup);
