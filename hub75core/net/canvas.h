/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The channels that a receiver keeps between packets, with Flaschen-Taschen's layers above them. */
#pragma once

#include "net/protocol.h"

/* Every write is clipped to the canvas. Thread-safety: unsafe. */
typedef struct hub75_canvas {
    int width, height;
    size_t size; /* of one layer */
    int layers;
    uint8_t *channels;                /* each layer in turn, and then their composite */
    int64_t expires_ns[HUB75_LAYERS]; /* 0 for the background, and for a layer that is empty */
} hub75_canvas;

bool hub75_canvas_init(hub75_canvas *canvas, const hub75_stream *stream, hub75_error *error);
void hub75_canvas_finish(hub75_canvas *canvas);

/* A run of channels, after clipping. */
typedef struct hub75_run {
    size_t first, size;
    const uint8_t *data;
} hub75_run;

/* The part that is on the canvas, of `size` channels that start at `first`. It may be empty. */
hub75_run hub75_canvas_clip(const hub75_canvas *canvas, int64_t first, const uint8_t *data,
                            size_t size);

/* The rectangle must overlap the canvas. */
void hub75_canvas_draw(hub75_canvas *canvas, const hub75_message *rectangle, int64_t now_ns);

/* Wipes the layers that nobody has drawn on for a while, and says whether there were any. */
bool hub75_canvas_expire(hub75_canvas *canvas, int64_t now_ns);

/* When the next layer expires, or INT64_MAX. */
int64_t hub75_canvas_next_expiry(const hub75_canvas *canvas);

void hub75_canvas_clear(hub75_canvas *canvas);

/* The topmost pixel that is not black, at each place. Valid until the canvas changes. */
const uint8_t *hub75_canvas_composite(hub75_canvas *canvas);
