/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the player prints: problems, and a status line where there is a terminal. */
#include "terminal/console.h"

#include <stdio.h>
#include <sys/ioctl.h>
#include <unistd.h>

#define MOST_REMEMBERED 1000
#define NOTICE_US (5 * G_TIME_SPAN_SECOND)
#define ERASE_LINE "\r\033[K"

static struct {
    bool quiet, has_status, under_picture;
    bool status_is_up;
    GPtrArray *reported;
    char *notice; /* for the line between the picture and the status */
    char *pinned; /* takes that line back when the notice is old */
    gint64 notice_ends_us;
} console;

/* File names and servers' answers must not steer the terminal. */
static char *printable(const char *text)
{
    g_autofree char *valid = g_utf8_make_valid(text, -1);
    GString *safe = g_string_new(NULL);
    for (const char *at = g_strchomp(valid); *at; at = g_utf8_next_char(at))
        g_string_append_unichar(safe,
                                g_unichar_iscntrl(g_utf8_get_char(at)) ? ' ' : g_utf8_get_char(at));
    return g_string_free(safe, FALSE);
}

static void append_cut(GString *out, const char *text, int columns)
{
    g_autofree char *safe = printable(text);
    for (const char *at = safe; *at; at = g_utf8_next_char(at)) {
        columns -= g_unichar_iswide(g_utf8_get_char(at)) ? 2 : 1;
        if (columns <= 0)
            break;
        g_string_append_unichar(out, g_utf8_get_char(at));
    }
}

static void draw(const char *notice, const char *status)
{
    pid_t foreground = tcgetpgrp(STDERR_FILENO);
    if (foreground > 0 && foreground != getpgrp())
        return;
    struct winsize window;
    if (ioctl(STDERR_FILENO, TIOCGWINSZ, &window) < 0 || !window.ws_col || window.ws_row < 3)
        window = (struct winsize){.ws_row = 24, .ws_col = 80};
    g_autoptr(GString) out = g_string_new(NULL);
    if (console.under_picture) {
        g_string_append_printf(out, "\0337\033[0m\033[%dH" ERASE_LINE, window.ws_row - 1);
        append_cut(out, notice, window.ws_col);
        g_string_append_printf(out, "\033[%dH", window.ws_row);
    }
    g_string_append(out, ERASE_LINE);
    append_cut(out, status, window.ws_col);
    g_string_append(out, console.under_picture ? "\0338" : "");
    /* The wall holds stderr's lock while it draws, so this comes between two pictures. */
    fputs(out->str, stderr);
    console.status_is_up = *status;
}

static void print_line(FILE *stream, const char *prefix, const char *text)
{
    if (console.under_picture && isatty(fileno(stream))) {
        g_free(console.notice);
        console.notice = g_strdup(text);
        console.notice_ends_us = g_get_monotonic_time() + NOTICE_US;
        return;
    }
    if (console.status_is_up && !console.under_picture)
        draw("", "");
    g_autofree char *safe = printable(text);
    fprintf(stream, "%s%s\n", prefix, safe);
    fflush(stream);
}

void console_open(bool quiet, bool under_picture)
{
    bool terminal = isatty(STDERR_FILENO);
    console.quiet = quiet;
    console.under_picture = under_picture && terminal;
    console.has_status = terminal && !quiet && g_strcmp0(g_getenv("TERM"), "dumb") != 0;
}

void console_close(void)
{
    if (console.status_is_up)
        draw("", "");
    bool withheld = console.under_picture;
    if (withheld)
        fputs("\033[J", stderr); /* what a shell wrote there while we were suspended */
    console.under_picture = console.has_status = false;
    for (guint i = 0; withheld && console.reported && i < console.reported->len; i++)
        print_line(stderr, "hub75-play: ", console.reported->pdata[i]);
    g_clear_pointer(&console.reported, g_ptr_array_unref);
    g_clear_pointer(&console.notice, g_free);
    g_clear_pointer(&console.pinned, g_free);
}

void console_report(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    if (!console.reported)
        console.reported = g_ptr_array_new_with_free_func(g_free);
    if (g_ptr_array_find_with_equal_func(console.reported, text, g_str_equal, NULL))
        return;
    print_line(stderr, "hub75-play: ", text);
    if (console.reported->len == MOST_REMEMBERED)
        g_ptr_array_remove_index(console.reported, 0);
    g_ptr_array_add(console.reported, g_steal_pointer(&text));
}

void console_log(const char *line)
{
    print_line(stdout, "", line);
}

bool console_pin(const char *line)
{
    if (!console.under_picture || !console.has_status)
        return false;
    g_free(console.pinned);
    console.pinned = g_strdup(line);
    return true;
}

void console_announce(const char *name)
{
    if (!console.quiet && !(isatty(STDOUT_FILENO) && (console.has_status || console.under_picture)))
        print_line(stdout, "Playing ", name);
}

bool console_has_status(void)
{
    return console.has_status;
}

void console_set_status(const char *status)
{
    bool shows_pinned = console.pinned && g_get_monotonic_time() > console.notice_ends_us;
    const char *line = shows_pinned ? console.pinned : console.notice;
    draw(line ? line : "", status);
}
