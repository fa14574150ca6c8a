/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "trial.h"

#include "base/util.h"
#include "checks.h"
#include "display/display.h"

#define SECONDS 5
#define FRAMES_PER_SECOND 30
/* The brightest grey gives 5 % of white's light. The scan takes as long as for any picture. */
#define BRIGHTEST_CODE 63

static void report_warning(void *findings, const char *message)
{
    doctor_say(findings, HUB75_VERDICT_ADVICE, "warning", "%s", message);
}

static void report_note(void *findings, const char *message)
{
    doctor_say(findings, HUB75_VERDICT_GOOD, "start", "%s", message);
}

static void report_bus(const hub75_bus_speed *bus, const hub75_findings *findings)
{
    g_autoptr(GString) text = g_string_new(NULL);
    if (bus->store_ns > 0)
        g_string_append_printf(text, "A store takes %.2f ns.\n", bus->store_ns);
    if (bus->column_store_ns > 0)
        g_string_append_printf(text, "In the column loop it takes %.2f ns.\n",
                               bus->column_store_ns);
    if (bus->bytes_per_second > 0)
        g_string_append_printf(text, "DMA carries %.1f MB/s.\n", bus->bytes_per_second / 1e6);
    if (bus->clock_hz > 0)
        g_string_append_printf(text, "The pixel clock is %.1f MHz.\n", bus->clock_hz / 1e6);
    if (bus->hardware_pulse)
        g_string_append(text, "The PWM block times the pulses.\n");
    doctor_say(findings, HUB75_VERDICT_GOOD, "bus", "%s",
               text->len ? text->str : "This back end measures nothing of it.");
}

static void report_rates(const hub75_schedule *planned, const hub75_output_stats *measured,
                         double frame_ms, const hub75_findings *findings)
{
    const double hz = hub75_schedule_hz(planned);
    doctor_say(findings, HUB75_VERDICT_GOOD, "planned",
               "%.1f Hz; %.0f passes a second; %d bits a colour; duty %.2f.", hz,
               hz * planned->pass_count, planned->depth, hub75_schedule_duty(planned));
    if (measured->passes_per_second > 0)
        doctor_say(
            findings,
            measured->passes_per_second > 0.9 * hz * planned->pass_count ? HUB75_VERDICT_GOOD
                                                                         : HUB75_VERDICT_ADVICE,
            "achieved", "%.1f Hz; %.0f passes a second; %s priority.", measured->periods_per_second,
            measured->passes_per_second, measured->realtime ? "real-time" : "ordinary");
    else
        doctor_say(findings, HUB75_VERDICT_GOOD, "achieved",
                   "This back end does not count its refreshes.");
    doctor_say(findings, HUB75_VERDICT_GOOD, "frames", "A new frame took %.2f ms to hand over.",
               frame_ms);

    const unsigned *stalls = measured->stalls;
    if (stalls[0] || measured->longest_stall_ns)
        doctor_say(findings, HUB75_VERDICT_GOOD, "stalls",
                   "%u under 10 us, %u under 100 us, %u under 1 ms, %u under 10 ms, %u "
                   "longer.\nThe longest took %.3f ms.",
                   stalls[0], stalls[1], stalls[2], stalls[3], stalls[4],
                   (double)measured->longest_stall_ns / 1e6);
}

/* Bands of grey that move, so that the user also sees whether new frames arrive. */
static bool play(hub75_display *display, const hub75_wall *wall, double brightness,
                 hub75_display_stats *stats, double *frame_ms, hub75_error *error)
{
    g_autofree uint8_t *row = g_malloc((size_t)wall->width);
    g_autofree hub75_curve *curve = g_new(hub75_curve, 1);
    hub75_curve_init(curve, 0);
    const hub75_picture picture = {false, {row, row, row}, 1, 0};
    const int64_t start = hub75_now_ns();
    int64_t showing_ns = 0;
    int frames = 0;
    while (hub75_now_ns() - start < SECONDS * INT64_C(1000000000)) {
        for (int x = 0; x < wall->width; x++)
            row[x] = (uint8_t)((x + frames) % (BRIGHTEST_CODE + 1));
        const int64_t before = hub75_now_ns();
        if (!hub75_display_show(display, &picture, curve, HUB75_DITHER_NONE, brightness, error))
            return false;
        showing_ns += hub75_now_ns() - before;
        if (!hub75_display_poll(display, stats, error))
            return false;
        const int64_t until_next =
            start + ++frames * INT64_C(1000000000) / FRAMES_PER_SECOND - hub75_now_ns();
        hub75_sleep_ns(HUB75_MAX(until_next, 0));
    }
    *frame_ms = (double)showing_ns / 1e6 / HUB75_MAX(frames, 1);
    return true;
}

void doctor_run_trial(const GstHub75Setup *setup, const hub75_findings *findings)
{
    hub75_output_params params = setup->params;
    params.log = (hub75_log){report_warning, (void *)findings, report_note};
    params.capture = NULL;
    hub75_error error;
    const hub75_backend *backend = hub75_backend_find(
        gst_hub75_settings_string(&setup->settings, SETTING_BACKEND), &params, &error);
    /* A picture in the terminal would end up in the middle of the report. */
    if (backend == hub75_backend_named("virtual"))
        backend = hub75_backend_named("null");
    hub75_display *display = backend ? hub75_display_create(backend, &params, &error) : NULL;
    if (!display) {
        doctor_say(findings, HUB75_VERDICT_PROBLEM, "run", "%s", error.message);
        return;
    }
    /* The picture's mean light is under 2 %, so only a very small supply needs it dimmer. */
    const double limit = gst_hub75_settings_adjustments(&setup->settings).power_limit;
    const hub75_schedule planned = *hub75_display_schedule(display);
    hub75_display_stats stats = {0};
    double frame_ms = 0;
    const bool played =
        play(display, params.wall, HUB75_MIN(limit / 0.02, 1), &stats, &frame_ms, &error);
    if (!hub75_display_destroy(display, played ? &error : NULL) || !played)
        doctor_say(findings, HUB75_VERDICT_PROBLEM, "run", "%s", error.message);
    report_bus(&stats.measured.bus, findings);
    if (played)
        report_rates(&planned, &stats.measured, frame_ms, findings);
}
