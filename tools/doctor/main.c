/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* hub75-doctor: checks a machine for driving a wall, and with --report runs the wall. */
#include "checks.h"
#include "config.h"
#include "report.h"

#include <locale.h>

int main(int argc, char **argv)
{
    setlocale(LC_CTYPE, "");
    gboolean version = FALSE, report = FALSE;
    const GOptionEntry options[] = {
        {"report", 0, 0, G_OPTION_ARG_NONE, &report,
         "Light the wall dimly for 5 seconds, and print a report to pass on"},
        {"version", 0, 0, G_OPTION_ARG_NONE, &version, "Print the version"},
        {NULL}};
    g_autoptr(GOptionContext) context = g_option_context_new("[PROPERTY=VALUE...]");
    g_option_context_set_summary(
        context,
        "Checks this machine for driving the wall that the properties of hub75sink describe, and\n"
        "predicts its picture. It changes nothing, and lights nothing without --report.\n"
        "The exit status is 1 if there is a problem.");
    g_option_context_add_main_entries(context, options, NULL);
    g_option_context_set_ignore_unknown_options(context, TRUE); /* --led- flags */
    g_autoptr(GError) error = NULL;
    g_autoptr(GstHub75Setup) setup = NULL;
    if (g_option_context_parse(context, &argc, &argv, &error) && !version)
        setup = gst_hub75_setup_from_words(argv + 1, &error);

    int problems = 0;
    const hub75_findings findings = {doctor_print_finding, &problems};
    if (error)
        doctor_print_finding(&problems, HUB75_VERDICT_PROBLEM, "settings", error->message);
    else if (version)
        g_print("hub75-doctor %s\n", VERSION);
    else if (setup && report)
        problems = doctor_report(setup, argv + 1);
    else if (setup)
        doctor_examine(setup, &findings);
    return problems > 0;
}
