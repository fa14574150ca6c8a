/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The time that frames take on an SPI link. */
#include "backend/rp2040/pacer.h"

#include "base/util.h"

#include <math.h>

#define SPI_CALL_US                                                                                \
    40 /* that Linux is assumed to add to each transfer; the pauses do not rely on it */

/* The firmware's cycles, as the emulator counts them, with a tenth more for DMA's use of RAM. */
enum {
    MESSAGE_CYCLES = 2500,
    BYTE_CYCLES = 11,
    ROW_CYCLES = 95,
    PLANE_ROW_CYCLES = 50,
    ROW_CLOCK_CYCLES = 12,
    SELECTION_CYCLES = 200,
    COLOUR_TABLE_CYCLES = 20500,
    PALETTE_GROUP_CYCLES = 160,
    FULL_GROUP_CYCLES = 365,
};

static int64_t longest_pass_ns(const hub75_schedule *schedule)
{
    int64_t longest = 0;
    for (int i = 0; i < schedule->pass_count; i++)
        longest = HUB75_MAX(longest, schedule->passes[i].ticks);
    return hub75_schedule_ns(schedule, longest + schedule->costs.per_period);
}

/* How long the firmware is busy with a message, once it has arrived. */
static double handling_us(const hub75_rp2040_plan *plan, const hub75_schedule *schedule,
                          hub75_rp2040_type type, size_t length)
{
    const hub75_rp2040_layout *layout = &plan->signals.layout;
    const int64_t tables =
        (schedule->depth + HUB75_RP2040_PLANES_IN_WORD - 1) / HUB75_RP2040_PLANES_IN_WORD;
    const int clocks = (int)plan->signals.row_clocks;
    const int selection = clocks ? SELECTION_CYCLES + clocks * ROW_CLOCK_CYCLES : 0;
    int64_t cycles = MESSAGE_CYCLES + (int64_t)length * BYTE_CYCLES;
    if (type == HUB75_RP2040_LAYOUT)
        cycles += (int64_t)layout->addresses *
                  (schedule->pulse_count * ROW_CYCLES + schedule->depth * PLANE_ROW_CYCLES +
                   schedule->pass_count * selection);
    else if (type == HUB75_RP2040_COLOURS)
        cycles += tables * COLOUR_TABLE_CYCLES;
    else if (type == HUB75_RP2040_PIXELS)
        cycles += tables * (int64_t)(length / hub75_rp2040_group_bytes(layout->format)) *
                  (layout->format == HUB75_RP2040_FULL ? FULL_GROUP_CYCLES : PALETTE_GROUP_CYCLES);
    else if (type == HUB75_RP2040_SHOW)
        cycles += longest_pass_ns(schedule) / HUB75_RP2040_CYCLE_NS;
    return (double)cycles * 1e6 / HUB75_RP2040_CLOCK_HZ;
}

static double wire_us(const hub75_rp2040_plan *plan, size_t size)
{
    return (double)size * 8e6 / plan->spi_hz;
}

/* The last frame may have left the firmware as far behind as is allowed. */
hub75_rp2040_pacer hub75_rp2040_pacer_start(const hub75_rp2040_plan *plan,
                                            const hub75_schedule *schedule)
{
    return (hub75_rp2040_pacer){plan, schedule, wire_us(plan, HUB75_RP2040_MESSAGE_BYTES)};
}

int hub75_rp2040_pacer_add(hub75_rp2040_pacer *pacer, hub75_rp2040_type type, size_t length,
                           bool precedes_show)
{
    const hub75_rp2040_plan *plan = pacer->plan;
    const size_t size = hub75_rp2040_message_size(length);
    const double lag = fmax(pacer->lag_us - wire_us(plan, size), 0) +
                       handling_us(plan, pacer->schedule, type, length);
    /* Several boards must all have caught up when their SHOWs come. */
    const double allowed =
        precedes_show && plan->wall->ports > 1 ? 0 : wire_us(plan, HUB75_RP2040_MESSAGE_BYTES);
    const int pause = (int)ceil(fmax(lag - allowed, 0));
    pacer->lag_us = lag - pause;
    pacer->total_us += SPI_CALL_US + wire_us(plan, size) + pause;
    pacer->total_bytes += size;
    return pause;
}
