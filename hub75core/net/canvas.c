/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The channels that a receiver keeps between packets. */
#include "net/canvas.h"

#include "base/util.h"

#include <stdlib.h>
#include <string.h>

#define LAYER_LIFE_NS INT64_C(15000000000)

bool hub75_canvas_init(hub75_canvas *canvas, const hub75_stream *stream, hub75_error *error)
{
    const bool layered = stream->protocol->rectangles;
    *canvas = (hub75_canvas){stream->layout.width, stream->layout.height,
                             hub75_channel_count(&stream->layout), layered ? HUB75_LAYERS : 1};
    canvas->channels = calloc(canvas->layers + layered, canvas->size);
    return canvas->channels || hub75_fail_memory(error);
}

void hub75_canvas_finish(hub75_canvas *canvas)
{
    free(canvas->channels);
    canvas->channels = NULL;
}

static uint8_t *layer_of(const hub75_canvas *canvas, int layer)
{
    return canvas->channels + layer * canvas->size;
}

hub75_run hub75_canvas_clip(const hub75_canvas *canvas, int64_t first, const uint8_t *data,
                            size_t size)
{
    const int64_t start = HUB75_MAX(first, 0);
    const int64_t end = HUB75_MIN(first + (int64_t)size, (int64_t)canvas->size);
    if (start >= end)
        return (hub75_run){0, 0, data};
    return (hub75_run){(size_t)start, (size_t)(end - start), data + (start - first)};
}

void hub75_canvas_draw(hub75_canvas *canvas, const hub75_message *rectangle, int64_t now_ns)
{
    const int left = HUB75_MAX(rectangle->x, 0), top = HUB75_MAX(rectangle->y, 0);
    const int right = HUB75_MIN(rectangle->x + rectangle->width, canvas->width);
    const int bottom = HUB75_MIN(rectangle->y + rectangle->height, canvas->height);
    for (int y = top; y < bottom; y++) {
        const size_t from = (size_t)(y - rectangle->y) * rectangle->width + (left - rectangle->x);
        memcpy(layer_of(canvas, rectangle->layer) + 3 * ((size_t)y * canvas->width + left),
               rectangle->data + 3 * from, (size_t)3 * (right - left));
    }
    if (rectangle->layer > 0)
        canvas->expires_ns[rectangle->layer] = now_ns + LAYER_LIFE_NS;
}

bool hub75_canvas_expire(hub75_canvas *canvas, int64_t now_ns)
{
    bool any = false;
    for (int layer = 1; layer < canvas->layers; layer++)
        if (canvas->expires_ns[layer] && canvas->expires_ns[layer] <= now_ns) {
            memset(layer_of(canvas, layer), 0, canvas->size);
            canvas->expires_ns[layer] = 0;
            any = true;
        }
    return any;
}

int64_t hub75_canvas_next_expiry(const hub75_canvas *canvas)
{
    int64_t next = INT64_MAX;
    for (int layer = 1; layer < canvas->layers; layer++)
        if (canvas->expires_ns[layer])
            next = HUB75_MIN(next, canvas->expires_ns[layer]);
    return next;
}

void hub75_canvas_clear(hub75_canvas *canvas)
{
    memset(canvas->channels, 0, canvas->size);
    hub75_canvas_expire(canvas, INT64_MAX);
}

const uint8_t *hub75_canvas_composite(hub75_canvas *canvas)
{
    if (hub75_canvas_next_expiry(canvas) == INT64_MAX)
        return canvas->channels;
    uint8_t *composite = layer_of(canvas, canvas->layers);
    memcpy(composite, canvas->channels, canvas->size);
    for (int layer = 1; layer < canvas->layers; layer++) {
        const uint8_t *pixels = layer_of(canvas, layer);
        for (size_t at = 0; canvas->expires_ns[layer] && at < canvas->size; at += 3)
            if (pixels[at] | pixels[at + 1] | pixels[at + 2])
                memcpy(composite + at, pixels + at, 3);
    }
    return composite;
}
