/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The end of the pipeline that stays open from item to item: any of the project's sinks. */
#pragma once

#include "fit/placement.h"

#include <gst/gst.h>
#include <stdbool.h>

typedef struct {
    GstElement *bin;  /* takes raw video on its pad "sink" */
    GstElement *sink; /* the last element in `bin` */
    bool dark;
    double brightness_when_lit;
} play_output;

/* `description` is in gst-launch's syntax: a sink with its properties, perhaps after filters. */
play_output *play_output_new(const char *description, GError **error);
void play_output_free(play_output *output);

/* Sets a property of the sink from a word such as "brightness=50". */
bool play_output_set_property(play_output *output, const char *word, GError **error);

/* In percent. While the output is dark, this is the brightness that it will return to. */
double play_output_brightness(const play_output *output);
void play_output_set_brightness(play_output *output, double percent);
void play_output_set_dark(play_output *output, bool dark);

/* The sink's statistics, for the caller to free. They always have the field "frames". */
GstStructure *play_output_stats(const play_output *output);

/* The size of a picture that fills the open output. Returns false if the sink takes any size. */
bool play_output_size(const play_output *output, int *width, int *height);

/* How the sink places a picture of another size. */
hub75_fit play_output_fit(const play_output *output);
