/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A Value Change Dump to pin levels. */
#include "sim/vcdreader.h"

#include "base/util.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define LONGEST_WORD 127
#define LONGEST_IDENTIFIER 15
#define MOST_WIRES 128
#define LATEST_NS 1e17

typedef struct reader {
    FILE *file;
    long line;
    char word[LONGEST_WORD + 1];
    const hub75_channel *channels;
    int channel_count;
    double ns_per_step;
    hub75_pins by_letter[256]; /* wires whose identifier is one character */
    struct {
        char identifier[LONGEST_IDENTIFIER + 1];
        hub75_pins pins;
    } wires[MOST_WIRES];
    int wire_count;
    hub75_vcd_info *info;
    hub75_error *error;
} reader;

/* NULs and bytes past ASCII are skipped, so that UTF-16 and byte-order marks are read too. */
static bool next_word(reader *in)
{
    int length = 0, letter;
    while ((letter = getc_unlocked(in->file)) != EOF) {
        if (letter > ' ' && letter < 0x80 && length < LONGEST_WORD) {
            in->word[length++] = (char)letter;
        } else if (letter && letter <= ' ' && length) {
            ungetc(letter, in->file);
            break;
        }
        in->line += letter == '\n';
    }
    in->word[length] = '\0';
    return length > 0;
}

static bool is(const reader *in, const char *word)
{
    return strcmp(in->word, word) == 0;
}

static bool next_in_section(reader *in)
{
    return next_word(in) && !is(in, "$end");
}

static void skip_section(reader *in)
{
    while (!is(in, "$end") && next_word(in))
        continue;
}

static bool malformed(const reader *in, const char *what)
{
    return hub75_fail(in->error, HUB75_ERROR_READ,
                      "Line %ld: %s. Export the capture as a Value Change Dump (VCD).", in->line,
                      what);
}

/* Reads "25 ns" or "25ns". Returns 0 if that is not there. */
static double read_duration_ns(reader *in)
{
    static const char *const units[] = {"fs", "ps", "ns", "us", "ms", "s"};
    char *unit;
    double ns = next_in_section(in) ? (double)strtoll(in->word, &unit, 10) / 1e6 : 0;
    if (ns <= 0)
        return 0;
    if (!*unit && next_in_section(in))
        unit = in->word;
    for (int i = 0; i < HUB75_COUNT(units); i++, ns *= 1000)
        if (strcasecmp(unit, units[i]) == 0)
            return ns < LATEST_NS ? ns : 0;
    return 0;
}

static hub75_pins pins_named(const reader *in, const char *name)
{
    for (int i = 0; i < in->channel_count; i++)
        if (strcasecmp(name, in->channels[i].name) == 0)
            return in->channels[i].pins;
    if (strncasecmp(name, "GPIO", 4) != 0)
        return 0;
    char *end;
    long pin = strtol(name + 4, &end, 10);
    return end > name + 4 && !*end && pin >= 0 && pin <= HUB75_MAX_GPIO ? HUB75_PIN(pin) : 0;
}

/* $var TYPE BITS IDENTIFIER NAME... $end */
static bool read_variable(reader *in)
{
    char identifier[LONGEST_WORD + 1], name[2 * LONGEST_WORD] = "";
    for (int i = 0; i < 3; i++)
        if (!next_in_section(in))
            return malformed(in, "a $var is cut short");
    memcpy(identifier, in->word, sizeof identifier);
    for (size_t used = 0; next_in_section(in) && used < LONGEST_WORD - 1; used = strlen(name))
        snprintf(name + used, sizeof name - used, "%s%s", used ? " " : "", in->word);
    hub75_pins pins = pins_named(in, name);
    in->info->pins |= pins;
    if (!identifier[1]) {
        in->by_letter[(unsigned char)identifier[0]] |= pins;
    } else if (pins) {
        if (in->wire_count == MOST_WIRES || strlen(identifier) > LONGEST_IDENTIFIER)
            return malformed(in, "there are too many wires, or an identifier is too long");
        memcpy(in->wires[in->wire_count].identifier, identifier, LONGEST_IDENTIFIER + 1);
        in->wires[in->wire_count++].pins = pins;
    }
    return true;
}

static bool read_header(reader *in)
{
    while (next_word(in)) {
        if (in->word[0] != '$')
            continue; /* some analysers put a line of their own first */
        bool last = is(in, "$enddefinitions");
        if (is(in, "$timescale"))
            in->ns_per_step = read_duration_ns(in);
        else if (is(in, "$comment") && next_in_section(in) && is(in, "period"))
            in->info->period_ns = read_duration_ns(in);
        else if (is(in, "$var") && !read_variable(in))
            return false;
        skip_section(in);
        if (last)
            return in->ns_per_step > 0 || malformed(in, "the header has no valid $timescale");
    }
    return malformed(in, "the file ends before $enddefinitions");
}

static hub75_pins pins_of(const reader *in, const char *identifier)
{
    if (!identifier[0] || !identifier[1])
        return in->by_letter[(unsigned char)identifier[0]];
    hub75_pins pins = 0;
    for (int i = 0; i < in->wire_count; i++)
        pins |= strcmp(identifier, in->wires[i].identifier) == 0 ? in->wires[i].pins : 0;
    return pins;
}

static bool read_changes(reader *in, hub75_probe probe)
{
    hub75_pins levels = 0;
    int64_t ns = 0;
    bool pending = false;
    /* A last word with no line end after it may have been cut anywhere. */
    while (next_word(in) && !feof_unlocked(in->file)) {
        char kind = in->word[0];
        if (kind == '#') {
            char *end;
            double next = (double)strtoll(in->word + 1, &end, 10) * in->ns_per_step + 0.5;
            if (*end || next < (double)ns || next > LATEST_NS)
                return malformed(in, "a time is not a number, or lies before the last");
            if (pending && (int64_t)next > ns) {
                probe.see(probe.user, ns, levels);
                pending = false;
            }
            ns = (int64_t)next;
        } else if (strchr("01xXzZbB", kind)) {
            bool vector = kind == 'b' || kind == 'B';
            bool high = vector ? in->word[strlen(in->word) - 1] == '1' : kind == '1';
            hub75_pins pins = !vector         ? pins_of(in, in->word + 1)
                              : next_word(in) ? pins_of(in, in->word)
                                              : 0;
            levels = high ? levels | pins : levels & ~pins;
            pending = true;
        } else if (kind == 'r' || kind == 'R') {
            next_word(in);
        } else if (is(in, "$comment")) {
            skip_section(in);
        } else if (kind != '$') {
            return malformed(in, "this is neither a time nor a value");
        }
    }
    if (pending)
        probe.see(probe.user, ns, levels);
    in->info->end_ns = ns;
    return true;
}

bool hub75_vcd_read(FILE *file, const hub75_channel *channels, int channel_count, hub75_probe probe,
                    hub75_vcd_info *info, hub75_error *error)
{
    reader in = {.file = file,
                 .line = 1,
                 .channels = channels,
                 .channel_count = channel_count,
                 .info = info,
                 .error = error};
    *info = (hub75_vcd_info){0};
    if (fseek(file, 0, SEEK_SET) < 0)
        return hub75_fail(error, HUB75_ERROR_READ,
                          "It is read twice, so it cannot be a pipe. Save it to a file first.");
    return read_header(&in) && read_changes(&in, probe);
}
