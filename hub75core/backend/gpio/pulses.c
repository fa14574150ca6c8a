/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "backend/gpio/pulses.h"

#include <stdio.h>

static bool suits_wall(const hub75_store_chip *chip, const hub75_output_params *params,
                       hub75_error *why_not)
{
    const hub75_wall *wall = params->wall;
    if (params->hardware_pulse == HUB75_HARDWARE_PULSE_OFF)
        return hub75_fail(why_not, HUB75_ERROR_SETTINGS,
                          "hardware-pulse=false forbids the PWM block.");
    if (!chip->real_pwm)
        return hub75_fail(why_not, HUB75_ERROR_SETTINGS,
                          "On a Pi 5, hardware times them with backend=pio or backend=dpi.");
    if (wall->protocol != HUB75_PANEL_PLAIN || hub75_wall_banks(wall) > 1)
        return hub75_fail(why_not, HUB75_ERROR_SETTINGS,
                          "The PWM block is used only for plain panels on GPIO0 to GPIO31.");
    return hub75_pwm_check_pin(wall->pins.oe, why_not);
}

bool hub75_pulses_open_pwm(hub75_pwm *pwm, const hub75_store_chip *chip,
                           const hub75_output_params *params, hub75_error *why_not)
{
    const hub75_soc soc = params->board.soc;
    if (!suits_wall(chip, params, why_not))
        return false;
    /* The block's address and its clock are known only for these boards' own registers. */
    if (params->device ||
        (soc != HUB75_SOC_BCM2835 && soc != HUB75_SOC_BCM2837 && soc != HUB75_SOC_BCM2711))
        return hub75_fail(why_not, HUB75_ERROR_NOT_FOUND,
                          "The PWM block needs a Pi 0 to 4, and the device property unset.");
    return hub75_pwm_open(pwm, soc, why_not);
}

static bool is_available(const hub75_store_chip *chip, const hub75_output_params *params,
                         hub75_error *why_not)
{
    hub75_pwm pwm = {0};
    const bool opened = hub75_pulses_open_pwm(&pwm, chip, params, why_not);
    hub75_pwm_close(&pwm);
    return opened;
}

bool hub75_pulses_expect_pwm(const hub75_store_chip *chip, const hub75_output_params *params)
{
    const bool simulated = params->capture || params->board.soc == HUB75_SOC_NONE;
    return simulated
               ? params->hardware_pulse == HUB75_HARDWARE_PULSE_ON && suits_wall(chip, params, NULL)
               : is_available(chip, params, NULL);
}

void hub75_pulses_explain(const hub75_output_params *params, const hub75_error *why_not)
{
    if (params->hardware_pulse == HUB75_HARDWARE_PULSE_ON)
        hub75_warn(&params->log,
                   "hardware-pulse=true cannot be had, so the processor times the pulses. %s",
                   why_not->message);
    else
        hub75_note(&params->log, "The processor times the pulses. %s", why_not->message);
}

void hub75_pulses_examine(const hub75_store_chip *chip, const hub75_output_params *params,
                          const hub75_findings *findings)
{
    hub75_error why_not;
    char text[sizeof why_not.message + 200];
    if (params->wall->protocol != HUB75_PANEL_PLAIN)
        return;
    if (is_available(chip, params, &why_not)) {
        findings->report(findings->user, HUB75_VERDICT_GOOD, "pulses",
                         "The PWM block will time them, so no interrupt can brighten a row.");
        return;
    }
    snprintf(text, sizeof text,
             "The processor times them, so an interrupt may brighten a row.\n%s%s", why_not.message,
             chip->rp1 ? "" : "\nWith backend=dpi, hardware times the whole signal.");
    findings->report(findings->user, HUB75_VERDICT_ADVICE, "pulses", text);
}
