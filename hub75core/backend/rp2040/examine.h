/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What hub75-doctor says about RP2040 boards. */
#pragma once

#include "backend/backend.h"

/* It lists boards from /sys, and talks only to the devices that `params` names. */
void hub75_rp2040_examine(const hub75_output_params *params, const hub75_findings *findings);
