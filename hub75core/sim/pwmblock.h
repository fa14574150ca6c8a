/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The first channel of a BCM283x's PWM block, beside a simulated GPIO block. It takes no offset or
 * bit from the driver's headers, so that a mistake there shows. */
#pragma once

#include "sim/gpiochip.h"

/* These take a hub75_gpiochip whose `pwm.pin` is set. Each access first lets the block run. */
void hub75_pwmblock_store(void *chip, size_t offset, uint32_t value);
uint32_t hub75_pwmblock_load(void *chip, size_t offset);

/* These access the GPIO block's own registers, which no longer move the PWM block's pin. */
void hub75_pwmblock_store_gpio(void *chip, size_t offset, uint32_t value);
uint32_t hub75_pwmblock_load_gpio(void *chip, size_t offset);

void hub75_pwmblock_wait(void *chip, uint32_t ticks);
