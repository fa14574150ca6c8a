/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "checks.h"

#include "base/system.h"
#include "display/advice.h"
#include "scan/realtime.h"
#include "sim/steadiness.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

void doctor_print_finding(void *problems, hub75_verdict verdict, const char *subject,
                          const char *text)
{
    static const char *const marks[] = {"ok", "advice", "PROBLEM"};
    g_auto(GStrv) lines = g_strsplit(text, "\n", -1);
    for (int i = 0; lines[i] && (lines[i][0] || lines[i + 1]); i++)
        g_print("%-8s %-10s %s\n", i ? "" : marks[verdict], i ? "" : subject, lines[i]);
    *(int *)problems += verdict == HUB75_VERDICT_PROBLEM;
}

void doctor_say(const hub75_findings *findings, hub75_verdict verdict, const char *subject,
                const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    findings->report(findings->user, verdict, subject, text);
}

static void describe_wall(const GstHub75Setup *setup, const hub75_findings *findings)
{
    const hub75_wall *wall = setup->params.wall;
    doctor_say(findings, HUB75_VERDICT_GOOD, "config", "%s",
               setup->config_path ? setup->config_path : "No file was read.");
    for (guint i = 0; setup->settings.notes && i < setup->settings.notes->len; i++)
        findings->report(findings->user, HUB75_VERDICT_ADVICE, "config",
                         setup->settings.notes->pdata[i]);
    doctor_say(findings, HUB75_VERDICT_GOOD, "wall",
               "%dx%d: chain=%d, parallel=%d, %d row addresses, %s adapter.", wall->width,
               wall->height, wall->chain, wall->ports, wall->addresses, wall->pins.name);
}

static void check_priority(const hub75_findings *findings)
{
    int limit = hub75_realtime_limit();
    if (limit > 0)
        doctor_say(findings, HUB75_VERDICT_GOOD, "real time", "Priority up to %d is allowed.",
                   limit);
    else
        doctor_say(findings, HUB75_VERDICT_ADVICE, "real time",
                   "Not allowed, so the picture may flicker under load.\n%s",
                   hub75_realtime_remedy);
}

static void check_core(const hub75_output_params *params, const hub75_findings *findings)
{
    long cores = sysconf(_SC_NPROCESSORS_ONLN);
    int isolated = hub75_system_isolated_core();
    double throttled = hub75_system_throttled_share();
    if (throttled > 0.02)
        doctor_say(
            findings, HUB75_VERDICT_ADVICE, "throttling",
            "This kernel keeps %.0f %% of the time from real-time threads, and the wall is dark "
            "for it.\n"
            "Use kernel 6.12 or later with an isolated core, or: sudo sysctl "
            "kernel.sched_rt_runtime_us=-1",
            throttled * 100);

    if (hub75_system_has_one_core())
        doctor_say(findings, HUB75_VERDICT_ADVICE, "one core", "%s", hub75_one_core_advice);
    else if (isolated >= 0)
        doctor_say(findings, HUB75_VERDICT_GOOD, "isolation",
                   "Core %d is kept free for the scan-out.", isolated);
    else if (cores > 1)
        doctor_say(
            findings, HUB75_VERDICT_ADVICE, "isolation",
            "No core is isolated, so interrupts may disturb the scan-out.\n"
            "Add to /boot/firmware/cmdline.txt: isolcpus=domain,managed_irq,%ld irqaffinity=0-%ld",
            cores - 1, cores - 2);

    long core = params->cpu >= 0 ? params->cpu : isolated >= 0 ? isolated : cores - 1;
    g_autofree char *path =
        g_strdup_printf("/sys/devices/system/cpu/cpu%ld/cpufreq/scaling_governor", core);
    char governor[64];
    if (hub75_system_read(path, governor, sizeof governor) <= 0 ||
        strcmp(g_strchomp(governor), "performance") == 0)
        doctor_say(findings, HUB75_VERDICT_GOOD, "governor", "The processor's speed is constant.");
    else
        doctor_say(
            findings, HUB75_VERDICT_ADVICE, "governor",
            "It is %s, so the speed of the pins may vary.\nRun: echo performance | sudo tee %s",
            governor, path);
}

static void predict(const hub75_backend *backend, const hub75_output_params *params,
                    const hub75_findings *findings)
{
    hub75_schedule schedule;
    hub75_error error;
    if (!backend->plan(params, &schedule, &error)) {
        findings->report(findings->user, HUB75_VERDICT_PROBLEM, "picture", error.message);
        return;
    }
    bool good = backend->default_wall || hub75_schedule_is_good(&schedule, params, &error);
    double hz = hub75_schedule_hz(&schedule);
    if (schedule.chip_lit_ticks) {
        doctor_say(findings, good ? HUB75_VERDICT_GOOD : HUB75_VERDICT_ADVICE, "picture",
                   "%s: %d bits a colour; %.1f new frames and %.0f passes a second.\n%s",
                   params->wall->spwm.chip->name, schedule.depth, hz, hz * schedule.pass_count,
                   good ? "" : error.message);
        return;
    }
    doctor_say(findings, good ? HUB75_VERDICT_GOOD : HUB75_VERDICT_ADVICE, "picture",
               "%d bits a colour at %.1f Hz; %.0f passes a second; duty %.2f.\n%s", schedule.depth,
               hz, hz * schedule.pass_count, hub75_schedule_duty(&schedule),
               good ? "" : error.message);
    if (backend->default_wall)
        return; /* its own firmware decides when each LED is lit */
    const hub75_steadiness steadiness = hub75_steadiness_forecast(&schedule);
    doctor_say(findings, HUB75_VERDICT_GOOD, "steadiness",
               "flicker %.3f: how much a grey area pulses to the eye; 0 is steady.\n"
               "bars %.3f: how unevenly a camera sees a grey area; 0 is even.",
               steadiness.flicker, steadiness.bars);
}

void doctor_examine(const GstHub75Setup *setup, const hub75_findings *findings)
{
    const hub75_output_params *params = &setup->params;
    hub75_error error;
    const hub75_backend *backend = hub75_backend_find(
        gst_hub75_settings_string(&setup->settings, SETTING_BACKEND), params, &error);
    if (!backend) {
        findings->report(findings->user, HUB75_VERDICT_PROBLEM, "board", error.message);
        return;
    }
    if (backend->coprocessor_pinmap)
        doctor_say(findings, HUB75_VERDICT_GOOD, "board", "backend=%s works on any computer.",
                   backend->name);
    else if (params->board.soc != HUB75_SOC_NONE || backend->default_wall)
        doctor_say(findings, HUB75_VERDICT_GOOD, "board", "%s; backend=%s.",
                   params->board.model[0] ? params->board.model : "Unnamed", backend->name);
    else
        doctor_say(findings, HUB75_VERDICT_ADVICE, "board",
                   "This is no Raspberry Pi; backend=%s. The figures are those of a Pi.",
                   backend->name);
    describe_wall(setup, findings);
    if (backend->examine)
        backend->examine(params, findings);
    if (backend->needs_realtime)
        check_priority(findings);
    if (backend->spins)
        check_core(params, findings);
    predict(backend, params, findings);
}
