/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A wall with a random picture, and a panel model that checks every pulse against the schedule. */
#pragma once

#include "backend/pio/stream.h"
#include "check.h"
#include "sim/model.h"

typedef struct rig {
    char name[200]; /* of the case, for failures */
    hub75_wall *wall;
    hub75_output_params params;
    hub75_pio_plan plan;

    uint16_t *light;
    hub75_picture picture;
    hub75_curve curve;
    hub75_schedule dimmed;
    hub75_scene scene;
    hub75_frame expected; /* the scene's planes, as GPIO words */

    hub75_model *model;
    int pass, slot, pulse; /* the one that is due */
    int64_t pulses, periods, period_starts[4];
    hub75_pins levels;
    bool ended;
} rig;

/* The sink's defaults, and no real-time priority. */
hub75_output_params default_params(void);

/* Ends the test if the back end refuses the wall. */
rig *rig_create(const hub75_wall_params *wall, const hub75_output_params *params,
                double brightness);
void rig_destroy(rig *self);

/* Takes the levels of the pins. */
void rig_see(void *opaque, int64_t ns, uint32_t levels);

/* Checks that there was no protocol fault, and that the pins have come to rest on black. */
const hub75_model_log *rig_end(rig *self, int64_t ns);

const hub75_pinmap *pinmap_named(const char *name);
