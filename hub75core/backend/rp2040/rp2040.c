/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* RP2040 boards scan the wall, one for each port, from frames that come over USB or SPI. */
#include "backend/rp2040/capture.h"
#include "backend/rp2040/examine.h"
#include "backend/rp2040/sender.h"
#include "base/util.h"

#include <stdlib.h>

/* A frame takes 15 to 30 ms on a link that keeps up with video, and then half a period. */
#define TYPICAL_DELAY_NS 30000000

/* It has a sender, or a capture for each port. */
typedef struct output {
    hub75_rp2040_plan plan;
    const hub75_log *log;
    uint32_t number;
    hub75_rp2040_packer *packers[HUB75_MAX_PORTS];
    hub75_rp2040_packet *packets[HUB75_MAX_PORTS];
    hub75_rp2040_capture *captures[HUB75_MAX_PORTS];
    hub75_rp2040_sender *sender;
} output;

static bool rp2040_close(void *opaque, hub75_error *error)
{
    output *self = opaque;
    bool finished = true;
    hub75_rp2040_sender_destroy(self->sender);
    for (int port = 0; port < HUB75_MAX_PORTS; port++) {
        finished &= hub75_rp2040_capture_finish(self->captures[port], error);
        hub75_rp2040_packer_destroy(self->packers[port]);
        free(self->packets[port]);
    }
    free(self);
    return finished;
}

static bool start(output *self, const hub75_output_params *params, hub75_error *error)
{
    const hub75_rp2040_plan *plan = &self->plan;
    for (int port = 0; port < plan->wall->ports; port++) {
        self->packers[port] = hub75_rp2040_packer_create(plan, port);
        self->packets[port] = hub75_rp2040_packet_create(plan);
        if (!self->packers[port] || !self->packets[port])
            return hub75_fail_memory(error);
        if (params->capture)
            self->captures[port] = hub75_rp2040_capture_create(plan, port, params->capture, error);
        if (params->capture && !self->captures[port])
            return false;
    }
    hub75_note(&params->log, "Frames go %s, %zu bytes for each board, up to %.1f a second.",
               plan->signals.layout.format == HUB75_RP2040_FULL ? "in full colour"
                                                                : "with a palette",
               plan->frame_bytes, plan->frames_per_second);
    if (!params->capture)
        self->sender = hub75_rp2040_sender_create(plan, &params->log, error);
    return params->capture || self->sender;
}

static void *rp2040_open(const hub75_output_params *params, hub75_schedule *schedule,
                         hub75_error *error)
{
    output *self = calloc(1, sizeof *self);
    if (!self) {
        hub75_fail_memory(error);
        return NULL;
    }
    self->log = &params->log;
    /* A board may still show a frame of a program that was killed, so numbers must not recur. */
    self->number = (uint32_t)(hub75_now_ns() / 1000);
    if (hub75_rp2040_plan_make(&self->plan, params, error) && start(self, params, error)) {
        *schedule = self->plan.schedule;
        return self;
    }
    rp2040_close(self, NULL);
    return NULL;
}

static bool rp2040_show(void *opaque, const hub75_scene *scene, hub75_error *error)
{
    output *self = opaque;
    self->number = hub75_rp2040_next_number(self->number);
    for (int port = 0; port < self->plan.wall->ports; port++) {
        hub75_rp2040_pack(self->packers[port], scene, self->number, self->packets[port]);
        if (self->captures[port] &&
            !hub75_rp2040_capture_show(self->captures[port], self->packets[port], error))
            return false;
    }
    if (self->sender)
        hub75_rp2040_sender_offer(self->sender, self->packets);
    return true;
}

static bool rp2040_poll(void *opaque, hub75_output_stats *stats, hub75_error *error)
{
    output *self = opaque;
    return !self->sender || hub75_rp2040_sender_poll(self->sender, self->log, error);
}

const hub75_backend hub75_backend_rp2040 = {
    .name = "rp2040",
    .coprocessor_pinmap = "interstate75",
    .delay_ns = TYPICAL_DELAY_NS,
    .plan = hub75_rp2040_predict,
    .open = rp2040_open,
    .show = rp2040_show,
    .poll = rp2040_poll,
    .close = rp2040_close,
    .examine = hub75_rp2040_examine,
};
