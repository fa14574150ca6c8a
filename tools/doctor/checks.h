/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Checks a machine for driving a wall, and predicts the picture. It changes nothing. */
#pragma once

#include "settings/setup.h"

void doctor_examine(const GstHub75Setup *setup, const hub75_findings *findings);

/* A hub75_findings callback that prints a table. `problems` points to an int that counts them. */
void doctor_print_finding(void *problems, hub75_verdict verdict, const char *subject,
                          const char *text);

void doctor_say(const hub75_findings *findings, hub75_verdict verdict, const char *subject,
                const char *format, ...) G_GNUC_PRINTF(4, 5);
