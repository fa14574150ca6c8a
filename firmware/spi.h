/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The SPI link, in mode 0. PIO receives it, as the chip's own SPI block stops at 10 MHz. */
#pragma once

#include "backend/rp2040/chip/message.h"

void spi_link_init(void);

/* Copies up to `size` bytes that have arrived, and returns their number. */
size_t spi_link_read(uint8_t *bytes, size_t size);

/* Sets the status that later transfers start with. */
void spi_link_set_answer(const uint32_t words[HUB75_RP2040_STATUS_WORDS]);
