/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads the text that says what a channel's input and sampler are. */
#pragma once

#include "toy/toy.h"

/* An input that is named by a word and not by a file. */
typedef struct {
  const gchar *word;
  ToyInput input;
  const gchar *title; /* as Shadertoy shows it, if the input is a pass; otherwise NULL */
} ToySource;

/* Returns NULL if `word`, in any letter case, names no such input. */
const ToySource *toy_source_find (const gchar *word);

/* Empties `channel`, and gives it the default sampler for such an input. */
void toy_channel_reset (ToyChannel *channel, ToyInput input);

/* Reads "SOURCE [OPTION...]". Text that is the whole name of a file is taken as that file. Relative
 * file names start in `folder`, or in the current folder if that is NULL. */
gboolean toy_channel_parse (
    ToyChannel *channel, const gchar *text, const gchar *folder, GError **error);
