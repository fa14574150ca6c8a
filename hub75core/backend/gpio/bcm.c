/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The Pi 0 to 4: stores to the set and clear registers of the BCM283x and BCM2711. */
#include "backend/gpio/stores.h"
#include "board/pwm.h"
#include "sim/pwmblock.h"

/* Pins fall in the first half of a change's stores and rise in the second; each half has one store
 * for each bank. */
#define BCM_STORES(name, banks, store)                                                             \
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
    }

#define BCM_BUS(name, banks, store, idle, rest)                                                    \
    BCM_STORES(name, banks, store)                                                                 \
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

/* The limit on polling for a pulse. A read takes longer than a tick of the PWM block, or on the
 * fastest bus a good part of a tick. */
#define MOST_READS(length) (1024 + 16 * (uint64_t)(length))
/* In the block's ticks. Cutting a shorter pulse would cost more in stores than it can save. */
#define LONGEST_WHOLE_PULSE 32U

/* Each word lasts as long as the range. On real chips the words of 0 around a pulse cost up to one
 * range of dark time, so a long pulse is cut into several words. */
HUB75_INLINE uint32_t range_for(uint32_t length)
{
    const uint32_t shortest = (length + HUB75_PWM_MOST_WORDS - 1) / HUB75_PWM_MOST_WORDS;
    return HUB75_MAX(shortest, HUB75_MIN(length, LONGEST_WHOLE_PULSE));
}

/* Two words of 0 follow a pulse, because the block repeats its last word and takes each one early.
 * An empty FIFO therefore shows that the pulse has been made. All words are queued before one store
 * starts the block, so no delay of the processor can change the pulse. */
#define BCM_PWM_BUS(name, store, idle, rest, load, pwm_store, pwm_load, fence)                     \
    BCM_STORES(name, 1, store)                                                                     \
    HUB75_INLINE void name##_start_pulse(void *port, uint32_t length)                              \
    {                                                                                              \
        const uint32_t range = range_for(length);                                                  \
        fence(port);                                                                               \
        pwm_store(port, HUB75_PWM_RANGE, range);                                                   \
        for (; length > range; length -= range)                                                    \
            pwm_store(port, HUB75_PWM_FIFO, range);                                                \
        pwm_store(port, HUB75_PWM_FIFO, length);                                                   \
        pwm_store(port, HUB75_PWM_FIFO, 0);                                                        \
        pwm_store(port, HUB75_PWM_FIFO, 0);                                                        \
        pwm_store(port, HUB75_PWM_CONTROL, HUB75_PWM_RUNNING);                                     \
    }                                                                                              \
    HUB75_INLINE bool name##_await_pulse(void *port, uint32_t oe, uint32_t length,                 \
                                         bool *saw_light)                                          \
    {                                                                                              \
        bool ended = false;                                                                        \
        for (uint64_t reads = MOST_READS(length); reads > 0 && !ended; reads--) {                  \
            const bool empty = pwm_load(port, HUB75_PWM_STATUS) & HUB75_PWM_FIFO_EMPTY;            \
            const bool dark = load(port, HUB75_BCM_LEVEL) & oe;                                    \
            *saw_light |= !dark;                                                                   \
            ended = empty && dark;                                                                 \
        }                                                                                          \
        pwm_store(port, HUB75_PWM_CONTROL, HUB75_PWM_STOPPED);                                     \
        return ended;                                                                              \
    }                                                                                              \
    static const hub75_bus name##_bus = {                                                          \
        1,    2,    name##_raise,       name##_lower,      name##_change,                          \
        idle, rest, name##_start_pulse, name##_await_pulse};                                       \
    HUB75_WAVEFORM_DEFINE(name, name##_bus, 2)

#if defined(__aarch64__)
#define DEVICE_BARRIER() __asm__ volatile("dmb sy" ::: "memory")
#elif defined(__arm__)
#define DEVICE_BARRIER() __sync_synchronize()
#else
#define DEVICE_BARRIER() ((void)0)
#endif

/* Reads from two peripherals may be answered out of order unless a barrier lies between them. */
HUB75_INLINE uint32_t load_in_order(const volatile uint32_t *registers, size_t offset)
{
    const uint32_t value = registers[offset / sizeof(uint32_t)];
    DEVICE_BARRIER();
    return value;
}

HUB75_INLINE uint32_t real_load(void *port, size_t offset)
{
    return load_in_order(((hub75_register_port *)port)->registers, offset);
}

HUB75_INLINE uint32_t real_pwm_load(void *port, size_t offset)
{
    return load_in_order(((hub75_register_port *)port)->pwm, offset);
}

HUB75_INLINE void real_pwm_store(void *port, size_t offset, uint32_t value)
{
    ((hub75_register_port *)port)->pwm[offset / sizeof(uint32_t)] = value;
}

/* The latch must have reached the pins before the PWM block starts a pulse. */
HUB75_INLINE void real_fence(void *port)
{
    (void)real_load(port, HUB75_BCM_LEVEL);
}

static void recorded_fence(void *port)
{
    (void)hub75_pwmblock_load_gpio(port, HUB75_BCM_LEVEL);
}

static void recorded_pwm_rest(void *port, uint32_t ticks)
{
    hub75_pwmblock_wait(
        port, (uint32_t)((int64_t)ticks * HUB75_PWM_TICK_PS / ((hub75_gpiochip *)port)->tick_ps));
}

BCM_PWM_BUS(real_pwm, hub75_real_store, real_idle, hub75_real_rest, real_load, real_pwm_store,
            real_pwm_load, real_fence);
BCM_PWM_BUS(recorded_pwm, hub75_pwmblock_store_gpio, hub75_pwmblock_wait, recorded_pwm_rest,
            hub75_pwmblock_load_gpio, hub75_pwmblock_store, hub75_pwmblock_load, recorded_fence);

const hub75_store_chip hub75_bcm_chip = {
    /* These chips send stores at an uneven pace, so the default has more margin than on a Pi 5. */
    .default_clock_hz = 12500000,
    .nominal_tick_ps = 8000, /* a Pi 3 */
    .idle_register = HUB75_BCM_CLR,
    .readable_register = HUB75_BCM_LEVEL,
    .real = {&real, &real_wide},
    .recorded = {&recorded, &recorded_wide},
    .real_pwm = &real_pwm,
    .recorded_pwm = &recorded_pwm,
    .real_clocker = {&real_clocker, &real_wide_clocker},
    .recorded_clocker = {&recorded_clocker, &recorded_wide_clocker},
};
