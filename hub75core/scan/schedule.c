/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The solver. docs/architecture.md explains the trade that it makes. */
#include "scan/schedule.h"

#include "base/util.h"
#include "color/transfer.h"
#include "scan/spectrum.h"
#include "scan/stagger.h"

#include <math.h>
#include <string.h>

#define REST_NS 50000 /* about the shortest sleep that is worth its context switch */
#define LONGEST_PERIOD_PS 1e12
#define FINALISTS 16

/* The weights in a schedule's merit: what 1 % of each figure is worth, relative to 1 % of duty. */
#define RATE_WEIGHT 0.6
#define BARS_WEIGHT 0.5
#define FLICKER_WEIGHT 0.15
/* Unevenness far below this cannot be seen, so no brightness is given up to reduce it. */
#define INVISIBLE 0.02

/* How planes are cut into more pulses. */
typedef enum cutting {
    CUT_FREELY,  /* any number of pulses */
    CUT_IN_TWO,  /* powers of two, which interleave best */
    CUT_EQUALLY, /* powers of two, and the longest pulses first, so that most have one length */
    CUTTINGS,
} cutting;

/* A candidate: how each plane's light is cut up. */
typedef struct split {
    int depth, visit_limit, pulse_count;
    cutting cutting;
    uint32_t unit;
    double white;
    int pulses[HUB75_MAX_DEPTH];
    double weight[HUB75_MAX_DEPTH]; /* how much an uneven plane shows in ordinary pictures */
} split;

void hub75_costs_set_rows(hub75_costs *costs, const hub75_wall *wall)
{
    costs->rows = wall->addresses;
    memcpy(costs->row_order, wall->row_order, sizeof costs->row_order);
    costs->interleave =
        hub75_row_drivers[wall->row_type].clock_ns && wall->row_type != HUB75_ROWS_AC_STEP;
}

static int pass_count(const split *cut)
{
    return HUB75_MIN(cut->pulse_count, cut->visit_limit);
}

static int64_t plane_light(const split *cut, int plane)
{
    return (int64_t)cut->unit << plane;
}

/* Ticks that one row spends on a plane, cut into `pulses` that differ by at most a tick. */
static int64_t plane_ticks(const hub75_costs *costs, int64_t light, int pulses)
{
    return HUB75_MAX(light, pulses * costs->overlap) + pulses * costs->gap;
}

/* The most changes of length in a period. A pulse that is not as long as those of the brightest
 * plane causes at most two, one before it and one after. */
static int64_t most_length_changes(const hub75_costs *costs, const split *cut)
{
    const int64_t common = plane_light(cut, cut->depth - 1) / cut->pulses[cut->depth - 1];
    int64_t odd = 0;
    for (int plane = 0; plane < cut->depth; plane++)
        odd += plane_light(cut, plane) == common * cut->pulses[plane] ? 0 : cut->pulses[plane];
    return HUB75_MIN(2 * odd * costs->rows + pass_count(cut),
                     (int64_t)cut->pulse_count * costs->rows);
}

static int64_t busy_ticks(const hub75_costs *costs, const split *cut)
{
    int64_t row = pass_count(cut) * costs->row_change;
    for (int plane = 0; plane < cut->depth; plane++)
        row += plane_ticks(costs, plane_light(cut, plane), cut->pulses[plane]);
    return row * costs->rows + costs->per_period +
           (costs->length_change ? costs->length_change * most_length_changes(costs, cut) : 0);
}

static int64_t with_rests(const hub75_costs *costs, int64_t busy)
{
    return (int64_t)ceil((double)busy / (1 - costs->rest_share));
}

/* Starts a candidate with one pulse for each plane. A plane weighs more if mid-tones use it often,
 * and if those tones are faint. */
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

/* An exposure may catch one pulse of a plane too many or too few, so the error grows with the
 * length of the pulses. */
static double unevenness(const split *cut, int plane, int pulses)
{
    double share = (1 << plane) / (HUB75_MAX(cut->white, 1) * pulses);
    return cut->weight[plane] * share * share;
}

/* Splits further the plane that gains most steadiness for the time that this costs. Returns false
 * if no plane can be split. */
static bool cut_one_plane(const hub75_costs *costs, split *cut, uint32_t min_pulse)
{
    int best = -1, best_pulses = 0;
    double best_gain = 0;
    for (int plane = 0; plane < cut->depth; plane++) {
        int pulses = cut->pulses[plane],
            more = cut->cutting == CUT_FREELY ? pulses + 1 : 2 * pulses;
        int64_t light = plane_light(cut, plane);
        if (more > cut->visit_limit || light < (int64_t)min_pulse * more ||
            cut->pulse_count + more - pulses > HUB75_MAX_PULSES)
            continue;
        int64_t cost = plane_ticks(costs, light, more) - plane_ticks(costs, light, pulses);
        double gain = cut->cutting == CUT_EQUALLY
                          ? (double)light / pulses
                          : (unevenness(cut, plane, pulses) - unevenness(cut, plane, more)) /
                                (double)(cost + 1);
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

static bool cut_finer(const hub75_costs *costs, split *cut, uint32_t min_pulse)
{
    /* Equal pulses are halved from the faintest plane up, and are equal again at the brightest. */
    const int *brightest = &cut->pulses[cut->depth - 1], before = *brightest;
    do {
        if (!cut_one_plane(costs, cut, min_pulse))
            return false;
    } while (cut->cutting == CUT_EQUALLY && *brightest == before);
    return true;
}

/* The variance of how many evenly spaced flashes an exposure catches, if it expects `flashes`. For
 * more than a fraction of one, this is the average over shutter times, so that none is favoured. */
static double catch_variance(double flashes)
{
    return flashes < 0.2 ? flashes * (1 - flashes) : 0.16;
}

/* How many of a patch's rows are out of step with each other, within a pass and within a period. */
typedef struct independent_rows {
    int in_pass, in_period;
} independent_rows;

/* A quick estimate of the figure that sim/steadiness.h measures. The rows of an area show each
 * plane at different times, so their errors partly cancel; but the passes light them together. */
static double estimate_bars(const split *cut, double period_s, independent_rows rows)
{
    const int passes = pass_count(cut);
    double product = 1;
    int exposures = 0;
    for (int shutter = HUB75_SLOWEST_SHUTTER; shutter <= HUB75_FASTEST_SHUTTER;
         shutter *= 4, exposures++) {
        const double periods = 1 / (shutter * period_s);
        double variance = 0;
        for (int plane = 0; plane < cut->depth; plane++)
            variance += unevenness(cut, plane, cut->pulses[plane]) *
                        catch_variance(cut->pulses[plane] * periods);
        variance = variance / rows.in_period +
                   catch_variance(passes * periods) / (passes * passes * rows.in_pass);
        product *= variance / (periods * periods);
    }
    return pow(product, 0.5 / exposures);
}

/* A quick estimate of the flicker, which comes from planes whose pulses are rare enough to be
 * seen. */
static double estimate_flicker(const split *cut, double period_s, independent_rows rows)
{
    if (pass_count(cut) < HUB75_FLICKER_LIMIT_HZ * period_s)
        return 2.0 / rows.in_pass; /* the flicker of any train of short flashes */
    double power = 0;
    for (int plane = 0; plane < cut->depth; plane++)
        if (cut->pulses[plane] < HUB75_FLICKER_LIMIT_HZ * period_s)
            power += unevenness(cut, plane, 1);
    return 2 * sqrt(power) / rows.in_period;
}

static double merit(const hub75_costs *costs, const split *cut, int64_t period,
                    hub75_steadiness figures)
{
    const double duty = cut->white * cut->unit * costs->rows / (double)period;
    return log(duty) - RATE_WEIGHT * log((double)period) -
           BARS_WEIGHT * log(figures.bars + INVISIBLE) -
           FLICKER_WEIGHT * log(figures.flicker + INVISIBLE);
}

/* A first score, from the numbers of pulses alone. */
static double score(const hub75_costs *costs, const split *cut, int64_t period)
{
    const double period_s = (double)period * (double)costs->tick_ps / 1e12;
    const int patch = HUB75_MIN(costs->rows, HUB75_PATCH_ROWS),
              in_pass = costs->interleave ? patch : 1;
    const independent_rows rows = {in_pass, HUB75_MIN(pass_count(cut) * in_pass, patch)};
    return merit(costs, cut, period,
                 (hub75_steadiness){estimate_flicker(cut, period_s, rows),
                                    estimate_bars(cut, period_s, rows)});
}

/* Pulses of one length are worth trying only where a change of length takes time. */
static cutting cuttings_for(const hub75_costs *costs)
{
    return costs->length_change ? CUTTINGS : CUT_EQUALLY;
}

typedef struct search {
    const hub75_costs *costs;
    uint32_t min_pulse;
    int64_t longest; /* the longest period that is allowed */
    /* The candidates with the highest first scores so far, the best first. */
    int count;
    struct finalist {
        split cut;
        double score;
    } finalists[FINALISTS];
} search;

static void consider(search *state, const split *cut, double first_score)
{
    int place = state->count;
    for (; place > 0 && state->finalists[place - 1].score <= first_score; place--)
        if (state->finalists[place - 1].score == first_score)
            return; /* the same cut, reached in another way */
    if (place == FINALISTS)
        return;
    state->count = HUB75_MIN(state->count + 1, FINALISTS);
    memmove(state->finalists + place + 1, state->finalists + place,
            (size_t)(state->count - 1 - place) * sizeof *state->finalists);
    state->finalists[place] = (struct finalist){*cut, first_score};
}

/* Considers each split with this unit. Returns false if even one pulse a plane takes too long. */
static bool try_unit(search *state, int depth, uint32_t unit, int visit_limit, cutting method)
{
    split cut = start_split(depth, unit, (1 << depth) - 1, visit_limit);
    cut.cutting = method;
    do {
        int64_t period = with_rests(state->costs, busy_ticks(state->costs, &cut));
        if (period > state->longest)
            break;
        consider(state, &cut, score(state->costs, &cut, period));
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
        for (; try_unit(state, depth, unit, visits, CUT_FREELY); unit += HUB75_MAX(unit / 16, 1))
            for (cutting method = CUT_IN_TWO; method < cuttings_for(state->costs); method++)
                try_unit(state, depth, unit, visits, method);
    }
}

/* Spreads each plane's pulses evenly over the period, with the planes out of step. */
static void order_pulses(hub75_schedule *schedule, const split *cut)
{
    int done[HUB75_MAX_DEPTH] = {0};
    double phase[HUB75_MAX_DEPTH];
    for (int plane = cut->depth - 1; plane >= 0; plane--) {
        /* A plane with half as many pulses as the next fits exactly between them at phase 0.5.
         * Planes with about equal numbers would bunch there, so their phases are spread. */
        bool like_next =
            plane + 1 < cut->depth && cut->pulses[plane] * 3 > cut->pulses[plane + 1] * 2;
        phase[plane] = like_next ? fmod(phase[plane + 1] + HUB75_GOLDEN_SECTION, 1) : 0.5;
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

/* Finds how long each pass takes, and returns the sum. */
static int64_t time_passes(hub75_schedule *schedule)
{
    const hub75_costs *costs = &schedule->costs;
    int64_t total = 0;
    for (int pass = 0; pass < schedule->pass_count; pass++) {
        int64_t ticks = costs->row_change * costs->rows + (pass == 0 ? costs->per_period : 0);
        uint32_t last_length = 0;
        for (int slot = 0; slot < costs->rows; slot++) {
            const hub75_visit visit = hub75_schedule_visit(schedule, pass, slot);
            for (int i = visit.first; i < visit.first + visit.count; i++) {
                const uint32_t length = schedule->pulses[i].ticks;
                ticks += hub75_schedule_pulse_ticks(schedule, length, last_length);
                last_length = length;
            }
        }
        schedule->passes[pass].ticks = ticks;
        total += ticks;
    }
    return total;
}

static void spread_rests(hub75_schedule *schedule, int64_t resting)
{
    const int passes = schedule->pass_count;
    int64_t rests = resting * schedule->costs.tick_ps / 1000 / REST_NS;
    rests = HUB75_CLAMP(rests, 1, passes);
    for (int i = 0; i < passes; i++) {
        int64_t before = i * rests / passes, after = (i + 1) * rests / passes;
        schedule->passes[i].rest = (uint32_t)(resting * after / rests - resting * before / rests);
    }
}

/* Lays the pulses out with no padding, and returns the ticks that they take. */
static int64_t lay_out(hub75_schedule *schedule, const split *cut, bool thorough)
{
    schedule->depth = cut->depth;
    schedule->unit = cut->unit;
    schedule->white = cut->white;
    schedule->visit_limit = cut->visit_limit;
    schedule->pulse_count = cut->pulse_count;
    schedule->pass_count = pass_count(cut);
    schedule->pad = schedule->tail = 0;
    order_pulses(schedule, cut);
    hub75_stagger_rows(schedule, thorough);
    return time_passes(schedule);
}

static void pad_with(hub75_schedule *schedule, int64_t spare)
{
    const int64_t slots = (int64_t)schedule->pulse_count * schedule->costs.rows;
    schedule->pad = (uint32_t)(spare / slots);
    schedule->tail = (uint32_t)(spare % slots);
    time_passes(schedule);
    schedule->passes[schedule->pass_count - 1].ticks += schedule->tail;
}

static void build(hub75_schedule *schedule, const split *cut)
{
    const hub75_costs *costs = &schedule->costs;
    /* This first period allows for the most changes of length. The real number may be lower. */
    schedule->period = with_rests(costs, busy_ticks(costs, cut));
    const int64_t busy = lay_out(schedule, cut, true);
    schedule->period = with_rests(costs, busy);
    spread_rests(schedule, schedule->period - busy);
}

/* Judges the finalists by where their pulses really fall, which the first score cannot see. */
static const split *choose_finalist(const search *state, hub75_schedule *scratch)
{
    const split *best = &state->finalists[0].cut;
    double best_merit = -INFINITY;
    for (int i = 0; i < state->count; i++) {
        const split *cut = &state->finalists[i].cut;
        build(scratch, cut);
        const double own =
            merit(state->costs, cut, scratch->period, hub75_spectrum_estimate(scratch));
        if (own > best_merit) {
            best_merit = own;
            best = cut;
        }
    }
    return best;
}

bool hub75_schedule_solve(hub75_schedule *schedule, const hub75_costs *given,
                          const hub75_limits *limits, hub75_error *error)
{
    hub75_costs chosen = *given;
    /* row_visits=1 asks for the classic row-by-row order. */
    chosen.interleave &= limits->row_visits != 1;
    const hub75_costs *costs = &chosen;
    search state = {
        .costs = costs,
        .min_pulse = HUB75_MAX(hub75_ticks_for(limits->min_pulse_ns, costs->tick_ps), 1),
        .longest = (int64_t)(1e12 / (limits->min_hz ? limits->min_hz : HUB75_STEADY_HZ) /
                             (double)costs->tick_ps),
    };
    int least_depth = limits->depth ? limits->depth : 1;
    for (int depth = limits->depth ? limits->depth : HUB75_MAX_DEPTH;
         depth >= least_depth && !state.count; depth--)
        try_depth(&state, depth, limits->row_visits);

    if (!state.count) {
        /* No schedule is fast enough to avoid flicker, so stay close to the shortest possible
         * period. */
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
        if (!state.count)
            try_depth(&state, least_depth, 1);
    }

    *schedule = (hub75_schedule){.costs = *costs, .min_pulse = state.min_pulse};
    build(schedule, choose_finalist(&state, schedule));
    return true;
}

void hub75_schedule_dim(hub75_schedule *dimmed, const hub75_schedule *full, double brightness)
{
    *dimmed = *full;
    if (brightness >= 1)
        return;
    if (full->chip_lit_ticks) {
        dimmed->white *= HUB75_MAX(brightness, 0);
        return;
    }
    double light = full->white * full->unit * HUB75_MAX(brightness, 0);
    uint32_t unit = HUB75_MAX((uint32_t)ceil(light / full->white), full->min_pulse);
    double white = HUB75_MIN(light / unit, full->white);
    int depth = 1;
    while ((1 << depth) - 1 < white)
        depth++;

    int64_t resting = 0;
    for (int i = 0; i < full->pass_count; i++)
        resting += full->passes[i].rest;
    const split coarsest = start_split(depth, unit, white, full->visit_limit);
    split best = coarsest;
    for (cutting method = CUT_FREELY; method < cuttings_for(&full->costs); method++) {
        split cut = coarsest, finer = coarsest;
        finer.cutting = method;
        while (cut_finer(&full->costs, &finer, full->min_pulse) &&
               busy_ticks(&full->costs, &finer) + resting <= full->period)
            cut = finer;
        if (score(&full->costs, &cut, full->period) > score(&full->costs, &best, full->period))
            best = cut;
    }
    const int64_t spare = full->period - resting - lay_out(dimmed, &best, false);
    if (spare < 0) {
        /* Even one pulse a plane has more changes of length than the full schedule. */
        *dimmed = *full;
        dimmed->white = light / full->unit;
        return;
    }
    pad_with(dimmed, spare);
    spread_rests(dimmed, resting);
}
