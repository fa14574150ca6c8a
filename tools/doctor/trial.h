/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Runs a wall for some seconds with a dim picture, and reports how well it kept to its plan. */
#pragma once

#include "settings/setup.h"

void doctor_run_trial(const GstHub75Setup *setup, const hub75_findings *findings);
