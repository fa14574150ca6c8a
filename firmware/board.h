/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The pins of the board that this firmware is built for. */
#pragma once

#include "backend/rp2040/chip/wiring.h"

#define WIRING (&hub75_rp2040_wirings[HUB75_WIRING])
