/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "save.h"

#include <errno.h>
#include <glib/gstdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static void add_number(GString *text, GstHub75Setting setting, int value, int left_out)
{
    if (value != left_out)
        g_string_append_printf(text, "%s = %d\n", gst_hub75_setting_name(setting), value);
}

static void add_word(GString *text, GstHub75Setting setting, const char *word, const char *left_out)
{
    if (g_strcmp0(word, left_out) != 0)
        g_string_append_printf(text, "%s = %s\n", gst_hub75_setting_name(setting), word);
}

static void add_pins(GString *text, const hub75_pinmap *map)
{
    g_string_append_printf(text, "\n[pins]\noe = %d\nclk = %d\nlat = %d\n",
                           hub75_first_pin(map->oe), hub75_first_pin(map->clk),
                           hub75_first_pin(map->lat));
    for (int line = 0; line < HUB75_ADDRESS_LINES; line++)
        if (map->address[line])
            g_string_append_printf(text, "%c = %d\n", 'a' + line,
                                   hub75_first_pin(map->address[line]));
    for (int port = 0; port < map->ports; port++) {
        g_string_append_printf(text, "port%d = ", port + 1);
        for (int i = 0; i < 6; i++)
            g_string_append_printf(text, "%d%s", hub75_first_pin(map->data[port][i]),
                                   i < 5 ? ", " : "\n");
    }
}

static void add_decimal(GString *text, const char *key, double value)
{
    char digits[G_ASCII_DTOSTR_BUF_SIZE];
    g_string_append_printf(text, "%s = %s\n", key,
                           g_ascii_formatd(digits, sizeof digits, "%.15g", value));
}

/* Whether an earlier value of `setting` still holds for the wall that was found. */
static bool is_kept(GstHub75Setting setting, const description *wall,
                    const GstHub75Settings *earlier)
{
    switch (setting) {
    case SETTING_BIT_DEPTH:
    case SETTING_PANEL_REGISTERS:
        /* These mean something else to another S-PWM chip. */
        return hub75_spwm_chip_find(wall->chip) ==
               hub75_spwm_chip_find(gst_hub75_settings_string(earlier, SETTING_PANEL_TYPE));
    case SETTING_MIN_PULSE:
    case SETTING_CPU:
    case SETTING_PRIORITY:
    case SETTING_HARDWARE_PULSE:
        return true;
    default:
        return gst_hub75_setting_is_live(setting) && setting != SETTING_POWER_LIMIT;
    }
}

static void add_value(GString *text, const GstHub75Settings *settings, GstHub75Setting setting)
{
    const GValue *value = gst_hub75_settings_get(settings, setting);
    if (G_VALUE_HOLDS_DOUBLE(value)) {
        add_decimal(text, gst_hub75_setting_name(setting), g_value_get_double(value));
    } else if (G_VALUE_HOLDS_INT(value)) {
        add_number(text, setting, g_value_get_int(value), G_MININT);
    } else if (G_VALUE_HOLDS_BOOLEAN(value)) {
        add_word(text, setting, g_value_get_boolean(value) ? "true" : "false", NULL);
    } else if (G_VALUE_HOLDS_ENUM(value)) {
        add_word(text, setting, gst_hub75_settings_string(settings, setting), NULL);
    } else if (gst_hub75_settings_string(settings, setting)) {
        const char *word = gst_hub75_settings_string(settings, setting);
        const char quote = strchr(word, '"') ? '\'' : '"';
        g_string_append_printf(text, "%s = %c%s%c\n", gst_hub75_setting_name(setting), quote, word,
                               quote);
    }
}

static void add_kept_settings(GString *text, const description *wall,
                              const GstHub75Settings *earlier)
{
    const gsize start = text->len;
    for (GstHub75Setting setting = 0; setting < SETTING_COUNT; setting++)
        if (gst_hub75_settings_has(earlier, setting) && is_kept(setting, wall, earlier))
            add_value(text, earlier, setting);
    if (text->len > start)
        g_string_insert(text, (gssize)start, "\n# Kept from the earlier file.\n");
}

static void add_kept_gains(GString *text, const GArray *panels, int port, int position)
{
    for (guint i = 0; panels && i < panels->len; i++) {
        const hub75_panel_setting *panel = &g_array_index(panels, hub75_panel_setting, i);
        for (int colour = 0; colour < 3; colour++)
            if (panel->port == port && panel->position == position && panel->gain[colour] != 1)
                add_decimal(text, gst_hub75_setting_name(SETTING_RED_GAIN + colour),
                            panel->gain[colour]);
    }
}

static void add_panels(GString *text, const description *wall, const GArray *earlier)
{
    const bool has_places = !description_is_lined_up(wall);
    for (int port = 0; port < wall->parallel; port++) {
        for (int position = 0; position < wall->chain; position++) {
            const panel_place place = wall->places[port][position];
            g_autoptr(GString) keys = g_string_new(NULL);
            if (has_places)
                g_string_printf(keys, "x = %d\ny = %d\nturn = %d\n", place.x, place.y,
                                place.turns * 90);
            add_kept_gains(keys, earlier, port, position);
            if (keys->len)
                g_string_append_printf(text, "\n[panel %d.%d]\n%s", port + 1, position + 1,
                                       keys->str);
        }
    }
}

char *config_text(const description *wall, const GstHub75Config *earlier, const char *table_name)
{
    GString *text = g_string_new("# Written by hub75-setup. See: man hub75-wall.conf\n");
    g_string_append_printf(text, "version = %d\n", GST_HUB75_CONFIG_VERSION);
    add_word(text, SETTING_GPIO_MAPPING, wall->pinmap->name, NULL);
    add_number(text, SETTING_COLS, wall->cols, 0);
    add_number(text, SETTING_ROWS, wall->rows, 0);
    add_number(text, SETTING_CHAIN, wall->chain, 0);
    add_number(text, SETTING_PARALLEL, wall->parallel, 0);
    add_word(text, SETTING_PANEL_TYPE, wall->chip, "plain");
    add_word(text, SETTING_ROW_ADDR_TYPE, hub75_row_drivers[wall->row_type].name, "binary");
    add_word(text, SETTING_MULTIPLEXING, hub75_multiplexes[wall->multiplexing].name, "direct");
    add_word(text, SETTING_MULTIPLEX_TABLE, wall->table ? table_name : NULL, NULL);
    add_word(text, SETTING_RGB_SEQUENCE, wall->rgb_sequence, "RGB");
    add_word(text, SETTING_INVERSE, wall->inverse ? "true" : NULL, NULL);
    add_number(text, SETTING_PIXEL_CLOCK, wall->clock_hz, 0);
    add_number(text, SETTING_ROW_VISITS, wall->row_visits, 0);
    add_number(text, SETTING_ROW_BLANK, wall->row_blank_ns, 0);
    add_number(text, SETTING_POWER_LIMIT, wall->power_limit, 0);
    /* The default takes dpi once the boot lines are there, and works without them until then. */
    if (g_strcmp0(wall->backend, "dpi") != 0)
        add_word(text, SETTING_BACKEND, wall->backend, NULL);
    add_kept_settings(text, wall, &earlier->settings);
    if (g_str_equal(wall->pinmap->name, "custom"))
        add_pins(text, wall->pinmap);
    add_panels(text, wall, earlier->panels);
    return g_string_free(text, FALSE);
}

static char *table_text(const GArray *table)
{
    GString *text = g_string_new("x,y,wire_x,wire_y\n");
    for (guint i = 0; i < table->len; i++) {
        const hub75_table_entry *entry = &g_array_index(table, hub75_table_entry, i);
        g_string_append_printf(text, "%d,%d,%d,%d\n", entry->x, entry->y, entry->wire_x,
                               entry->wire_y);
    }
    return g_string_free(text, FALSE);
}

/* A link is kept, and the file that it points to is replaced. */
static char *follow_links(const char *path)
{
    char *real = realpath(path, NULL);
    return real ? real : g_canonicalize_filename(path, NULL);
}

static bool refuse(const char *path, const char *reason, GError **error)
{
    g_autofree char *name = g_filename_display_name(path);
    g_set_error(error, G_FILE_ERROR, G_FILE_ERROR_FAILED,
                "Cannot write %s: %s. Name another file with --output.", name, reason);
    return false;
}

bool check_writable(const char *path, GError **error)
{
    g_autofree char *real = follow_links(path);
    if (g_file_test(real, G_FILE_TEST_EXISTS) && !g_file_test(real, G_FILE_TEST_IS_REGULAR))
        return refuse(path, "it is not an ordinary file", error);
    g_autofree char *folder = g_path_get_dirname(real);
    while (!g_file_test(folder, G_FILE_TEST_EXISTS) && !g_str_equal(folder, "/")) {
        g_autofree char *child = folder;
        folder = g_path_get_dirname(child);
    }
    if (!g_file_test(folder, G_FILE_TEST_IS_DIR))
        return refuse(path, g_strerror(ENOTDIR), error);
    return g_access(folder, W_OK | X_OK) == 0 || refuse(path, g_strerror(errno), error);
}

static char *unused_path(const char *start, const char *end)
{
    for (int number = 1;; number++) {
        g_autofree char *path = g_strdup_printf("%s%d%s", start, number, end);
        if (!g_file_test(path, G_FILE_TEST_EXISTS) && !g_file_test(path, G_FILE_TEST_IS_SYMLINK))
            return g_steal_pointer(&path);
    }
}

static bool write_whole(const char *path, const char *text, gssize length, GError **error)
{
    return g_file_set_contents_full(path, text, length,
                                    G_FILE_SET_CONTENTS_CONSISTENT | G_FILE_SET_CONTENTS_DURABLE,
                                    0666, error);
}

static bool keep_copy(const char *path, char **backup, GError **error)
{
    if (!g_file_test(path, G_FILE_TEST_EXISTS))
        return true;
    g_autofree char *old = NULL, *start = g_strconcat(path, ".old-", NULL);
    gsize length;
    *backup = unused_path(start, "");
    return g_file_get_contents(path, &old, &length, error) &&
           write_whole(*backup, old, (gssize)length, error);
}

bool save_config(const description *wall, const GstHub75Config *earlier, const char *path,
                 char **backup, GError **error)
{
    g_autofree char *folder = g_path_get_dirname(path);
    if (g_mkdir_with_parents(folder, 0777) != 0)
        return refuse(path, g_strerror(errno), error);
    g_autofree char *real = follow_links(path);
    g_autofree char *table_start = g_build_filename(folder, "multiplexing-", NULL);
    g_autofree char *table_path = unused_path(table_start, ".csv");
    g_autofree char *table_name = g_path_get_basename(table_path);
    g_autofree char *table = wall->table ? table_text(wall->table) : NULL;
    g_autofree char *text = config_text(wall, earlier, table_name);
    if (keep_copy(real, backup, error) && (!table || write_whole(table_path, table, -1, error)) &&
        write_whole(real, text, -1, error))
        return true;
    g_unlink(table_path);
    if (*backup)
        g_unlink(*backup);
    return false;
}
