/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Judging a schedule, for the doctor and for the sink's warning. */
#pragma once

#include "backend/backend.h"

/* False, with what would help, if `schedule` gives a flickering or coarse picture. */
bool hub75_schedule_is_good(const hub75_schedule *schedule, const hub75_output_params *params,
                            hub75_error *advice);
