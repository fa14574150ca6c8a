/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Estimates how steady a schedule is, from the spectrum of the light of its grey areas. */
#pragma once

#include "scan/schedule.h"

/* The estimate is close to what sim/steadiness.h measures, and a hundred times as quick. It needs
 * the schedule's pulses, visits and period. */
hub75_steadiness hub75_spectrum_estimate(const hub75_schedule *schedule);
