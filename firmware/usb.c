/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The USB link. TinyUSB's task runs in an interrupt of the lowest priority, so that packets go on
 * arriving while the main loop expands a message. */
#include "usb.h"

#include <hardware/irq.h>
#include <tusb.h>

static uint task_irq;

void tud_event_hook_cb(uint8_t rhport, uint32_t eventid, bool in_isr)
{
    irq_set_pending(task_irq);
}

static void run_task(void)
{
    tud_task();
}

/* The task must not interrupt another call into TinyUSB. */
static void hold_task(void)
{
    irq_set_enabled(task_irq, false);
}

/* Enabling an interrupt forgets that it was pending. */
static void release_task(void)
{
    irq_set_enabled(task_irq, true);
    if (tud_task_event_ready())
        irq_set_pending(task_irq);
}

void usb_link_init(void)
{
    task_irq = (uint)user_irq_claim_unused(true);
    irq_set_exclusive_handler(task_irq, run_task);
    irq_set_priority(task_irq, PICO_LOWEST_IRQ_PRIORITY);
    tud_init(0);
    release_task();
}

size_t usb_link_read(uint8_t *bytes, size_t size)
{
    if (!tud_cdc_available())
        return 0;
    hold_task();
    const size_t count = tud_cdc_read(bytes, size);
    release_task();
    return count;
}

void usb_link_write(const void *bytes, size_t size)
{
    hold_task();
    tud_cdc_write(bytes, size);
    tud_cdc_write_flush();
    release_task();
}
