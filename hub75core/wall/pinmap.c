/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "wall/pinmap.h"

#include <stdio.h>
#include <string.h>

/* Adafruit's own driver runs these boards no faster, and some walls on them need still less. */
#define ADAFRUIT_CLOCK_HZ 13500000

#define P HUB75_PIN
#define PORT(r1, g1, b1, r2, g2, b2)                                                               \
    {                                                                                              \
        P(r1), P(g1), P(b1), P(r2), P(g2), P(b2)                                                   \
    }
#define PORT_FROM(p) PORT(p, (p) + 1, (p) + 2, (p) + 3, (p) + 4, (p) + 5)
#define OTHER_CHIPS PORT_FROM(32), PORT_FROM(38), PORT_FROM(44), PORT_FROM(50), PORT_FROM(56)

const hub75_pinmap hub75_pinmaps[] = {
    {
        .name = "regular",
        .description = "Direct wiring, Active-3, Adafruit Triple Bonnet (3 ports)",
        .ports = 3,
        .oe = P(18),
        .clk = P(17),
        .lat = P(4),
        .address = {P(22), P(23), P(24), P(25), P(15)},
        .data = {PORT(11, 27, 7, 8, 9, 10), PORT(12, 5, 6, 19, 13, 20), PORT(14, 2, 3, 26, 16, 21)},
    },
    {
        .name = "adafruit-hat",
        .description = "Adafruit HAT or Bonnet",
        .ports = 1,
        .oe = P(4),
        .clk = P(17),
        .lat = P(21),
        .address = {P(22), P(26), P(27), P(20), P(24)},
        .data = {PORT(5, 13, 6, 12, 16, 23)},
        /* The board may have the bridge, and other maps leave GPIO18 driven high. */
        .bridged = P(18),
        .default_clock_hz = ADAFRUIT_CLOCK_HZ,
    },
    {
        .name = "adafruit-hat-pwm",
        .description = "Adafruit HAT or Bonnet with GPIO4 bridged to GPIO18",
        .ports = 1,
        .oe = P(18),
        .clk = P(17),
        .lat = P(21),
        .address = {P(22), P(26), P(27), P(20), P(24)},
        .data = {PORT(5, 13, 6, 12, 16, 23)},
        .bridged = P(4),
        .default_clock_hz = ADAFRUIT_CLOCK_HZ,
    },
    {
        .name = "regular-pi1",
        .description = "Direct wiring on the 26-pin header of a Pi 1",
        .ports = 1,
        .oe = P(18),
        .clk = P(17),
        .lat = P(4),
        .address = {P(22), P(23), P(24), P(25), P(15)},
        .data = {{P(11), P(21) | P(27), P(7), P(8), P(9), P(10)}},
    },
    {
        .name = "classic",
        .description = "Early adapter boards (3 ports, no E line)",
        .ports = 3,
        .oe = P(27),
        .clk = P(11),
        .lat = P(4),
        .address = {P(7), P(8), P(9), P(10)},
        .data = {PORT(17, 18, 22, 23, 24, 25), PORT(12, 5, 6, 19, 13, 20),
                 PORT(14, 2, 3, 15, 26, 21)},
    },
    {
        .name = "classic-pi1",
        .description = "Early adapter boards on a Pi 1 (no E line)",
        .ports = 1,
        .oe = P(0) | P(2),
        .clk = P(1) | P(3),
        .lat = P(4),
        .address = {P(7), P(8), P(9), P(10)},
        .data = {PORT(17, 18, 22, 23, 24, 25)},
    },
    {
        .name = "compute-module",
        .description = "Compute Module carrier (6 ports)",
        .ports = 6,
        .oe = P(18),
        .clk = P(16),
        .lat = P(17),
        .address = {P(2), P(3), P(4), P(5), P(6)},
        .data = {PORT_FROM(7), PORT(13, 14, 15, 19, 20, 21), PORT_FROM(22), PORT_FROM(28),
                 PORT_FROM(34), PORT_FROM(40)},
    },
    {
        .name = "interstate75",
        .description = "Interstate 75, or a Pico wired alike (backend=rp2040)",
        .on_microcontroller = true,
        .ports = 6,
        .oe = P(13),
        .clk = P(11),
        .lat = P(12),
        .address = {P(6), P(7), P(8), P(9), P(10)},
        .data = {PORT_FROM(0), OTHER_CHIPS},
        .chip_per_port = true,
    },
    {
        .name = "feather-rp2040",
        .description = "Feather RP2040 with the RGB Matrix FeatherWing (backend=rp2040, no E line)",
        .on_microcontroller = true,
        .ports = 6,
        .oe = P(0),
        .clk = P(13),
        .lat = P(1),
        .address = {P(25), P(24), P(29), P(28)},
        .data = {PORT(8, 7, 9, 11, 10, 12), OTHER_CHIPS},
        .chip_per_port = true,
    },
    {0},
};

const hub75_pinmap *hub75_pinmap_named(const char *name)
{
    for (const hub75_pinmap *map = hub75_pinmaps; map->name; map++)
        if (strcmp(map->name, name) == 0)
            return map;
    return NULL;
}

const char *const hub75_data_signal_names[6] = {"R1", "G1", "B1", "R2", "G2", "B2"};

typedef struct pin_owners {
    char signal[64][24];
    hub75_error *error;
} pin_owners;

static bool claim(pin_owners *owners, const char *signal, hub75_pins pins)
{
    if (!pins)
        return hub75_fail(owners->error, HUB75_ERROR_SETTINGS,
                          "The pin map has no pin for %s. Give it a GPIO number.", signal);
    for (; pins; pins &= pins - 1) {
        int pin = hub75_first_pin(pins);
        if (owners->signal[pin][0])
            return hub75_fail(owners->error, HUB75_ERROR_SETTINGS,
                              "The pin map uses GPIO%d for both %s and %s. Give each its own pin.",
                              pin, owners->signal[pin], signal);
        snprintf(owners->signal[pin], sizeof owners->signal[pin], "%s", signal);
    }
    return true;
}

static bool claim_control(pin_owners *owners, const char *signal, hub75_pins pins)
{
    if (pins >> 32)
        return hub75_fail(owners->error, HUB75_ERROR_SETTINGS,
                          "The pin map puts %s above GPIO31, where only colour signals can go. "
                          "Move it to a lower pin.",
                          signal);
    return claim(owners, signal, pins);
}

bool hub75_pinmap_check(const hub75_pinmap *map, hub75_error *error)
{
    pin_owners owners = {.error = error};
    char signal[24];
    if (!claim_control(&owners, "OE", map->oe) || !claim_control(&owners, "CLK", map->clk) ||
        !claim_control(&owners, "LAT", map->lat))
        return false;
    for (int line = 0; line < HUB75_ADDRESS_LINES; line++) {
        snprintf(signal, sizeof signal, "%c", 'A' + line);
        if (map->address[line] && !claim_control(&owners, signal, map->address[line]))
            return false;
    }
    for (int port = 0; port < (map->ports ? map->ports : 1); port++) {
        for (int i = 0; i < 6; i++) {
            snprintf(signal, sizeof signal, "%s of port %d", hub75_data_signal_names[i], port + 1);
            if (!claim(&owners, signal, map->data[port][i]))
                return false;
        }
    }
    return true;
}
