/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Which vector instructions this processor has. */
#pragma once

enum {
    HUB75_CPU_AVX2 = 1 << 0,
    HUB75_CPU_NEON = 1 << 1,
};

/* Returns the processor's flags, without those that the mask hides. Thread-safety: safe. */
unsigned hub75_cpu_flags(void);

/* Lets tests and benchmarks run the slower paths. Objects made earlier keep their choice. */
void hub75_cpu_set_mask(unsigned mask);
