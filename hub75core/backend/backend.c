/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Choosing a back end. */
#include "backend/backend.h"

#include "backend/gpio/stores.h"
#include "config.h"

#include <string.h>

#define DECLARE(name) extern const hub75_backend hub75_backend_##name;
HUB75_BACKENDS(DECLARE)

#define ENTRY(name) &hub75_backend_##name,
static const hub75_backend *const backends[] = {HUB75_BACKENDS(ENTRY) NULL};

const hub75_backend *hub75_backend_named(const char *name)
{
    const hub75_backend *const *backend = backends;
    while (*backend && strcmp((*backend)->name, name) != 0)
        backend++;
    return *backend;
}

static const hub75_backend *for_wall(const hub75_backend *backend, const hub75_wall *wall)
{
    return wall->protocol == HUB75_PANEL_SPWM ? backend->for_spwm : backend;
}

/* dpi is preferred because hardware times its light, so interrupts cause no flicker. A user who
 * sets `device` or asks for the PWM block means one of the GPIO back ends. */
static bool prefers_dpi(const hub75_output_params *params)
{
    const hub75_backend *dpi = hub75_backend_named("dpi");
    if (!dpi || params->device || params->hardware_pulse == HUB75_HARDWARE_PULSE_ON)
        return false;
    hub75_error why_not;
    if (for_wall(dpi, params->wall)->is_ready(params, &why_not))
        return true;
    hub75_note(&params->log, "backend=auto does not take dpi. %s", why_not.message);
    return false;
}

static const char *choose(const hub75_output_params *params)
{
    switch (params->board.soc) {
    case HUB75_SOC_NONE:
        return !params->capture                          ? "virtual"
               : hub75_simulated_chip(params->wall)->rp1 ? "rio"
                                                         : "bcm";
    case HUB75_SOC_UNKNOWN:
        return NULL;
    case HUB75_SOC_BCM2712:
        return prefers_dpi(params) ? "dpi" : "rio";
    default:
        return prefers_dpi(params) ? "dpi" : "bcm";
    }
}

const hub75_backend *hub75_backend_find(const char *name, const hub75_output_params *params,
                                        hub75_error *error)
{
    if (params->wall->pins.chip_per_port && strcmp(name, "rp2040") != 0) {
        hub75_fail(error, HUB75_ERROR_SETTINGS,
                   "gpio-mapping=%s is the wiring of an RP2040 board. Add backend=rp2040 and the "
                   "board's device, or name an adapter for the Pi.",
                   params->wall->pins.name);
        return NULL;
    }
    name = strcmp(name, "auto") == 0 ? choose(params) : name;
    if (!name) {
        hub75_fail(error, HUB75_ERROR_NOT_FOUND,
                   "This board (%s) is unknown to this version of gst-hub75. Look for a newer one; "
                   "or, if its pins are on an RP1 like a Pi 5's, try backend=rio.",
                   params->board.model);
        return NULL;
    }
    if (params->capture && (strcmp(name, "virtual") == 0 || strcmp(name, "null") == 0)) {
        hub75_fail(error, HUB75_ERROR_SETTINGS,
                   "backend=%s has no pins to capture. Leave backend unset, or use backend=rio.",
                   name);
        return NULL;
    }
    const hub75_backend *backend = hub75_backend_named(name);
    if (backend && !for_wall(backend, params->wall)) {
        hub75_fail(error, HUB75_ERROR_SETTINGS,
                   "backend=%s drives only plain panels, and panel-type=%s is an S-PWM chip. Use a "
                   "Raspberry Pi's pins, with backend=auto.",
                   name, params->wall->spwm.chip->name);
        return NULL;
    }
    if (backend)
        return for_wall(backend, params->wall);
    hub75_fail(
        error, HUB75_ERROR_NOT_FOUND,
        "This build has no backend=%s. Install the packages in debian/control, and build again.",
        name);
    return NULL;
}
