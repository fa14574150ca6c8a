/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The player as its user meets it: keys, signals and the status line. */
#include "terminal/controls.h"

#include "terminal/console.h"
#include "terminal/keyboard.h"

#include <glib-unix.h>

#define TICK_MS 250
#define SEEK_STEP (10 * GST_SECOND)

typedef struct {
    play_player *player;
    gint64 counted_us;
    guint64 counted_frames;
    double fps;
} controls;

/* The steps grow with the brightness, so that they look even. */
static void step_brightness(const controls *self, bool up)
{
    static const double steps[] = {0, 1, 2, 3, 5, 7, 10, 15, 20, 30, 40, 50, 65, 80, 100};
    play_output *output = play_player_output(self->player);
    double now = play_output_brightness(output);
    gsize step = 0;
    while (step + 1 < G_N_ELEMENTS(steps) && (up ? steps[step] <= now : steps[step + 1] < now))
        step++;
    play_output_set_brightness(output, steps[step]);
}

static void append_time(GString *line, const char *before, GstClockTime time)
{
    guint seconds = (guint)(time / GST_SECOND);
    if (seconds >= 3600)
        g_string_append_printf(line, "%s%u:%02u:%02u", before, seconds / 3600, seconds / 60 % 60,
                               seconds % 60);
    else
        g_string_append_printf(line, "%s%u:%02u", before, seconds / 60, seconds % 60);
}

static void count_frames(controls *self, guint64 frames)
{
    gint64 now = g_get_monotonic_time();
    if (now - self->counted_us < G_USEC_PER_SEC)
        return;
    self->fps = (double)(frames - MIN(self->counted_frames, frames)) * G_USEC_PER_SEC /
                (double)(now - self->counted_us);
    self->counted_us = now;
    self->counted_frames = frames;
}

static void show_status(controls *self)
{
    if (!console_has_status())
        return;
    play_status status = play_player_status(self->player);
    const play_item *first = play_player_items(self->player)->pdata[0];
    if (!status.item && (status.index >= status.count || first->is_empty))
        console_set_status("Nothing is playing");
    if (!status.item)
        return;
    const play_output *output = play_player_output(self->player);
    g_autoptr(GstStructure) stats = play_output_stats(output);
    guint64 frames = 0;
    gst_structure_get_uint64(stats, "frames", &frames);
    count_frames(self, frames);

    g_autoptr(GString) line = g_string_new(NULL);
    g_string_printf(line, "%u/%u", MIN(status.index + 1, status.count), status.count);
    append_time(line, "  ", status.position);
    if (GST_CLOCK_TIME_IS_VALID(status.length))
        append_time(line, "/", status.length + GST_SECOND / 2);
    if (status.off || status.paused || status.loading)
        g_string_append(line, status.off ? "  off" : status.paused ? "  paused" : "  loading");
    else
        g_string_append_printf(line, "  %.0f fps", self->fps);
    double refresh;
    if (gst_structure_get_double(stats, "periods-per-second", &refresh) && refresh > 0)
        g_string_append_printf(line, "  refresh %.0f Hz", refresh);
    g_autofree char *name = g_path_get_basename(status.item->name);
    g_string_append_printf(line, "  brightness %g%%  %s", play_output_brightness(output), name);
    console_set_status(line->str);
}

static void on_key(int key, void *user)
{
    controls *self = user;
    switch (key < KEY_UP ? g_ascii_tolower((char)key) : key) {
    case ' ':
        play_player_set_paused(self->player, !play_player_status(self->player).paused);
        break;
    case 'n':
    case '\n':
        play_player_next(self->player);
        break;
    case 'p':
        play_player_previous(self->player);
        break;
    case KEY_RIGHT:
    case KEY_LEFT:
        play_player_seek_by(self->player, key == KEY_RIGHT ? SEEK_STEP : -SEEK_STEP);
        break;
    case '+':
    case '=':
    case KEY_UP:
        step_brightness(self, true);
        break;
    case '-':
    case KEY_DOWN:
        step_brightness(self, false);
        break;
    case 'q':
        play_player_stop(self->player);
        break;
    default:
        return;
    }
    show_status(self);
}

static gboolean on_tick(void *user)
{
    keyboard_listen(on_key, user);
    show_status(user);
    return G_SOURCE_CONTINUE;
}

static gboolean on_signal(void *user)
{
    play_player_stop(((controls *)user)->player);
    return G_SOURCE_CONTINUE;
}

static bool is_ignored(int signal_number)
{
    struct sigaction action;
    return sigaction(signal_number, NULL, &action) == 0 && action.sa_handler == SIG_IGN;
}

static bool is_simulated(const play_output *output)
{
    g_autoptr(GstStructure) stats = play_output_stats(output);
    return g_strcmp0(gst_structure_get_string(stats, "backend"), "virtual") == 0;
}

void play_controls_run(play_player *player, bool quiet)
{
    controls self = {player, g_get_monotonic_time()};
    console_open(quiet, is_simulated(play_player_output(player)));
    guint sources[] = {
        g_unix_signal_add(SIGINT, on_signal, &self),
        g_unix_signal_add(SIGTERM, on_signal, &self),
        is_ignored(SIGHUP) ? 0 : g_unix_signal_add(SIGHUP, on_signal, &self), /* nohup */
        g_timeout_add(TICK_MS, on_tick, &self),
    };
    keyboard_listen(on_key, &self);
    play_player_run(player);
    /* From here a second signal ends the program at once. */
    for (gsize i = 0; i < G_N_ELEMENTS(sources); i++)
        g_clear_handle_id(&sources[i], g_source_remove);
}
