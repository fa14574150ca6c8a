/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the models of plain and S-PWM panels share: the shift registers and the row drivers. */
#pragma once

#include "sim/model.h"
#include "sim/rowdriver.h"

#define HUB75_LONG_AGO (INT64_MIN / 2)

/* The column drivers of one protocol. Their state is a struct that starts with a hub75_model. */
typedef struct hub75_column_model {
    /* Returns one zeroed block that free() releases, or NULL if memory runs out. */
    hub75_model *(*create)(const hub75_wall *wall);
    /* Called for each change of the pins, after any clock edge has shifted its data in.
     * model->levels still holds the old levels. */
    void (*see)(hub75_model *model, int64_t ns, hub75_pins levels);
    void (*end)(hub75_model *model, int64_t ns);
} hub75_column_model;

extern const hub75_column_model hub75_plain_model, hub75_spwm_model;

struct hub75_model {
    const hub75_wall *wall;
    const hub75_column_model *columns;
    hub75_observer observer;
    int min_pulse_ns;
    hub75_model_log log;

    bool started;
    hub75_pins levels;
    int64_t started_at, data_moved, clock_moved, clock_rose, latch_rose, row_clock_moved;

    hub75_row_model rows;
    uint64_t addresses;    /* the addresses that are switched on */
    unsigned latch_clocks; /* clocks since LAT rose */
    hub75_pins *shifted;   /* a ring of the colour pins' levels */
    int head;              /* the oldest entry of `shifted`, which is at wire_x 0 */
};

static inline void hub75_model_fault_if(hub75_model *model, bool condition, hub75_fault fault,
                                        int64_t ns)
{
    if (condition && model->log.faults[fault]++ == 0)
        model->log.first_fault_ns[fault] = ns;
}

static inline void hub75_keep_least(int64_t *least, int64_t value)
{
    if (!*least || value < *least)
        *least = value;
}

static inline hub75_pins hub75_model_shifted_at(const hub75_model *model, int wire_x)
{
    int at = model->head + wire_x, width = model->wall->wire_width;
    return model->shifted[at < width ? at : at - width];
}

/* Returns the number of clocks for which LAT was high if it falls now, and otherwise -1. */
int hub75_model_see_latch(hub75_model *model, int64_t ns, hub75_pins levels);

/* Brings model->addresses up to date. */
void hub75_model_see_address(hub75_model *model, int64_t ns, hub75_pins levels);
