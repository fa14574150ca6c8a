/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* From a capture to pictures, a scorecard and faults. */
#pragma once

#include "sim/scorecard.h"
#include "sim/vcdreader.h"

/* For hub75_analysis_params.period_ns. */
enum {
    HUB75_PERIOD_STATED = 0, /* from the capture's comment, or else searched for */
    HUB75_PERIOD_FOUND = -1, /* the last whole refresh, found from the flashes */
    HUB75_PERIOD_WHOLE = -2, /* the whole capture as one exposure */
};

typedef struct hub75_analysis_params {
    const hub75_wall *wall;
    int min_pulse_ns;
    const hub75_channel *channels;
    int channel_count;
    double period_ns;
    /* Required. Gets each of `count` periods in turn as [y][x][colour]: the share of its row's time
     * for which each LED is lit. */
    void (*picture)(void *user, const float *light, int64_t index, int64_t count);
    void *user;
} hub75_analysis_params;

typedef struct hub75_analysis {
    int64_t periods;
    bool repeats;         /* if not, the whole capture was taken as one period */
    hub75_pins missing;   /* colour pins that the capture lacks, taken to be low */
    hub75_scorecard card; /* of the last period */
    hub75_model_log log;  /* of the whole capture */
} hub75_analysis;

bool hub75_analyse(FILE *capture, const hub75_analysis_params *params, hub75_analysis *result,
                   hub75_error *error);
