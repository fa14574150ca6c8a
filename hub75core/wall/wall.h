/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A wall of panels, reduced to one table of the canvas pixel that each LED shows. */
#pragma once

#include "base/error.h"
#include "spwm/registers.h"
#include "wall/multiplex.h"
#include "wall/panel.h"
#include "wall/pinmap.h"
#include "wall/point.h"

#define HUB75_MIN_ROWS 4
#define HUB75_MAX_ROWS 128
#define HUB75_MIN_COLS 8
#define HUB75_MAX_CHAIN 64
#define HUB75_MAX_WIRE_WIDTH 4096
#define HUB75_MAX_CANVAS_SIDE 16384
#define HUB75_MAX_CANVAS_PIXELS (4096 * 1024)
#define HUB75_MAX_MAPPERS 16

/* What sets one panel apart from the others. */
typedef struct hub75_panel_setting {
    int port, position;   /* from 0; position 0 is plugged into the Pi */
    int x, y;             /* its top left on the canvas; negative leaves it where it is */
    int turns;            /* quarter turns clockwise by which it is mounted */
    char rgb_sequence[4]; /* "" for the wall's */
    double gain[3];       /* red, green, blue: 0 to 1 */
} hub75_panel_setting;

typedef struct hub75_wall_params {
    int rows, cols; /* of one panel */
    int chain, parallel;
    const hub75_pinmap *pinmap; /* NULL: regular */
    int multiplexing;
    const hub75_table_entry *table; /* in place of `multiplexing`, unless NULL */
    size_t table_entries;
    hub75_row_type row_type;
    const char *panel_type;   /* NULL: plain */
    const char *rgb_sequence; /* NULL: RGB */
    bool inverse;
    const char *pixel_mapper; /* NULL: none */
    const hub75_panel_setting *panels;
    int panel_count;
    /* Only for S-PWM chips. */
    const hub75_spwm_registers *registers; /* NULL: the chip's built-in table */
    int depth;                             /* 0: a safe default for the chip */
} hub75_wall_params;

typedef struct hub75_wall_panel {
    uint8_t colours[3]; /* the colour (0 red, 1 green, 2 blue) sent on the R, G and B pins */
    double gain[3];     /* by colour */
} hub75_wall_panel;

/* What the column drivers expect on the pins. */
typedef enum hub75_panel_protocol {
    HUB75_PANEL_PLAIN, /* the host sends a row at a time, and times its light with OE */
    HUB75_PANEL_SPWM,  /* the host sends whole frames, and the chips make their own PWM */
    HUB75_PANEL_PROTOCOLS,
} hub75_panel_protocol;

/* Thread-safety: constant once made. */
typedef struct hub75_wall {
    int width, height; /* the canvas */
    int chain, ports;
    int wire_width; /* clocks in one row of a whole chain */
    int addresses;
    /* The rank of each address going down a panel: 0 for the topmost, and so on. */
    uint8_t row_order[HUB75_MAX_ADDRESSES];
    /* [lane][address][wire_x]: the canvas pixel that each LED shows. Port p has lanes 2p and
     * 2p + 1, and wire_x 0 is clocked first. */
    hub75_point *leds;
    /* [port][slot], in wire order: slot 0 is the far end of the chain. */
    hub75_wall_panel panels[HUB75_MAX_PORTS][HUB75_MAX_CHAIN];
    /* One panel before any arranging. */
    hub75_panel_layout layout;

    hub75_pinmap pins; /* with the signals that this wall does not use left out */
    hub75_pins data_pins, address_pins, all_pins;
    hub75_row_type row_type;
    hub75_panel_protocol protocol;
    hub75_pins rest_levels; /* the pins that are high while nothing is shown */

    /* For HUB75_PANEL_PLAIN. */
    hub75_chip_type chip;
    bool inverse;
    /* For HUB75_PANEL_SPWM. */
    struct {
        const hub75_spwm_chip *chip;
        hub75_spwm_registers registers; /* with the number of rows filled in */
        int depth;                      /* white is the word with this many low bits set */
    } spwm;
} hub75_wall;

/* Builds a wall (see wall/create.c). Returns NULL with an error if the wall is impossible or past a
 * limit. */
hub75_wall *hub75_wall_create(const hub75_wall_params *params, hub75_error *error);
void hub75_wall_destroy(hub75_wall *wall);

/* Reads an ordering of R, G and B in any case. */
bool hub75_rgb_sequence_parse(const char *sequence, uint8_t colours[3], hub75_error *error);

static inline int hub75_wall_lanes(const hub75_wall *wall)
{
    return wall->ports * 2;
}

static inline size_t hub75_wall_leds(const hub75_wall *wall)
{
    return (size_t)hub75_wall_lanes(wall) * wall->addresses * wall->wire_width;
}

/* Where a row of `leds` starts. */
static inline size_t hub75_wall_row(const hub75_wall *wall, int lane, int address)
{
    return ((size_t)lane * wall->addresses + address) * wall->wire_width;
}

/* The pins of a lane's R, G and B. */
static inline const hub75_pins *hub75_wall_lane_pins(const hub75_wall *wall, int lane)
{
    return wall->pins.data[lane / 2] + lane % 2 * 3;
}

/* Turns a set of address lines (bit 0 is A) into pins. */
static inline hub75_pins hub75_address_pins(const hub75_wall *wall, unsigned lines)
{
    hub75_pins pins = 0;
    for (int line = 0; line < HUB75_ADDRESS_LINES; line++)
        pins |= lines >> line & 1 ? wall->pins.address[line] : 0;
    return pins;
}

/* 32-bit GPIO registers that the pins span: 1 or 2. */
static inline int hub75_wall_banks(const hub75_wall *wall)
{
    return wall->all_pins >> 32 ? 2 : 1;
}
