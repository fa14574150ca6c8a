/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The Pi 5: stores to the registered I/O of its RP1, over PCIe. */
#include "backend/gpio/stores.h"

/* A store to the plain OUT register would set other programs' pins too. The XOR alias raises and
 * lowers our pins in one store, and hub75_waveform_anchor() corrects any that another program has
 * moved. */
#define RIO_BUS(name, store, idle, rest)                                                           \
    HUB75_INLINE void name##_raise(void *port, uint32_t pins)                                      \
    {                                                                                              \
        store(port, HUB75_RP1_OUT_SET, pins);                                                      \
    }                                                                                              \
    HUB75_INLINE void name##_lower(void *port, uint32_t pins)                                      \
    {                                                                                              \
        store(port, HUB75_RP1_OUT_CLR, pins);                                                      \
    }                                                                                              \
    HUB75_INLINE void name##_change(void *port, int step, hub75_pins from, hub75_pins to)          \
    {                                                                                              \
        store(port, HUB75_RP1_OUT_XOR, (uint32_t)(from ^ to));                                     \
    }                                                                                              \
    static const hub75_bus name##_bus = {1,    1,   name##_raise, name##_lower, name##_change,     \
                                         idle, rest};                                              \
    HUB75_CLOCKER_DEFINE(name##_clocker, name##_bus, 1);                                           \
    HUB75_WAVEFORM_DEFINE(name, name##_bus, 1)

HUB75_INLINE void real_idle(void *port, uint32_t ticks)
{
    hub75_real_idle(port, HUB75_RP1_OUT_XOR, ticks);
}

RIO_BUS(real, hub75_real_store, real_idle, hub75_real_rest);
RIO_BUS(recorded, hub75_gpiochip_store_rp1, hub75_gpiochip_wait, hub75_gpiochip_wait);

const hub75_store_chip hub75_rio_chip = {
    .rp1 = true,
    .default_clock_hz = 20000000,
    .nominal_tick_ps = 25000,
    .idle_register = HUB75_RP1_OUT_XOR,
    .readable_register = HUB75_RP1_OUT,
    .real = {&real},
    .recorded = {&recorded},
    .real_clocker = {&real_clocker},
    .recorded_clocker = {&recorded_clocker},
};
