/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* S-PWM chips: column drivers that keep a frame in their own memory and make their own PWM. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* How the chips of a family are scanned, and how their registers are named. */
typedef enum hub75_spwm_family {
    /* OE is the grey clock, and the length of LAT chooses a register. */
    HUB75_SPWM_FM6353,
    HUB75_SPWM_FM6363,
    HUB75_SPWM_MBI5153,
    /* OE pulses once a row, and the high byte of a word chooses a register. */
    HUB75_SPWM_FM6373,
    HUB75_SPWM_DP3264,
} hub75_spwm_family;

typedef enum hub75_spwm_action {
    HUB75_SPWM_END,
    HUB75_SPWM_COMMAND,        /* LAT alone */
    HUB75_SPWM_WRITE_WORD,     /* `operand` goes to every chip */
    HUB75_SPWM_WRITE_REGISTER, /* the register with the number `operand` is written */
    HUB75_SPWM_WRITE_NEXT,     /* the table's next word is written; the table repeats for ever */
} hub75_spwm_action;

/* One step of what is sent between two frames. */
typedef struct hub75_spwm_step {
    hub75_spwm_action action;
    uint8_t latch_clocks, idle_clocks; /* with LAT high, and afterwards */
    uint16_t operand;
} hub75_spwm_step;

#define HUB75_SPWM_MAX_STEPS 14

/* How one row is scanned, in periods of CLK. */
typedef struct hub75_spwm_row {
    int clocks;       /* from one row to the next, at the least */
    int pulse;        /* the length of the OE pulse, or the number of grey clocks */
    int first_pulse;  /* the same in the first row of a frame */
    int change_lead;  /* the row changes this long before its pulse; if negative, after its start */
    int last_high_ns; /* unless 0, one more grey clock follows, which is high for this long */
    int pause_ns;     /* the least time from the row change to the pulse */
} hub75_spwm_row;

/* A register's word for the red, green and blue chips. If green is 0, all three get the first. */
typedef uint16_t hub75_spwm_default[3];

typedef struct hub75_spwm_chip {
    const char *name;
    const char *other_name; /* as some makers print it; may be NULL */
    hub75_spwm_family family;
    int depth; /* the low bits of a word that are known to count; 0 if the registers tell */
    hub75_spwm_row row;
    const hub75_spwm_step *steps;
    const hub75_spwm_default *registers;
    int register_count;
    int latch_idle_clocks;   /* after each data latch */
    int passes_after_upload; /* whole passes that must follow an upload */
} hub75_spwm_chip;

/* For messages to the user. */
#define HUB75_SPWM_CHIP_NAMES                                                                      \
    "FM6353, ICN2053, ICND2153, FM6363, FM6373, ICND1065, ICND1065L, ICN2055, SM16380SH, DP3264, " \
    "DP3265, DP3364 and MBI5153"

/* The known chips, ended by an entry with no name. */
extern const hub75_spwm_chip hub75_spwm_chips[];

/* Finds a chip by the start of `name`, in any case, since makers add suffixes. NULL if none. */
const hub75_spwm_chip *hub75_spwm_chip_find(const char *name);

/* Whether OE carries the grey clock. Such chips also have numbered registers. */
static inline bool hub75_spwm_has_grey_clock(hub75_spwm_family family)
{
    return family < HUB75_SPWM_FM6373;
}
