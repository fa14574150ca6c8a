/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "scan/spectrum.h"

#include "base/util.h"
#include "color/transfer.h"

#include <math.h>
#include <string.h>

#define HARMONICS 32 /* of the period; an exposure averages most of the higher ones out */
#define GREYS 12

/* Real and imaginary parts lie apart, so that loops over the harmonics are vectorised. */
typedef struct spectrum {
    float real[HARMONICS], imaginary[HARMONICS];
} spectrum;

/* The spectrum of the light that each plane gives on each row, from the top of the panel. */
typedef struct waves {
    spectrum of[HUB75_MAX_ADDRESSES][HUB75_MAX_DEPTH];
} waves;

static void add(spectrum *restrict sum, const spectrum *restrict more, float times)
{
    for (int i = 0; i < HARMONICS; i++) {
        sum->real[i] += times * more->real[i];
        sum->imaginary[i] += times * more->imaginary[i];
    }
}

/* The spectrum of a short flash at `angle` round the period. Each round doubles the harmonics. */
static void spectrum_of_flash(spectrum *flash, float angle)
{
    flash->real[0] = cosf(angle);
    flash->imaginary[0] = sinf(angle);
#pragma GCC unroll 8
    for (int known = 1; known < HARMONICS; known *= 2) {
        const float real = flash->real[known - 1], imaginary = flash->imaginary[known - 1];
        for (int i = 0; i < known; i++) {
            flash->real[known + i] = flash->real[i] * real - flash->imaginary[i] * imaginary;
            flash->imaginary[known + i] = flash->real[i] * imaginary + flash->imaginary[i] * real;
        }
    }
}

static void find_waves(const hub75_schedule *schedule, waves *found)
{
    const hub75_costs *costs = &schedule->costs;
    int64_t period = costs->row_change * schedule->pass_count, now = 0;
    for (int i = 0; i < schedule->pulse_count; i++)
        period += hub75_schedule_pulse_ticks(schedule, schedule->pulses[i].ticks, 0);
    const float turn = (float)(2 * M_PI / (double)(period * costs->rows));
    for (int pass = 0; pass < schedule->pass_count; pass++) {
        for (int slot = 0; slot < costs->rows; slot++) {
            const hub75_visit visit = hub75_schedule_visit(schedule, pass, slot);
            now += costs->row_change;
            for (int i = visit.first; i < visit.first + visit.count; i++) {
                const hub75_pulse pulse = schedule->pulses[i];
                spectrum flash;
                spectrum_of_flash(&flash, turn * ((float)now + (float)pulse.ticks / 2));
                add(&found->of[costs->row_order[visit.address]][pulse.plane], &flash,
                    (float)pulse.ticks);
                now += hub75_schedule_pulse_ticks(schedule, pulse.ticks, 0);
            }
        }
    }
}

/* The power of each wave in a patch that shows `level`, over the square of the patch's light. It
 * is the mean of every patch of the panel. */
static void find_powers(const hub75_schedule *schedule, const waves *found, long level,
                        float powers[HARMONICS])
{
    const int rows = schedule->costs.rows, height = HUB75_MIN(rows, HUB75_PATCH_ROWS);
    const float light = (float)level * (float)schedule->unit * (float)height;
    const float scale = 1 / (light * light * (float)(rows - height + 1));
    spectrum last_rows[HUB75_PATCH_ROWS] = {0}, patch = {0};
    for (int order = 0; order < rows; order++) {
        spectrum *row = &last_rows[order % height];
        add(&patch, row, -1);
        *row = (spectrum){0};
        for (unsigned long planes = (unsigned long)level; planes; planes &= planes - 1)
            add(row, &found->of[order][__builtin_ctzl(planes)], 1);
        add(&patch, row, 1);
        for (int i = 0; order + 1 >= height && i < HARMONICS; i++)
            powers[i] +=
                scale * (patch.real[i] * patch.real[i] + patch.imaginary[i] * patch.imaginary[i]);
    }
}

hub75_steadiness hub75_spectrum_estimate(const hub75_schedule *schedule)
{
    waves found;
    memset(&found, 0, (size_t)schedule->costs.rows * sizeof found.of[0]);
    find_waves(schedule, &found);
    const double middle_exposure = 1 / sqrt(HUB75_SLOWEST_SHUTTER * HUB75_FASTEST_SHUTTER);
    hub75_steadiness figures = {0};
    for (int grey = 0; grey < GREYS; grey++) {
        const double code = 0.2 + 0.8 * (grey + 0.5) / GREYS;
        const long level = lround(hub75_srgb_to_light(code) * schedule->white);
        float powers[HARMONICS] = {0};
        if (level)
            find_powers(schedule, &found, level, powers);
        double seen = 0, filmed = 0;
        for (int harmonic = 0; harmonic < HARMONICS; harmonic++) {
            const double hz = (harmonic + 1) * hub75_schedule_hz(schedule);
            const double power = powers[harmonic];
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
