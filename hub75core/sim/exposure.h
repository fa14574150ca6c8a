/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Adds up the panel model's flashes into a picture. */
#pragma once

#include "sim/model.h"

/* Thread-safety: unsafe. */
typedef struct hub75_exposure {
    const hub75_wall *wall;
    int64_t opens, closes; /* for the top row of the canvas */
    /* how much later a rolling shutter reaches the bottom row; the caller may set it */
    int64_t readout_ns;
    uint8_t slot_of_pin[64];
    hub75_pins pins; /* one for each colour signal */
    int64_t *lit_ns; /* [address][wire_x][lane * 3 + pin], times hub75_flash_full() */
    float *picture;
} hub75_exposure;

/* False if memory runs out. */
bool hub75_exposure_init(hub75_exposure *exposure, const hub75_wall *wall);
void hub75_exposure_finish(hub75_exposure *exposure);

/* Starts afresh; only light between the two times counts. */
void hub75_exposure_open(hub75_exposure *exposure, int64_t opens, int64_t closes);

/* The `flash` callback of a hub75_observer. */
void hub75_exposure_add(void *exposure, const hub75_flash *flash);

/* [y][x][colour]: each LED's lit time over its row's share of `ns`. Valid until the next call. */
const float *hub75_exposure_develop(hub75_exposure *exposure, double ns);
