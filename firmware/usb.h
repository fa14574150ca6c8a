/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The USB link: a serial port. */
#pragma once

#include <stddef.h>
#include <stdint.h>

void usb_link_init(void);

/* Copies up to `size` bytes that have arrived, and returns their number. */
size_t usb_link_read(uint8_t *bytes, size_t size);

void usb_link_write(const void *bytes, size_t size);
