/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Staggering: in each pass every row is at another place in the list of pulses. A single LED
 * flickers as much as before, but the light of an area becomes steady. */
#pragma once

#include "scan/schedule.h"

/* Multiples of this share of a circle stay as far from each other as any can. */
#define HUB75_GOLDEN_SECTION 0.382

/* Fills `visits`, `addresses` and `first_visit`. The schedule must already have its pulses, its
 * number of passes and an approximate period. With `thorough`, this spends milliseconds on finding
 * a better stagger. */
void hub75_stagger_rows(hub75_schedule *schedule, bool thorough);
