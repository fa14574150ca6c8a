/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Puts datagrams together into pictures. */
#include "net/assembler.h"

#include "base/util.h"
#include "net/canvas.h"

#include <stdlib.h>
#include <string.h>

#define MS INT64_C(1000000)
#define SENDER_LIFE_NS (2500 * MS)
/* A sender that sent its last picture to the end will probably finish this one too, so a pause
 * must be long before half a picture is shown. */
#define QUIET_NS (10 * MS)
#define LONG_QUIET_NS (250 * MS)

enum {
    LATE_UNIVERSES = 20, /* E1.31's rule: a number further back means that the sender restarted */
    DDP_NUMBERS = 15,
    LATE_DDP_PACKETS = 3,
};

/* Who sends a universe, the syncs or the DDP data. */
typedef struct {
    hub75_sender sender;
    uint8_t id[16];
    int priority, sequence;
    int64_t expires_ns;
    uint64_t picture; /* the last one that it was part of, from 1 */
} origin;

struct hub75_assembler {
    hub75_assembler_params params;
    hub75_canvas canvas;
    hub75_reception reception;

    bool pending;       /* the canvas has changed since it was shown */
    bool reached_end;   /* the last picture included the canvas's last channel */
    bool reaches_end;   /* and so does the pending one */
    int64_t last_start; /* where the last run or rectangle started, in reading order */
    int64_t data_ns;    /* when data last came; 0 once the picture has timed out */
    int64_t synced_until_ns;
    int announced_sync_universe;

    origin latest, syncs;
    /* By DDP sequence number: the picture that lacked that packet, or 0. */
    uint64_t missing_from[DDP_NUMBERS + 1];
    int universe_count;
    origin universes[];
};

hub75_assembler *hub75_assembler_create(const hub75_assembler_params *params, hub75_error *error)
{
    const int universes = hub75_stream_universes(&params->stream);
    hub75_assembler *self = calloc(1, sizeof *self + universes * sizeof self->universes[0]);
    if (!self) {
        hub75_fail_memory(error);
        return NULL;
    }
    self->params = *params;
    self->universe_count = universes;
    self->reached_end = true;
    if (hub75_canvas_init(&self->canvas, &params->stream, error))
        return self;
    free(self);
    return NULL;
}

void hub75_assembler_destroy(hub75_assembler *self)
{
    if (self)
        hub75_canvas_finish(&self->canvas);
    free(self);
}

static uint64_t current_picture(const hub75_assembler *self)
{
    return self->reception.pictures + 1;
}

static void show_pending(hub75_assembler *self)
{
    if (!self->pending)
        return;
    self->reached_end = self->reaches_end;
    self->pending = self->reaches_end = false;
    self->reception.pictures++;
    self->params.show(self->params.user, hub75_canvas_composite(&self->canvas));
}

static void show_unless_synced(hub75_assembler *self, int64_t now_ns)
{
    if (now_ns >= self->synced_until_ns)
        show_pending(self);
}

static void note_data(hub75_assembler *self, bool reaches_end, int64_t now_ns)
{
    self->pending = true;
    self->data_ns = now_ns;
    self->reaches_end |= reaches_end;
    if (reaches_end)
        show_unless_synced(self, now_ns);
}

/* For data that has no universes: a step back means that the next picture has begun. */
static void note_start(hub75_assembler *self, int64_t start, int64_t now_ns)
{
    if (start <= self->last_start)
        show_unless_synced(self, now_ns);
    self->last_start = start;
}

static void write_run(hub75_assembler *self, hub75_run run, int64_t now_ns)
{
    memcpy(self->canvas.channels + run.first, run.data, run.size);
    note_data(self, run.first + run.size == self->canvas.size, now_ns);
}

static void obey_sync(hub75_assembler *self, int64_t now_ns)
{
    self->synced_until_ns = now_ns + self->params.stream.protocol->sync_timeout_ms * MS;
    show_pending(self);
}

static void drop(hub75_message *message, uint64_t *counter, const char *problem)
{
    ++*counter;
    *message = (hub75_message){HUB75_MESSAGE_IGNORED, problem};
}

static bool is_same_machine(const origin *known, const hub75_message *message,
                            const hub75_sender *sender)
{
    return memcmp(known->sender.address, sender->address, sizeof sender->address) == 0 &&
           (!message->id || memcmp(known->id, message->id, sizeof known->id) == 0);
}

/* Without an ID, only a new port tells that the sending program has started again. */
static bool continues(const origin *known, const hub75_message *message, const hub75_sender *sender,
                      int64_t now_ns)
{
    return now_ns < known->expires_ns && is_same_machine(known, message, sender) &&
           (message->id || known->sender.port == sender->port);
}

static void remember(origin *known, const hub75_message *message, const hub75_sender *sender,
                     int64_t now_ns)
{
    known->sender = *sender;
    if (message->id)
        memcpy(known->id, message->id, sizeof known->id);
    known->priority = message->priority;
    known->sequence = message->sequence;
    known->expires_ns = now_ns + SENDER_LIFE_NS;
}

/* How far an 8-bit sequence number has moved on: 1 is the next, and 0 or less is an old one. */
static int advance_of(const hub75_assembler *self, const origin *known,
                      const hub75_message *message)
{
    if (known->sequence == HUB75_NO_SEQUENCE || message->sequence == HUB75_NO_SEQUENCE)
        return 1;
    int advance = (message->sequence - known->sequence + 256 + 128) % 256 - 128;
    if (advance <= -LATE_UNIVERSES)
        return 1;
    if (advance > 1 && message->sequence < known->sequence)
        advance -= self->params.stream.protocol->sequence_skips_zero;
    return advance;
}

static void take_universe(hub75_assembler *self, hub75_message *message, const hub75_sender *sender,
                          int64_t now_ns)
{
    const hub75_stream *stream = &self->params.stream;
    const int index = message->universe - stream->universe;
    if (index < 0 || index >= self->universe_count) {
        drop(message, &self->reception.ignored,
             "its universe is not among those of the picture. Make universe, width and height "
             "agree with the sender");
        return;
    }
    origin *known = &self->universes[index];
    const bool same = continues(known, message, sender, now_ns);
    const bool outranked =
        message->id && now_ns < known->expires_ns && message->priority <= known->priority;
    if (message->kind == HUB75_MESSAGE_FAREWELL) {
        if (same)
            known->expires_ns = self->synced_until_ns = 0;
        return;
    }
    if (!same && outranked) {
        drop(message, &self->reception.ignored, NULL);
        return;
    }
    const int advance = same ? advance_of(self, known, message) : 1;
    if (advance <= 0) {
        drop(message, &self->reception.out_of_order, NULL);
        return;
    }
    self->reception.lost += advance - 1;
    remember(known, message, sender, now_ns);
    self->latest = *known;
    self->announced_sync_universe = message->sync_universe;

    if (known->picture == current_picture(self))
        show_unless_synced(self, now_ns);
    known->picture = current_picture(self);
    const hub75_run run = hub75_canvas_clip(
        &self->canvas, (int64_t)index * stream->universe_size - (stream->start_channel - 1),
        message->data, HUB75_MIN(message->size, (size_t)stream->universe_size));
    memcpy(self->canvas.channels + run.first, run.data, run.size);
    note_data(self, index == self->universe_count - 1, now_ns);
}

/* DDP's 15 numbers are too few to put packets in order. They only show a packet that has just been
 * overtaken or repeated. Returns whether the packet is still of use. */
static bool follow_ddp_sequence(hub75_assembler *self, const hub75_message *message, hub75_run run,
                                bool *overtaken)
{
    const int last = self->latest.sequence, number = message->sequence;
    if (last == HUB75_NO_SEQUENCE || number == HUB75_NO_SEQUENCE)
        return true;
    const int advance = (number - last + DDP_NUMBERS) % DDP_NUMBERS;
    const bool recent = advance >= DDP_NUMBERS - LATE_DDP_PACKETS;
    const uint64_t picture = self->missing_from[number];
    self->missing_from[number] = 0;
    if (recent && picture) {
        *overtaken = true;
        self->reception.lost--;
        return picture == current_picture(self) && !message->push;
    }
    /* Some senders give all the packets of a picture one number, so that alone is no repeat. */
    if ((recent || (advance == 0 && message->offset == self->last_start)) &&
        memcmp(self->canvas.channels + run.first, run.data, run.size) == 0)
        return false;
    for (int skipped = 1; skipped < advance; skipped++)
        self->missing_from[(last - 1 + skipped) % DDP_NUMBERS + 1] = current_picture(self);
    self->reception.lost += HUB75_MAX(advance - 1, 0);
    return true;
}

static void take_channels(hub75_assembler *self, hub75_message *message, const hub75_sender *sender,
                          int64_t now_ns)
{
    const bool push = message->push;
    const hub75_run run = hub75_canvas_clip(
        &self->canvas, (int64_t)message->offset - (self->params.stream.start_channel - 1),
        message->data, message->size);
    bool overtaken = false;
    if (!continues(&self->latest, message, sender, now_ns)) {
        memset(self->missing_from, 0, sizeof self->missing_from);
    } else if (!follow_ddp_sequence(self, message, run, &overtaken)) {
        drop(message, &self->reception.out_of_order, NULL);
        return;
    }
    if (!overtaken) {
        remember(&self->latest, message, sender, now_ns);
        note_start(self, message->offset, now_ns);
    }
    if (run.size)
        write_run(self, run, now_ns);
    else
        drop(message, &self->reception.ignored,
             "its channels lie outside the picture. In xLights, turn off Keep Channel Numbers; or "
             "set start-channel");
    if (push)
        obey_sync(self, now_ns);
}

static void take_rectangle(hub75_assembler *self, hub75_message *message, int64_t now_ns)
{
    const hub75_canvas *canvas = &self->canvas;
    const int right = message->x + message->width, bottom = message->y + message->height;
    if (right <= 0 || bottom <= 0 || message->x >= canvas->width || message->y >= canvas->height) {
        drop(message, &self->reception.ignored,
             "it lies outside the picture. Give the sender the same width and height");
        return;
    }
    note_start(self, (int64_t)message->y * canvas->width + HUB75_MAX(message->x, 0), now_ns);
    hub75_canvas_draw(&self->canvas, message, now_ns);
    note_data(self, right >= canvas->width && bottom >= canvas->height, now_ns);
}

static void take_sync(hub75_assembler *self, hub75_message *message, const hub75_sender *sender,
                      int64_t now_ns)
{
    const int expected = hub75_assembler_sync_universe(self);
    if (!is_same_machine(&self->latest, message, sender) ||
        (expected && message->sync_universe && message->sync_universe != expected)) {
        drop(message, &self->reception.ignored, NULL);
    } else if (continues(&self->syncs, message, sender, now_ns) &&
               advance_of(self, &self->syncs, message) <= 0) {
        drop(message, &self->reception.out_of_order, NULL);
    } else {
        remember(&self->syncs, message, sender, now_ns);
        obey_sync(self, now_ns);
    }
}

hub75_message hub75_assembler_feed(hub75_assembler *self, const uint8_t *bytes, size_t size,
                                   const hub75_sender *sender, int64_t now_ns)
{
    const hub75_stream *stream = &self->params.stream;
    hub75_message message = stream->protocol->parse(stream, bytes, size);
    self->reception.packets++;
    switch (message.kind) {
    case HUB75_MESSAGE_MALFORMED:
        self->reception.malformed++;
        break;
    case HUB75_MESSAGE_IGNORED:
        self->reception.ignored++;
        break;
    case HUB75_MESSAGE_CHANNELS:
        take_channels(self, &message, sender, now_ns);
        break;
    case HUB75_MESSAGE_UNIVERSE:
    case HUB75_MESSAGE_FAREWELL:
        take_universe(self, &message, sender, now_ns);
        break;
    case HUB75_MESSAGE_RECTANGLE:
        take_rectangle(self, &message, now_ns);
        break;
    case HUB75_MESSAGE_SYNC:
        take_sync(self, &message, sender, now_ns);
        break;
    case HUB75_MESSAGE_QUERY:
        break;
    }
    return message;
}

static int64_t pending_deadline(const hub75_assembler *self)
{
    if (!self->pending)
        return INT64_MAX;
    return HUB75_MAX(self->data_ns + (self->reached_end ? LONG_QUIET_NS : QUIET_NS),
                     self->synced_until_ns);
}

static int64_t timeout_deadline(const hub75_assembler *self)
{
    return self->params.timeout_ns && self->data_ns ? self->data_ns + self->params.timeout_ns
                                                    : INT64_MAX;
}

int64_t hub75_assembler_tick(hub75_assembler *self, int64_t now_ns)
{
    if (now_ns >= pending_deadline(self))
        show_pending(self);
    const bool timed_out = now_ns >= timeout_deadline(self);
    if (timed_out) {
        hub75_canvas_clear(&self->canvas);
        self->data_ns = 0;
    }
    /* A pending picture is about to be shown anyway, and showing it now would tear it. */
    if ((hub75_canvas_expire(&self->canvas, now_ns) && !self->pending) || timed_out) {
        self->pending = true;
        show_pending(self);
    }
    const int64_t next = HUB75_MIN(pending_deadline(self), timeout_deadline(self));
    const int64_t expiry = hub75_canvas_next_expiry(&self->canvas);
    return HUB75_MIN(next, expiry);
}

const hub75_reception *hub75_assembler_reception(const hub75_assembler *self)
{
    return &self->reception;
}

int hub75_assembler_sync_universe(const hub75_assembler *self)
{
    const int chosen = self->params.stream.sync_universe;
    return chosen ? chosen : self->announced_sync_universe;
}
