/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "backend/gpio/calibrate.h"

#include "board/pwm.h"

#include <math.h>

/* The quickest of several trials is used, since an interrupt can only make a trial slower. */
#define TRIALS 12
#define TIMED_COLUMNS 1024
#define PACING_ROUNDS 4
#define TOLERANCE 0.02

#define TIMED_PULSES 32
#define LONG_PULSE 500 /* 10 us */
#define PULSE_TOLERANCE 0.1

static double time_column_ps(const hub75_waveform_ops *ops, const hub75_wall *wall,
                             const hub75_pace *pace, void *port, hub75_bus_clock *now)
{
    /* Nothing is latched, so it does not matter what is shifted in. */
    static const uint32_t row[TIMED_COLUMNS];
    hub75_waveform wave = hub75_waveform_init(wall, pace, port);
    int64_t quickest = INT64_MAX;
    for (int trial = 0; trial < TRIALS; trial++) {
        const int64_t start = now(port);
        ops->shift(&wave, row, TIMED_COLUMNS);
        const int64_t taken = now(port) - start;
        quickest = HUB75_MIN(quickest, taken);
    }
    return (double)quickest * 1000 / TIMED_COLUMNS;
}

hub75_pace hub75_calibrate_columns(const hub75_waveform_ops *ops, const hub75_wall *wall,
                                   const hub75_pace_params *wanted, int64_t tick_ps, void *port,
                                   hub75_bus_clock *now)
{
    const double shortest_ps =
        1e12 / HUB75_MIN(wanted->pixel_clock_hz, hub75_chips[wall->chip].max_clock_hz);
    hub75_pace pace;
    double store_ps = (double)tick_ps, column_ps;
    for (int round = 1;; round++) {
        pace = hub75_pace_plan(wall, wanted, HUB75_MAX(llround(store_ps), 1), ops->change_steps);
        column_ps = time_column_ps(ops, wall, &pace, port, now);
        if (column_ps >= shortest_ps * (1 - TOLERANCE) || round == PACING_ROUNDS)
            break;
        /* The clock came out too fast, so pad it for stores as quick as these were. */
        store_ps = column_ps / (pace.clock_low + pace.clock_high);
    }
    pace.tick_ps = tick_ps;
    const double ticks = column_ps / (double)tick_ps;
    if (fabs(ticks / (pace.clock_low + pace.clock_high) - 1) > TOLERANCE)
        pace.measured_column = (uint32_t)HUB75_MAX(llround(ticks * HUB75_PACE_ONE), 1);
    return pace;
}

/* Returns the time that one pulse takes, in ps. Returns 0 if a pulse failed, or if OE was never
 * seen low in pulses too long to miss. */
static int64_t time_pulse(const hub75_waveform_ops *ops, const hub75_wall *wall, uint32_t ticks,
                          void *port, hub75_bus_clock *now)
{
    hub75_waveform wave = hub75_waveform_init(wall, &(hub75_pace){0}, port);
    int64_t quickest = INT64_MAX;
    for (int trial = 0; trial < TRIALS; trial++) {
        const int64_t start = now(port);
        for (int i = 0; i < TIMED_PULSES && !wave.failed; i++)
            ops->pulse(&wave, ticks);
        const int64_t taken = now(port) - start;
        quickest = HUB75_MIN(quickest, taken);
    }
    return wave.failed || (ticks >= LONG_PULSE && !wave.saw_light) ? 0
                                                                   : quickest * 1000 / TIMED_PULSES;
}

int64_t hub75_calibrate_pwm(const hub75_waveform_ops *ops, const hub75_wall *wall, void *port,
                            hub75_bus_clock *now)
{
    const int64_t length_ps = (int64_t)LONG_PULSE * HUB75_PWM_TICK_PS;
    const int64_t once = time_pulse(ops, wall, LONG_PULSE, port, now);
    const int64_t twice = once ? time_pulse(ops, wall, 2 * LONG_PULSE, port, now) : 0;
    /* The block may add one word of dark time to a pulse, and a word grows with the pulse. */
    const double growth = (double)(twice - once) / (double)length_ps;
    if (growth < 1 - PULSE_TOLERANCE || growth > 1 + PULSE_TOLERANCE + 1.0 / HUB75_PWM_MOST_WORDS)
        return 0;
    const int64_t shortest = time_pulse(ops, wall, HUB75_PWM_SHORTEST_PULSE, port, now);
    return shortest ? HUB75_MAX(shortest, once - length_ps) : 0;
}
