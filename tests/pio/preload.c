/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Sets the stand-in up as an LD_PRELOAD library, for a wall on the regular pin map.
 * PIO_DRIVER is "queueing" or "blocking"; PIO_CAPTURE, if set, names a file for the pins. */
#include "check.h"
#include "sim/vcdwriter.h"
#include "standin.h"

#include <string.h>

#define OE (1U << 18)

static hub75_vcd_writer *writer;

static int number(const char *name)
{
    const char *text = getenv(name);
    return text ? (int)strtol(text, NULL, 0) : 0;
}

static void observe(void *user, int64_t ns, uint32_t levels)
{
    const char *path = getenv("PIO_CAPTURE");
    if (!path)
        return;
    if (!writer)
        writer =
            hub75_vcd_create(path, HUB75_PIN(28) - 1, number("PIO_OE_RESTS_LOW") ? 0 : OE, 0, NULL);
    CHECK(writer, "cannot write %s", path);
    hub75_vcd_write(writer, ns, levels);
}

static void released(void *user, int64_t ns)
{
    CHECK(!standin.released_with_oe, "the machines were stopped while they had OE");
    CHECK(hub75_vcd_close(writer, ns, NULL), "cannot write the capture");
    writer = NULL;
}

__attribute__((constructor)) static void set_up(void)
{
    const char *driver = getenv("PIO_DRIVER");
    standin_reset(&(standin_setup){.queues = !driver || strcmp(driver, "queueing") == 0,
                                   .oe = OE,
                                   .oe_rests_low = number("PIO_OE_RESTS_LOW"),
                                   .buffer_ms = number("PIO_BUFFER_MS"),
                                   .taken_machines = (unsigned)number("PIO_TAKEN_MACHINES"),
                                   .stuck_after = number("PIO_STUCK_AFTER"),
                                   .observe = observe,
                                   .released = released});
}
