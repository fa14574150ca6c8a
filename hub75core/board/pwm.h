/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The PWM block of a Pi 0 to 4, which can end a pulse on OE whatever the processor is doing. */
#pragma once

#include "base/error.h"
#include "board/board.h"
#include "wall/pinmap.h"

/* The block's clock is set to 50 MHz. */
#define HUB75_PWM_TICK_PS 20000
/* The block cannot count fewer ticks than this. */
#define HUB75_PWM_SHORTEST_PULSE 2

/* A pulse is cut into at most this many words. The FIFO holds 16. */
#define HUB75_PWM_MOST_WORDS 8

/* Byte offsets, and their bits. */
enum {
    HUB75_PWM_CONTROL = 0x00,
    HUB75_PWM_STATUS = 0x04,
    HUB75_PWM_RANGE = 0x10,
    HUB75_PWM_FIFO = 0x18,

    HUB75_PWM_ENABLE = 1 << 0,
    HUB75_PWM_INVERT = 1 << 4,
    HUB75_PWM_USE_FIFO = 1 << 5,
    HUB75_PWM_CLEAR_FIFO = 1 << 6,
    HUB75_PWM_MARK_SPACE = 1 << 7, /* A word's active ticks come in one run. */
    HUB75_PWM_FIFO_EMPTY = 1 << 1,

    /* The output is inverted, so it is high, and the panel dark, whenever the block is stopped. */
    HUB75_PWM_MODE = HUB75_PWM_USE_FIFO | HUB75_PWM_INVERT | HUB75_PWM_MARK_SPACE,
    HUB75_PWM_STOPPED = HUB75_PWM_MODE | HUB75_PWM_CLEAR_FIFO,
    HUB75_PWM_RUNNING = HUB75_PWM_MODE | HUB75_PWM_ENABLE,
};

/* Thread-safety: unsafe. */
typedef struct hub75_pwm {
    volatile uint32_t *registers, *clocks; /* NULL while closed */
    uint32_t divider;
    bool started;
} hub75_pwm;

/* Whether the block can be switched to `oe`. Touches nothing. */
bool hub75_pwm_check_pin(hub75_pins oe, hub75_error *error);

/* Maps the block and its clock from /dev/mem, if they are free. Changes nothing. */
bool hub75_pwm_open(hub75_pwm *pwm, hub75_soc soc, hub75_error *error);

/* Starts the clock, with the block stopped and its output high. */
void hub75_pwm_start(hub75_pwm *pwm);

/* OE must no longer be switched to the block. It is safe to call on a zeroed or closed object. */
void hub75_pwm_close(hub75_pwm *pwm);
