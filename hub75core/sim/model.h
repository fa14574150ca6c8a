/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A model of a wall of panels, whose only input is the levels of its pins. */
#pragma once

#include "wall/wall.h"

/* A time during which the same LEDs were on. */
typedef struct hub75_flash {
    int64_t start, end;
    uint64_t addresses;        /* bit a: the rows at address a were switched on */
    const hub75_pins *columns; /* [wire_x]: the colour pins whose LED was on */
    /* NULL if those LEDs were on for the whole flash. Otherwise [wire_x][lane * 3 + pin]: the share
     * of the flash for which each LED was on, out of hub75_flash_full(). */
    const uint16_t *words;
} hub75_flash;

static inline int hub75_flash_full(const hub75_wall *wall)
{
    return wall->protocol == HUB75_PANEL_SPWM ? (1 << wall->spwm.depth) - 1 : 1;
}

/* An observer is told of every interval in which a row could be lit, even if no LED was on. */
typedef struct hub75_observer {
    void (*flash)(void *user, const hub75_flash *flash);
    void *user;
    /* This optional callback is called when chips with frame memory start to show a new frame.
     * `rows` has what each address will show, with no times, and stays as it is until the next
     * frame. */
    void (*frame)(void *user, int64_t ns, const hub75_flash *rows, bool black);
} hub75_observer;

/* Faults that involve OE count only while some LED is on, or is about to be. */
typedef enum hub75_fault {
    HUB75_FAULT_DATA_AT_CLOCK,
    HUB75_FAULT_SHORT_CLOCK,
    HUB75_FAULT_SHORT_LATCH,
    HUB75_FAULT_LATCH_LENGTH,
    HUB75_FAULT_LATCH_WHILE_LIT,
    HUB75_FAULT_LATCH_AT_OE,
    HUB75_FAULT_ADDRESS_WHILE_LIT,
    HUB75_FAULT_ADDRESS_AT_OE,
    HUB75_FAULT_SHORT_ROW_CLOCK,
    HUB75_FAULT_SEVERAL_ROWS,
    HUB75_FAULT_SHORT_PULSE,
    HUB75_FAULT_NOT_SET_UP,
    HUB75_FAULT_ENDS_LIT,
    HUB75_FAULT_ROW_SLIP,
    HUB75_FAULT_SCAN_COUNT,
    HUB75_FAULT_PARTIAL_UPLOAD,
    HUB75_FAULT_NO_PRE_ACTIVATION,
    HUB75_FAULT_STALL,
    HUB75_FAULTS,
} hub75_fault;

extern const struct hub75_fault_info {
    const char *name, *description;
} hub75_fault_info[HUB75_FAULTS];

/* A word that the column drivers took into a register. */
typedef struct hub75_register_write {
    int latch_clocks;
    uint16_t word;
    hub75_pins pins; /* the colour pins on which every chip got that word */
} hub75_register_write;

typedef struct hub75_model_log {
    int64_t faults[HUB75_FAULTS], first_fault_ns[HUB75_FAULTS];
    int64_t shortest_pulse_ns, longest_pulse_ns; /* of pulses that lit an LED; 0 if none did */
    int64_t shortest_clock_ns;                   /* from one rising edge to the next */
    int64_t shortest_blank_ns;                   /* dark time around a change of row */
    hub75_register_write writes[8];              /* the first distinct register writes */
    int write_count;
    /* What the S-PWM chips at the far end of port 1 hold, in the order of first writing. */
    struct hub75_register_value {
        int name;           /* the register's number, or its address */
        uint16_t values[3]; /* by colour */
    } registers[256];
    int register_count;
} hub75_model_log;

/* Thread-safety: unsafe. */
typedef struct hub75_model hub75_model;

/* The model uses only the wall's pins, the size of its wire and its kinds of chip. Returns NULL if
 * memory runs out. */
hub75_model *hub75_model_create(const hub75_wall *wall, int min_pulse_ns, hub75_observer observer);
void hub75_model_destroy(hub75_model *model);

/* The callback of a hub75_probe. The first call gives the levels at the start. */
void hub75_model_see(void *model, int64_t ns, hub75_pins levels);

const hub75_model_log *hub75_model_end(hub75_model *model, int64_t ns);
