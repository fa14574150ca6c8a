/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "sim/steadiness.h"

#include "base/util.h"
#include "color/transfer.h"

#include <math.h>

#define SLICES HUB75_TRACE_SLICES

/* The greys that count. A measured code may be a little off, hence half a step of margin. */
enum {
    CODE_STEP = 8,
    FIRST_FLICKER_CODE = 16,
    FIRST_BARS_CODE = 64,
    LAST_CODE = 248,
};

static const int shutter_speeds[HUB75_SHUTTER_SPEEDS] = {
    HUB75_SLOWEST_SHUTTER, 160, 200, 250, 320, 400, 500, 640, 800, 1000, 1250, 1600,
    HUB75_FASTEST_SHUTTER};

void hub75_trace_add(hub75_trace *trace, double from_ns, double to_ns)
{
    const double slice_ns = trace->period_ns / SLICES;
    const double from = from_ns / slice_ns, to = fmin(to_ns / slice_ns, from + SLICES);
    for (int slice = (int)from; slice < to; slice++)
        trace->lit_ns[slice % SLICES] +=
            (float)((fmin(to, slice + 1) - fmax(from, slice)) * slice_ns);
}

double hub75_trace_banding(const hub75_trace *trace, double exposure_ns)
{
    const double slices = exposure_ns / trace->period_ns * SLICES, part = fmod(slices, SLICES);
    const int whole = (int)part;
    double total = 0, window = 0, squares = 0;
    for (int slice = 0; slice < SLICES; slice++) {
        total += trace->lit_ns[slice];
        window += slice < whole ? trace->lit_ns[slice] : 0;
    }
    const double expected = total * part / SLICES;
    for (int slice = 0; slice < SLICES; slice++) {
        double next = trace->lit_ns[(slice + whole) % SLICES];
        double excess = window + (part - whole) * next - expected;
        squares += excess * excess;
        window += next - trace->lit_ns[slice];
    }
    return total > 0 ? sqrt(squares / SLICES) / (total * slices / SLICES) : 0;
}

/* The amplitude of one harmonic of the period, times half the slices: Goertzel's recurrence. */
static double harmonic_size(const hub75_trace *trace, int harmonic)
{
    const double twice_cosine = 2 * cos(2 * M_PI * harmonic / SLICES);
    double last = 0, before = 0;
    for (int slice = 0; slice < SLICES; slice++) {
        double next = trace->lit_ns[slice] + twice_cosine * last - before;
        before = last;
        last = next;
    }
    return sqrt(fmax(last * last + before * before - twice_cosine * last * before, 0));
}

static double flicker_of(const hub75_trace *trace)
{
    double total = 0, strongest = 0;
    for (int slice = 0; slice < SLICES; slice++)
        total += trace->lit_ns[slice];
    const double harmonics = fmin(HUB75_FLICKER_LIMIT_HZ * trace->period_ns / 1e9, SLICES / 16.0);
    for (int harmonic = 1; harmonic < harmonics; harmonic++)
        strongest = fmax(strongest, harmonic_size(trace, harmonic));
    return total > 0 ? 2 * strongest / total : 0;
}

void hub75_steadiness_add(hub75_steadiness_meter *meter, const hub75_trace *patch, int code,
                          double weight)
{
    if (code < FIRST_FLICKER_CODE - CODE_STEP / 2 || code > LAST_CODE + CODE_STEP / 2)
        return;
    meter->flicker += weight * flicker_of(patch);
    meter->flicker_weight += weight;
    if (code < FIRST_BARS_CODE - CODE_STEP / 2)
        return;
    for (int i = 0; i < HUB75_SHUTTER_SPEEDS; i++)
        meter->banding[i] += weight * hub75_trace_banding(patch, 1e9 / shutter_speeds[i]);
    meter->banding_weight += weight;
}

hub75_steadiness hub75_steadiness_read(const hub75_steadiness_meter *meter)
{
    hub75_steadiness figures = {NAN, NAN};
    if (meter->flicker_weight > 0)
        figures.flicker = meter->flicker / meter->flicker_weight;
    if (meter->banding_weight > 0) {
        double product = 1;
        for (int i = 0; i < HUB75_SHUTTER_SPEEDS; i++)
            product *= meter->banding[i] / meter->banding_weight;
        figures.bars = pow(product, 1.0 / HUB75_SHUTTER_SPEEDS);
    }
    return figures;
}

/* Traces the rows from `top` down while they show `level`. */
static void trace_patch(hub75_trace *trace, const hub75_schedule *schedule, int top, long level)
{
    const hub75_costs *costs = &schedule->costs;
    const double tick_ns = (double)costs->tick_ps / 1000;
    int64_t pass_start = 0;
    for (int pass = 0; pass < schedule->pass_count; pass++) {
        int64_t now = pass_start + (pass == 0 ? costs->per_period : 0);
        uint32_t last_length = 0;
        for (int slot = 0; slot < costs->rows; slot++) {
            const hub75_visit visit = hub75_schedule_visit(schedule, pass, slot);
            const int below_top =
                (costs->row_order[visit.address] - top + costs->rows) % costs->rows;
            now += costs->row_change;
            for (int i = visit.first; i < visit.first + visit.count; i++) {
                const hub75_pulse pulse = schedule->pulses[i];
                if (below_top < HUB75_PATCH_ROWS && level >> pulse.plane & 1)
                    hub75_trace_add(trace, (double)now * tick_ns,
                                    (double)(now + pulse.ticks) * tick_ns);
                now += hub75_schedule_pulse_ticks(schedule, pulse.ticks, last_length);
                last_length = pulse.ticks;
            }
        }
        pass_start += schedule->passes[pass].ticks + schedule->passes[pass].rest;
    }
}

hub75_steadiness hub75_steadiness_forecast(const hub75_schedule *schedule)
{
    hub75_steadiness_meter meter = {0};
    for (int code = FIRST_FLICKER_CODE; code <= LAST_CODE; code += CODE_STEP) {
        const long level = lround(hub75_srgb_to_light(code / 255.0) * schedule->white);
        for (int top = 0; level && top < schedule->costs.rows; top += HUB75_PATCH_ROWS) {
            hub75_trace trace = {(double)hub75_schedule_ns(schedule, schedule->period)};
            trace_patch(&trace, schedule, top, level);
            hub75_steadiness_add(&meter, &trace, code, 1);
        }
    }
    return hub75_steadiness_read(&meter);
}
