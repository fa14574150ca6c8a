/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* hub75-scope: decodes a capture of the pins to a picture, a scorecard and faults. */
#include "config.h"
#include "errors/errors.h"
#include "report.h"
#include "settings/parse.h"
#include "settings/setup.h"

#include <errno.h>
#include <locale.h>
#include <string.h>

enum {
    EXIT_CLEAN,
    EXIT_FAULTS,
    EXIT_TROUBLE
};

typedef struct options {
    char *png, *light, *period;
    char **channels;
    gboolean json, version;
} options;

typedef struct pictures {
    const hub75_wall *wall;
    FILE *all; /* may be NULL */
    float *last;
} pictures;

static void take_picture(void *user, const float *light, int64_t index, int64_t count)
{
    pictures *taken = user;
    size_t bytes = (size_t)taken->wall->width * taken->wall->height * 3 * sizeof *light;
    if (taken->all && index == 0)
        scope_write_npy_header(taken->all, count, taken->wall);
    if (taken->all)
        fwrite(light, 1, bytes, taken->all);
    if (index == count - 1)
        taken->last = g_memdup2(light, bytes);
}

static void add_channel(GArray *channels, const char *name, hub75_pins pins)
{
    hub75_channel channel = {g_intern_string(name), pins};
    g_array_append_val(channels, channel);
}

/* Wires may bear the names on the connector: R1 is port 1's, and 2.R1 is port 2's. */
static GArray *signal_names(const hub75_pinmap *map)
{
    GArray *signals = g_array_new(FALSE, FALSE, sizeof(hub75_channel));
    add_channel(signals, "OE", map->oe);
    add_channel(signals, "CLK", map->clk);
    add_channel(signals, "LAT", map->lat);
    for (int line = 0; line < HUB75_ADDRESS_LINES; line++)
        add_channel(signals, (char[]){(char)('A' + line), '\0'}, map->address[line]);
    for (int i = 0; i < 6 * map->ports; i++) {
        g_autofree char *name = g_strdup_printf("%d.%s", i / 6 + 1, hub75_data_signal_names[i % 6]);
        add_channel(signals, name, map->data[i / 6][i % 6]);
        if (i < 6)
            add_channel(signals, hub75_data_signal_names[i], map->data[0][i]);
    }
    return signals;
}

static gboolean name_channel(GArray *named, const GArray *signals, const char *text, GError **error)
{
    const char *equals = strrchr(text, '=');
    for (guint i = 0; equals && i < signals->len; i++) {
        const hub75_channel *signal = &g_array_index(signals, hub75_channel, i);
        if (g_ascii_strcasecmp(equals + 1, signal->name) == 0) {
            g_autofree char *wire = g_strndup(text, (gsize)(equals - text));
            add_channel(named, wire, signal->pins);
            return TRUE;
        }
    }
    return gst_hub75_set_settings_error(
        error,
        "--channel cannot take \"%.60s\". Write WIRE=SIGNAL, with one of OE, "
        "CLK, LAT, A to E, R1, G1, "
        "B1, R2, G2 and B2; 2.R1 is R1 of port 2.",
        text);
}

static GArray *list_channels(const options *given, const hub75_wall *wall, GError **error)
{
    g_autoptr(GArray) signals = signal_names(&wall->pins);
    g_autoptr(GArray) named = g_array_new(FALSE, FALSE, sizeof(hub75_channel));
    for (char **option = given->channels; option && *option; option++) {
        g_auto(GStrv) pairs = g_strsplit(*option, ",", -1);
        for (char **pair = pairs; *pair; pair++)
            if (!name_channel(named, signals, g_strstrip(*pair), error))
                return NULL;
    }
    g_array_append_vals(named, signals->data, signals->len);
    return g_steal_pointer(&named);
}

static gboolean parse_period(const char *text, double *ns, GError **error)
{
    *ns = !text                        ? HUB75_PERIOD_STATED
          : g_str_equal(text, "whole") ? HUB75_PERIOD_WHOLE
                                       : HUB75_PERIOD_FOUND;
    return !text || *ns != HUB75_PERIOD_FOUND || g_str_equal(text, "find") ||
           gst_hub75_parse_number("--period", text, 1000, 1e12, FALSE, ns, error);
}

static gboolean file_trouble(const char *verb, const char *path, GError **error)
{
    return gst_hub75_set_settings_error(
        error, "Cannot %s %s: %s. Check the name, its permissions and the free space.", verb, path,
        g_strerror(errno));
}

static gboolean analyse(const char *path, const options *given, hub75_analysis_params *params,
                        hub75_analysis *result, GError **error)
{
    pictures *taken = params->user;
    if (g_file_test(path, G_FILE_TEST_EXISTS) && !g_file_test(path, G_FILE_TEST_IS_REGULAR))
        return gst_hub75_set_settings_error(
            error, "%s is a folder, pipe or device. Save the capture as an ordinary file.", path);
    FILE *capture = fopen(path, "re");
    if (!capture)
        return file_trouble("read", path, error);
    hub75_error cause;
    taken->all = given->light ? fopen(given->light, "we") : NULL;
    gboolean done = (taken->all || !given->light || file_trouble("write", given->light, error)) &&
                    (hub75_analyse(capture, params, result, &cause) ||
                     gst_hub75_set_settings_error(
                         error, "%s: %s%s", path, cause.message,
                         g_str_has_suffix(path, ".gz") ? " Unpack it with gunzip first." : ""));
    fclose(capture);
    if (taken->all && (ferror(taken->all) | fclose(taken->all)) && done)
        return file_trouble("write", given->light, error);
    return done;
}

static char *png_beside(const char *capture)
{
    size_t length = strlen(capture);
    size_t stem =
        length > 4 && g_ascii_strcasecmp(capture + length - 4, ".vcd") == 0 ? length - 4 : length;
    return g_strdup_printf("%.*s.seen.png", (int)stem, capture);
}

static int decode(char **words, const options *given, GError **error)
{
    g_autoptr(GstHub75Setup) setup = gst_hub75_setup_from_words(words + 1, error);
    if (!setup)
        return EXIT_TROUBLE;
    const hub75_wall *wall = setup->params.wall;
    g_autoptr(GArray) channels = list_channels(given, wall, error);
    if (!channels)
        return EXIT_TROUBLE;
    pictures taken = {wall};
    hub75_analysis_params params = {wall,
                                    setup->params.limits.min_pulse_ns,
                                    (hub75_channel *)channels->data,
                                    (int)channels->len,
                                    .picture = take_picture,
                                    .user = &taken};
    hub75_analysis result = {0};
    g_autofree char *png = given->png ? g_strdup(given->png) : png_beside(words[0]);
    gboolean done = parse_period(given->period, &params.period_ns, error) &&
                    analyse(words[0], given, &params, &result, error) &&
                    scope_save_png(png, taken.last, result.card.white, wall, error);
    g_free(taken.last);
    if (!done)
        return EXIT_TROUBLE;

    if (given->json) {
        scope_print_json(&result, wall);
    } else {
        g_print("picture   %s\n", png);
        scope_print_text(&result, wall);
    }
    for (int fault = 0; fault < HUB75_FAULTS; fault++)
        if (result.log.faults[fault])
            return EXIT_FAULTS;
    return EXIT_CLEAN;
}

int main(int argc, char **argv)
{
    setlocale(LC_CTYPE, "");
    static options given;
    const GOptionEntry entries[] = {
        {"png", 'o', 0, G_OPTION_ARG_FILENAME, &given.png,
         "Where the picture goes (CAPTURE.seen.png)", "FILE"},
        {"channel", 'c', 0, G_OPTION_ARG_STRING_ARRAY, &given.channels,
         "Name an analyser's wires, as in D0=CLK,D1=LAT", "WIRE=SIGNAL,..."},
        {"period", 0, 0, G_OPTION_ARG_STRING, &given.period,
         "One refresh in ns; find to search the pulses for it; whole for the whole capture",
         "NS|find|whole"},
        {"light", 0, 0, G_OPTION_ARG_FILENAME, &given.light,
         "Save every period's light as a NumPy array", "FILE"},
        {"json", 0, 0, G_OPTION_ARG_NONE, &given.json, "Print the figures as JSON"},
        {"version", 0, 0, G_OPTION_ARG_NONE, &given.version, "Print the version"},
        {NULL},
    };
    g_autoptr(GOptionContext) context = g_option_context_new("CAPTURE.vcd [PROPERTY=VALUE...]");
    g_option_context_set_summary(
        context,
        "Plays a capture of the pins into a model of the wall that the properties of hub75sink\n"
        "describe. The exit status is 1 if there are protocol faults, and 2 if it cannot be read.");
    g_option_context_add_main_entries(context, entries, NULL);
    g_option_context_set_ignore_unknown_options(context, TRUE); /* lets the --led- flags through */
    g_autoptr(GError) error = NULL;
    int status = EXIT_TROUBLE;
    if (g_option_context_parse(context, &argc, &argv, &error) && given.version) {
        g_print("hub75-scope %s\n", VERSION);
        status = EXIT_CLEAN;
    } else if (!error && argc < 2) {
        gst_hub75_set_settings_error(&error,
                                     "Name a capture: hub75-scope CAPTURE.vcd [PROPERTY=VALUE...]");
    } else if (!error) {
        status = decode(argv + 1, &given, &error);
    }
    if (error)
        g_printerr("hub75-scope: %s\n", error->message);
    return status;
}
