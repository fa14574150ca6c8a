/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Whether the PWM block times a wall's pulses. */
#pragma once

#include "backend/gpio/stores.h"
#include "board/pwm.h"

/* What starting and awaiting a pulse costs, for plans and captures. The real cost is measured. */
#define HUB75_NOMINAL_PWM_OVERHEAD_PS 650000

/* Opens the PWM block if the wall can use it and the user allows it. Changes nothing. */
bool hub75_pulses_open_pwm(hub75_pwm *pwm, const hub75_store_chip *chip,
                           const hub75_output_params *params, hub75_error *why_not);

/* For plans and captures: whether the PWM block is asked for, or would be taken on this machine. */
bool hub75_pulses_expect_pwm(const hub75_store_chip *chip, const hub75_output_params *params);

/* Says why the PWM block is not used: as a warning if the user asked for it, and otherwise in the
 * log. */
void hub75_pulses_explain(const hub75_output_params *params, const hub75_error *why_not);

void hub75_pulses_examine(const hub75_store_chip *chip, const hub75_output_params *params,
                          const hub75_findings *findings);
