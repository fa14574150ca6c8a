/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Shows probes on the real wall, through the sink's back ends and under their guard. */
#include "light/lamp.h"

typedef struct real_lamp {
    lamp base;
    const hub75_backend *backend;
    const hub75_output_params *defaults;
    probe_output output;
    const hub75_pinmap *rested; /* the adapter whose address lines have been driven low */
} real_lamp;

const char *probing_backend(const hub75_board *board)
{
    if (board->soc == HUB75_SOC_UNKNOWN)
        return "auto"; /* which explains that the board is too new */
    return board->soc == HUB75_SOC_BCM2712 ? "rio" : "bcm";
}

/* Opens the back end for a plain panel and closes it, which leaves OE high and the address lines
 * low. */
static void rest_pins(real_lamp *self, const hub75_pinmap *pinmap)
{
    self->rested = pinmap;
    for (int addresses = 32; addresses > 8; addresses /= 2) {
        const description wire = describe_wire(pinmap, "plain", HUB75_ROWS_BINARY, 16, addresses);
        g_auto(probe_output) output = {NULL};
        if (probe_output_open(&output, self->backend, self->defaults, &wire, NULL))
            return;
    }
}

static bool real_show(lamp *base, const probe *shown, hub75_error *error)
{
    real_lamp *self = (real_lamp *)base;
    /* Most probes drive only some address lines, and an earlier program may have left the others
     * high. */
    if (self->rested != shown->guess->pinmap)
        rest_pins(self, shown->guess->pinmap);
    return probe_output_open(&self->output, self->backend, self->defaults, shown->guess, error) &&
           probe_output_show(&self->output, shown, error);
}

static bool real_poll(lamp *base, hub75_error *error)
{
    real_lamp *self = (real_lamp *)base;
    hub75_display_stats stats;
    return !self->output.display || hub75_display_poll(self->output.display, &stats, error);
}

static void real_darken(lamp *base)
{
    real_lamp *self = (real_lamp *)base;
    const bool was_spwm = self->output.display && self->output.wall->protocol == HUB75_PANEL_SPWM;
    probe_output_close(&self->output);
    /* S-PWM signals end with OE low, which would keep one row of a plain panel lit for good. */
    if (was_spwm)
        rest_pins(self, self->rested);
}

static void real_free(lamp *base)
{
    real_darken(base);
    g_free(base);
}

lamp *lamp_new_real(const hub75_backend *backend, const hub75_output_params *defaults)
{
    real_lamp *self = g_new0(real_lamp, 1);
    self->base = (lamp){real_show, real_poll, real_darken, real_free};
    self->backend = backend;
    self->defaults = defaults;
    return &self->base;
}
