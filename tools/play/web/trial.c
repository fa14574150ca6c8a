/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Starts the child that tries out a file, and reads its verdict. */
#include "web/trial.h"

#include "web/web.h"

#include <fcntl.h>
#include <signal.h>

static GSubprocess *start_child(const web_trial *trial, GError **error)
{
    /* Inheriting descriptors lets GLib use posix_spawn(). After a fork(), the scan-out thread would
     * stall on each page that it writes to. The child closes the descriptors itself. */
    g_autoptr(GSubprocessLauncher) launcher = g_subprocess_launcher_new(
        G_SUBPROCESS_FLAGS_STDOUT_PIPE | G_SUBPROCESS_FLAGS_STDERR_SILENCE |
        G_SUBPROCESS_FLAGS_INHERIT_FDS);
    if (!trial->location)
        g_subprocess_launcher_take_stdin_fd(launcher, fcntl(trial->fd, F_DUPFD_CLOEXEC, 0));
    /* The player has only just checked the plugins. */
    g_subprocess_launcher_setenv(launcher, "GST_REGISTRY_UPDATE", "no", TRUE);
    g_autofree char *seconds = g_strdup_printf("%d", trial->timeout_seconds);
    return g_subprocess_launcher_spawn(launcher, error, "/proc/self/exe", PLAY_WEB_TRIAL_OPTION,
                                       trial->is_shader ? "shader" : "media",
                                       trial->location ? trial->location : "file:///proc/self/fd/0",
                                       seconds, NULL);
}

GBytes *web_trial_run(const web_trial *trial, GCancellable *cancellable, GError **error)
{
    if (g_cancellable_set_error_if_cancelled(cancellable, error))
        return NULL;
    g_autoptr(GSubprocess) child = start_child(trial, error);
    if (!child)
        return NULL;
    g_autoptr(GBytes) output = NULL;
    if (!g_subprocess_communicate(child, NULL, cancellable, &output, NULL, error)) {
        g_subprocess_force_exit(child);
        g_subprocess_wait(child, NULL, NULL);
        return NULL;
    }
    if (g_subprocess_get_successful(child))
        return g_steal_pointer(&output);

    gsize size;
    const char *problem = g_bytes_get_data(output, &size);
    if (g_subprocess_get_if_exited(child) && size)
        web_fail(error, SOUP_STATUS_UNPROCESSABLE_ENTITY, "%.*s", (int)size, problem);
    else if (g_subprocess_get_if_signaled(child) && g_subprocess_get_term_sig(child) == SIGALRM)
        web_fail(error, SOUP_STATUS_UNPROCESSABLE_ENTITY, "It gave no picture in %d s. %s",
                 trial->timeout_seconds,
                 trial->is_shader ? "Look for a loop that never ends."
                                  : "Make it smaller, or raise --timeout.");
    else
        web_fail(error, SOUP_STATUS_UNPROCESSABLE_ENTITY, "It crashed the %s, so it is not shown.",
                 trial->is_shader ? "graphics driver" : "decoder");
    return NULL;
}
