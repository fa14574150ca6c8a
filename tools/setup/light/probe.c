/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "light/probe.h"

hub75_output_params probe_params(const hub75_output_params *defaults, const description *guess,
                                 const hub75_wall *wall)
{
    hub75_output_params params = *defaults;
    params.wall = wall;
    params.pixel_clock_hz = guess->clock_hz;
    params.limits.depth = guess->depth;
    params.limits.row_visits = guess->row_visits;
    if (guess->row_blank_ns)
        params.row_blank_ns = guess->row_blank_ns;
    return params;
}

bool probe_output_open(probe_output *self, const hub75_backend *backend,
                       const hub75_output_params *defaults, const description *guess,
                       hub75_error *error)
{
    self->wall = description_create_wall(guess, error);
    if (!self->wall)
        return false;
    self->params = probe_params(defaults, guess, self->wall);
    self->display = hub75_display_create(backend, &self->params, error);
    return self->display != NULL;
}

bool probe_output_show(probe_output *self, const probe *shown, hub75_error *error)
{
    static hub75_curve srgb;
    if (srgb.light[0][HUB75_CURVE_STEPS] == 0)
        hub75_curve_init(&srgb, 0);

    const uint8_t *pixels = shown->picture->pixels;
    const hub75_picture picture = {.colours = {pixels, pixels + 1, pixels + 2},
                                   .pixel_stride = 4,
                                   .row_stride = shown->picture->width * 4};
    return hub75_display_show(self->display, &picture, &srgb, HUB75_DITHER_NONE, shown->brightness,
                              error);
}

void probe_output_close(probe_output *self)
{
    hub75_display_destroy(self->display, NULL);
    hub75_wall_destroy(self->wall);
    *self = (probe_output){NULL};
}
