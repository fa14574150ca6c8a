/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What hub75-scope prints and saves. */
#include "report.h"

#include "color/transfer.h"

#include <gdk-pixbuf/gdk-pixbuf.h>
#include <json-glib/json-glib.h>
#include <math.h>

static double clock_hz(const hub75_model_log *log)
{
    return log->shortest_clock_ns ? 1e9 / (double)log->shortest_clock_ns : 0;
}

static void print_steadiness(const char *name, double figure, const char *meaning)
{
    if (isnan(figure))
        g_print("%-9s unknown: it needs grey areas, as from hub75testsrc pattern=greys with "
                "dither=none\n",
                name);
    else
        g_print("%-9s %.3f: %s; 0 is steady\n", name, figure, meaning);
}

static void set_number_or_null(JsonObject *object, const char *name, double value)
{
    if (isnan(value))
        json_object_set_null_member(object, name);
    else
        json_object_set_double_member(object, name, value);
}

static void print_plain_light(const hub75_scorecard *card)
{
    print_steadiness("flicker", card->steadiness.flicker, "how much a grey area pulses to the eye");
    print_steadiness("bars", card->steadiness.bars, "how unevenly a camera sees a grey area");
    g_print("banding   %.3f: how unevenly a camera sees one LED at 1/500 s\n", card->banding);
}

/* Formats a register as a line of a panel-registers file. */
static char *describe_register(const struct hub75_register_value *entry, const hub75_wall *wall)
{
    const bool numbered = hub75_spwm_has_grey_clock(wall->spwm.chip->family);
    const uint16_t *values = entry->values;
    const bool alike = values[0] == values[1] && values[0] == values[2];
    GString *line = g_string_new(NULL);
    g_string_printf(line, "%0*X = ", numbered ? 1 : 2, entry->name);
    for (int colour = 0; colour < (alike ? 1 : 3); colour++)
        g_string_append_printf(line, "%s%0*X", colour ? "/" : "", numbered ? 4 : 2, values[colour]);
    return g_string_free(line, FALSE);
}

void scope_print_text(const hub75_analysis *result, const hub75_wall *wall)
{
    const hub75_scorecard *card = &result->card;
    const hub75_model_log *log = &result->log;
    g_print("wall      %dx%d\n", wall->width, wall->height);
    g_print("greys     %d\n", card->greys);
    if (card->counting)
        g_print("black     %d\n", card->black);
    else
        g_print("black     unknown: it needs hub75testsrc pattern=scorecard and dither=none\n");
    g_print("duty      %.3f\n", card->duty);
    g_print("period    %.1f Hz%s\n", card->period_hz,
            result->repeats ? "" : " (the whole capture, taken as one)");
    if (wall->protocol == HUB75_PANEL_PLAIN)
        print_plain_light(card);
    g_print("passes    %.0f a second\n", card->passes_per_second);
    g_print("pulses    %" G_GINT64_FORMAT " to %" G_GINT64_FORMAT " ns\n", log->shortest_pulse_ns,
            log->longest_pulse_ns);
    g_print("clock     %.2f MHz at the most\n", clock_hz(log) / 1e6);
    for (const hub75_register_write *write = log->writes; write < log->writes + log->write_count;
         write++)
        g_print("register  %04X with LAT over %d clocks, on %d of %d colour pins\n", write->word,
                write->latch_clocks, __builtin_popcountll(write->pins),
                __builtin_popcountll(wall->data_pins));
    for (int i = 0; i < log->register_count; i++) {
        g_autofree char *line = describe_register(&log->registers[i], wall);
        g_print("register  %s\n", line);
    }
    if (result->missing)
        g_print("missing   %d colour pins have no wire, and are taken to be low\n",
                __builtin_popcountll(result->missing));
    bool clean = true;
    for (int fault = 0; fault < HUB75_FAULTS; fault++) {
        if (log->faults[fault])
            g_print("fault     %s: %s (%" G_GINT64_FORMAT " times, first at %" G_GINT64_FORMAT
                    " ns)\n",
                    hub75_fault_info[fault].name, hub75_fault_info[fault].description,
                    log->faults[fault], log->first_fault_ns[fault]);
        clean &= !log->faults[fault];
    }
    if (clean)
        g_print("faults    none\n");
}

static JsonArray *describe_writes(const hub75_model_log *log)
{
    JsonArray *writes = json_array_new();
    for (const hub75_register_write *write = log->writes; write < log->writes + log->write_count;
         write++) {
        JsonObject *entry = json_object_new();
        json_object_set_int_member(entry, "word", write->word);
        json_object_set_int_member(entry, "latch-clocks", write->latch_clocks);
        json_object_set_int_member(entry, "pins", __builtin_popcountll(write->pins));
        json_array_add_object_element(writes, entry);
    }
    return writes;
}

void scope_print_json(const hub75_analysis *result, const hub75_wall *wall)
{
    const hub75_scorecard *card = &result->card;
    const hub75_model_log *log = &result->log;
    JsonObject *report = json_object_new(), *faults = json_object_new();
    json_object_set_int_member(report, "width", wall->width);
    json_object_set_int_member(report, "height", wall->height);
    json_object_set_int_member(report, "periods", result->periods);
    json_object_set_int_member(report, "greys", card->greys);
    if (card->counting)
        json_object_set_int_member(report, "black", card->black);
    else
        json_object_set_null_member(report, "black");
    json_object_set_double_member(report, "duty", card->duty);
    json_object_set_double_member(report, "period-hz", card->period_hz);
    set_number_or_null(report, "flicker", card->steadiness.flicker);
    set_number_or_null(report, "bars", card->steadiness.bars);
    json_object_set_double_member(report, "banding", card->banding);
    json_object_set_double_member(report, "passes-per-second", card->passes_per_second);
    json_object_set_int_member(report, "shortest-pulse-ns", log->shortest_pulse_ns);
    json_object_set_int_member(report, "longest-pulse-ns", log->longest_pulse_ns);
    json_object_set_int_member(report, "shortest-blank-ns", log->shortest_blank_ns);
    json_object_set_double_member(report, "clock-hz", clock_hz(log));
    json_object_set_array_member(report, "registers", describe_writes(log));
    if (wall->protocol == HUB75_PANEL_SPWM) {
        JsonArray *lines = json_array_new();
        for (int i = 0; i < log->register_count; i++) {
            g_autofree char *line = describe_register(&log->registers[i], wall);
            json_array_add_string_element(lines, line);
        }
        json_object_set_array_member(report, "panel-registers", lines);
        /* These depend on the chips' own PWM, which the model leaves out. */
        json_object_set_null_member(report, "flicker");
        json_object_set_null_member(report, "bars");
        json_object_set_null_member(report, "banding");
    }
    json_object_set_double_member(report, "white", card->white);
    for (int fault = 0; fault < HUB75_FAULTS; fault++)
        if (log->faults[fault])
            json_object_set_int_member(faults, hub75_fault_info[fault].name, log->faults[fault]);
    json_object_set_object_member(report, "faults", faults);

    g_autoptr(JsonNode) root = json_node_new(JSON_NODE_OBJECT);
    json_node_take_object(root, report);
    g_autofree char *text = json_to_string(root, TRUE);
    g_print("%s\n", text);
}

gboolean scope_save_png(const char *path, const float *light, double white, const hub75_wall *wall,
                        GError **error)
{
    size_t values = (size_t)wall->width * wall->height * 3;
    g_autofree guchar *codes = g_malloc(values);
    for (size_t i = 0; i < values; i++)
        codes[i] =
            (guchar)(light[i] > 0 ? lround(255 * hub75_light_to_srgb(fmin(light[i] / white, 1)))
                                  : 0);
    g_autoptr(GdkPixbuf) picture =
        gdk_pixbuf_new_from_data(codes, GDK_COLORSPACE_RGB, FALSE, 8, wall->width, wall->height,
                                 wall->width * 3, NULL, NULL);
    return gdk_pixbuf_save(picture, path, "png", error, NULL);
}

void scope_write_npy_header(FILE *file, int64_t periods, const hub75_wall *wall)
{
    enum {
        TEXT_BYTES = 118
    }; /* with the 10 bytes before it, the header is a multiple of 64 */
    g_autofree char *text = g_strdup_printf(
        "{'descr': '%cf4', 'fortran_order': False, 'shape': (%" G_GINT64_FORMAT ", %d, %d, 3)}",
        G_BYTE_ORDER == G_LITTLE_ENDIAN ? '<' : '>', periods, wall->height, wall->width);
    fprintf(file, "\x93NUMPY%c%c%c%c%-*s\n", 1, 0, TEXT_BYTES, 0, TEXT_BYTES - 1, text);
}
