/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How a board appears on USB. */
#pragma once

/* Raspberry Pi's numbers for a serial port made with the Pico SDK, and for the boot loaders. */
#define HUB75_RP2040_USB_VENDOR 0x2E8A
#define HUB75_RP2040_USB_SERIAL 0x000A
#define HUB75_RP2350_USB_SERIAL 0x0009
#define HUB75_RP2040_USB_BOOT 0x0003
#define HUB75_RP2350_USB_BOOT 0x000F

/* Other programs have the same numbers, so these names are what tell our firmware from them. */
#define HUB75_RP2040_USB_MAKER "gst-hub75"
#define HUB75_RP2040_USB_PRODUCT "HUB75 scan-out"
