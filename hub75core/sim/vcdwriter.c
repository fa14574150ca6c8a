/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Pin levels to a Value Change Dump. */
#include "sim/vcdwriter.h"

#include "base/outfile.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define BUFFER_BYTES 65536
#define LONGEST_ENTRY 256

struct hub75_vcd_writer {
    hub75_outfile file;
    hub75_pins pins, levels;
    int64_t ns;
    char *next;
    char buffer[BUFFER_BYTES];
};

/* Identifiers are letters as far as possible, since some VCD readers fail on punctuation. */
static char identifier(int pin)
{
    return (char)(pin < 26 ? 'A' + pin : pin < 52 ? 'a' + pin - 26 : '%' + pin - 52);
}

static void drain(hub75_vcd_writer *writer)
{
    hub75_outfile_write(&writer->file, writer->buffer, (size_t)(writer->next - writer->buffer));
    writer->next = writer->buffer;
}

static void put_entry(hub75_vcd_writer *writer, int64_t ns, hub75_pins changed)
{
    if (writer->next > writer->buffer + BUFFER_BYTES - LONGEST_ENTRY)
        drain(writer);
    char *next = writer->next;
    if (ns != writer->ns) {
        char digits[20];
        int count = 0;
        for (uint64_t rest = (uint64_t)ns; rest || !count; rest /= 10)
            digits[count++] = (char)('0' + rest % 10);
        *next++ = '#';
        while (count)
            *next++ = digits[--count];
        *next++ = '\n';
        writer->ns = ns;
    }
    for (; changed; changed &= changed - 1) {
        int pin = hub75_first_pin(changed);
        *next++ = writer->levels >> pin & 1 ? '1' : '0';
        *next++ = identifier(pin);
        *next++ = '\n';
    }
    writer->next = next;
}

hub75_vcd_writer *hub75_vcd_create(const char *path, hub75_pins pins, hub75_pins levels,
                                   double period_ns, hub75_error *error)
{
    hub75_vcd_writer *writer = calloc(1, sizeof *writer);
    if (!writer) {
        hub75_fail_memory(error);
        return NULL;
    }
    if (!hub75_outfile_open(&writer->file, path, error)) {
        free(writer);
        return NULL;
    }
    char *next = writer->buffer;
    if (period_ns > 0)
        next +=
            sprintf(next, "$comment period %lld ps $end\n", (long long)(period_ns * 1000 + 0.5));
    next = stpcpy(next, "$timescale 1 ns $end\n$scope module header $end\n");
    for (hub75_pins rest = pins; rest; rest &= rest - 1)
        next += sprintf(next, "$var wire 1 %c GPIO%d $end\n", identifier(hub75_first_pin(rest)),
                        hub75_first_pin(rest));
    writer->next = stpcpy(next, "$upscope $end\n$enddefinitions $end\n");
    writer->pins = pins;
    writer->levels = levels & pins;
    writer->ns = -1;
    put_entry(writer, 0, pins);
    return writer;
}

void hub75_vcd_write(hub75_vcd_writer *writer, int64_t ns, hub75_pins levels)
{
    hub75_pins changed = (levels ^ writer->levels) & writer->pins;
    if (!changed)
        return;
    writer->levels ^= changed;
    put_entry(writer, ns, changed);
}

bool hub75_vcd_flush(hub75_vcd_writer *writer, hub75_error *error)
{
    drain(writer);
    return hub75_outfile_check(&writer->file, error);
}

bool hub75_vcd_close(hub75_vcd_writer *writer, int64_t end_ns, hub75_error *error)
{
    if (!writer)
        return true;
    if (end_ns > writer->ns)
        put_entry(writer, end_ns, 0);
    drain(writer);
    bool written = hub75_outfile_close(&writer->file, error);
    free(writer);
    return written;
}

static void write_levels(void *writer, int64_t ns, hub75_pins levels)
{
    hub75_vcd_write(writer, ns, levels);
}

hub75_probe hub75_vcd_probe(hub75_vcd_writer *writer)
{
    return (hub75_probe){write_levels, writer};
}
