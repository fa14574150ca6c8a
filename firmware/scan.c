/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The scan-out. Three DMA channels feed the two machines of program.h: `list_channel` hands the
 * address of each row to `row_channel`, which chains back to it, and `timing_channel` feeds the
 * timer. The 0 that ends the list of rows raises an interrupt, which only rewinds the lists. The
 * FIFOs cover that moment, and a late rewind could only lengthen a dark gap. */
#include "scan.h"

#include "board.h"

#include <hardware/dma.h>
#include <hardware/irq.h>
#include <hardware/pio.h>
#include <hardware/structs/bus_ctrl.h>
#include <hardware/timer.h>
#include <pico/runtime_init.h>

#define SCAN_PIO pio0
#define BOTH_MACHINES (1U << HUB75_RP2040_SHIFTER | 1U << HUB75_RP2040_TIMER)
#define ALL_FLAGS 0xFF
#define LONGEST_NEGLECT_US 200000

static uint row_channel, list_channel, timing_channel;
static hub75_rp2040_replay *volatile current; /* NULL while the wall is dark */
static volatile bool repeats, list_ended;
static volatile uint32_t alive_at_us;

/* A reset leaves OE pulled low. This runs before the wait for the crystal. */
static void raise_oe_early(void)
{
    gpio_put(WIRING->oe, true);
    gpio_set_dir(WIRING->oe, GPIO_OUT);
    gpio_set_function(WIRING->oe, GPIO_FUNC_SIO);
    gpio_pull_up(WIRING->oe);
}
PICO_RUNTIME_INIT_FUNC_HW(raise_oe_early, "00250");

static inline void start_lists(const hub75_rp2040_replay *replay, hub75_rp2040_place place)
{
    __compiler_memory_barrier();
    dma_channel_set_read_addr(list_channel, replay->rows + place.row, true);
    dma_channel_transfer_from_buffer_now(timing_channel, replay->timings + place.timing,
                                         replay->timing_count - place.timing);
}

/* The last row is being shifted, so the timer's last two words are in its FIFO already. */
static void __not_in_flash_func(on_list_end)(void)
{
    dma_hw->ints0 = 1U << row_channel;
    if (repeats && time_us_32() - alive_at_us < LONGEST_NEGLECT_US)
        start_lists(current, (hub75_rp2040_place){0, 0});
    else
        list_ended = true;
}

static void set_up_channel(uint channel, volatile void *target, uint request, uint chain_to)
{
    dma_channel_config config = dma_channel_get_default_config(channel);
    channel_config_set_dreq(&config, request);
    channel_config_set_chain_to(&config, chain_to);
    channel_config_set_high_priority(&config, true);
    channel_config_set_irq_quiet(&config, true);
    dma_channel_configure(channel, &config, target, NULL, 1, false);
}

void scan_init(void)
{
    const uint32_t oe = 1U << WIRING->oe;
    const uint32_t pins = 0x3FU << WIRING->colour_base | WIRING->address_pins | 1U << WIRING->clk |
                          1U << WIRING->lat | oe;
    pio_sm_set_pins_with_mask(SCAN_PIO, HUB75_RP2040_TIMER, oe, pins);
    pio_sm_set_pindirs_with_mask(SCAN_PIO, HUB75_RP2040_TIMER, pins, pins);
    for (uint pin = 0; pin < 32; pin++) {
        if (pins >> pin & 1) {
            pio_gpio_init(SCAN_PIO, pin);
            gpio_set_drive_strength(pin, GPIO_DRIVE_STRENGTH_8MA);
        }
    }

    row_channel = (uint)dma_claim_unused_channel(true);
    list_channel = (uint)dma_claim_unused_channel(true);
    timing_channel = (uint)dma_claim_unused_channel(true);
    set_up_channel(row_channel, &SCAN_PIO->txf[HUB75_RP2040_SHIFTER],
                   pio_get_dreq(SCAN_PIO, HUB75_RP2040_SHIFTER, true), list_channel);
    set_up_channel(list_channel, &dma_hw->ch[row_channel].al3_read_addr_trig, DREQ_FORCE,
                   list_channel);
    set_up_channel(timing_channel, &SCAN_PIO->txf[HUB75_RP2040_TIMER],
                   pio_get_dreq(SCAN_PIO, HUB75_RP2040_TIMER, true), timing_channel);
    bus_ctrl_hw->priority = BUSCTRL_BUS_PRIORITY_DMA_R_BITS | BUSCTRL_BUS_PRIORITY_DMA_W_BITS;

    dma_channel_set_irq0_enabled(row_channel, true);
    irq_set_exclusive_handler(DMA_IRQ_0, on_list_end);
    irq_set_priority(DMA_IRQ_0, PICO_HIGHEST_IRQ_PRIORITY);
    irq_set_enabled(DMA_IRQ_0, true);
}

/* The machines must be stopped, and OE high. */
static void __not_in_flash_func(start)(hub75_rp2040_replay *replay, uint32_t pass, bool repeat)
{
    const hub75_rp2040_program *program = &replay->program;
    for (int i = 0; i < HUB75_RP2040_PROGRAM_LENGTH; i++)
        SCAN_PIO->instr_mem[i] = program->code[i];
    for (uint index = 0; index < HUB75_RP2040_MACHINES; index++) {
        const hub75_rp2040_machine *machine = &program->machines[index];
        SCAN_PIO->sm[index].clkdiv = machine->clkdiv;
        SCAN_PIO->sm[index].execctrl = machine->execctrl;
        SCAN_PIO->sm[index].shiftctrl = machine->shiftctrl;
        SCAN_PIO->sm[index].pinctrl = machine->pinctrl;
        pio_sm_clear_fifos(SCAN_PIO, index);
        pio_sm_restart(SCAN_PIO, index);
        pio_sm_exec(SCAN_PIO, index, pio_encode_jmp(machine->start));
    }
    SCAN_PIO->irq = ALL_FLAGS;
    pio_sm_put(SCAN_PIO, HUB75_RP2040_TIMER, program->trail);
    pio_sm_exec(SCAN_PIO, HUB75_RP2040_TIMER, pio_encode_pull(false, true));
    pio_sm_exec(SCAN_PIO, HUB75_RP2040_TIMER, program->load_trail);

    current = replay;
    repeats = repeat;
    list_ended = false;
    alive_at_us = time_us_32();
    dma_channel_set_trans_count(row_channel, replay->row_words, false);
    start_lists(replay, replay->places[pass]);
    pio_enable_sm_mask_in_sync(SCAN_PIO, BOTH_MACHINES);
}

static inline uint32_t next_row(const hub75_rp2040_replay *replay)
{
    return (dma_hw->ch[list_channel].read_addr - (uintptr_t)replay->rows) / 4;
}

static inline bool is_between_rows(const hub75_rp2040_replay *replay, uint index)
{
    return pio_sm_get_pc(SCAN_PIO, index) == replay->program.machines[index].start;
}

/* Ends the list at the next pass, and waits for the last pulse. Returns that pass. */
static uint32_t __not_in_flash_func(stop)(void)
{
    hub75_rp2040_replay *replay = current;
    const hub75_rp2040_place *places = replay->places;
    repeats = false;
    /* If DMA passes the 0 before it is written, the pass after that one is tried. */
    uint32_t pass = 1;
    while (!list_ended) {
        while (pass < replay->pass_count && next_row(replay) > places[pass].row + 1U)
            pass++;
        if (pass < replay->pass_count)
            *(volatile uint32_t *)&replay->rows[places[pass].row] = 0;
    }
    while (!pio_sm_is_tx_fifo_empty(SCAN_PIO, HUB75_RP2040_SHIFTER) ||
           !is_between_rows(replay, HUB75_RP2040_SHIFTER) ||
           !is_between_rows(replay, HUB75_RP2040_TIMER))
        tight_loop_contents();
    pio_sm_exec(SCAN_PIO, HUB75_RP2040_TIMER, replay->program.blank);
    pio_set_sm_mask_enabled(SCAN_PIO, BOTH_MACHINES, false);
    dma_channel_abort(timing_channel);
    current = NULL;
    return pass < replay->pass_count && next_row(replay) == places[pass].row + 1U ? pass : 0;
}

void __not_in_flash_func(scan_show)(hub75_rp2040_replay *replay)
{
    const hub75_rp2040_replay *old = current;
    uint32_t pass = old ? stop() : 0;
    /* Another wall needs the set-up with which a period starts. */
    if (old && (old->layout.addresses != replay->layout.addresses ||
                old->layout.columns != replay->layout.columns))
        pass = 0;
    if (pass && old->pass_count != replay->pass_count)
        pass = pass * replay->pass_count / old->pass_count;
    start(replay, pass, true);
}

void scan_darken(void)
{
    hub75_rp2040_replay *replay = current;
    if (!replay)
        return;
    stop();
    start(replay, replay->pass_count, false);
    stop();
}

void scan_keep_alive(void)
{
    alive_at_us = time_us_32();
    /* The main loop was held up for long enough to stop the scan, but has recovered. */
    hub75_rp2040_replay *replay = current;
    if (replay && list_ended) {
        stop();
        start(replay, 0, true);
    }
}
