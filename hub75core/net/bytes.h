/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Numbers in packets. Big-endian is the order of all our protocols, bar a few Art-Net fields. */
#pragma once

#include <stdint.h>

static inline unsigned hub75_get_be16(const uint8_t *at)
{
    return (unsigned)at[0] << 8 | at[1];
}

static inline unsigned hub75_get_le16(const uint8_t *at)
{
    return (unsigned)at[1] << 8 | at[0];
}

static inline uint32_t hub75_get_be32(const uint8_t *at)
{
    return (uint32_t)hub75_get_be16(at) << 16 | hub75_get_be16(at + 2);
}

static inline void hub75_put_be16(uint8_t *at, unsigned value)
{
    at[0] = (uint8_t)(value >> 8);
    at[1] = (uint8_t)value;
}

static inline void hub75_put_le16(uint8_t *at, unsigned value)
{
    at[0] = (uint8_t)value;
    at[1] = (uint8_t)(value >> 8);
}

static inline void hub75_put_be32(uint8_t *at, uint32_t value)
{
    hub75_put_be16(at, value >> 16);
    hub75_put_be16(at + 2, value & 0xFFFF);
}
