/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The Pi 0 to 4: stores to the set and clear registers of the BCM283x and BCM2711. */
#include "backend/gpio/stores.h"

/* Pins fall in the first half of a change's stores and rise in the second; each half has one store
 * for each bank. */
#define BCM_BUS(name, banks, store, idle, rest)                                                    \
    HUB75_INLINE void name##_raise(void *port, uint32_t pins)                                      \
    {                                                                                              \
        store(port, HUB75_BCM_SET, pins);                                                          \
    }                                                                                              \
    HUB75_INLINE void name##_lower(void *port, uint32_t pins)                                      \
    {                                                                                              \
        store(port, HUB75_BCM_CLR, pins);                                                          \
    }                                                                                              \
    HUB75_INLINE void name##_change(void *port, int step, hub75_pins from, hub75_pins to)          \
    {                                                                                              \
        size_t bank = (size_t)step % (banks);                                                      \
        if (step < (banks))                                                                        \
            store(port, HUB75_BCM_CLR + 4 * bank, (uint32_t)((from & ~to) >> 32 * bank));          \
        else                                                                                       \
            store(port, HUB75_BCM_SET + 4 * bank, (uint32_t)((to & ~from) >> 32 * bank));          \
    }                                                                                              \
    static const hub75_bus name##_bus = {banks,         2 * (banks), name##_raise, name##_lower,   \
                                         name##_change, idle,        rest};                        \
    HUB75_CLOCKER_DEFINE(name##_clocker, name##_bus, 2 * (banks));                                 \
    HUB75_WAVEFORM_DEFINE(name, name##_bus, 2 * (banks))

HUB75_INLINE void real_idle(void *port, uint32_t ticks)
{
    hub75_real_idle(port, HUB75_BCM_CLR, ticks);
}

BCM_BUS(real, 1, hub75_real_store, real_idle, hub75_real_rest);
BCM_BUS(real_wide, 2, hub75_real_store, real_idle, hub75_real_rest);
BCM_BUS(recorded, 1, hub75_gpiochip_store_bcm, hub75_gpiochip_wait, hub75_gpiochip_wait);
BCM_BUS(recorded_wide, 2, hub75_gpiochip_store_bcm, hub75_gpiochip_wait, hub75_gpiochip_wait);

const hub75_store_chip hub75_bcm_chip = {
    /* Stores leave these chips unevenly, so there is more margin than on a Pi 5. */
    .default_clock_hz = 12500000,
    .nominal_tick_ps = 8000, /* a Pi 3 */
    .idle_register = HUB75_BCM_CLR,
    .readable_register = HUB75_BCM_LEVEL,
    .real = {&real, &real_wide},
    .recorded = {&recorded, &recorded_wide},
    .real_clocker = {&real_clocker, &real_wide_clocker},
    .recorded_clocker = {&recorded_clocker, &recorded_wide_clocker},
};
