/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* From an encoded frame to the one-bit frames that the PRU plays on an Octoscroller. */
#pragma once

#include "backend/pru/spread.h"
#include "base/util.h"
#include "scan/frame.h"

#define HUB75_PRU_CONNECTORS 8
/* This gives some 65 pictures a second. More would leave too little time to fill each. */
#define HUB75_PRU_MAX_PARTS 8

/* The default wall is eight panels as 128x128. Its pins are placeholders: the filler moves each
 * signal to the cape's pin. */
extern const hub75_wall_params hub75_pru_default_wall;

/* Thread-safety: constant once made. */
typedef struct hub75_pru_filler hub75_pru_filler;

/* Refuses a wall that the firmware cannot drive. */
bool hub75_pru_check_wall(const hub75_wall *wall, hub75_error *error);

/* Makes a filler for frames of `wall` that have the strides of `like`. One level stands for
 * 2^-depth of the time. */
hub75_pru_filler *hub75_pru_filler_create(const hub75_wall *wall, const hub75_frame *like,
                                          int depth, hub75_error *error);
void hub75_pru_filler_destroy(hub75_pru_filler *filler);

/* Shows `picture` in the `frames` frames at `out`: a power of two, and at least 2^depth. */
void hub75_pru_fill(const hub75_pru_filler *filler, const hub75_frame *picture, uint32_t *out,
                    int frames);

void hub75_pru_fill_black(const hub75_pru_filler *filler, uint32_t *bank);

/* How many pictures of this depth take turns in a bank. */
static inline int hub75_pru_pictures_per_bank(int depth)
{
    return HUB75_MIN(HUB75_PRU_FRAMES >> depth, HUB75_PRU_MAX_PARTS);
}
