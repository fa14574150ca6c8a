/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "backend/gpio/stores.h"

bool hub75_stores_solve(const hub75_store_chip *chip, const hub75_output_params *params,
                        int64_t tick_ps, double rest_share, hub75_pace *pace,
                        hub75_schedule *schedule, hub75_error *error)
{
    const hub75_wall *wall = params->wall;
    if (!hub75_gpio_check_exist(chip->rp1, wall->all_pins, error))
        return false;
    hub75_pace_params wanted = {params->pixel_clock_hz ? params->pixel_clock_hz
                                                       : chip->default_clock_hz,
                                params->row_blank_ns};
    *pace = hub75_pace_plan(wall, &wanted, tick_ps,
                            chip->real[hub75_wall_banks(wall) - 1]->change_steps);
    hub75_costs costs = hub75_pace_costs(pace, wall, rest_share);
    return hub75_schedule_solve(schedule, &costs, &params->limits, error);
}
