/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A wall's protocol on a GPIO block: frames go in, and stores to the pins come out. */
#pragma once

#include "backend/gpio/stores.h"
#include "board/guard.h"

typedef struct hub75_driver_params {
    const hub75_store_chip *chip;
    const hub75_output_params *output;
    int64_t tick_ps;
    double rest_share;
    /* A hub75_register_port, or with `recorded` a hub75_gpiochip. Its pins are at rest. */
    void *port;
    bool recorded;
    hub75_watchdog *watchdog; /* may be NULL */
    /* These are for plain panels. `pace` is the calibrated pace, or NULL to plan one for `tick_ps`.
     * `pwm_overhead_ps` is what a pulse of the PWM block costs, or 0 if stores time the pulses. */
    const hub75_pace *pace;
    int64_t pwm_overhead_ps;
} hub75_driver_params;

typedef struct hub75_driver hub75_driver;

/* Every entry is required. Only init() may lock, allocate or log. */
typedef struct hub75_driver_ops {
    /* Gives the schedule for full brightness, and touches no pin. */
    bool (*init)(hub75_driver *driver, const hub75_driver_params *params, hub75_schedule *schedule,
                 hub75_error *error);
    /* Clears whatever the panels powered up with. */
    void (*begin)(hub75_driver *driver);
    /* Comes before the first pass after darken(). The panels may have lost power meanwhile. */
    void (*wake)(hub75_driver *driver);
    void (*pass)(hub75_driver *driver, const hub75_frame *frame, int index);
    /* Leaves the panels holding black, and the pins at rest. */
    void (*darken)(hub75_driver *driver);
} hub75_driver_ops;

extern const hub75_driver_ops hub75_plain_driver, hub75_spwm_driver;

/* A driver needs no freeing, and may not be moved. Thread-safety: unsafe. */
struct hub75_driver {
    const hub75_driver_ops *ops;
    const hub75_wall *wall;
    union {
        struct {
            const hub75_waveform_ops *ops;
            hub75_waveform wave;
            hub75_gpiochip *paced_pins; /* simulated pins that must keep to the plan, or NULL */
            int64_t due_ps;
        } plain;
        struct {
            const hub75_clocker_ops *ops;
            hub75_clocker clocker;
            hub75_watchdog *watchdog;
            unsigned trips; /* the guard's count of trips when the sequence began */
            int passes;
            uint32_t rest; /* ticks at the end of a period */
            hub75_spwm_timing timing;
            hub75_spwm_sequence sequence;
        } spwm;
    };
};

bool hub75_driver_init(hub75_driver *driver, const hub75_driver_params *params,
                       hub75_schedule *schedule, hub75_error *error);

/* Like hub75_driver_init(), for simulated `pins` at the chip's nominal speed. It puts the pins at
 * rest, and leaves it to the caller to set their probe. */
bool hub75_driver_init_recorded(hub75_driver *driver, const hub75_store_chip *chip,
                                const hub75_output_params *params, hub75_gpiochip *pins,
                                hub75_schedule *schedule, hub75_error *error);

/* Gives only the schedule, at the chip's nominal speed. */
bool hub75_driver_plan(const hub75_store_chip *chip, const hub75_output_params *params,
                       hub75_schedule *schedule, hub75_error *error);

static inline void hub75_driver_period(hub75_driver *driver, const hub75_frame *frame)
{
    for (int pass = 0; pass < frame->schedule.pass_count; pass++)
        driver->ops->pass(driver, frame, pass);
}
