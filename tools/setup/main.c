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
    bool writes_default; /* `output` is the user's own wall.conf, and was not named */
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
    self->writes_default = !self->output && !self->rehearse;
    if (self->writes_default)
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

/* Loads the file that is about to be replaced, or else the system's, which the user's will hide. */
static void load_earlier(GstHub75Config *earlier, const dialogue *talk, const options *given)
{
    /* With an absolute path, the file names in it become absolute too. */
    g_autofree char *path = given->output ? g_canonicalize_filename(given->output, NULL) : NULL;
    const bool exists = path && g_file_test(path, G_FILE_TEST_EXISTS);
    g_autoptr(GError) error = NULL;
    if ((exists || given->writes_default) &&
        !gst_hub75_config_load(earlier, exists ? path : NULL, &error)) {
        say(talk, "No settings are kept from the earlier file, since it has a fault. %s",
            error->message);
        gst_hub75_config_clear(earlier);
    }
}

static int conclude(const interview *finished, const options *given)
{
    const dialogue *talk = finished->talk;
    const char *path = given->output;
    g_auto(GstHub75Config) earlier = {NULL};
    load_earlier(&earlier, talk, given);
    g_autofree char *text = config_text(&finished->wall, &earlier, "multiplexing-1.csv");
    g_autofree char *backup = NULL;
    g_autoptr(GError) error = NULL;
    const bool saved = path && save_config(&finished->wall, &earlier, path, &backup, &error);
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
    if (earlier.path)
        say(talk, "Earlier settings that were not asked about, such as brightness, are kept.");
    if (backup)
        say(talk, "A copy of the earlier file is in %s", backup);
    if (!given->writes_default) {
        say(talk, "To use them, name that file in hub75sink's config property.");
        return 0;
    }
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

    if (given->rehearse)
        print_wrapped("", 0,
                      "This is a rehearsal, which touches no hardware. Answer from the simulated "
                      "panel that is drawn above the questions. Its board is number 1, unless "
                      "your file sets gpio-mapping. On a Pi, the program starts like this:\n\n");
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
            return conclude(&state, given);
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
