/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "color/cube.h"

#include "base/util.h"

#include <locale.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* Past this a number is a mistake, and sums of such numbers would overflow a float. */
#define LARGEST_NUMBER 1e9

typedef struct reader {
    hub75_cube *cube;
    const char *name;
    hub75_error *error;
    locale_t locale;
    int line;
    const char *start, *at; /* the start of the line, and the place in it */
    int rows;               /* rows of numbers that have been read */
    bool has_domain;
    double domain[2][3];
} reader;

__attribute__((format(printf, 2, 3))) static bool refuse(const reader *in, const char *format, ...)
{
    char problem[256], quoted[48];
    va_list args;
    va_start(args, format);
    vsnprintf(problem, sizeof problem, format, args);
    va_end(args);
    /* Only ASCII is quoted, because shortening the line could split a character. */
    size_t length = 0;
    for (const char *c = in->start; *c && *c != '\n' && length < sizeof quoted - 1; c++)
        quoted[length++] = (char)(*c == '\t' ? ' ' : *c >= ' ' && *c <= '~' ? *c : '?');
    quoted[length] = '\0';
    return hub75_fail(in->error, HUB75_ERROR_READ, "%s, line %d (\"%s\"): %s", in->name, in->line,
                      quoted, problem);
}

/* No-break spaces come with text that is copied from a web page. */
static int blank_length(const char *at)
{
    if (*at == ' ' || *at == '\t')
        return 1;
    return at[0] == '\xC2' && at[1] == '\xA0' ? 2 : 0;
}

static void skip_blanks(reader *in)
{
    while (blank_length(in->at))
        in->at += blank_length(in->at);
}

/* 0x1A is the end-of-file mark of DOS. */
static bool ends_line(char c)
{
    return !c || c == '\n' || c == '#' || c == '\x1A';
}

static bool ends_word(const char *at)
{
    return ends_line(*at) || blank_length(at);
}

/* The rest of the line must be `count` numbers. */
static bool read_numbers(reader *in, double *numbers, int count)
{
    int found = 0;
    for (skip_blanks(in); found < count && !ends_line(*in->at); skip_blanks(in)) {
        size_t length = strspn(in->at, "0123456789+-.eE");
        char *end = NULL;
        if (length)
            numbers[found] = strtod_l(in->at, &end, in->locale);
        if (end != in->at + length || !ends_word(end))
            break;
        if (fabs(numbers[found++]) > LARGEST_NUMBER)
            return refuse(in, "a number is far too large. Black is 0 and white is 1.");
        in->at = end;
    }
    if (found == count && ends_line(*in->at))
        return true;
    return refuse(in, "expected %d number%s. Write them like 0.25, with spaces between.", count,
                  count > 1 ? "s" : "");
}

static bool take_keyword(reader *in, const char *keyword)
{
    size_t length = strlen(keyword);
    if (strncasecmp_l(in->at, keyword, length, in->locale) != 0 || !ends_word(in->at + length))
        return false;
    in->at += length;
    return true;
}

static int rows_of(const hub75_cube *cube, const hub75_cube_table *table)
{
    return table == &cube->curves ? table->size : table->size * table->size * table->size;
}

static int rows_expected(const hub75_cube *cube)
{
    return rows_of(cube, &cube->curves) + rows_of(cube, &cube->lattice);
}

static bool read_size(reader *in, hub75_cube_table *table, int limit)
{
    double size = 0;
    if (!read_numbers(in, &size, 1))
        return false;
    if (table->size || in->rows)
        return refuse(in, "a size must be given once, before the rows of numbers.");
    if (size < 2 || size > limit || size != floor(size))
        return refuse(in,
                      "the size must be a whole number from 2 to %d. Export the table at such "
                      "a size.",
                      limit);
    table->size = (int)size;
    table->entries = calloc(rows_of(in->cube, table), sizeof *table->entries);
    return table->entries || hub75_fail_memory(in->error);
}

static bool read_range(reader *in, hub75_cube_table *table)
{
    double range[2] = {0};
    if (!read_numbers(in, range, 2))
        return false;
    for (int colour = 0; colour < 3; colour++) {
        table->low[colour] = range[0];
        table->high[colour] = range[1];
    }
    return true;
}

static bool read_row(reader *in)
{
    hub75_cube *cube = in->cube;
    double numbers[3] = {0};
    if (!rows_expected(cube))
        return refuse(in, "numbers come before any size. Begin with LUT_1D_SIZE or LUT_3D_SIZE.");
    if (!read_numbers(in, numbers, 3))
        return false;
    if (in->rows == rows_expected(cube))
        return refuse(in, "the size allows only %d rows. Correct the size, or remove the rest.",
                      in->rows);
    float *entry = in->rows < cube->curves.size
                       ? cube->curves.entries[in->rows]
                       : cube->lattice.entries[in->rows - cube->curves.size];
    for (int colour = 0; colour < 3; colour++)
        entry[colour] = (float)numbers[colour];
    in->rows++;
    return true;
}

static bool read_line(reader *in)
{
    hub75_cube *cube = in->cube;
    skip_blanks(in);
    if (ends_line(*in->at))
        return true;
    if (strchr("0123456789+-.", *in->at))
        return read_row(in);
    if (take_keyword(in, "TITLE"))
        return true;
    if (take_keyword(in, "LUT_1D_SIZE"))
        return read_size(in, &cube->curves, HUB75_CUBE_MAX_1D);
    if (take_keyword(in, "LUT_3D_SIZE"))
        return read_size(in, &cube->lattice, HUB75_CUBE_MAX_3D);
    if (take_keyword(in, "LUT_1D_INPUT_RANGE"))
        return read_range(in, &cube->curves);
    if (take_keyword(in, "LUT_3D_INPUT_RANGE"))
        return read_range(in, &cube->lattice);
    bool is_low = take_keyword(in, "DOMAIN_MIN");
    if (is_low || take_keyword(in, "DOMAIN_MAX")) {
        in->has_domain = true;
        return read_numbers(in, in->domain[is_low ? 0 : 1], 3);
    }
    if (take_keyword(in, "LUT_IN_VIDEO_RANGE") || take_keyword(in, "LUT_OUT_VIDEO_RANGE"))
        return refuse(in, "the table is for video levels. Export it for full (data) levels.");
    return refuse(in, "this is neither a keyword of the .cube format nor three numbers. Check "
                      "that it is a .cube file, and begin comments with #.");
}

static bool check_whole(reader *in)
{
    hub75_cube *cube = in->cube;
    if (!rows_expected(cube))
        return hub75_fail(in->error, HUB75_ERROR_READ,
                          "%s has no LUT_1D_SIZE or LUT_3D_SIZE. Check that it is a .cube file.",
                          in->name);
    if (in->rows < rows_expected(cube))
        return hub75_fail(in->error, HUB75_ERROR_READ,
                          "%s ends after %d of its %d rows of numbers. Copy or export it again.",
                          in->name, in->rows, rows_expected(cube));
    if (in->has_domain) {
        hub75_cube_table *first = cube->curves.size ? &cube->curves : &cube->lattice;
        memcpy(first->low, in->domain[0], sizeof first->low);
        memcpy(first->high, in->domain[1], sizeof first->high);
    }
    for (int colour = 0; colour < 3; colour++)
        if (cube->curves.high[colour] - cube->curves.low[colour] < 1 / LARGEST_NUMBER ||
            cube->lattice.high[colour] - cube->lattice.low[colour] < 1 / LARGEST_NUMBER)
            return hub75_fail(in->error, HUB75_ERROR_READ,
                              "%s has an empty domain or input range. Make its maximum larger "
                              "than its minimum.",
                              in->name);
    return true;
}

bool hub75_cube_parse(hub75_cube *cube, const char *text, const char *name, hub75_error *error)
{
    *cube = (hub75_cube){.curves.high = {1, 1, 1}, .lattice.high = {1, 1, 1}};
    reader in = {.cube = cube, .name = name, .error = error, .domain[1] = {1, 1, 1}};
    in.locale = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    if (!in.locale)
        return hub75_fail_memory(error);
    bool good = true;
    while (good && *text) {
        in.line++;
        in.start = in.at = text;
        good = read_line(&in);
        text = strchrnul(in.at, '\n');
        text += *text == '\n';
    }
    freelocale(in.locale);
    good = good && check_whole(&in);
    if (!good)
        hub75_cube_finish(cube);
    return good;
}

void hub75_cube_finish(hub75_cube *cube)
{
    free(cube->curves.entries);
    free(cube->lattice.entries);
    *cube = (hub75_cube){0};
}
