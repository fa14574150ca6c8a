/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "terminal/drawing.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#define LONGEST_TEXT_LINE 100
#define LEAST_IMAGE_LINES 16
#define BRAILLE_BLANK 0x2800

static int window_side(int measured, const char *variable, int fallback)
{
    const char *text = g_getenv(variable);
    const long stated = text ? strtol(text, NULL, 10) : 0;
    return (int)CLAMP(measured ? measured : stated > 0 ? stated : fallback, 20, 20000);
}

static struct winsize window_size(void)
{
    struct winsize size = {0};
    ioctl(STDOUT_FILENO, TIOCGWINSZ, &size);
    return (struct winsize){.ws_row = (unsigned short)window_side(size.ws_row, "LINES", 24),
                            .ws_col = (unsigned short)window_side(size.ws_col, "COLUMNS", 80)};
}

int window_lines(void)
{
    return window_size().ws_row;
}

/* g_print() would turn the drawings into question marks where ssh has brought no locale along. */
static void print_and_clear(GString *text)
{
    fputs(text->str, stdout);
    g_string_truncate(text, 0);
}

void print_wrapped(const char *lead, int indent, const char *text)
{
    const int room = MIN(window_size().ws_col - 1, LONGEST_TEXT_LINE) - indent;
    g_autoptr(GString) out = g_string_new(NULL);
    for (; *text; lead = "") {
        int length = (int)strcspn(text, "\n");
        if (length > room) {
            const char *space = memrchr(text, ' ', (size_t)room + 1);
            length = space ? (int)(space - text) : (int)strcspn(text, " \n");
        }
        g_string_append_printf(out, "%-*s%.*s\n", indent, lead, length, text);
        text += length + (text[length] != '\0');
    }
    print_and_clear(out);
}

static uint32_t lighter(uint32_t a, uint32_t b)
{
    return MAX(a & RED, b & RED) | MAX(a & GREEN, b & GREEN) | MAX(a & BLUE, b & BLUE);
}

/* One dot stands for `scale` by `scale` pixels, and is lit if any is, so that thin lines stay. */
static uint32_t dot_colour(const image *picture, int x, int y, int scale)
{
    uint32_t colour = 0;
    for (int row = y * scale; row < MIN((y + 1) * scale, picture->height); row++)
        for (int column = x * scale; column < MIN((x + 1) * scale, picture->width); column++)
            colour = lighter(colour, image_get(picture, column, row));
    return colour;
}

static void set_colour(GString *line, int layer, uint32_t *current, uint32_t colour)
{
    if (colour != *current)
        g_string_append_printf(line, "\033[%d;2;%u;%u;%um", layer, colour >> 16, colour >> 8 & 0xFF,
                               colour & 0xFF);
    *current = colour;
}

/* A character is two pixels, one above the other, each in its own colour. */
static void add_half_blocks(GString *line, const image *picture, int row)
{
    uint32_t upper = UINT32_MAX, lower = UINT32_MAX;
    for (int x = 0; x < picture->width; x++) {
        set_colour(line, 38, &upper, dot_colour(picture, x, 2 * row, 1));
        set_colour(line, 48, &lower, dot_colour(picture, x, 2 * row + 1, 1));
        g_string_append(line, "▀");
    }
}

/* A character is two by four dots of one colour. */
static void add_braille(GString *line, const image *picture, int row, int columns, int scale)
{
    static const uint8_t bits[4][2] = {{0x01, 0x08}, {0x02, 0x10}, {0x04, 0x20}, {0x40, 0x80}};
    uint32_t current = UINT32_MAX;
    g_string_append(line, "\033[48;2;0;0;0m");
    for (int column = 0; column < columns; column++) {
        uint32_t colour = 0;
        gunichar character = BRAILLE_BLANK;
        for (int dot = 0; dot < 8; dot++) {
            const uint32_t own =
                dot_colour(picture, 2 * column + dot % 2, 4 * row + dot / 2, scale);
            colour = lighter(colour, own);
            character |= own ? bits[dot / 2][dot % 2] : 0;
        }
        set_colour(line, 38, &current, colour ? colour : current);
        g_string_append_unichar(line, character);
    }
}

static int divide_up(int value, int step)
{
    return (value + step - 1) / step;
}

static void add_border(GString *line, const char *left, int columns, const char *right)
{
    g_string_append(line, left);
    for (int column = 0; column < columns; column++)
        g_string_append(line, "─");
    g_string_append(line, right);
}

void draw_image(const image *picture, int spare_lines)
{
    const struct winsize window = window_size();
    const int across = window.ws_col - 2, down = MAX(window.ws_row - spare_lines, 0);
    const bool fits = picture->width <= across && picture->height <= 2 * down;
    const int scale = MAX(divide_up(picture->width, 2 * across),
                          divide_up(picture->height, 4 * MAX(down, LEAST_IMAGE_LINES)));
    const int columns = fits ? picture->width : divide_up(picture->width, 2 * scale);
    const int rows = divide_up(picture->height, fits ? 2 : 4 * scale);

    g_autoptr(GString) text = g_string_new(NULL);
    add_border(text, "┌", columns, "┐\n");
    for (int row = 0; row < rows; row++) {
        g_string_append(text, "│");
        if (fits)
            add_half_blocks(text, picture, row);
        else
            add_braille(text, picture, row, columns, scale);
        g_string_append(text, "\033[0m│\n");
    }
    add_border(text, "└", columns, "┘\n");
    print_and_clear(text);
}

/* Line 0 is the top of the frame, with the number. Every line has the same width. */
static void add_sketch_line(GString *text, const sketch *drawn, int number, int line)
{
    static const char *const blocks[] = {" ", "▀", "▄", "█"};
    const int rows = divide_up(drawn->height, 2);
    int used = drawn->width + 2;
    if (line == 0) {
        g_string_append_printf(text, "┌ %d ", number);
        add_border(text, "", drawn->width - 3, "┐");
    } else if (line <= rows) {
        g_string_append(text, "│");
        for (int x = 0; x < drawn->width; x++)
            g_string_append(text, blocks[sketch_is_lit(drawn, x, 2 * line - 2) +
                                         2 * sketch_is_lit(drawn, x, 2 * line - 1)]);
        g_string_append(text, "│");
    } else if (line == rows + 1) {
        add_border(text, "└", drawn->width, "┘");
    } else {
        used = 0;
    }
    g_string_append_printf(text, "%*s", SKETCH_SIDE + 3 - used, "");
}

void draw_sketches(const sketch *sketches, int count)
{
    const int in_a_row = MAX(window_size().ws_col / (SKETCH_SIDE + 3), 1);
    g_autoptr(GString) text = g_string_new(NULL);
    for (int first = 0; first < count; first += in_a_row) {
        const int end = MIN(first + in_a_row, count);
        int height = 0;
        for (int i = first; i < end; i++)
            height = MAX(height, sketches[i].height);
        for (int line = 0; line < divide_up(height, 2) + 2; line++) {
            for (int i = first; i < end; i++)
                add_sketch_line(text, &sketches[i], i + 1, line);
            g_string_append_c(text, '\n');
        }
    }
    print_and_clear(text);
}
