/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Where probes are shown: on the real wall, or on the simulated one of a rehearsal. */
#pragma once

#include "light/probe.h"
#include "settings/setup.h"

typedef struct lamp lamp;

/* Every entry is required. */
struct lamp {
    /* The probe stays until darken(). */
    bool (*show)(lamp *self, const probe *shown, hub75_error *error);
    /* Call it ten times a second while a probe is shown. False if the output has failed. */
    bool (*poll)(lamp *self, hub75_error *error);
    void (*darken)(lamp *self);
    void (*free)(lamp *self);
};

/* Probes use the back end that needs no boot lines, also where backend=auto would take dpi, whose
 * display mode would change with every probe. */
const char *probing_backend(const hub75_board *board);

/* `defaults` must outlive both kinds. The real one opens the back end for each probe anew. */
lamp *lamp_new_real(const hub75_backend *backend, const hub75_output_params *defaults);

/* Simulates the wall that the configuration file `path` describes, and draws it in the terminal. */
lamp *lamp_new_rehearsal(const char *path, const hub75_output_params *defaults, GError **error);
