/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What hub75-doctor says of backend=dpi, and whether backend=auto may take it. */
#include "backend/dpi/kms.h"
#include "backend/dpi/plan.h"
#include "base/system.h"
#include "board/gpio.h"

#include <stdio.h>

static void report(const hub75_findings *findings, const char *subject, bool good, const char *text)
{
    findings->report(findings->user, good ? HUB75_VERDICT_GOOD : HUB75_VERDICT_PROBLEM, subject,
                     text);
}

static void examine_pins(const hub75_dpi_scanout_params *scanout, const hub75_findings *findings)
{
    hub75_gpio gpio = {0};
    hub75_error error;
    bool usable =
        hub75_gpio_open(&gpio, scanout->board.soc == HUB75_SOC_BCM2712, NULL, true, &error) &&
        hub75_gpio_check_free(&gpio, scanout->pins | scanout->inputs, &error);
    hub75_gpio_close(&gpio);
    report(findings, "pins", usable, usable ? "They are free." : error.message);
}

static bool examine_card(const hub75_dpi_scanout_params *scanout, const hub75_findings *findings)
{
    hub75_error error;
    hub75_kms *kms = hub75_kms_open(scanout->device, &error);
    if (kms)
        snprintf(error.message, sizeof error.message, "%s has a DPI connector, and is free.",
                 hub75_kms_path(kms));
    bool found = kms != NULL;
    hub75_kms_close(kms);
    report(findings, "display", found, error.message);
    return found;
}

void hub75_dpi_examine(const hub75_output_params *params, const hub75_findings *findings)
{
    hub75_dpi_lines lines;
    hub75_schedule schedule;
    hub75_error error;
    if (hub75_dpi_plan(params, &lines, &schedule, &error))
        hub75_dpi_examine_mode(params, &lines.mode, &lines.pace, findings);
    else
        report(findings, "mode", false, error.message);
}

void hub75_dpi_examine_mode(const hub75_output_params *params, const hub75_dpi_mode *mode,
                            const hub75_pace *pace, const hub75_findings *findings)
{
    hub75_error error;
    const hub75_dpi_scanout_params scanout = hub75_dpi_wall_scanout(params, mode);
    char text[768];
    snprintf(text, sizeof text, "%dx%d at %g MHz, %.1f frames a second; columns at %.3g MHz.",
             mode->width, mode->height, mode->clock_khz / 1e3, hub75_dpi_frame_hz(mode),
             hub75_pace_clock_hz(pace) / 1e6);
    report(findings, "mode", true, text);

    bool ready = false;
    if (params->board.soc == HUB75_SOC_NONE) {
        findings->report(
            findings->user, HUB75_VERDICT_ADVICE, "display",
            "These figures are for a Pi 5. For another model, run hub75-doctor on it.");
    } else if (hub75_dpi_check_board(&params->board, &error)) {
        examine_pins(&scanout, findings);
        ready = examine_card(&scanout, findings);
    } else {
        report(findings, "display", false, error.message);
    }
    hub75_dpi_scanout_set_up_text(&scanout, text, sizeof text);
    findings->report(findings->user, ready ? HUB75_VERDICT_GOOD : HUB75_VERDICT_ADVICE,
                     "config.txt", text);
}

bool hub75_dpi_is_ready(const hub75_backend *backend, const hub75_output_params *params,
                        hub75_error *why_not)
{
    hub75_schedule schedule;
    if (!hub75_system_exists("/proc/device-tree/hub75-leds"))
        return hub75_fail(why_not, HUB75_ERROR_NOT_FOUND, "Its overlay is not loaded.");
    if (!backend->plan(params, &schedule, why_not))
        return false;
    if (params->capture)
        return true;
    hub75_kms *kms = hub75_kms_open(NULL, why_not);
    const bool opened = kms != NULL;
    hub75_kms_close(kms);
    return opened;
}
