/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* hub75-doctor --report: one block of text that tells a maintainer how a wall really runs. */
#pragma once

#include "settings/setup.h"

/* Runs the wall and prints the report, which names no host, user or address. `words` are the
 * command line's settings, from which `setup` was made. Returns the number of problems. */
int doctor_report(const GstHub75Setup *setup, char **words);
