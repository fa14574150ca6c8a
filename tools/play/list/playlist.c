/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The text of a playlist: M3U, PLS, or one name a line. */
#include "list/playlist.h"

#include "settings/parse.h"
#include "text/spreadsheet.h"
#include "text/typing.h"

#include <string.h>

static void clear_entry(void *entry)
{
    g_free(((playlist_entry *)entry)->name);
}

static bool is_blank(gunichar letter)
{
    return g_unichar_isspace(letter) || letter == 0x200B || letter == 0xFEFF;
}

static char *trim(char *text)
{
    while (is_blank(g_utf8_get_char(text)))
        text = g_utf8_next_char(text);
    for (char *end = text + strlen(text); end > text; *end = '\0') {
        end = g_utf8_prev_char(end);
        if (!is_blank(g_utf8_get_char(end)))
            break;
    }
    return text;
}

/* Windows' "Copy as path" and spreadsheets put names in quotation marks. */
static char *unquote(char *text)
{
    static const char marks[] = "\"\u201C\u201D\u201E";
    if (!*text || !g_utf8_strchr(marks, -1, g_utf8_get_char(text)))
        return text;
    char *first = g_utf8_next_char(text), *last = g_utf8_prev_char(text + strlen(text));
    if (last < first || !g_utf8_strchr(marks, -1, g_utf8_get_char(last)))
        return text;
    *last = '\0';
    return first;
}

/* What follows `prefix`, in any case, or NULL. */
static char *after(char *line, const char *prefix)
{
    return g_ascii_strncasecmp(line, prefix, strlen(prefix)) == 0 ? line + strlen(prefix) : NULL;
}

/* The value of a PLS line such as File12=VALUE, or NULL. */
static char *numbered_value(char *line, const char *key)
{
    char *rest = after(line, key);
    if (!rest || !g_ascii_isdigit(*rest))
        return NULL;
    rest += strspn(rest, "0123456789 \t");
    return *rest == '=' ? trim(rest + 1) : NULL;
}

/* Players write 0 or -1 for a length that they do not know. */
static bool parse_seconds(const char *text, int line, double *seconds, GError **error)
{
    g_autofree char *plain = g_strstrip(gst_hub75_plain_punctuation(text));
    plain[strcspn(plain, ", \t")] = '\0';
    g_autofree char *key = g_strdup_printf("Line %d: the number of seconds", line);
    if (!gst_hub75_parse_number(key, *plain ? plain : "0", -1, PLAY_LONGEST_SECONDS, FALSE, seconds,
                                error))
        return false;
    *seconds = *seconds > 0 ? MAX(*seconds, PLAY_SHORTEST_SECONDS) : 0;
    return true;
}

GArray *playlist_parse(const char *text, GError **error)
{
    g_autoptr(GArray) entries = g_array_new(FALSE, FALSE, sizeof(playlist_entry));
    g_array_set_clear_func(entries, clear_entry);
    g_auto(GStrv) lines = g_strsplit(text, "\n", -1);
    bool pls = false;
    double announced = 0;
    for (int number = 1; lines[number - 1]; number++) {
        char *line = trim(lines[number - 1]), *name = NULL;
        bool is_comment = *line == '#';
        const char *length = pls ? numbered_value(line, "length") : after(line, "#extinf:");
        if (!gst_hub75_check_comment(line, error)) {
            g_prefix_error(error, "Line %d: ", number);
            return NULL;
        }
        if (length) {
            /* M3U gives it before its item, and PLS after. */
            double *seconds =
                pls && entries->len
                    ? &g_array_index(entries, playlist_entry, entries->len - 1).seconds
                    : &announced;
            if (!parse_seconds(length, number, seconds, error))
                return NULL;
        } else if (g_ascii_strcasecmp(line, "[playlist]") == 0) {
            pls = true;
        } else if (!is_comment) {
            name = pls ? numbered_value(line, "file") : line;
        }
        name = name ? unquote(name) : NULL;
        if (name && *name) {
            const playlist_entry entry = {g_strdup(name), announced};
            g_array_append_vals(entries, &entry, 1);
            announced = 0;
        }
    }
    return g_steal_pointer(&entries);
}

bool playlist_is_stream(const char *text)
{
    return strstr(text, "#EXT-X-TARGETDURATION") || strstr(text, "#EXT-X-STREAM-INF");
}
