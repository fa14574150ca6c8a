/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Adapter boards: which GPIO carries which HUB75 signal. */
#pragma once

#include "base/error.h"

#include <stdint.h>

#define HUB75_MAX_PORTS 6
#define HUB75_MAX_GPIO 53
#define HUB75_ADDRESS_LINES 5

/* A set of GPIOs, or their levels: bit n is GPIOn. */
typedef uint64_t hub75_pins;
#define HUB75_PIN(n) ((hub75_pins)1 << (n))

/* A signal may be on several pins at once, or on none (0). */
typedef struct hub75_pinmap {
    const char *name;
    const char *description;
    int ports;
    hub75_pins oe, clk, lat;
    hub75_pins address[HUB75_ADDRESS_LINES]; /* A to E */
    hub75_pins data[HUB75_MAX_PORTS][6];     /* R1 G1 B1 R2 G2 B2 */
    hub75_pins bridged;   /* a pin that is soldered to a signal's pin, so it must be an input */
    int default_clock_hz; /* upper limit of the default pixel clock; 0 for none */
    /* Each port is a microcontroller of its own, wired like the first. The other ports' colour
     * pins are numbers that no chip has, which only keep the ports apart in a simulation. */
    bool chip_per_port;
    bool on_microcontroller; /* the numbers are those of its GPIOs, and not a Pi's */
} hub75_pinmap;

/* The known adapters, ended by an entry with no name. */
extern const hub75_pinmap hub75_pinmaps[];

/* NULL if no adapter has that name. */
const hub75_pinmap *hub75_pinmap_named(const char *name);

/* "R1", "G1" and so on, in the order of `data`. */
extern const char *const hub75_data_signal_names[6];

/* Refuses a map with a signal missing, a pin used twice, or a control signal above GPIO31. */
bool hub75_pinmap_check(const hub75_pinmap *map, hub75_error *error);

/* Returns the back end's default pixel clock `clock_hz`, lowered to this adapter's limit. */
static inline int hub75_pinmap_clock_hz(const hub75_pinmap *map, int clock_hz)
{
    return map->default_clock_hz && map->default_clock_hz < clock_hz ? map->default_clock_hz
                                                                     : clock_hz;
}

/* The number of the lowest pin of a set that is not empty. */
static inline int hub75_first_pin(hub75_pins pins)
{
    return __builtin_ctzll(pins);
}
