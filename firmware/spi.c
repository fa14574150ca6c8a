/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The SPI link. DMA writes whole words into a ring, which the main loop empties. */
#include "spi.h"

#include "board.h"
#include "spi.pio.h"

#include <hardware/dma.h>
#include <hardware/irq.h>
#include <hardware/pio.h>
#include <hardware/sync.h>

#define LINK_PIO pio1
#define RING_BITS 12
#define RING_BYTES (1U << RING_BITS)
#define WAIT_GPIO_MASK 0xE060
#define WAIT_GPIO 0x2000

enum {
    RECEIVER,
    ANSWERER,
};

_Static_assert(HUB75_RP2040_MESSAGE_BYTES < RING_BYTES, "a message waits while another is handled");

/* The second core's stack would be here. This bank is aligned as a ring must be. */
static volatile uint32_t __scratch_x("ring") __aligned(RING_BYTES) ring[RING_BYTES / 4];
static uint32_t ring_words = RING_BYTES / 4; /* in RAM, as DMA reads it */
static uint ring_channel, read_at;
static uint receiver_start, answerer_start;
static uint32_t answer[HUB75_RP2040_STATUS_WORDS];

/* Drops the bits of an unfinished word, lets go of the output, and loads the next answer. */
static void __not_in_flash_func(on_deselect)(void)
{
    io_bank0_hw->intr[WIRING->spi_select / 8] = GPIO_IRQ_EDGE_RISE << 4 * (WIRING->spi_select % 8);
    pio_sm_exec(LINK_PIO, RECEIVER, pio_encode_jmp(receiver_start));
    pio_sm_restart(LINK_PIO, RECEIVER);

    pio_sm_set_enabled(LINK_PIO, ANSWERER, false);
    pio_sm_exec(LINK_PIO, ANSWERER, pio_encode_set(pio_pindirs, 0));
    pio_sm_clear_fifos(LINK_PIO, ANSWERER);
    pio_sm_restart(LINK_PIO, ANSWERER);
    pio_sm_exec(LINK_PIO, ANSWERER, pio_encode_jmp(answerer_start));
    for (int i = 0; i < HUB75_RP2040_STATUS_WORDS; i++)
        pio_sm_put(LINK_PIO, ANSWERER, answer[i]);
    pio_sm_set_enabled(LINK_PIO, ANSWERER, true);
}

static uint add_program(const pio_program_t *program)
{
    uint start = (uint)pio_add_program(LINK_PIO, program);
    for (uint i = 0; i < program->length; i++) {
        uint instruction = program->instructions[i];
        if ((instruction & WAIT_GPIO_MASK) == WAIT_GPIO)
            LINK_PIO->instr_mem[start + i] =
                (instruction & ~1U) | (instruction & 1 ? WIRING->spi_clock : WIRING->spi_select);
    }
    return start;
}

static void set_up_machines(void)
{
    receiver_start = add_program(&spi_receive_program);
    pio_sm_config config = spi_receive_program_get_default_config(receiver_start);
    sm_config_set_in_pins(&config, WIRING->spi_in);
    sm_config_set_in_shift(&config, false, true, 32);
    sm_config_set_fifo_join(&config, PIO_FIFO_JOIN_RX);
    pio_sm_init(LINK_PIO, RECEIVER, receiver_start, &config);

    answerer_start = add_program(&spi_answer_program);
    config = spi_answer_program_get_default_config(answerer_start);
    sm_config_set_out_pins(&config, WIRING->spi_out, 1);
    sm_config_set_set_pins(&config, WIRING->spi_out, 1);
    sm_config_set_out_shift(&config, false, true, 32);
    sm_config_set_fifo_join(&config, PIO_FIFO_JOIN_TX);
    pio_sm_init(LINK_PIO, ANSWERER, answerer_start, &config);
}

/* A second channel starts the first again after each turn of the ring. */
static void set_up_ring(void)
{
    ring_channel = (uint)dma_claim_unused_channel(true);
    const uint restart_channel = (uint)dma_claim_unused_channel(true);
    dma_channel_config config = dma_channel_get_default_config(restart_channel);
    channel_config_set_read_increment(&config, false);
    dma_channel_configure(restart_channel, &config,
                          &dma_hw->ch[ring_channel].al1_transfer_count_trig, &ring_words, 1, false);

    config = dma_channel_get_default_config(ring_channel);
    channel_config_set_read_increment(&config, false);
    channel_config_set_write_increment(&config, true);
    channel_config_set_ring(&config, true, RING_BITS);
    channel_config_set_bswap(&config, true);
    channel_config_set_dreq(&config, pio_get_dreq(LINK_PIO, RECEIVER, false));
    channel_config_set_chain_to(&config, restart_channel);
    dma_channel_configure(ring_channel, &config, ring, &LINK_PIO->rxf[RECEIVER], ring_words, true);
}

void spi_link_init(void)
{
    gpio_init(WIRING->spi_clock);
    gpio_init(WIRING->spi_in);
    gpio_init(WIRING->spi_select);
    gpio_pull_up(WIRING->spi_select);
    pio_gpio_init(LINK_PIO, WIRING->spi_out);
    set_up_machines();
    set_up_ring();
    on_deselect();
    pio_sm_set_enabled(LINK_PIO, RECEIVER, true);

    gpio_set_irq_enabled(WIRING->spi_select, GPIO_IRQ_EDGE_RISE, true);
    irq_set_exclusive_handler(IO_IRQ_BANK0, on_deselect);
    irq_set_priority(IO_IRQ_BANK0, PICO_DEFAULT_IRQ_PRIORITY / 2);
    irq_set_enabled(IO_IRQ_BANK0, true);
}

size_t __not_in_flash_func(spi_link_read)(uint8_t *bytes, size_t size)
{
    /* The address moves on just before the word is stored, which is long before it is read here. */
    const uint written_to = dma_hw->ch[ring_channel].write_addr % RING_BYTES;
    const size_t waiting = (written_to >= read_at ? written_to : RING_BYTES) - read_at;
    const size_t count = MIN(size, waiting);
    if (((uintptr_t)bytes | read_at | count) % 4 == 0) {
        const volatile uint32_t *from = ring + read_at / 4;
        for (uint32_t *to = (uint32_t *)bytes, *end = to + count / 4; to < end;)
            *to++ = *from++;
    } else {
        for (size_t i = 0; i < count; i++)
            bytes[i] = ((const volatile uint8_t *)ring)[read_at + i];
    }
    read_at = (read_at + count) % RING_BYTES;
    return count;
}

void spi_link_set_answer(const uint32_t words[HUB75_RP2040_STATUS_WORDS])
{
    uint32_t interrupts = save_and_disable_interrupts();
    for (int i = 0; i < HUB75_RP2040_STATUS_WORDS; i++)
        answer[i] = __builtin_bswap32(words[i]);
    restore_interrupts(interrupts);
}
