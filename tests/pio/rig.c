/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A wall with a random picture, and a panel model that checks every pulse against the schedule. */
#include "rig.h"

#include <string.h>

hub75_output_params default_params(void)
{
    return (hub75_output_params){.row_blank_ns = 250, .limits = {.min_pulse_ns = 100}, .cpu = -1};
}

const hub75_pinmap *pinmap_named(const char *name)
{
    const hub75_pinmap *map = hub75_pinmaps;
    while (strcmp(map->name, name) != 0)
        map++;
    return map;
}

static void advance(rig *self)
{
    self->pulses++;
    if (++self->pulse < hub75_schedule_visit(&self->dimmed, self->pass, self->slot).count)
        return;
    self->pulse = 0;
    if (++self->slot < self->wall->addresses)
        return;
    self->slot = 0;
    if (++self->pass < self->dimmed.pass_count)
        return;
    self->pass = 0;
    self->periods++;
}

static void check_flash(void *opaque, const hub75_flash *flash)
{
    rig *self = opaque;
    if (self->ended) {
        for (int x = 0; x < self->wall->wire_width; x++)
            CHECK(!flash->columns[x], "%s: column %d is left latched", self->name, x);
        return;
    }
    const hub75_schedule *schedule = &self->dimmed;
    const hub75_visit visit = hub75_schedule_visit(schedule, self->pass, self->slot);
    const hub75_pulse *pulse = &schedule->pulses[visit.first + self->pulse];
    CHECK(flash->end - flash->start == hub75_schedule_ns(schedule, pulse->ticks),
          "%s: pulse %lld lasts %lld ns in place of %lld", self->name, (long long)self->pulses,
          (long long)(flash->end - flash->start),
          (long long)hub75_schedule_ns(schedule, pulse->ticks));
    CHECK(flash->addresses == 1ULL << visit.address, "%s: rows %llx in place of row %d", self->name,
          (unsigned long long)flash->addresses, visit.address);
    const uint32_t *row = hub75_frame_row(&self->expected, visit.address, pulse->plane);
    for (int x = 0; x < self->wall->wire_width; x++)
        CHECK(flash->columns[x] == (row[x] ^ hub75_dark_data(self->wall)), "%s: row %d, column %d",
              self->name, visit.address, x);
    if (!self->pass && !self->slot && !self->pulse &&
        self->periods < HUB75_COUNT(self->period_starts))
        self->period_starts[self->periods] = flash->start;
    advance(self);
}

static void make_scene(rig *self, double brightness)
{
    hub75_error error;
    uint64_t seed = 1;
    size_t values = (size_t)self->wall->width * self->wall->height * 3;
    self->light = malloc(values * sizeof *self->light);
    CHECK(self->light, "no memory");
    for (size_t i = 0; i < values; i++)
        self->light[i] = (uint16_t)hub75_random(&seed);
    const uint8_t *bytes = (const uint8_t *)self->light;
    self->picture = (hub75_picture){true, {bytes, bytes + 2, bytes + 4}, 6, self->wall->width * 6};
    hub75_schedule_dim(&self->dimmed, &self->plan.schedule, brightness);
    self->scene = (hub75_scene){.picture = &self->picture,
                                .curve = &self->curve,
                                .brightness = brightness,
                                .schedule = &self->dimmed,
                                .encoder = hub75_encoder_create(self->wall, &error)};
    CHECK(self->scene.encoder &&
              hub75_frame_init(&self->expected, self->wall, &self->plan.schedule, &error),
          "%s", error.message);
    hub75_scene_encode(&self->scene, &self->expected);
}

rig *rig_create(const hub75_wall_params *wall, const hub75_output_params *params, double brightness)
{
    hub75_error error;
    rig *self = calloc(1, sizeof *self);
    CHECK(self, "no memory");
    snprintf(self->name, sizeof self->name,
             "%s %dx%d parallel=%d rows=%d chip=%s clock=%d blank=%d depth=%d pulse=%d visits=%d "
             "brightness=%g",
             wall->pinmap ? wall->pinmap->name : "regular", wall->cols * wall->chain, wall->rows,
             wall->parallel, wall->row_type, wall->panel_type ? wall->panel_type : "plain",
             params->pixel_clock_hz, params->row_blank_ns, params->limits.depth,
             params->limits.min_pulse_ns, params->limits.row_visits, brightness);
    self->wall = hub75_wall_create(wall, &error);
    CHECK(self->wall, "%s: %s", self->name, error.message);
    self->params = *params;
    self->params.wall = self->wall;
    CHECK(hub75_pio_plan_make(&self->plan, &self->params, HUB75_PIO_WORD_PS, &error), "%s: %s",
          self->name, error.message);
    make_scene(self, brightness);
    self->model = hub75_model_create(self->wall, params->limits.min_pulse_ns,
                                     (hub75_observer){check_flash, self});
    CHECK(self->model, "no memory");
    rig_see(self, 0, (uint32_t)self->wall->pins.oe);
    return self;
}

void rig_destroy(rig *self)
{
    hub75_model_destroy(self->model);
    hub75_frame_finish(&self->expected);
    hub75_encoder_destroy(self->scene.encoder);
    hub75_wall_destroy(self->wall);
    free(self->light);
    free(self);
}

void rig_see(void *opaque, int64_t ns, uint32_t levels)
{
    rig *self = opaque;
    self->levels = levels & self->wall->all_pins;
    hub75_model_see(self->model, ns, self->levels);
}

const hub75_model_log *rig_end(rig *self, int64_t ns)
{
    const hub75_model_log *log = hub75_model_end(self->model, ns);
    for (int fault = 0; fault < HUB75_FAULTS; fault++)
        CHECK(!log->faults[fault], "%s: %s at %lld ns", self->name, hub75_fault_info[fault].name,
              (long long)log->first_fault_ns[fault]);
    CHECK(self->levels == self->wall->pins.oe, "%s: the pins end at %llx", self->name,
          (unsigned long long)self->levels);

    /* With black latched, even a low OE shows nothing. */
    self->ended = true;
    hub75_model_see(self->model, ns + 1000, 0);
    hub75_model_see(self->model, ns + 2000, self->levels);
    return log;
}
