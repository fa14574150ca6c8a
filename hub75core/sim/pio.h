/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* RP1's programmable I/O block, cycle by cycle. It knows nothing of panels or of our program. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define HUB75_PIOSIM_MACHINES 4
#define HUB75_PIOSIM_SLOTS 32
#define HUB75_PIOSIM_CYCLE_NS 5
#define HUB75_PIOSIM_FIFO_WORDS 8 /* twice that when joined */
#define HUB75_PIOSIM_LONGEST_LAG 16

typedef struct hub75_piosim_fifo {
    uint32_t words[2 * HUB75_PIOSIM_FIFO_WORDS];
    unsigned first, level, depth;
} hub75_piosim_fifo;

typedef struct hub75_piosim_machine {
    uint32_t clkdiv, execctrl, shiftctrl, pinctrl;
    uint32_t x, y, isr, osr;
    unsigned pc, isr_count, osr_count, delay;
    uint32_t divided; /* 256ths of a cycle until it runs again */
    int32_t injected; /* an instruction to run in place of the next; -1 for none */
    bool irq_raised;  /* it has raised the flag of the IRQ WAIT that it is stalled on */
    bool starved;     /* it is stalled on an empty TX FIFO */
    bool stalled;     /* it is stalled for any reason */
    uint32_t sticky_pins, sticky_levels;
    hub75_piosim_fifo tx, rx;
} hub75_piosim_machine;

/* Fields may be set between calls. Thread-safety: unsafe. */
typedef struct hub75_piosim {
    uint16_t program[HUB75_PIOSIM_SLOTS];
    hub75_piosim_machine machines[HUB75_PIOSIM_MACHINES];
    unsigned enabled; /* a bit for each machine */
    uint32_t levels, directions;
    uint32_t readable;  /* pins whose inputs follow `levels`; the rest read 0 */
    unsigned input_lag; /* cycles from an output to its input: 1 to HUB75_PIOSIM_LONGEST_LAG */
    uint8_t irq, next_irq;
    uint32_t history[HUB75_PIOSIM_LONGEST_LAG];
    int64_t cycle;
    int64_t dma_ps; /* time spent so far on the word that DMA is moving */
    /* Called whenever `levels` has changed; may be NULL. */
    void (*observe)(void *user, int64_t ns, uint32_t levels);
    void *user;
} hub75_piosim;

/* The block after a reset, with every pin readable. */
void hub75_piosim_init(hub75_piosim *pio);

/* Stops a machine, sets its four registers, empties it, and points it at `pc`. */
void hub75_piosim_configure(hub75_piosim *pio, int machine, unsigned pc, uint32_t clkdiv,
                            uint32_t execctrl, uint32_t shiftctrl, uint32_t pinctrl);

/* Starts the machines in `mask` with their clock dividers in step. */
void hub75_piosim_start(hub75_piosim *pio, unsigned mask);

/* Runs one instruction at once, whether or not the machine is running. False if it stalls. */
bool hub75_piosim_execute(hub75_piosim *pio, int machine, uint16_t instruction);

/* put returns false if the TX FIFO is full, and get if the RX FIFO is empty. */
bool hub75_piosim_put(hub75_piosim *pio, int machine, uint32_t word);
bool hub75_piosim_get(hub75_piosim *pio, int machine, uint32_t *word);

void hub75_piosim_run(hub75_piosim *pio, int64_t cycles);

/* Runs while DMA moves `words` into a machine's FIFO, each taking `word_ps` once there is room.
 * False if there was no room for `max_cycles` cycles. */
bool hub75_piosim_feed(hub75_piosim *pio, int machine, const uint32_t *words, size_t count,
                       int64_t word_ps, int64_t max_cycles);

/* Runs until `machine` has run out of words and all others are stalled. False if that takes more
 * than `max_cycles` cycles. */
bool hub75_piosim_drain(hub75_piosim *pio, int machine, int64_t max_cycles);

static inline int64_t hub75_piosim_ns(const hub75_piosim *pio)
{
    return pio->cycle * HUB75_PIOSIM_CYCLE_NS;
}
