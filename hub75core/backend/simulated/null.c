/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The back end that encodes, and shows nothing. */
#include "backend/simulated/null.h"

#include "backend/gpio/driver.h"

#include <stdlib.h>

static bool null_plan(const hub75_output_params *params, hub75_schedule *schedule,
                      hub75_error *error)
{
    return hub75_driver_plan(hub75_simulated_chip(params->wall), params, schedule, error);
}

static void *null_open(const hub75_output_params *params, hub75_schedule *schedule,
                       hub75_error *error)
{
    hub75_frame *frame = malloc(sizeof *frame);
    if (!frame)
        hub75_fail_memory(error);
    else if (null_plan(params, schedule, error) &&
             hub75_frame_init(frame, params->wall, schedule, error))
        return frame;
    free(frame);
    return NULL;
}

static bool null_show(void *frame, const hub75_scene *scene, hub75_error *error)
{
    hub75_scene_encode(scene, frame);
    return true;
}

static bool null_close(void *frame, hub75_error *error)
{
    hub75_frame_finish(frame);
    free(frame);
    return true;
}

const hub75_frame *hub75_null_frame(void *output)
{
    return output;
}

const hub75_backend hub75_backend_null = {
    .name = "null",
    .for_spwm = &hub75_backend_null,
    .plan = null_plan,
    .open = null_open,
    .show = null_show,
    .close = null_close,
};
