/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Shows probes on a simulated wall. Nothing outside this file learns what that wall is. */
#include "base/util.h"
#include "color/transfer.h"
#include "light/lamp.h"
#include "light/playback.h"
#include "terminal/drawing.h"

#include <math.h>
#include <string.h>

#define SPARKLE_ONE_IN 40
#define GHOST_SHARE 0.05F
#define LINES_FOR_THE_QUESTION 28
#define COMFORTABLE_LINES 46

typedef struct rehearsal {
    lamp base;
    const hub75_output_params *defaults;
    GstHub75Setup *hidden;
    hub75_wall first_panel;
    float most_light; /* that any LED has had */
    uint64_t random;
} rehearsal;

/* The panel that is plugged into port 1, as a wall of its own. The caller frees its LEDs. */
static hub75_wall cut_out_first_panel(const hub75_wall *whole)
{
    hub75_wall panel = *whole;
    panel.chain = 1;
    panel.wire_width = whole->layout.wire_width;
    panel.panels[0][0] = whole->panels[0][whole->chain - 1];
    panel.leds = g_new(hub75_point, hub75_wall_leds(&panel));

    int left = INT16_MAX, top = INT16_MAX;
    hub75_point *led = panel.leds;
    for (int row = 0; row < hub75_wall_lanes(whole) * whole->addresses; row++) {
        const hub75_point *end = whole->leds + (size_t)(row + 1) * whole->wire_width;
        for (const hub75_point *from = end - panel.wire_width; from < end; from++, led++) {
            *led = row < 2 * whole->addresses ? *from : HUB75_NOWHERE;
            left = led->x < 0 ? left : MIN(left, led->x);
            top = led->x < 0 ? top : MIN(top, led->y);
        }
    }
    panel.width = panel.height = 1;
    while (led-- > panel.leds) {
        if (led->x < 0)
            continue;
        *led = (hub75_point){(int16_t)(led->x - left), (int16_t)(led->y - top)};
        panel.width = MAX(panel.width, led->x + 1);
        panel.height = MAX(panel.height, led->y + 1);
    }
    return panel;
}

/* The model has no analogue faults. So the file's timing is taken as the most that its wall can
 * stand, and what goes beyond it gets sparkles or ghosts drawn in. */
static void add_faults(rehearsal *self, const description *guess, playback *played, float white)
{
    const hub75_wall *panels = played->panels;
    const hub75_output_params sent = probe_params(self->defaults, guess, NULL);
    const hub75_output_params *limits = &self->hidden->params;
    const size_t row = (size_t)panels->width * 3, values = row * panels->height;
    const bool haunted =
        sent.row_blank_ns < limits->row_blank_ns ||
        (limits->limits.row_visits && played->pass_count > limits->limits.row_visits);
    /* Probes in the classic row order are spared, since their patterns would hide a ghost. */
    for (size_t i = values - 1; haunted && sent.limits.row_visits != 1 && i >= row; i--)
        played->light[i] = MAX(played->light[i], played->light[i - row] * GHOST_SHARE);

    if (limits->pixel_clock_hz && played->shortest_clock_ns * limits->pixel_clock_hz < 1000000000)
        for (size_t i = 0; i < values / 3 / SPARKLE_ONE_IN; i++)
            played->light[hub75_random(&self->random) % values] = white;
}

static float brightest(const float *light, const hub75_wall *panels)
{
    float most = 0;
    for (size_t i = 0; i < (size_t)panels->width * panels->height * 3; i++)
        most = MAX(most, light[i]);
    return most;
}

/* The eye adapts to the brightest LED, so that one is drawn as white. */
static void draw_wall(const float *light, const hub75_wall *panels, float white)
{
    g_autofree image *seen = image_new(panels->width, panels->height);
    for (size_t i = 0; i < (size_t)panels->width * panels->height * 3; i++)
        if (light[i] > 0)
            seen->pixels[i / 3 * 4 + i % 3] =
                (uint8_t)ceil(255 * hub75_light_to_srgb(light[i] / white) - 0.01);
    draw_image(seen, LINES_FOR_THE_QUESTION);
}

static bool rehearsal_show(lamp *base, const probe *shown, hub75_error *error)
{
    rehearsal *self = (rehearsal *)base;
    const hub75_wall *panels = shown->whole_wall ? self->hidden->params.wall : &self->first_panel;
    playback played = {panels};
    if (!play_into_models(shown, self->defaults, &played, 1, error))
        return false;

    const float white = brightest(played.light, panels);
    self->most_light = MAX(self->most_light, white);
    add_faults(self, shown->guess, &played, white);
    g_print("The simulated %s:\n", shown->whole_wall ? "wall" : "first panel");
    draw_wall(played.light, panels, white);
    g_free(played.light);
    return true;
}

static bool rehearsal_poll(lamp *base, hub75_error *error)
{
    return true;
}

static void rehearsal_darken(lamp *base)
{
}

static void rehearsal_free(lamp *base)
{
    rehearsal *self = (rehearsal *)base;
    g_print("No simulated LED got more than %.0f %% of the light that it is built for.\n",
            ceil(100.0 * self->most_light));
    g_free(self->first_panel.leds);
    gst_hub75_setup_free(self->hidden);
    g_free(self);
}

lamp *lamp_new_rehearsal(const char *path, const hub75_output_params *defaults, GError **error)
{
    /* As an absolute path, even a file called "none" is read. */
    g_autofree char *absolute = g_canonicalize_filename(path, NULL);
    g_autofree char *word = g_strconcat("config=", absolute, NULL);
    GstHub75Setup *hidden = gst_hub75_setup_from_words((char *[]){word, NULL}, error);
    if (!hidden)
        return NULL;
    if (window_lines() < COMFORTABLE_LINES)
        g_print("The simulated wall is drawn above each question. Make this window %d lines\n"
                "high to see both, or scroll up.\n\n",
                COMFORTABLE_LINES);
    rehearsal *self = g_new0(rehearsal, 1);
    self->base = (lamp){rehearsal_show, rehearsal_poll, rehearsal_darken, rehearsal_free};
    self->defaults = defaults;
    self->hidden = hidden;
    self->first_panel = cut_out_first_panel(hidden->params.wall);
    return &self->base;
}
