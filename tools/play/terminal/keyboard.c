/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Single keys from the terminal, whose mode is put back however the program ends. */
#include "terminal/keyboard.h"

#include <errno.h>
#include <fcntl.h>
#include <glib-unix.h>
#include <signal.h>
#include <sys/wait.h>
#include <termios.h>
#include <unistd.h>

#define LINE_MODES (ICANON | ECHO)

static struct {
    pid_t restorer; /* 0 if there is no terminal */
    int to_restorer;
    struct termios saved;
    volatile sig_atomic_t taken;
    guint watch;
    keyboard_handler *handler;
    void *user;
    bool escaped, in_sequence;
} keyboard;

/* This runs in a process of its own, because no handler sees SIGKILL. The player tells it each time
 * that it changes or restores the terminal's mode. */
static void restore_when_orphaned(int from_player)
{
    sigset_t all;
    sigfillset(&all);
    sigprocmask(SIG_SETMASK, &all, NULL);
    struct termios now;
    tcflag_t modes_to_restore = 0;
    while (read(from_player, &modes_to_restore, sizeof modes_to_restore) > 0)
        continue;
    /* A shell's line editor, which may be quicker than we are, also turns ICRNL off. */
    if (modes_to_restore && tcgetattr(STDIN_FILENO, &now) == 0 && (now.c_iflag & ICRNL)) {
        now.c_lflag |= modes_to_restore;
        tcsetattr(STDIN_FILENO, TCSANOW, &now);
    }
    _exit(0);
}

static bool tell_restorer(tcflag_t modes_to_restore)
{
    return write(keyboard.to_restorer, &modes_to_restore, sizeof modes_to_restore) ==
           sizeof modes_to_restore;
}

static void restore_terminal(void)
{
    if (!keyboard.taken)
        return;
    tcsetattr(STDIN_FILENO, TCSANOW, &keyboard.saved);
    keyboard.taken = false;
    tell_restorer(0);
}

static void suspend(int number)
{
    int saved_errno = errno;
    restore_terminal();
    raise(SIGSTOP);
    errno = saved_errno;
}

void keyboard_prepare(void)
{
    int ends[2];
    if (!isatty(STDIN_FILENO) || pipe2(ends, O_CLOEXEC) < 0)
        return;
    pid_t child = fork();
    if (child == 0) {
        close(ends[1]);
        setpgid(0, 0); /* so that a kill of the whole job spares it */
        restore_when_orphaned(ends[0]);
    }
    close(ends[0]);
    keyboard.to_restorer = ends[1];
    keyboard.restorer = MAX(child, 0);
    signal(SIGTTIN, SIG_IGN);
    signal(SIGTTOU, SIG_IGN);
    sigaction(SIGTSTP, &(struct sigaction){.sa_handler = suspend, .sa_flags = SA_RESTART}, NULL);
}

/* The key that `byte` completes, or 0. Arrows come as ESC [ A or ESC O A. */
static int decode(unsigned char byte)
{
    bool escaped = keyboard.escaped;
    keyboard.escaped = byte == '\033';
    if (escaped && (byte == '[' || byte == 'O')) {
        keyboard.in_sequence = true;
        return 0;
    }
    if (!keyboard.in_sequence)
        return byte;
    keyboard.in_sequence = byte < '@';
    return byte >= 'A' && byte <= 'D' ? KEY_UP + byte - 'A' : 0;
}

static gboolean read_keys(int fd, GIOCondition condition, void *unused)
{
    unsigned char bytes[64];
    ssize_t count = keyboard.taken ? read(fd, bytes, sizeof bytes) : 0;
    for (ssize_t i = 0; i < count; i++)
        keyboard.handler(decode(bytes[i]), keyboard.user);
    if (count <= 0)
        keyboard.watch = 0;
    return count > 0;
}

void keyboard_listen(keyboard_handler *handler, void *user)
{
    if (!keyboard.restorer || tcgetpgrp(STDIN_FILENO) != getpgrp())
        return;
    if (!keyboard.taken && tcgetattr(STDIN_FILENO, &keyboard.saved) == 0) {
        struct termios single = keyboard.saved;
        single.c_lflag &= ~(tcflag_t)LINE_MODES;
        single.c_cc[VMIN] = 1;
        single.c_cc[VTIME] = 0;
        tell_restorer(keyboard.saved.c_lflag & LINE_MODES);
        keyboard.taken = true;
        tcsetattr(STDIN_FILENO, TCSANOW, &single);
    }
    keyboard.handler = handler;
    keyboard.user = user;
    if (!keyboard.watch)
        keyboard.watch =
            g_unix_fd_add(STDIN_FILENO, G_IO_IN | G_IO_HUP | G_IO_ERR, read_keys, NULL);
}

void keyboard_close(void)
{
    if (!keyboard.restorer)
        return;
    g_clear_handle_id(&keyboard.watch, g_source_remove);
    restore_terminal();
    kill(keyboard.restorer, SIGKILL);
    waitpid(keyboard.restorer, NULL, 0);
}
