/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a candidate would show for a probe.
 *
 * Playing every probe on every candidate would take hours. But rows and columns are independent:
 * the columns of a panel hold the last bits before the latch, whichever row is lit. So only the row
 * drivers go through the panel model, once for each pair of guess and truth, on a tiny wire. */
#pragma once

#include "light/probe.h"
#include "search/candidates.h"

typedef struct row_scheme {
    hub75_row_type type;
    int addresses;
} row_scheme;

/* White LEDs on a wire of PROBE_COLUMNS, with columns counted back from the latch. */
typedef struct pattern {
    row_scheme rows;
    bool inverse;
    int lit_addresses; /* from address 0 */
    int bar;           /* the columns that are lit on the first lane */
    int stripe;        /* the width of the stripes on the second lane; 0 leaves it dark */
    bool dotted;       /* only every fourth column is lit; sketches join the dots */
} pattern;

image *pattern_draw(const pattern *self);

typedef struct predictor {
    const hub75_pinmap *pinmap;
    const char *chip;
    const hub75_output_params *defaults;
    GArray *schemes;       /* the different row_schemes of the candidates */
    GHashTable *responses; /* from the scheme that is sent to an array with one for each of those */
    int scheme_index[HUB75_ROW_TYPES][HUB75_MAX_ADDRESSES + 1];
} predictor;

void predictor_init(predictor *self, const candidates *all, const hub75_pinmap *pinmap,
                    const char *chip, const hub75_output_params *defaults);
void predictor_finish(predictor *self);

/* The look of `kind` when it is upright: of one of its lanes, or of both. */
sketch predict_lane(predictor *self, const pattern *sent, const panel_kind *kind, int lane);
sketch predict_sketch(predictor *self, const pattern *sent, const panel_kind *kind);

/* Whether each address that is sent lights that address of the panel, and no other. */
bool predict_rows_match(predictor *self, row_scheme sent, row_scheme panel);

static inline row_scheme rows_of(const panel_kind *kind)
{
    return (row_scheme){kind->row_type, kind->shape->addresses};
}
