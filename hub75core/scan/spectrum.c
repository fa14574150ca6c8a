/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "scan/spectrum.h"

#include "base/util.h"
#include "color/transfer.h"

#include <complex.h>
#include <math.h>

#define HARMONICS 32 /* of the period; an exposure averages most of the higher ones out */
#define GREYS 12

/* The slowest waves in the light that each plane gives on each row, from the top of the panel. */
typedef struct waves {
    float complex of[HUB75_MAX_ADDRESSES][HUB75_MAX_DEPTH][HARMONICS];
} waves;

static void find_waves(const hub75_schedule *schedule, waves *found)
{
    const hub75_costs *costs = &schedule->costs;
    int64_t period = costs->row_change * schedule->pass_count, now = 0;
    for (int i = 0; i < schedule->pulse_count; i++)
        period += hub75_schedule_pulse_ticks(schedule, schedule->pulses[i].ticks, 0);
    const float turn = (float)(2 * M_PI / (double)(period * costs->rows));
    for (int step = 0; step < schedule->pass_count * costs->rows; step++) {
        const hub75_visit visit =
            hub75_schedule_visit(schedule, step / costs->rows, step % costs->rows);
        now += costs->row_change;
        for (int i = visit.first; i < visit.first + visit.count; i++) {
            const hub75_pulse pulse = schedule->pulses[i];
            const float complex phase = cosf(turn * (float)now) + I * sinf(turn * (float)now);
            float complex wave = (float)pulse.ticks;
            for (int harmonic = 0; harmonic < HARMONICS; harmonic++) {
                wave *= phase;
                found->of[costs->row_order[visit.address]][pulse.plane][harmonic] += wave;
            }
            now += hub75_schedule_pulse_ticks(schedule, pulse.ticks, 0);
        }
    }
}

/* The mean power of one wave over every patch of a panel that shows `level`, for each row. */
static float power_in_patches(const waves *found, int harmonic, int rows, long level)
{
    float complex row[HUB75_MAX_ADDRESSES] = {0}, patch = 0;
    for (int order = 0; order < rows; order++)
        for (long planes = level; planes; planes &= planes - 1)
            row[order] += found->of[order][__builtin_ctzl((unsigned long)planes)][harmonic];
    const int height = HUB75_MIN(rows, HUB75_PATCH_ROWS);
    float sum = 0;
    for (int order = 0; order < rows; order++) {
        patch += row[order] - (order >= height ? row[order - height] : 0);
        if (order + 1 >= height)
            sum += crealf(patch) * crealf(patch) + cimagf(patch) * cimagf(patch);
    }
    return sum / (float)((rows - height + 1) * height * height);
}

hub75_steadiness hub75_spectrum_estimate(const hub75_schedule *schedule)
{
    waves found = {0};
    find_waves(schedule, &found);
    const double middle_exposure = 1 / sqrt(HUB75_SLOWEST_SHUTTER * HUB75_FASTEST_SHUTTER);
    hub75_steadiness figures = {0};
    for (int grey = 0; grey < GREYS; grey++) {
        const double code = 0.2 + 0.8 * (grey + 0.5) / GREYS;
        const long level = lround(hub75_srgb_to_light(code) * schedule->white);
        double seen = 0, filmed = 0;
        for (int harmonic = 0; level && harmonic < HARMONICS; harmonic++) {
            const double hz = (harmonic + 1) * hub75_schedule_hz(schedule);
            const double power = power_in_patches(&found, harmonic, schedule->costs.rows, level) /
                                 pow((double)level * schedule->unit, 2);
            if (hz < HUB75_FLICKER_LIMIT_HZ)
                seen = fmax(seen, power);
            /* An exposure is a low-pass filter. Its ripples are left out, as shutter times vary. */
            filmed += power / (1 + pow(M_PI * hz * middle_exposure, 2));
        }
        figures.flicker += 2 * sqrt(seen) / GREYS;
        figures.bars += sqrt(2 * filmed) / GREYS;
    }
    return figures;
}
