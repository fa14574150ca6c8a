/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Keeps light on the strings, and dithers it from one refresh to the next. */
#include "ws281x/output.h"

#include "base/util.h"
#include "color/bluenoise.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

/* Levels count in this fraction of an LED's step. Finer dither would blink visibly. */
#define SUBSTEPS 8
#define CHECK_INTERVAL_NS 250000000

struct hub75_ws281x_output {
    hub75_ws281x_strings strings;
    size_t size; /* of each array, which is [string][LED][channel] */
    hub75_dpi_scanout *scanout;
    uint8_t *bytes;      /* as they are sent */
    uint8_t *remainders; /* the substeps that the dither carries over to the next refresh */
    pthread_t thread;
    bool has_thread; /* a capture has none, and gets one refresh for each frame */

    pthread_mutex_t lock; /* guards the rest, and is never held while waiting for the display */
    pthread_cond_t changed;
    uint16_t *levels;
    bool needs_refresh, stopping;
    hub75_error failure;
};

/* Gives red, green, blue and white. A white LED shows what the three colours have in common. */
static inline void split_light(const float light[3], bool has_white, float drive[4])
{
    drive[3] = has_white ? HUB75_MIN(HUB75_MIN(light[0], light[1]), light[2]) : 0;
    for (int colour = 0; colour < 3; colour++)
        drive[colour] = light[colour] - drive[3];
}

double hub75_ws281x_power(const hub75_ws281x_strings *strings, const float (*light)[3],
                          unsigned count)
{
    double total = 0;
    for (unsigned led = 0; led < count; led++) {
        float drive[4];
        split_light(light[led], strings->channels == 4, drive);
        total += drive[0] + drive[1] + drive[2] + drive[3];
    }
    return total;
}

static void set_levels(hub75_ws281x_output *output, const hub75_ws281x_scene *scene)
{
    const hub75_ws281x_strings *strings = &output->strings;
    const unsigned step = scene->dithers ? 1 : SUBSTEPS;
    const float scale = (float)(scene->brightness * 255 * SUBSTEPS / step);
    const float rounding = scene->rounds_down ? 0.001F : 0.5F;
    uint16_t *level = output->levels;
    for (unsigned led = 0; led < scene->count; led++) {
        float drive[4];
        split_light(scene->light[led], strings->channels == 4, drive);
        for (unsigned i = 0; i < strings->channels; i++, level++) {
            const unsigned next = (unsigned)(drive[strings->colours[i]] * scale + rounding) * step;
            output->needs_refresh |= *level != next;
            *level = (uint16_t)next;
        }
    }
    for (size_t string = 1; scene->on_every_string && string < strings->count; string++)
        memcpy(output->levels + string * strings->leds * strings->channels, output->levels,
               sizeof *level * scene->count * strings->channels);
}

static void dither(hub75_ws281x_output *output)
{
    const uint16_t *restrict levels = output->levels;
    uint8_t *restrict bytes = output->bytes, *restrict remainders = output->remainders;
    unsigned between_levels = 0;
    for (size_t i = 0, size = output->size; i < size; i++) {
        const unsigned sum = levels[i] + remainders[i];
        bytes[i] = (uint8_t)(sum / SUBSTEPS);
        remainders[i] = sum % SUBSTEPS;
        between_levels |= levels[i] % SUBSTEPS;
    }
    output->needs_refresh = between_levels != 0;
}

static bool refresh(hub75_ws281x_output *output, hub75_error *error)
{
    const hub75_dpi_buffer *buffer = hub75_dpi_scanout_draft(output->scanout, error);
    if (!buffer)
        return false;
    pthread_mutex_lock(&output->lock);
    dither(output);
    pthread_mutex_unlock(&output->lock);
    hub75_ws281x_strings_draw(&output->strings, output->bytes, buffer);
    return hub75_dpi_scanout_present(output->scanout, error);
}

static void fail(hub75_ws281x_output *output, const hub75_error *cause)
{
    hub75_dpi_scanout_connect(output->scanout, 0);
    pthread_mutex_lock(&output->lock);
    output->failure = *cause;
    pthread_mutex_unlock(&output->lock);
}

static void *keep_refreshing(void *user)
{
    hub75_ws281x_output *output = user;
    hub75_error cause;
    for (;;) {
        const int64_t ns = hub75_now_ns() + CHECK_INTERVAL_NS;
        const struct timespec until = {(time_t)(ns / 1000000000), (long)(ns % 1000000000)};
        pthread_mutex_lock(&output->lock);
        if (!output->needs_refresh && !output->stopping)
            pthread_cond_clockwait(&output->changed, &output->lock, CLOCK_MONOTONIC, &until);
        const bool needs_refresh = output->needs_refresh, stopping = output->stopping;
        pthread_mutex_unlock(&output->lock);
        if (stopping)
            return NULL;
        if (!hub75_dpi_scanout_check(output->scanout, &cause) ||
            (needs_refresh && !refresh(output, &cause))) {
            fail(output, &cause);
            return NULL;
        }
    }
}

static bool destroy(hub75_ws281x_output *output, hub75_error *error)
{
    const bool closed = hub75_dpi_scanout_close(output->scanout, error);
    pthread_mutex_destroy(&output->lock);
    pthread_cond_destroy(&output->changed);
    free(output->levels);
    free(output->bytes);
    free(output->remainders);
    free(output);
    return closed;
}

static bool start(hub75_ws281x_output *output, hub75_dpi_scanout_params params, hub75_error *error)
{
    const hub75_ws281x_strings *strings = &output->strings;
    output->size = (size_t)strings->count * strings->leds * strings->channels;
    output->levels = calloc(output->size, sizeof *output->levels);
    output->bytes = calloc(output->size, 1);
    output->remainders = calloc(output->size, 1);
    if (!output->levels || !output->bytes || !output->remainders)
        return hub75_fail_memory(error);
    /* Neighbouring LEDs step up at different times, and the colours of one LED together. */
    for (size_t i = 0; i < output->size; i++)
        output->remainders[i] =
            (uint16_t)(i / strings->channels * HUB75_GOLDEN_STEP) * SUBSTEPS >> 16;

    params.mode = strings->mode;
    params.pins = strings->all_pins;
    output->scanout = hub75_dpi_scanout_open(&params, error);
    if (!output->scanout || !refresh(output, error))
        return false;
    /* Any part of a black frame is black, so the pins may be connected in the middle of one. */
    hub75_dpi_scanout_connect(output->scanout, strings->all_pins);
    if (params.capture)
        return true;
    output->has_thread = pthread_create(&output->thread, NULL, keep_refreshing, output) == 0;
    if (!output->has_thread)
        return hub75_fail(error, HUB75_ERROR_SYSTEM,
                          "Cannot start a thread. Check the limit on tasks.");
    pthread_setname_np(output->thread, "ws281x-refresh");
    return true;
}

hub75_ws281x_output *hub75_ws281x_output_open(const hub75_ws281x_strings *strings,
                                              hub75_dpi_scanout_params params, hub75_error *error)
{
    hub75_ws281x_output *output = calloc(1, sizeof *output);
    if (!output) {
        hub75_fail_memory(error);
        return NULL;
    }
    output->strings = *strings;
    pthread_mutex_init(&output->lock, NULL);
    pthread_cond_init(&output->changed, NULL);
    if (start(output, params, error))
        return output;
    destroy(output, NULL);
    return NULL;
}

bool hub75_ws281x_output_check(hub75_ws281x_output *output, hub75_error *error)
{
    pthread_mutex_lock(&output->lock);
    const bool working = output->failure.code == HUB75_OK;
    if (!working && error)
        *error = output->failure;
    pthread_mutex_unlock(&output->lock);
    return working;
}

bool hub75_ws281x_output_show(hub75_ws281x_output *output, const hub75_ws281x_scene *scene,
                              hub75_error *error)
{
    pthread_mutex_lock(&output->lock);
    set_levels(output, scene);
    if (output->needs_refresh)
        pthread_cond_signal(&output->changed);
    pthread_mutex_unlock(&output->lock);
    hub75_error cause;
    if (!output->has_thread && !refresh(output, &cause))
        fail(output, &cause);
    return hub75_ws281x_output_check(output, error);
}

bool hub75_ws281x_output_close(hub75_ws281x_output *output, hub75_error *error)
{
    if (!output)
        return true;
    pthread_mutex_lock(&output->lock);
    output->stopping = true;
    pthread_cond_signal(&output->changed);
    pthread_mutex_unlock(&output->lock);
    if (output->has_thread)
        pthread_join(output->thread, NULL);
    memset(output->levels, 0, output->size * sizeof *output->levels);
    const bool dark = hub75_ws281x_output_check(output, error) && refresh(output, error) &&
                      hub75_dpi_scanout_flush(output->scanout, error);
    return destroy(output, dark ? error : NULL) && dark;
}
