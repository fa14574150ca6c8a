/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* From a capture to pictures, a scorecard and faults. */
/* The capture is played three times: to find its periods, for the pictures, and for the banding of
 * LEDs that are chosen from the last picture. */
#include "sim/analysis.h"

#include "base/util.h"
#include "sim/exposure.h"
#include "sim/period.h"

#include <math.h>
#include <stdlib.h>

#define ROUNDING_NS 2 /* captured times are whole nanoseconds, but a period need not be */
#define MOST_PERIODS 1000000

typedef struct analyser {
    FILE *capture;
    const hub75_analysis_params *params;
    hub75_analysis *result;
    hub75_error *error;
    hub75_vcd_info info;
    int64_t origin, current;
    double period_ns;
    /* Chips with frame memory: when each period starts, and the last one ends. Otherwise NULL. */
    int64_t *starts;
    int64_t
        /* If this is not 0, it is the start of a last frame that the capture ends too early to
         * scan. */
        held_since;
    hub75_exposure exposure;
    const float *light;
    int64_t open_ns; /* how long the last row was switched on in the last period */
} analyser;

static bool play(analyser *self, hub75_observer observer)
{
    const hub75_analysis_params *params = self->params;
    hub75_model *model = hub75_model_create(params->wall, params->min_pulse_ns, observer);
    if (!model)
        return hub75_fail_memory(self->error);
    bool read = hub75_vcd_read(self->capture, params->channels, params->channel_count,
                               (hub75_probe){hub75_model_see, model}, &self->info, self->error);
    self->result->log = *hub75_model_end(model, self->info.end_ns);
    hub75_model_destroy(model);
    return read;
}

static bool check_wires(analyser *self)
{
    const hub75_wall *wall = self->params->wall;
    const hub75_pinmap *map = &wall->pins;
    const hub75_pins needed[] = {map->oe,         map->clk,        map->lat,
                                 map->address[0], map->address[1], map->address[2],
                                 map->address[3], map->address[4]};
    static const char *const names[] = {"OE", "CLK", "LAT", "A", "B", "C", "D", "E"};
    for (int i = 0; i < HUB75_COUNT(needed); i++)
        if (needed[i] && !(needed[i] & self->info.pins))
            return hub75_fail(
                self->error, HUB75_ERROR_SETTINGS,
                "It has no wire for %s (GPIO%d). Give the wall's rows, gpio-mapping and "
                "row-addr-type, or name the wire with --channel NAME=%s.",
                names[i], hub75_first_pin(needed[i]), names[i]);
    self->result->missing = wall->data_pins & ~self->info.pins;
    return true;
}

static bool divide_time(analyser *self, const hub75_flash_history *history)
{
    const double asked = self->params->period_ns;
    const double stated = asked == HUB75_PERIOD_STATED ? self->info.period_ns : asked;
    hub75_analysis *result = self->result;
    int64_t end = self->info.end_ns;
    self->origin = history->first_start;
    result->periods = 1;
    result->repeats = stated > 0 || (asked != HUB75_PERIOD_WHOLE &&
                                     hub75_find_period(history, &self->origin, &end));
    self->period_ns = stated > 0 ? fmax(stated, 1) : fmax((double)(end - self->origin), 1);
    double periods =
        stated > 0 ? round((double)(history->last_end - self->origin) / self->period_ns) : 1;
    if (periods > MOST_PERIODS)
        return hub75_fail(self->error, HUB75_ERROR_SETTINGS,
                          "A period of %.0f ns cuts it into more than %d. Give a longer --period.",
                          self->period_ns, MOST_PERIODS);
    result->periods = (int64_t)fmax(periods, 1);
    return true;
}

static bool find_periods(analyser *self)
{
    hub75_flash_history *history = calloc(1, sizeof *history);
    if (!history)
        return hub75_fail_memory(self->error);
    history->wire_width = self->params->wall->wire_width;
    bool found = play(self, (hub75_observer){hub75_flash_history_add, history}) &&
                 check_wires(self) && divide_time(self, history);
    free(history);
    return found;
}

/* Each VSYNC that follows an upload starts a period. */
static bool divide_by_frames(analyser *self, hub75_frame_history *frames)
{
    if (frames->failed)
        return hub75_fail_memory(self->error);
    hub75_analysis *result = self->result;
    result->periods = hub75_frame_history_trim(frames, self->info.end_ns, &self->held_since);
    result->repeats = result->periods > 0 && self->params->period_ns != HUB75_PERIOD_WHOLE;
    if (result->repeats) {
        self->starts = frames->starts;
        frames->starts = NULL;
    } else {
        result->periods = 1;
        self->period_ns = fmax((double)self->info.end_ns, 1) + ROUNDING_NS;
    }
    return true;
}

static bool find_frames(analyser *self)
{
    hub75_frame_history frames = {0};
    bool found = play(self, hub75_frame_history_observer(&frames)) && check_wires(self) &&
                 divide_by_frames(self, &frames);
    free(frames.starts);
    return found;
}

static int64_t period_start(const analyser *self, int64_t index)
{
    if (self->starts)
        return self->starts[index];
    return self->origin + llround((double)index * self->period_ns) - ROUNDING_NS;
}

static void finish_periods_before(analyser *self, int64_t ns)
{
    while (self->current < self->result->periods && period_start(self, self->current + 1) <= ns) {
        if (self->starts)
            self->period_ns =
                (double)(self->starts[self->current + 1] - self->starts[self->current]);
        self->light = hub75_exposure_develop(&self->exposure, self->period_ns);
        self->params->picture(self->params->user, self->light, self->current++,
                              self->result->periods + (self->held_since != 0));
        hub75_exposure_open(&self->exposure, INT64_MIN, INT64_MAX);
    }
}

/* A flash belongs to the period in which it starts. */
static void expose(void *user, const hub75_flash *flash)
{
    analyser *self = user;
    finish_periods_before(self, flash->start);
    if (flash->start < period_start(self, 0))
        return;
    hub75_exposure_add(&self->exposure, flash);
    if (self->current == self->result->periods - 1 &&
        flash->addresses == (uint64_t)1 << (self->params->wall->addresses - 1))
        self->open_ns += flash->end - flash->start;
}

static bool make_pictures(analyser *self)
{
    if (!hub75_exposure_init(&self->exposure, self->params->wall))
        return hub75_fail_memory(self->error);
    hub75_exposure_open(&self->exposure, INT64_MIN, INT64_MAX);
    if (!play(self, (hub75_observer){expose, self}))
        return false;
    finish_periods_before(self, INT64_MAX);
    return true;
}

static bool score(analyser *self)
{
    int64_t last = self->result->periods - 1;
    hub75_scorer *scorer =
        hub75_scorer_create(self->params->wall, self->light,
                            (double)self->open_ns * self->params->wall->addresses / self->period_ns,
                            period_start(self, last), period_start(self, last + 1));
    if (!scorer)
        return hub75_fail_memory(self->error);
    bool played = play(self, (hub75_observer){hub75_scorer_add, scorer});
    self->result->card = hub75_scorer_score(scorer);
    hub75_scorer_destroy(scorer);
    return played;
}

static void ignore_flash(void *user, const hub75_flash *flash)
{
}

static void expose_held_frame(void *user, int64_t ns, const hub75_flash *rows, bool black)
{
    analyser *self = user;
    for (int address = 0; ns == self->held_since && address < self->params->wall->addresses;
         address++) {
        hub75_flash flash = rows[address];
        flash.end = flash.start + 1;
        hub75_exposure_add(&self->exposure, &flash);
    }
}

/* Adds the last frame, which was uploaded but never scanned. Its picture is what the chips would
 * show if they were scanned like the frame before. */
static bool add_held_frame(analyser *self)
{
    hub75_analysis *result = self->result;
    hub75_exposure_open(&self->exposure, INT64_MIN, INT64_MAX);
    if (!play(self, (hub75_observer){ignore_flash, self, expose_held_frame}))
        return false;
    result->card.white = result->card.white > 0 ? result->card.white : 1;
    const float *light =
        hub75_exposure_develop(&self->exposure, self->params->wall->addresses / result->card.white);
    result->periods++;
    self->params->picture(self->params->user, light, result->periods - 1, result->periods);
    return true;
}

bool hub75_analyse(FILE *capture, const hub75_analysis_params *params, hub75_analysis *result,
                   hub75_error *error)
{
    analyser self = {.capture = capture, .params = params, .result = result, .error = error};
    *result = (hub75_analysis){0};
    bool done = (params->wall->protocol == HUB75_PANEL_SPWM ? find_frames : find_periods)(&self) &&
                make_pictures(&self) && score(&self) && (!self.held_since || add_held_frame(&self));
    free(self.starts);
    hub75_exposure_finish(&self.exposure);
    return done;
}
