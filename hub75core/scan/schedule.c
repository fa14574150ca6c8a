/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The solver. docs/architecture.md explains the trade that it makes. */
#include "scan/schedule.h"

#include "base/util.h"
#include "color/transfer.h"

#include <math.h>

#define REST_NS 50000 /* about the shortest sleep that is worth its context switch */
#define LONGEST_PERIOD_PS 1e12

/* How much a change of 1 % in each figure is worth, beside 1 % of duty. */
#define RATE_WORTH 0.5
#define EVENNESS_WORTH 0.5
/* Banding far below this is not seen, and not worth light. */
#define INVISIBLE_BANDING 0.02
#define EXPOSURE_PS 2e9 /* 1/500 s; most slower shutter times are multiples of it */
#define JOSTLING 0.1
#define WANTED_PASSES_WORTH 0.25 /* in the score, where 0.01 is 1 % of duty */

/* A candidate: how each plane's light is cut up. */
typedef struct split {
    int depth, visit_limit, pulse_count;
    bool doubling; /* counts are powers of two, which interleave best; otherwise any */
    uint32_t unit;
    double white;
    int pulses[HUB75_MAX_DEPTH];
    double weight[HUB75_MAX_DEPTH]; /* how much an uneven plane shows in ordinary pictures */
} split;

static int64_t plane_light(const split *cut, int plane)
{
    return (int64_t)cut->unit << plane;
}

/* Ticks that one row spends on a plane, cut into `pulses` that differ by at most a tick. */
static int64_t plane_ticks(const hub75_costs *costs, int64_t light, int pulses)
{
    return HUB75_MAX(light, pulses * costs->overlap) + pulses * costs->gap;
}

static int64_t busy_ticks(const hub75_costs *costs, const split *cut)
{
    int64_t row = HUB75_MIN(cut->pulse_count, cut->visit_limit) * costs->row_change;
    for (int plane = 0; plane < cut->depth; plane++)
        row += plane_ticks(costs, plane_light(cut, plane), cut->pulses[plane]);
    return row * costs->rows + costs->per_period;
}

static int64_t with_rests(const hub75_costs *costs, int64_t busy)
{
    return (int64_t)ceil((double)busy / (1 - costs->rest_share));
}

/* One pulse a plane. A plane matters by how often mid-tones use it, and how faint they are. */
static split start_split(int depth, uint32_t unit, double white, int visit_limit)
{
    enum {
        TONES = 24
    };
    split cut = {.depth = depth,
                 .unit = unit,
                 .white = white,
                 .visit_limit = visit_limit,
                 .pulse_count = depth};
    for (int tone = 0; tone < TONES; tone++) {
        double light = hub75_srgb_to_light((64 + 8 * tone) / 255.0);
        for (int plane = 0; plane < depth; plane++) {
            double multiple = light * white / (1 << plane);
            double chance = multiple < 1 ? 0 : multiple < 2 ? 1 : 0.5;
            cut.weight[plane] += chance / (light * sqrt(light)) / TONES;
        }
    }
    for (int plane = 0; plane < depth; plane++)
        cut.pulses[plane] = 1;
    return cut;
}

/* An exposure catches one pulse of a plane more or less, so the error goes with their length. */
static double unevenness(const split *cut, int plane, int pulses)
{
    double share = (1 << plane) / (HUB75_MAX(cut->white, 1) * pulses);
    return cut->weight[plane] * share * share;
}

/* Cuts the plane that gains most for the time it costs. False if none can be cut. */
static bool cut_finer(const hub75_costs *costs, split *cut, uint32_t min_pulse)
{
    int best = -1, best_pulses = 0;
    double best_gain = 0;
    for (int plane = 0; plane < cut->depth; plane++) {
        int pulses = cut->pulses[plane], more = cut->doubling ? 2 * pulses : pulses + 1;
        int64_t light = plane_light(cut, plane);
        if (more > cut->visit_limit || light < (int64_t)min_pulse * more ||
            cut->pulse_count + more - pulses > HUB75_MAX_PULSES)
            continue;
        int64_t cost = plane_ticks(costs, light, more) - plane_ticks(costs, light, pulses);
        double gain =
            (unevenness(cut, plane, pulses) - unevenness(cut, plane, more)) / (double)(cost + 1);
        if (gain > best_gain) {
            best_gain = gain;
            best = plane;
            best_pulses = more;
        }
    }
    if (best < 0)
        return false;
    cut->pulse_count += best_pulses - cut->pulses[best];
    cut->pulses[best] = best_pulses;
    return true;
}

static double score(const hub75_costs *costs, const split *cut, int64_t period)
{
    double variance = 0, period_ps = (double)period * (double)costs->tick_ps;
    for (int plane = 0; plane < cut->depth; plane++) {
        /* A plane with a whole number of pulses in an exposure shows only where other planes have
         * pushed them out of place. */
        double odd = fmod(cut->pulses[plane] * EXPOSURE_PS / period_ps, 1);
        double jostled = JOSTLING * cut->pulses[plane] / cut->pulse_count;
        variance += unevenness(cut, plane, cut->pulses[plane]) * (odd * (1 - odd) + jostled);
    }
    double banding = sqrt(variance) * period_ps / EXPOSURE_PS;
    double duty = cut->white * cut->unit * costs->rows / (double)period;
    double passes = HUB75_MIN(cut->pulse_count, cut->visit_limit) * 1e12 / period_ps;
    double bonus = passes >= costs->wanted_passes ? WANTED_PASSES_WORTH : 0;
    return bonus + log(duty) - RATE_WORTH * log(period_ps) -
           EVENNESS_WORTH * log(banding + INVISIBLE_BANDING);
}

typedef struct search {
    const hub75_costs *costs;
    uint32_t min_pulse;
    int64_t longest; /* period */
    split best;      /* depth 0 until something fits */
    double best_score;
} search;

/* False if not even one pulse a plane fits. */
static bool try_unit(search *state, int depth, uint32_t unit, int visit_limit, bool doubling)
{
    split cut = start_split(depth, unit, (1 << depth) - 1, visit_limit);
    cut.doubling = doubling;
    do {
        int64_t period = with_rests(state->costs, busy_ticks(state->costs, &cut));
        if (period > state->longest)
            break;
        double merit = score(state->costs, &cut, period);
        if (!state->best.depth || merit > state->best_score) {
            state->best = cut;
            state->best_score = merit;
        }
        if (!cut_finer(state->costs, &cut, state->min_pulse))
            return true;
    } while (true);
    return cut.pulse_count > depth;
}

static void try_depth(search *state, int depth, int row_visits)
{
    /* Where a row change is slow, several pulses may share one visit. */
    int visits = row_visits ? row_visits : HUB75_MAX_PULSES;
    int fewest = row_visits || !state->costs->row_change ? visits : 1;
    for (; visits >= fewest; visits = visits * 4 / 5) {
        uint32_t unit = state->min_pulse;
        for (; try_unit(state, depth, unit, visits, false); unit += HUB75_MAX(unit / 16, 1))
            try_unit(state, depth, unit, visits, true);
    }
}

/* Spreads each plane's pulses evenly over the period, with the planes out of step. */
static void order_pulses(hub75_schedule *schedule, const split *cut)
{
    int done[HUB75_MAX_DEPTH] = {0};
    double phase[HUB75_MAX_DEPTH];
    for (int plane = cut->depth - 1; plane >= 0; plane--) {
        /* Halves interleave perfectly in mid-step; equals would bunch there. */
        bool like_next =
            plane + 1 < cut->depth && cut->pulses[plane] * 3 > cut->pulses[plane + 1] * 2;
        phase[plane] = like_next ? fmod(phase[plane + 1] + 0.382, 1) : 0.5;
    }
    for (int i = 0; i < cut->pulse_count; i++) {
        int next = 0;
        double earliest = INFINITY;
        for (int plane = 0; plane < cut->depth; plane++) {
            double due = (done[plane] + phase[plane]) / cut->pulses[plane];
            if (done[plane] < cut->pulses[plane] && due < earliest) {
                earliest = due;
                next = plane;
            }
        }
        int64_t light = plane_light(cut, next), n = cut->pulses[next], j = done[next]++;
        schedule->pulses[i] =
            (hub75_pulse){(uint32_t)(light * (j + 1) / n - light * j / n), (uint8_t)next};
    }
}

/* Groups the pulses into passes, and spreads `resting` ticks between them. */
static void make_passes(hub75_schedule *schedule, int64_t resting)
{
    int passes = schedule->pass_count;
    int64_t rests = resting * schedule->costs.tick_ps / 1000 / REST_NS;
    rests = HUB75_CLAMP(rests, 1, passes);
    for (int i = 0; i < passes; i++) {
        int first = i * schedule->pulse_count / passes,
            end = (i + 1) * schedule->pulse_count / passes;
        int64_t before = i * rests / passes, after = (i + 1) * rests / passes;
        schedule->passes[i] =
            (hub75_pass){(uint16_t)first, (uint16_t)(end - first),
                         (uint32_t)(resting * after / rests - resting * before / rests)};
    }
}

static void build(hub75_schedule *schedule, const split *cut, int64_t resting)
{
    schedule->depth = cut->depth;
    schedule->unit = cut->unit;
    schedule->white = cut->white;
    schedule->visit_limit = cut->visit_limit;
    schedule->pulse_count = cut->pulse_count;
    schedule->pass_count = HUB75_MIN(cut->pulse_count, cut->visit_limit);
    order_pulses(schedule, cut);
    make_passes(schedule, resting);
    int64_t spare = schedule->period - resting - busy_ticks(&schedule->costs, cut);
    int64_t slots = (int64_t)cut->pulse_count * schedule->costs.rows;
    schedule->pad = (uint32_t)(spare / slots);
    schedule->tail = (uint32_t)(spare % slots);
}

bool hub75_schedule_solve(hub75_schedule *schedule, const hub75_costs *costs,
                          const hub75_limits *limits, hub75_error *error)
{
    search state = {
        .costs = costs,
        .min_pulse = HUB75_MAX(hub75_ticks_for(limits->min_pulse_ns, costs->tick_ps), 1),
        .longest = (int64_t)(1e12 / HUB75_STEADY_HZ / (double)costs->tick_ps),
    };
    int least_depth = limits->depth ? limits->depth : 1;
    for (int depth = limits->depth ? limits->depth : HUB75_MAX_DEPTH;
         depth >= least_depth && !state.best.depth; depth--)
        try_depth(&state, depth, limits->row_visits);

    if (!state.best.depth) {
        /* It flickers whatever we do, so stay close to the shortest period there is. */
        split least = start_split(least_depth, state.min_pulse, 1, 1);
        int64_t shortest = with_rests(costs, busy_ticks(costs, &least));
        double shortest_ps = (double)shortest * (double)costs->tick_ps;
        if (shortest_ps > LONGEST_PERIOD_PS)
            return hub75_fail(error, HUB75_ERROR_SETTINGS,
                              "With these settings one refresh would take %.1f seconds. Lower "
                              "bit-depth, min-pulse or row-blank, or raise pixel-clock.",
                              shortest_ps / 1e12);
        state.longest = shortest + shortest / 8;
        try_depth(&state, least_depth, limits->row_visits);
        if (!state.best.depth)
            try_depth(&state, least_depth, 1);
    }

    int64_t busy = busy_ticks(costs, &state.best);
    *schedule = (hub75_schedule){
        .costs = *costs, .min_pulse = state.min_pulse, .period = with_rests(costs, busy)};
    build(schedule, &state.best, schedule->period - busy);
    return true;
}

void hub75_schedule_dim(hub75_schedule *dimmed, const hub75_schedule *full, double brightness)
{
    *dimmed = *full;
    if (brightness >= 1)
        return;
    double light = full->white * full->unit * HUB75_MAX(brightness, 0);
    uint32_t unit = HUB75_MAX((uint32_t)ceil(light / full->white), full->min_pulse);
    double white = HUB75_MIN(light / unit, full->white);
    int depth = 1;
    while ((1 << depth) - 1 < white)
        depth++;

    int64_t resting = 0;
    for (int i = 0; i < full->pass_count; i++)
        resting += full->passes[i].rest;
    split cut = start_split(depth, unit, white, full->visit_limit), finer = cut;
    while (cut_finer(&full->costs, &finer, full->min_pulse) &&
           busy_ticks(&full->costs, &finer) + resting <= full->period)
        cut = finer;
    build(dimmed, &cut, resting);
}

int64_t hub75_schedule_pass_ticks(const hub75_schedule *schedule, int index)
{
    const hub75_costs *costs = &schedule->costs;
    const hub75_pass *pass = &schedule->passes[index];
    int64_t row = costs->row_change;
    for (int i = pass->first; i < pass->first + pass->count; i++)
        row += plane_ticks(costs, schedule->pulses[i].ticks, 1) + schedule->pad;
    bool last = index == schedule->pass_count - 1;
    return row * costs->rows + pass->rest + (last ? costs->per_period + schedule->tail : 0);
}
