/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Draws a picture in the terminal, in true colour. */
#include "sim/terminal.h"

#include "base/util.h"
#include "color/transfer.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#define LINES_LEFT_FREE 2 /* for a status line */
#define LONGEST_CELL 64
#define CODE_STEPS 4096

/* Nothing here changes a mode of the terminal, so nothing is left to undo after a kill. */
struct hub75_terminal {
    int fd;
    int width, height;
    struct winsize window;
    uint8_t code_of_light[CODE_STEPS + 1];
    size_t used;
    char text[1 << 16];
};

hub75_terminal *hub75_terminal_open(int width, int height)
{
    int standard = isatty(STDOUT_FILENO) ? STDOUT_FILENO : STDERR_FILENO;
    char name[128];
    if (!isatty(standard))
        return NULL;
    hub75_terminal *terminal = calloc(1, sizeof *terminal);
    if (!terminal)
        return NULL;
    /* The terminal is opened again, since O_NONBLOCK on the standard descriptor would affect the
     * whole shell. */
    terminal->fd = ttyname_r(standard, name, sizeof name) == 0
                       ? open(name, O_WRONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC)
                       : -1;
    if (terminal->fd < 0)
        terminal->fd = fcntl(standard, F_DUPFD_CLOEXEC, 0);
    terminal->width = width;
    terminal->height = height;
    for (int step = 0; step <= CODE_STEPS; step++)
        terminal->code_of_light[step] =
            (uint8_t)lround(255 * hub75_light_to_srgb((double)step / CODE_STEPS));
    return terminal;
}

void hub75_terminal_close(hub75_terminal *terminal)
{
    if (terminal)
        close(terminal->fd);
    free(terminal);
}

static void flush(hub75_terminal *terminal, const atomic_bool *give_up)
{
    for (size_t done = 0; done < terminal->used;) {
        ssize_t written = write(terminal->fd, terminal->text + done, terminal->used - done);
        if (written >= 0)
            done += (size_t)written;
        else if (errno != EAGAIN ||
                 (poll(&(struct pollfd){terminal->fd, POLLOUT, 0}, 1, 200) == 0 &&
                  atomic_load(give_up)))
            break;
    }
    terminal->used = 0;
}

static void put(hub75_terminal *terminal, const char *text)
{
    terminal->used = (size_t)(stpcpy(terminal->text + terminal->used, text) - terminal->text);
}

/* The mean of the LEDs behind one dot of an `across` by `down` grid, as 0xRRGGBB. */
static uint32_t dot_colour(const hub75_terminal *terminal, const float *light, int x, int y,
                           int across, int down)
{
    if (y >= down)
        return 0;
    int left = x * terminal->width / across, top = y * terminal->height / down;
    int right = HUB75_MAX((x + 1) * terminal->width / across, left + 1);
    int bottom = HUB75_MAX((y + 1) * terminal->height / down, top + 1);
    uint32_t colour = 0;
    for (int channel = 0; channel < 3; channel++) {
        float sum = 0;
        for (int row = top; row < bottom; row++)
            for (int column = left; column < right; column++)
                sum += light[((size_t)row * terminal->width + column) * 3 + channel];
        float mean = sum / (float)((right - left) * (bottom - top));
        colour = colour << 8 | terminal->code_of_light[lroundf(fminf(mean, 1) * CODE_STEPS)];
    }
    return colour;
}

static void set_colour(hub75_terminal *terminal, int layer, uint32_t *current, uint32_t colour)
{
    if (colour != *current)
        terminal->used += (size_t)sprintf(terminal->text + terminal->used, "\033[%d;2;%u;%u;%um",
                                          layer, colour >> 16, colour >> 8 & 0xFF, colour & 0xFF);
    *current = colour;
}

void hub75_terminal_draw(hub75_terminal *terminal, const float *light, const atomic_bool *give_up)
{
    struct winsize window;
    if (ioctl(terminal->fd, TIOCGWINSZ, &window) < 0 || !window.ws_col ||
        window.ws_row <= LINES_LEFT_FREE)
        window = (struct winsize){.ws_row = 24, .ws_col = 80};
    if (window.ws_col != terminal->window.ws_col || window.ws_row != terminal->window.ws_row)
        put(terminal, "\033[2J");
    terminal->window = window;

    /* A character is two square dots, one above the other. Enlarging is by whole steps. */
    double scale = fmin((double)window.ws_col / terminal->width,
                        2.0 * (window.ws_row - LINES_LEFT_FREE) / terminal->height);
    scale = scale > 1 ? floor(scale) : scale;
    int across = HUB75_MAX((int)lround(terminal->width * scale), 1),
        down = HUB75_MAX((int)lround(terminal->height * scale), 1);

    /* The lock keeps this process's messages from landing in the middle of an escape sequence. */
    flockfile(stderr);
    put(terminal, "\033[H");
    for (int y = 0; y < down; y += 2) {
        uint32_t upper = UINT32_MAX, lower = UINT32_MAX;
        for (int x = 0; x < across; x++) {
            if (terminal->used > sizeof terminal->text - LONGEST_CELL)
                flush(terminal, give_up);
            set_colour(terminal, 38, &upper, dot_colour(terminal, light, x, y, across, down));
            set_colour(terminal, 48, &lower, dot_colour(terminal, light, x, y + 1, across, down));
            put(terminal, "▀");
        }
        put(terminal, "\033[0m\r\n");
    }
    flush(terminal, give_up);
    funlockfile(stderr);
}
