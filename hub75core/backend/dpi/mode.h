/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the display controller does to the pins, and what each Pi's can do. */
#pragma once

#include "board/board.h"
#include "wall/pinmap.h"

#include <stddef.h>

/* Bit k of an XRGB8888 pixel drives GPIO k + 4. */
#define HUB75_DPI_FIRST_PIN 4
#define HUB75_DPI_LAST_PIN 27
#define HUB75_DPI_PINS ((hub75_pins)0xFFFFFF << HUB75_DPI_FIRST_PIN)

/* Widths are multiples of this, which suits every driver's DMA. */
#define HUB75_DPI_WIDTH_STEP 8
/* The least blanking that is known to work. */
#define HUB75_DPI_LINE_GAP 1
#define HUB75_DPI_FRAME_GAP 3
/* Each frame may cost an interrupt, so the frame rate is kept at about this or lower. */
#define HUB75_DPI_FASTEST_HZ 240

/* Every pin is low during the gaps. */
typedef struct hub75_dpi_mode {
    int clock_khz;
    int width, height;
    int line_gap;  /* pixels after each line */
    int frame_gap; /* lines after each frame; at least HUB75_DPI_FRAME_GAP */
} hub75_dpi_mode;

/* A frame buffer of a mode's size. It may be uncached: write it in order, and do not read it. */
typedef struct hub75_dpi_buffer {
    uint32_t *pixels;
    size_t stride; /* in pixels */
} hub75_dpi_buffer;

typedef struct hub75_dpi_limits {
    int longest_side;
    /* The clocks that are free of divider jitter, fastest first and ended by 0. NULL if every clock
     * is. */
    const int *clocks_khz;
} hub75_dpi_limits;

/* A machine that is no Pi is taken for a Pi 5. */
hub75_dpi_limits hub75_dpi_limits_of(hub75_soc soc);

/* Lines for config.txt that make `mode` the one at boot, and hold the `high` pins high. */
void hub75_dpi_config_lines(const hub75_dpi_mode *mode, hub75_pins high, char *text, size_t size);

static inline uint32_t hub75_dpi_pixel(hub75_pins levels)
{
    return (uint32_t)levels >> HUB75_DPI_FIRST_PIN;
}

/* The tick is rounded up, so that a clock divided by two never seems to be above its limit. */
static inline int64_t hub75_dpi_tick_ps(int clock_khz)
{
    return (1000000000 + clock_khz - 1) / clock_khz;
}

static inline int64_t hub75_dpi_frame_ticks(const hub75_dpi_mode *mode)
{
    return (int64_t)(mode->width + mode->line_gap) * (mode->height + mode->frame_gap);
}

static inline double hub75_dpi_frame_hz(const hub75_dpi_mode *mode)
{
    return mode->clock_khz * 1e3 / (double)hub75_dpi_frame_ticks(mode);
}
