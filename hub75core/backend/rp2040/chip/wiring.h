/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The boards' GPIO numbers. Everything in this folder is built for the host and the firmware. */
#pragma once

#include <stdint.h>

/* The numbers are sent in messages. */
typedef enum hub75_rp2040_wiring_id {
    HUB75_RP2040_INTERSTATE75,
    HUB75_RP2040_FEATHER,
    HUB75_RP2040_WIRINGS,
} hub75_rp2040_wiring_id;

typedef struct hub75_rp2040_wiring {
    const char *name;                    /* as in gpio-mapping */
    uint8_t colour_base;                 /* the first of six colour pins, in any order */
    uint8_t address_base, address_count; /* a run of pins that includes A to E */
    uint32_t address_pins;
    uint8_t clk, lat, oe;
    uint8_t spi_clock, spi_in, spi_out, spi_select;
} hub75_rp2040_wiring;

static const hub75_rp2040_wiring hub75_rp2040_wirings[HUB75_RP2040_WIRINGS] = {
    {"interstate75", 0, 6, 5, 0x1FU << 6, 11, 12, 13, 26, 27, 20, 28},
    {"feather-rp2040", 7, 24, 6, 0x33U << 24, 13, 1, 0, 18, 19, 20, 26},
};
