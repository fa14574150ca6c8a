/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A GPIO block that turns register stores into pin levels, one tick a store. */
#pragma once

#include "sim/probe.h"

#include <stddef.h>

/* The state of the PWM block, which sim/pwmblock.h runs. */
typedef struct hub75_pwm_state {
    hub75_pins pin; /* the pin that is switched to the block */
    uint32_t control, range, word, next_word, fifo[16];
    int count, taken;
    bool has_next_word; /* The block takes each word from the FIFO while the one before is sent. */
    int64_t next_word_ps, edge_ps; /* `edge_ps` is 0 unless the output changes within this word. */
    /* The datasheet and the measurements on real chips leave these two open. */
    bool keeps_next_word; /* A stop does not drop that word, and the next start sends it first. */
    bool space_first;     /* A word that is smaller than the range is active at its end. */
    /* Unless NULL, gives the ticks for which the processor is held up before each access. */
    uint32_t (*stall)(void *probe_user);
} hub75_pwm_state;

typedef struct hub75_gpiochip {
    hub75_probe probe;
    hub75_pins levels;
    int64_t tick_ps, ticks;
    hub75_pwm_state pwm;
} hub75_gpiochip;

static inline int64_t hub75_gpiochip_ns(const hub75_gpiochip *chip)
{
    return chip->ticks * chip->tick_ps / 1000;
}

static inline void hub75_gpiochip_wait(void *chip, uint32_t ticks)
{
    ((hub75_gpiochip *)chip)->ticks += ticks;
}

static inline void hub75_gpiochip_settle(hub75_gpiochip *chip, hub75_pins levels)
{
    chip->ticks++;
    if (levels == chip->levels)
        return;
    chip->levels = levels;
    chip->probe.see(chip->probe.user, hub75_gpiochip_ns(chip), levels);
}

/* The register offsets are written out again here, so that a mistake in the driver's constants
 * fails the tests. */
static inline void hub75_gpiochip_store_rp1(void *chip, size_t offset, uint32_t value)
{
    hub75_pins levels = ((hub75_gpiochip *)chip)->levels;
    if (offset == 0x11000)
        levels ^= value;
    else if (offset == 0x12000)
        levels |= value;
    else if (offset == 0x13000)
        levels &= ~(hub75_pins)value;
    hub75_gpiochip_settle(chip, levels);
}

static inline void hub75_gpiochip_store_bcm(void *chip, size_t offset, uint32_t value)
{
    hub75_pins levels = ((hub75_gpiochip *)chip)->levels;
    hub75_pins pins = (hub75_pins)value << (offset == 0x20 || offset == 0x2C ? 32 : 0);
    if (offset == 0x1C || offset == 0x20)
        levels |= pins;
    else if (offset == 0x28 || offset == 0x2C)
        levels &= ~pins;
    hub75_gpiochip_settle(chip, levels);
}
