/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds a wall's settings by lighting it and asking what is seen, and writes wall.conf. */
#include "config.h"
#include "errors/errors.h"
#include "save.h"
#include "steps/steps.h"
#include "terminal/drawing.h"

#include <locale.h>
#include <stdio.h>

typedef struct options {
    char *rehearse, *output;
    gboolean version;
} options;

static void options_clear(options *self)
{
    g_free(self->rehearse);
    g_free(self->output);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(options, options_clear)

static volatile sig_atomic_t interrupted;

static void note_signal(int number)
{
    interrupted = 1;
}

static int fail(const char *message)
{
    fflush(stdout);
    g_printerr("hub75-setup: %s\n", message);
    return 1;
}

static bool parse_options(options *self, int argc, char **argv, GError **error)
{
    const GOptionEntry entries[] = {
        {"rehearse", 0, 0, G_OPTION_ARG_FILENAME, &self->rehearse,
         "Touch no hardware, and simulate the wall that this configuration file describes", "FILE"},
        {"output", 'o', 0, G_OPTION_ARG_FILENAME, &self->output,
         "Write this file, and not ~/.config/gst-hub75/wall.conf", "FILE"},
        {"version", 0, 0, G_OPTION_ARG_NONE, &self->version, "Print the version"},
        {NULL}};
    g_autoptr(GOptionContext) context = g_option_context_new(NULL);
    g_option_context_set_summary(context,
                                 "Finds the settings of a wall of LED panels: it lights them "
                                 "dimly, asks what you see,\nand writes wall.conf.");
    g_option_context_add_main_entries(context, entries, NULL);
    if (!g_option_context_parse(context, &argc, &argv, error))
        return false;
    if (argc > 1) {
        g_set_error(error, G_OPTION_ERROR, G_OPTION_ERROR_FAILED,
                    "It takes no settings, and asks for all that it needs. See --help.");
        return false;
    }
    /* A rehearsal must not replace the real wall's file. */
    if (!self->output && !self->rehearse)
        self->output = g_build_filename(g_get_user_config_dir(), "gst-hub75", "wall.conf", NULL);
    return true;
}

static lamp *open_lamp(const options *given, const GstHub75Setup *defaults, GError **error)
{
    if (given->rehearse)
        return lamp_new_rehearsal(given->rehearse, &defaults->params, error);
    if (defaults->params.board.soc == HUB75_SOC_NONE) {
        g_set_error(error, G_OPTION_ERROR, G_OPTION_ERROR_FAILED,
                    "This is no Raspberry Pi, so there are no panels to light. To try the program "
                    "out, describe a wall in a file, and run: hub75-setup --rehearse FILE");
        return NULL;
    }
    hub75_error cause;
    const hub75_backend *backend =
        hub75_backend_find(probing_backend(&defaults->params.board), &defaults->params, &cause);
    if (!backend)
        gst_hub75_set_core_error(error, &cause);
    return backend ? lamp_new_real(backend, &defaults->params) : NULL;
}

static int conclude(const interview *finished, const char *path)
{
    const dialogue *talk = finished->talk;
    g_autofree char *text = config_text(&finished->wall, "multiplexing-1.csv");
    g_autofree char *backup = NULL;
    g_autoptr(GError) error = NULL;
    const bool saved = path && save_config(&finished->wall, path, &backup, &error);
    say(talk, "This is what hub75-doctor says of the wall:");
    const int problems = examine_machine(&finished->wall, false);
    if (!saved) {
        say(talk, "These are its settings:");
        printf("\n%s", text);
    }
    if (error)
        return fail(error->message);
    if (!saved) {
        say(talk, "A rehearsal saves them only with --output FILE.");
        return 0;
    }
    say(talk, "The settings are in %s", path);
    if (backup)
        say(talk, "The earlier file is kept as %s\nIts other settings were not carried over.",
            backup);
    say(talk, "%s: hub75-play FILE",
        problems || g_strcmp0(finished->wall.backend, "dpi") == 0
            ? "Do what the doctor says above, and then play something"
            : "Now play something");
    return 0;
}

static int converse(dialogue *talk, const options *given, const GstHub75Setup *defaults)
{
    /* The earlier file may be broken, which is a good reason to be here. */
    g_auto(GstHub75Config) earlier = {NULL};
    const bool has_pins = gst_hub75_config_load(&earlier, NULL, NULL) && earlier.pins.name;

    print_wrapped("", 0,
                  "This lights your panels dimly, and asks what you see. Type an answer and press "
                  "Enter. Nothing is written before the end.\n\n"
                  "If any program has driven the panels, switch their power off and on first. The "
                  "\"first panel\" is the one whose ribbon comes from the adapter's first socket. "
                  "Ignore the others until you are asked about them.");
    do {
        talk->asked = 0;
        talk->ending = ENDING_NONE;
        g_auto(interview)
            state = {talk, defaults, has_pins ? &earlier.pins : NULL, given->rehearse != NULL};
        if (interview_run(&state) && !interrupted)
            return conclude(&state, given->output);
    } while (talk->ending == ENDING_BACK);

    if (talk->ending == ENDING_FAILED)
        return fail(talk->failure.message);
    printf("\nStopped. No file was changed.\n");
    return 1;
}

int main(int argc, char **argv)
{
    setlocale(LC_CTYPE, "");
    g_auto(options) given = {NULL};
    g_autoptr(GError) error = NULL;
    if (!parse_options(&given, argc, argv, &error))
        return fail(error->message);
    if (given.version) {
        g_print("hub75-setup %s\n", VERSION);
        return 0;
    }
    g_autoptr(GstHub75Setup) defaults =
        gst_hub75_setup_from_words((char *[]){"config=none", NULL}, &error);
    lamp *light = defaults && (!given.output || check_writable(given.output, &error))
                      ? open_lamp(&given, defaults, &error)
                      : NULL;
    if (!light)
        return fail(error->message);

    const struct sigaction action = {.sa_handler = note_signal};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    sigaction(SIGHUP, &action, NULL);
    dialogue talk = {light, &interrupted, g_ptr_array_new_with_free_func(g_free)};
    const int status = converse(&talk, &given, defaults);
    g_ptr_array_unref(talk.answers);
    light->free(light);
    return status;
}
