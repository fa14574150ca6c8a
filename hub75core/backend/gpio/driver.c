/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A wall's protocol on a GPIO block: frames go in, and stores to the pins come out. */
#include "backend/gpio/driver.h"

#include "backend/gpio/pulses.h"

static const hub75_driver_ops *const drivers[HUB75_PANEL_PROTOCOLS] = {
    [HUB75_PANEL_PLAIN] = &hub75_plain_driver,
    [HUB75_PANEL_SPWM] = &hub75_spwm_driver,
};

bool hub75_driver_init(hub75_driver *driver, const hub75_driver_params *params,
                       hub75_schedule *schedule, hub75_error *error)
{
    driver->wall = params->output->wall;
    driver->ops = drivers[driver->wall->protocol];
    return hub75_gpio_check_exist(params->chip->rp1, driver->wall->all_pins, error) &&
           driver->ops->init(driver, params, schedule, error);
}

bool hub75_driver_init_recorded(hub75_driver *driver, const hub75_store_chip *chip,
                                const hub75_output_params *params, hub75_gpiochip *pins,
                                hub75_schedule *schedule, hub75_error *error)
{
    const bool pwm = hub75_pulses_expect_pwm(chip, params);
    const hub75_driver_params nominal = {.chip = chip,
                                         .output = params,
                                         .tick_ps = chip->nominal_tick_ps,
                                         .rest_share = HUB75_REST_SHARE,
                                         .port = pins,
                                         .recorded = true,
                                         .pwm_overhead_ps =
                                             pwm ? HUB75_NOMINAL_PWM_OVERHEAD_PS : 0};
    *pins = (hub75_gpiochip){.levels = params->wall->rest_levels, .tick_ps = nominal.tick_ps};
    if (pwm)
        pins->pwm = (hub75_pwm_state){.pin = params->wall->pins.oe};
    return hub75_driver_init(driver, &nominal, schedule, error);
}

bool hub75_driver_plan(const hub75_store_chip *chip, const hub75_output_params *params,
                       hub75_schedule *schedule, hub75_error *error)
{
    hub75_driver driver;
    hub75_gpiochip pins;
    return hub75_driver_init_recorded(&driver, chip, params, &pins, schedule, error);
}
