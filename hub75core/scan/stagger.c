/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "scan/stagger.h"

#include "scan/spectrum.h"

#include <math.h>

/* With fewer passes than this, rounding a row's start to a whole pass matters, and several steps
 * on each side of the golden section are tried. */
#define FEW_PASSES 64
#define STEPS_EACH_SIDE 4
#define STEP_SPACING 0.004
#define FLICKER_WEIGHT 3 /* relative to bars: everyone sees flicker, and few people film */

/* The number near the golden section of `rows` whose multiples reach every row. */
static int interleaving_stride(int rows)
{
    for (int stride = (int)lround(HUB75_GOLDEN_SECTION * rows);; stride++) {
        int multiple = 1;
        while (multiple * stride % rows)
            multiple++;
        if (multiple == rows)
            return stride;
    }
}

/* Starts each row `step` of a period after the one above it. */
static void start_rows_apart(hub75_schedule *schedule, double step)
{
    const int visits = schedule->pass_count, rows = schedule->costs.rows;
    const int stride = schedule->costs.interleave ? interleaving_stride(rows) : 0;
    for (int address = 0; address < rows; address++) {
        const int order = schedule->costs.row_order[address];
        const int slot = stride ? order * stride % rows : address;
        /* A row whose turn comes late in the pass makes up for that by starting further on. */
        const double lateness = stride ? (double)slot / rows : 0;
        schedule->addresses[slot] = (uint8_t)address;
        schedule->first_visit[slot] = (uint16_t)(lround(step * visits * order + lateness) % visits);
    }
}

static double choose_step(hub75_schedule *schedule, bool search)
{
    const int rows = schedule->costs.rows;
    /* With so few rows, every patch contains all the addresses, so their starts can be spaced
     * exactly evenly over the period. */
    if (rows <= HUB75_PATCH_ROWS)
        return (double)interleaving_stride(rows) / rows;
    double best = HUB75_GOLDEN_SECTION;
    double least = INFINITY;
    for (int i = -STEPS_EACH_SIDE; search && i <= STEPS_EACH_SIDE; i++) {
        const double step = HUB75_GOLDEN_SECTION + i * STEP_SPACING;
        start_rows_apart(schedule, step);
        const hub75_steadiness figures = hub75_spectrum_estimate(schedule);
        const double cost = FLICKER_WEIGHT * figures.flicker + figures.bars;
        if (cost < least) {
            least = cost;
            best = step;
        }
    }
    return best;
}

void hub75_stagger_rows(hub75_schedule *schedule, bool thorough)
{
    const int visits = schedule->pass_count;
    for (int i = 0; i < visits; i++) {
        int first = i * schedule->pulse_count / visits,
            end = (i + 1) * schedule->pulse_count / visits;
        schedule->visits[i] =
            (hub75_visit){.first = (uint16_t)first, .count = (uint16_t)(end - first)};
    }
    start_rows_apart(schedule, choose_step(schedule, thorough && visits < FEW_PASSES));
}
