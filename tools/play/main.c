/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* hub75-play: its command line. */
#include "config.h"

#include "errors/errors.h"
#include "list/playlist.h"
#include "migration.h"
#include "settings/parse.h"
#include "source/elements.h"
#include "terminal/console.h"
#include "terminal/controls.h"
#include "terminal/keyboard.h"
#include "web/web.h"

#include <locale.h>
#include <signal.h>
#include <string.h>

#define EXIT_USAGE 2
#define DEFAULT_TIMEOUT "20"
#define LONGEST_TIMEOUT 3600

typedef struct {
    play_options options;
    GstHub75Settings settings;
    GPtrArray *names;
    GPtrArray *properties; /* the words that are for the sink of --sink */
    play_output *output;
    gboolean mute, quiet, version;
    char *duration, *timeout, *audio_sink, *sink, *web;
} command;

static bool looks_like_setting(const char *word)
{
    g_auto(GstHub75Settings) trial = {0};
    size_t key = strspn(word, G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "-_");
    return *word == '-' || word[key] == '=' || gst_hub75_settings_parse_word(&trial, word, NULL);
}

static bool take_word(command *self, char *word, GError **error)
{
    if (play_name_is_place(word) || !looks_like_setting(word)) {
        g_ptr_array_add(self->names, word);
        return true;
    }
    if (self->sink && (strchr(word, '=') || *word != '-' || g_str_has_prefix(word, "--led-"))) {
        g_ptr_array_add(self->properties, word);
        return true;
    }
    if (gst_hub75_settings_parse_word(&self->settings, word, error))
        return true;
    if (*word == '-' && !g_str_has_prefix(word, "--led-") && !strchr(word, '=')) {
        g_clear_error(error);
        const char *advice = play_advice_for_viewer_option(word);
        gst_hub75_set_settings_error(error, "There is no option %.60s. %s", word,
                                     advice ? advice : "See hub75-play --help.");
    }
    return false;
}

static bool take_option_values(command *self, GError **error)
{
    double timeout;
    if ((self->duration &&
         !gst_hub75_parse_number("--duration", self->duration, PLAY_SHORTEST_SECONDS,
                                 PLAY_LONGEST_SECONDS, FALSE, &self->options.seconds, error)) ||
        !gst_hub75_parse_number("--timeout", self->timeout ? self->timeout : DEFAULT_TIMEOUT, 1,
                                LONGEST_TIMEOUT, TRUE, &timeout, error))
        return false;
    self->options.timeout_seconds = (int)timeout;
    if (!self->mute)
        self->options.audio_sink = self->audio_sink ? self->audio_sink : "autoaudiosink";
    if (!self->audio_sink)
        return true;
    g_autofree char *fed = g_strconcat("audioconvert ! ", self->audio_sink, NULL);
    g_autoptr(GstElement) trial = play_parse_bin(fed, error);
    g_prefix_error(error, "--audio-sink needs an element such as \"alsasink device=hw:1\": ");
    return trial;
}

static bool parse_command(command *self, char **argv, GError **error)
{
    const GOptionEntry entries[] = {
        {"loop", 0, 0, G_OPTION_ARG_NONE, &self->options.loop,
         "Start again at the end, reading folders and playlists anew"},
        {"shuffle", 0, 0, G_OPTION_ARG_NONE, &self->options.shuffle, "Play in a random order"},
        {"duration", 0, 0, G_OPTION_ARG_STRING, &self->duration,
         "Time for each still, animation and shader (10; one that is alone stays)", "SECONDS"},
        {"mute", 0, 0, G_OPTION_ARG_NONE, &self->mute, "Play no sound"},
        {"audio-sink", 0, 0, G_OPTION_ARG_FILENAME, &self->audio_sink,
         "Where sound goes, such as \"alsasink device=hw:1\"", "ELEMENT"},
        {"sink", 0, 0, G_OPTION_ARG_FILENAME, &self->sink,
         "Another output than hub75sink, such as \"ws281xsink pins=18\"", "ELEMENT"},
        {"timeout", 0, 0, G_OPTION_ARG_STRING, &self->timeout,
         "Skip an item that gives nothing for this long (" DEFAULT_TIMEOUT ")", "SECONDS"},
        {"web", 0, 0, G_OPTION_ARG_FILENAME, &self->web,
         "Serve a page for a phone (--web alone: " PLAY_WEB_DEFAULT_ADDRESS ")", "ADDRESS:PORT"},
        {"quiet", 0, 0, G_OPTION_ARG_NONE, &self->quiet, "Print only problems"},
        {"version", 0, 0, G_OPTION_ARG_NONE, &self->version, "Print the version"},
        {NULL}};
    g_autoptr(GOptionContext) context =
        g_option_context_new("FILE|FOLDER|URL|SHADER... [PROPERTY=VALUE...]");
    g_option_context_set_summary(
        context,
        "Plays video, pictures, GIFs, sound, shaders and playlists on HUB75 LED panels. The\n"
        "properties are those of hub75sink, such as rows=32 chain=2 brightness=50.");
    g_option_context_set_description(
        context, PLAY_KEYS_HELP "\nThe exit status is 1 if nothing could be played or the wall "
                                "failed, and 2 for a\nmistake in the command line.");
    g_option_context_add_main_entries(context, entries, NULL);
    g_option_context_set_ignore_unknown_options(context, TRUE); /* --led- flags */
    int argc = (int)g_strv_length(argv);
    /* GLib would take the next word for the address. */
    for (int i = 1; i < argc; i++)
        if (g_str_equal(argv[i], "--web"))
            argv[i] = "--web=" PLAY_WEB_DEFAULT_ADDRESS;
    if (!g_option_context_parse(context, &argc, &argv, error))
        return false;
    if (self->version)
        return true;
    for (int i = 1; i < argc; i++)
        if (!g_str_equal(argv[i], "--") && !take_word(self, argv[i], error))
            return false;
    if (!self->names->len)
        return gst_hub75_set_settings_error(error,
                                            "Name a file, folder, URL or shader, as in: hub75-play "
                                            "plasma. See hub75-play --help.");
    self->options.names = (char **)self->names->pdata;
    self->options.stay_open = self->web != NULL;
    gst_init(NULL, NULL);
    return take_option_values(self, error);
}

static void apply_settings(GstElement *sink, const GstHub75Settings *settings)
{
    for (GstHub75Setting setting = 0; setting < SETTING_COUNT; setting++)
        if (gst_hub75_settings_has(settings, setting))
            g_object_set_property(G_OBJECT(sink), gst_hub75_setting_name(setting),
                                  &settings->values[setting]);
    if (settings->swap_green_blue)
        g_object_set(sink, "swap-green-blue", "true", NULL);
    for (guint i = 0; settings->notes && i < settings->notes->len; i++)
        console_report("%s", (char *)settings->notes->pdata[i]);
}

/* Returns the exit status. */
static int make_output(command *self, GError **error)
{
    if (!play_require_element("hub75sink", "gstreamer1.0-hub75", error))
        return EXIT_FAILURE;
    self->output = play_output_new(self->sink ? self->sink : "hub75sink", error);
    if (!self->output) {
        g_prefix_error(error, "--sink needs an element such as \"ws281xsink pins=18\": ");
        return EXIT_USAGE;
    }
    apply_settings(self->output->sink, &self->settings);
    for (guint i = 0; i < self->properties->len; i++)
        if (!play_output_set_property(self->output, self->properties->pdata[i], error))
            return EXIT_USAGE;
    return EXIT_SUCCESS;
}

/* Returns the exit status. */
static int play(command *self, GError **error)
{
    int status = make_output(self, error);
    if (status != EXIT_SUCCESS)
        return status;
    play_player *player = play_player_new(g_steal_pointer(&self->output), &self->options);
    if (!player)
        return EXIT_FAILURE;
    play_web *web =
        self->web ? play_web_new(player, &self->options, self->web, self->quiet, error) : NULL;
    if (self->web && !web) {
        play_player_close(player);
        return (*error)->domain == GST_RESOURCE_ERROR ? EXIT_USAGE : EXIT_FAILURE;
    }
    play_controls_run(player, self->quiet);
    g_clear_pointer(&web, play_web_free);
    return play_player_close(player) ? EXIT_SUCCESS : EXIT_FAILURE;
}

int main(int argc, char **argv)
{
    setlocale(LC_CTYPE, "");
    signal(SIGPIPE, SIG_IGN);
    if (argc > 1 && g_str_equal(argv[1], PLAY_WEB_TRIAL_OPTION))
        return play_web_trial_main(argv + 2);
    keyboard_prepare();
    g_autoptr(GError) error = NULL;
    command self = {.names = g_ptr_array_new_null_terminated(0, NULL, TRUE),
                    .properties = g_ptr_array_new()};
    int status = EXIT_SUCCESS;
    if (!parse_command(&self, argv, &error))
        status = EXIT_USAGE;
    else if (self.version)
        g_print("hub75-play %s\n", VERSION);
    else
        status = play(&self, &error);
    if (error)
        console_report("%s", error->message);
    keyboard_close();
    console_close();
    gst_hub75_settings_clear(&self.settings);
    g_ptr_array_unref(self.names);
    g_ptr_array_unref(self.properties);
    g_clear_pointer(&self.output, play_output_free);
    g_free(self.sink);
    g_free(self.web);
    g_free(self.duration);
    g_free(self.timeout);
    g_free(self.audio_sink);
    return status;
}
