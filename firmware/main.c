/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The firmware's main loop: it takes frames from USB or SPI, and hands whole ones to the scan. */
#include "backend/rp2040/chip/receiver.h"
#include "board.h"
#include "scan.h"
#include "spi.h"
#include "usb.h"

#include <hardware/clocks.h>
#include <hardware/timer.h>
#include <hardware/watchdog.h>
#include <string.h>

/* This is longer than the longest period, whose end scan_show() may wait for. */
#define WATCHDOG_MS 3000

_Static_assert(SYS_CLK_HZ == HUB75_RP2040_CLOCK_HZ, "the host counts in cycles of this clock");

/* The start-up code clears memory on a slow clock, and OE is low until it has finished. */
static hub75_rp2040_receiver __uninitialized_ram(receiver);
static struct link {
    hub75_rp2040_reader reader;
    uint32_t heard_at_us;
} usb, spi;
static uint32_t answer[HUB75_RP2040_STATUS_WORDS];
static uint32_t shown_at_us;

static void update_answer(void)
{
    hub75_rp2040_receiver_answer(&receiver, usb.reader.damaged + spi.reader.damaged, answer);
    spi_link_set_answer(answer);
}

static void handle(const hub75_rp2040_message *message, bool from_usb)
{
    const hub75_rp2040_action action = hub75_rp2040_receive(&receiver, message);
    if (action == HUB75_RP2040_DO_FLIP)
        scan_show(receiver.front);
    else if (action == HUB75_RP2040_DO_DARKEN)
        scan_darken();
    if (action == HUB75_RP2040_DO_FLIP || action == HUB75_RP2040_DO_KEEP_SHOWING)
        shown_at_us = time_us_32();
    update_answer();
    if (action == HUB75_RP2040_DO_ANSWER && from_usb)
        usb_link_write(answer, sizeof answer);
}

/* Handles one message, or else reads what has arrived of the next. */
static void serve(struct link *link, bool from_usb)
{
    hub75_rp2040_reader *reader = &link->reader;
    const hub75_rp2040_message *message = hub75_rp2040_reader_next(reader);
    if (message) {
        handle(message, from_usb);
        return;
    }
    size_t size;
    uint8_t *room = hub75_rp2040_reader_room(reader, &size);
    size = from_usb ? usb_link_read(room, size) : spi_link_read(room, size);
    reader->filled += size;
    if (size)
        link->heard_at_us = time_us_32();
    else if (time_us_32() - link->heard_at_us > HUB75_RP2040_TIMEOUT_US)
        hub75_rp2040_reader_give_up(reader);
}

static void darken_after_silence(void)
{
    if (receiver.status.shown &&
        time_us_32() - shown_at_us > receiver.front->layout.silence_ms * 1000U) {
        scan_darken();
        receiver.status.shown = 0;
        update_answer();
    }
}

int main(void)
{
    memset(&receiver, 0, sizeof receiver);
    hub75_rp2040_receiver_init(&receiver, HUB75_WIRING, (uintptr_t)&receiver);
    receiver.status.restarted = watchdog_enable_caused_reboot();
    watchdog_enable(WATCHDOG_MS, true);
    scan_init();
    update_answer();
    spi_link_init();
    usb_link_init();
    while (true) {
        watchdog_update();
        scan_keep_alive();
        serve(&usb, true);
        serve(&spi, false);
        darken_after_silence();
    }
}
