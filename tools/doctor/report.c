/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "report.h"

#include "base/system.h"
#include "checks.h"
#include "config.h"
#include "settings/parse.h"
#include "trial.h"

#include <stdlib.h>
#include <string.h>
#include <sys/utsname.h>
#include <unistd.h>

typedef struct printer {
    int problems;
    GPtrArray *private_paths;
} printer;

/* Paths are how a user's or a host's name would get in. Only the system's own are shown. */
static void print_without_paths(void *user, hub75_verdict verdict, const char *subject,
                                const char *text)
{
    printer *self = user;
    g_autoptr(GString) plain = g_string_new(text);
    for (guint i = 0; i < self->private_paths->len; i++)
        g_string_replace(plain, self->private_paths->pdata[i], "(a file)", 0);
    g_autoptr(GRegex) path = g_regex_new(
        "(?<![\\w/])/(?!(?:dev/(?!serial)|sys/|proc/|boot/|etc/))\\S*[\\w/]", 0, 0, NULL);
    g_autofree char *valid = g_utf8_make_valid(plain->str, -1);
    g_autofree char *shown = g_regex_replace_literal(path, valid, -1, 0, "(a file)", 0, NULL);
    doctor_print_finding(&self->problems, verdict, subject, shown);
}

static void keep_private(printer *self, const char *path)
{
    if (path && path[0] && !g_str_has_prefix(path, "/dev/") && !g_str_has_prefix(path, "/etc/"))
        g_ptr_array_add(self->private_paths, (char *)path);
}

static void describe_system(const hub75_findings *findings)
{
    struct utsname kernel;
    uname(&kernel);
    g_autofree char *system = g_get_os_info(G_OS_INFO_KEY_PRETTY_NAME);
    g_autofree char *gstreamer = gst_version_string();
    doctor_say(findings, HUB75_VERDICT_GOOD, "versions", "gst-hub75 %s, %s, as a %zu-bit program.",
               VERSION, gstreamer, 8 * sizeof(void *));
    doctor_say(findings, HUB75_VERDICT_GOOD, "system", "%s; kernel %s on %s; %ld cores.",
               system ? system : "Linux", kernel.release, kernel.machine,
               sysconf(_SC_NPROCESSORS_ONLN));
}

static void describe_settings(const GstHub75Setup *setup, char **words,
                              const hub75_findings *findings)
{
    g_auto(GstHub75Settings) given = {0};
    for (; *words; words++)
        gst_hub75_settings_parse_word(&given, *words, NULL);
    g_auto(GstHub75Config) file = {NULL};
    gst_hub75_config_load(&file, gst_hub75_settings_string(&given, SETTING_CONFIG), NULL);

    g_autoptr(GString) text = g_string_new(NULL);
    for (GstHub75Setting setting = 0; setting < SETTING_COUNT; setting++) {
        if (!gst_hub75_settings_has(&setup->settings, setting))
            continue;
        const GValue *value = gst_hub75_settings_get(&setup->settings, setting);
        g_autofree char *written =
            G_VALUE_HOLDS_STRING(value) || G_VALUE_HOLDS_ENUM(value)
                ? g_strdup(gst_hub75_settings_string(&setup->settings, setting))
                : g_strdup_value_contents(value);
        g_string_append_printf(text, "%s=%s from %s\n", gst_hub75_setting_name(setting),
                               written ? written : "",
                               gst_hub75_settings_has(&given, setting) ? "the command line"
                               : gst_hub75_settings_has(&file.settings, setting) ? "the config file"
                                                                                 : "the back end");
    }
    doctor_say(findings, HUB75_VERDICT_GOOD, "settings", "%sAll %shave their defaults.", text->str,
               text->len ? "others " : "");
}

static void describe_health(const hub75_findings *findings)
{
    const hub75_health health = hub75_system_health();
    g_autoptr(GString) text =
        g_string_new(health.under_voltage < 0 ? "The supply's voltage cannot be read."
                     : health.under_voltage   ? "There is under-voltage."
                                              : "There is no under-voltage.");
    if (health.celsius >= 0)
        g_string_append_printf(text, " The processor is at %d degrees Celsius.", health.celsius);
    if (health.throttled)
        g_string_append(text, "\nThat slows the Pi down. Check its power supply and its cooling.");
    doctor_say(findings, health.throttled ? HUB75_VERDICT_ADVICE : HUB75_VERDICT_GOOD, "health",
               "%s", text->str);
}

int doctor_report(const GstHub75Setup *setup, char **words)
{
    g_autoptr(GPtrArray) private_paths = g_ptr_array_new();
    printer self = {0, private_paths};
    keep_private(&self, setup->config_path);
    /* Any setting that is free text may name a file. */
    for (GstHub75Setting setting = 0; setting < SETTING_COUNT; setting++) {
        const GValue *value = gst_hub75_settings_get(&setup->settings, setting);
        const char *text = G_VALUE_HOLDS_STRING(value) ? g_value_get_string(value) : NULL;
        if (text && strpbrk(text, "/."))
            keep_private(&self, text);
    }
    const hub75_findings findings = {print_without_paths, &self};

    g_print("```text\n");
    describe_system(&findings);
    describe_settings(setup, words, &findings);
    doctor_examine(setup, &findings);
    if (!self.problems)
        doctor_run_trial(setup, &findings);
    describe_health(&findings);
    g_print("```\n");
    return self.problems;
}
