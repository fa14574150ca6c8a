/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "base/cpu.h"

#include <stdatomic.h>
#include <sys/auxv.h>

static atomic_uint allowed = ~0U;

static unsigned detect(void)
{
#if defined(__x86_64__)
    return __builtin_cpu_supports("avx2") ? HUB75_CPU_AVX2 : 0;
#elif defined(__aarch64__)
    return HUB75_CPU_NEON;
#elif defined(__arm__)
    return (getauxval(AT_HWCAP) & HWCAP_ARM_NEON) ? HUB75_CPU_NEON : 0;
#else
    return 0;
#endif
}

unsigned hub75_cpu_flags(void)
{
    return detect() & atomic_load(&allowed);
}

void hub75_cpu_set_mask(unsigned mask)
{
    atomic_store(&allowed, mask);
}
