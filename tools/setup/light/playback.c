/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "light/playback.h"

#include "backend/gpio/driver.h"
#include "backend/simulated/null.h"
#include "sim/exposure.h"

typedef struct audience {
    hub75_model **models;
    hub75_exposure *exposures;
    int count;
} audience;

static void show_pins(void *user, int64_t ns, hub75_pins levels)
{
    const audience *self = user;
    for (int i = 0; i < self->count; i++)
        hub75_model_see(self->models[i], ns, levels);
}

static void open_shutters(const audience *self, int64_t opens, int64_t closes)
{
    for (int i = 0; i < self->count; i++)
        hub75_exposure_open(&self->exposures[i], opens, closes);
}

static void watch_period(audience *self, hub75_driver *driver, const hub75_frame *frame,
                         hub75_gpiochip *pins, playback *walls)
{
    pins->probe = (hub75_probe){show_pins, self};
    show_pins(self, 0, pins->levels);
    /* The first period fills serial row drivers and the memory of S-PWM chips. */
    open_shutters(self, 0, 0);
    driver->ops->begin(driver);
    hub75_driver_period(driver, frame);

    const int64_t start = hub75_gpiochip_ns(pins);
    open_shutters(self, start, INT64_MAX);
    hub75_driver_period(driver, frame);
    const int64_t end = hub75_gpiochip_ns(pins);
    for (int i = 0; i < self->count; i++) {
        const hub75_wall *panels = walls[i].panels;
        const float *light = hub75_exposure_develop(&self->exposures[i], (double)(end - start));
        walls[i].light = g_memdup2(light, sizeof *light * 3 * panels->width * panels->height);
        walls[i].shortest_clock_ns = hub75_model_end(self->models[i], end)->shortest_clock_ns;
        walls[i].pass_count = frame->schedule.pass_count;
    }
}

bool play_into_models(const probe *shown, const hub75_output_params *defaults, playback *walls,
                      int count, hub75_error *error)
{
    g_auto(probe_output) output = {NULL};
    g_autofree hub75_driver *driver = g_new0(hub75_driver, 1);
    hub75_gpiochip pins;
    hub75_schedule schedule;
    if (!probe_output_open(&output, hub75_backend_named("null"), defaults, shown->guess, error) ||
        !probe_output_show(&output, shown, error) ||
        !hub75_driver_init_recorded(driver, hub75_simulated_chip(output.wall), &output.params,
                                    &pins, &schedule, error))
        return false;

    audience watching = {g_new0(hub75_model *, (guint)count), g_new0(hub75_exposure, (guint)count),
                         count};
    bool ready = true;
    for (int i = 0; i < count && ready; i++) {
        const hub75_observer observer = {hub75_exposure_add, &watching.exposures[i]};
        watching.models[i] = hub75_model_create(walls[i].panels, 0, observer);
        ready = watching.models[i] && hub75_exposure_init(&watching.exposures[i], walls[i].panels);
    }
    if (ready)
        watch_period(&watching, driver, hub75_null_frame(hub75_display_output(output.display)),
                     &pins, walls);
    for (int i = 0; i < count; i++) {
        hub75_model_destroy(watching.models[i]);
        hub75_exposure_finish(&watching.exposures[i]);
    }
    g_free(watching.models);
    g_free(watching.exposures);
    return ready || hub75_fail_memory(error);
}
