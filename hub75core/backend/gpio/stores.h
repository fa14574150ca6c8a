/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Back ends in which the processor makes every edge with a store to a GPIO register. */
#pragma once

#include "backend/backend.h"
#include "board/gpio.h"
#include "scan/waveform.h"
#include "sim/gpiochip.h"
#include "spwm/clocker.h"

/* The `port` of a waveform that drives real registers. A recorded one has a hub75_gpiochip. */
typedef struct hub75_register_port {
    volatile uint32_t *registers;
    size_t readable;        /* offset of a register that may be read at any time */
    int64_t tick_ps;        /* of the schedule */
    double slowdown;        /* how much longer than planned the last passes took */
    volatile uint32_t *pwm; /* the PWM block's registers, if it times the pulses */
} hub75_register_port;

HUB75_INLINE void hub75_real_store(void *port, size_t offset, uint32_t value)
{
    ((hub75_register_port *)port)->registers[offset / sizeof(uint32_t)] = value;
}

/* Passes time by storing 0 to a register where that changes nothing. */
HUB75_INLINE void hub75_real_idle(void *port, size_t offset, uint32_t ticks)
{
    volatile uint32_t *word = ((hub75_register_port *)port)->registers + offset / sizeof(uint32_t);
    while (ticks--)
        *word = 0;
}

/* Stores are posted, and a read returns only when they have all arrived. */
static inline void hub75_real_flush(const hub75_register_port *port)
{
    (void)port->registers[port->readable / sizeof(uint32_t)];
}

/* The kernel needs its share of the time, so rests grow when heat or low voltage slows the Pi down.
 * The average is clamped and slow, so that one long stall changes it little. */
static inline void hub75_real_note_pass(hub75_register_port *port, int64_t taken_ns,
                                        int64_t planned_ns)
{
    const double slowdown = (double)taken_ns / (double)HUB75_MAX(planned_ns, 1);
    port->slowdown += (HUB75_CLAMP(slowdown, 1, 4) - port->slowdown) / 32;
}

static inline int64_t hub75_real_rest_ns(const hub75_register_port *port, uint32_t ticks)
{
    return (int64_t)((double)(ticks * port->tick_ps) * port->slowdown / 1000);
}

static inline void hub75_real_rest(void *port, uint32_t ticks)
{
    hub75_real_flush(port);
    hub75_sleep_ns(hub75_real_rest_ns(port, ticks));
}

/* One kind of GPIO block. The waveforms are indexed by the wall's banks less one. */
typedef struct hub75_store_chip {
    bool rp1;
    int default_clock_hz;
    int64_t nominal_tick_ps; /* for plans and captures; the real one is measured */
    size_t idle_register, readable_register;
    const hub75_waveform_ops *real[2], *recorded[2];
    const hub75_waveform_ops *real_pwm, *recorded_pwm; /* NULL if there is no PWM block */
    const hub75_clocker_ops *real_clocker[2], *recorded_clocker[2];
} hub75_store_chip;

extern const hub75_store_chip hub75_rio_chip, hub75_bcm_chip;

/* The chip that simulations use: RP1, unless the wall has more pins. */
static inline const hub75_store_chip *hub75_simulated_chip(const hub75_wall *wall)
{
    return wall->all_pins & ~HUB75_RP1_PINS ? &hub75_bcm_chip : &hub75_rio_chip;
}

static inline hub75_pace_params hub75_stores_wanted_pace(const hub75_store_chip *chip,
                                                         const hub75_output_params *params)
{
    return (hub75_pace_params){
        params->pixel_clock_hz ? params->pixel_clock_hz
                               : hub75_pinmap_clock_hz(&params->wall->pins, chip->default_clock_hz),
        params->row_blank_ns};
}

/* The share of a period that the thread rests for, unless the kernel needs more. */
#define HUB75_REST_SHARE 0.02
