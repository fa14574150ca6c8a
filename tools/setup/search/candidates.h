/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The panels that the search chooses among. */
#pragma once

#include "description.h"
#include "search/sketch.h"

/* No candidate has a longer wire, so a probe of this length fills the first panel of any chain. */
#define PROBE_COLUMNS 256

/* A size and a multiplexing. */
typedef struct shape {
    int cols, rows, multiplexing;
    int wire_width, addresses;
    sketch blank;
    /* [lane][address][clocks before the latch]: the sketch's y * SKETCH_SIDE + x for each LED, or
     * -1 for none that counts. */
    int16_t *cells;
    /* For each turn, a hash of where every LED lies. Shapes that differ only in name share it. */
    uint64_t fingerprints[4];
    GArray *table; /* of hub75_table_entry, in place of `multiplexing`; usually NULL */
} shape;

/* A panel in each of its four turns, which are four candidates. */
typedef struct panel_kind {
    const shape *shape;
    hub75_row_type row_type;
    bool inverse;
    float prior; /* how common it is */
} panel_kind;

typedef struct candidates {
    GPtrArray *shapes;
    GArray *kinds; /* of panel_kind */
} candidates;

/* All that can have `chip`, and that `pinmap` can drive. */
void candidates_init(candidates *self, const hub75_pinmap *pinmap, const char *chip);
void candidates_finish(candidates *self);

/* A candidate is a number: four times its kind's index, plus its quarter turns. */
static inline int candidates_count(const candidates *self)
{
    return (int)self->kinds->len * 4;
}

static inline const panel_kind *candidate_kind(const candidates *self, int candidate)
{
    return &g_array_index(self->kinds, panel_kind, candidate / 4);
}

static inline uint64_t candidate_fingerprint(const candidates *self, int candidate)
{
    return candidate_kind(self, candidate)->shape->fingerprints[candidate % 4];
}

double candidate_prior(const candidates *self, int candidate);

/* Makes `wall` that one panel, and keeps its adapter and chip. Its table belongs to `self`. */
void candidate_describe(const candidates *self, int candidate, description *wall);
