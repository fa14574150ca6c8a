/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Choosing the question that rules out the most candidates. */
#pragma once

#include "search/search.h"

/* The first question of a search lights something on every candidate, so that a dark panel speaks
 * against the chip or the wiring. */
query choose_query(search *state);
