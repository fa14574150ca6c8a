/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A LAYOUT message, and the lists from which DMA replays one period of it.
 *
 * The payload is a hub75_rp2040_layout, then a word for each pulse, and then a selection for each
 * row, in the order of a pass, and one more that clears the row driver. A selection is followed by
 * its runs. */
#pragma once

#include "backend/rp2040/chip/message.h"
#include "backend/rp2040/chip/program.h"

#define HUB75_RP2040_MAX_DEPTH 12
#define HUB75_RP2040_MAX_ADDRESSES 64
#define HUB75_RP2040_MAX_COLUMNS 4096
#define HUB75_RP2040_MAX_PULSES 512
#define HUB75_RP2040_MAX_SETUPS 4
/* The memory for one frame. Two of these take most of the chip's RAM. */
#define HUB75_RP2040_FRAME_WORDS 28800
/* Narrower rows get extra columns, which fall out of the chain's far end. That bounds the length of
 * the lists, and makes every row longer than the shifter's FIFO. */
#define HUB75_RP2040_FEWEST_GROUPS 13

typedef enum hub75_rp2040_format {
    HUB75_RP2040_FULL,    /* three indices for a pixel: one for each colour pin */
    HUB75_RP2040_PALETTE, /* one index for all three */
    HUB75_RP2040_FORMATS,
} hub75_rp2040_format;

/* Times are in ticks. */
typedef struct hub75_rp2040_layout {
    uint8_t wiring, format, depth, addresses;
    uint16_t columns, pulse_count;
    hub75_rp2040_pace pace;
    uint32_t lead;       /* the dark wait before each row */
    uint32_t tail;       /* more of it, once in a period */
    uint16_t step_wait;  /* in each half of a serial row driver's clock */
    uint16_t silence_ms; /* the wall goes dark when no SHOW has come for this long */
    uint8_t latch_clocks, inverse, setup_count, reserved;
    /* The column drivers' registers, which are written at the start of every period. */
    struct hub75_rp2040_setup {
        uint16_t word, latch_clocks;
    } setups[HUB75_RP2040_MAX_SETUPS];
} hub75_rp2040_layout;

/* A pulse's word. A visit is the pulses that a row shows while it stays selected. */
enum {
    HUB75_RP2040_PLANE_MASK = 0xF,
    HUB75_RP2040_ENDS_VISIT = 0x10,
    HUB75_RP2040_TICKS_AT = 6,
};

#define HUB75_RP2040_RUN_COUNT_AT 12

typedef struct hub75_rp2040_selection {
    /* The pulse with which this row starts a period, which staggers the rows. The bits from
     * HUB75_RP2040_RUN_COUNT_AT on are the number of its runs. */
    uint16_t pulse_and_runs;
    uint8_t address;
    uint8_t lines; /* the address lines while it is lit */
} hub75_rp2040_selection;

/* Clock pulses for a serial row driver: the address lines in each half, so many times over. */
typedef struct hub75_rp2040_run {
    uint8_t first_half, second_half, clocks, reserved;
} hub75_rp2040_run;

/* Where a pass starts in the two lists. */
typedef struct hub75_rp2040_place {
    uint16_t row, timing;
} hub75_rp2040_place;

typedef struct hub75_rp2040_replay {
    hub75_rp2040_layout layout;
    hub75_rp2040_program program;
    uint32_t origin; /* the address of `memory` for DMA, set by the owner; never 0 */
    uint32_t row_words;
    uint32_t *rows;    /* the address of each row for the shifter, and then a 0 */
    uint32_t *timings; /* the timer's words */
    uint32_t timing_count, pass_count;
    /* The first pass includes the chips' set-up. After the last comes one more place, that of the
     * black row with which every period ends. */
    hub75_rp2040_place *places;
    /* It starts with the planes, as [address][plane][row_words]. */
    uint32_t memory[HUB75_RP2040_FRAME_WORDS];
} hub75_rp2040_replay;

/* The groups of columns that PIXELS carry for one address. The first may start with padding. */
static inline uint32_t hub75_rp2040_groups(uint32_t columns)
{
    return (columns + HUB75_RP2040_GROUP_COLUMNS - 1) / HUB75_RP2040_GROUP_COLUMNS;
}

static inline uint32_t hub75_rp2040_shifted_groups(uint32_t columns)
{
    uint32_t groups = hub75_rp2040_groups(columns);
    return groups > HUB75_RP2040_FEWEST_GROUPS ? groups : HUB75_RP2040_FEWEST_GROUPS;
}

/* The memory that a layout needs, given its passes and the row driver's clocks in a period. */
uint32_t hub75_rp2040_replay_words(const hub75_rp2040_layout *layout, uint32_t passes,
                                   uint32_t row_clocks);

/* Makes everything but the pixels. False if the message is malformed, or needs too much memory. */
bool hub75_rp2040_replay_build(hub75_rp2040_replay *replay, const hub75_rp2040_message *message);
