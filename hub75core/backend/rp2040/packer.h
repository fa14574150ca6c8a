/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* From a picture to one chip's messages. */
#pragma once

#include "backend/rp2040/plan.h"

/* One frame for one chip. The last message is its SHOW. */
typedef struct hub75_rp2040_packet {
    uint32_t number;
    int count;
    struct hub75_rp2040_part {
        hub75_rp2040_message message;
        size_t size;
        int pause_us; /* after it, on SPI */
    } parts[];
} hub75_rp2040_packet;

/* An empty packet with room for any frame of the plan, or NULL. Free it with free(). */
hub75_rp2040_packet *hub75_rp2040_packet_create(const hub75_rp2040_plan *plan);

/* No frame has the number 0. */
static inline uint32_t hub75_rp2040_next_number(uint32_t number)
{
    return number % UINT32_MAX + 1;
}

/* Thread-safety: unsafe. */
typedef struct hub75_rp2040_packer hub75_rp2040_packer;

/* `plan` must outlive the packer. NULL if memory runs out. */
hub75_rp2040_packer *hub75_rp2040_packer_create(const hub75_rp2040_plan *plan, int port);
void hub75_rp2040_packer_destroy(hub75_rp2040_packer *packer);

/* Allocates nothing. */
void hub75_rp2040_pack(hub75_rp2040_packer *packer, const hub75_scene *scene, uint32_t number,
                       hub75_rp2040_packet *packet);
