/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Puts frames together from messages, and lets only whole ones be shown. */
#include "backend/rp2040/chip/receiver.h"

#include <string.h>

void hub75_rp2040_receiver_init(hub75_rp2040_receiver *receiver, hub75_rp2040_wiring_id wiring,
                                uint32_t origin)
{
    receiver->status.wiring = (uint8_t)wiring;
    receiver->front = &receiver->replays[0];
    receiver->back = &receiver->replays[1];
    for (int i = 0; i < 2; i++)
        receiver->replays[i].origin =
            origin + (uint32_t)((uint8_t *)receiver->replays[i].memory - (uint8_t *)receiver);
}

static bool take_pixels(hub75_rp2040_receiver *receiver, const hub75_rp2040_message *message)
{
    const hub75_rp2040_layout *layout = &receiver->back->layout;
    const uint32_t group_bytes = (uint32_t)hub75_rp2040_group_bytes(layout->format);
    const uint32_t count = message->header.length / group_bytes;
    const uint32_t total = hub75_rp2040_groups(layout->columns) * layout->addresses;
    if (count * group_bytes != message->header.length || count > total - receiver->groups)
        return false;
    hub75_rp2040_expand(receiver->back, &receiver->colours, message->bytes + sizeof message->header,
                        receiver->groups, count);
    receiver->groups += count;
    if (receiver->groups == total)
        receiver->status.ready = receiver->frame;
    return true;
}

/* Takes the message that is next in the arriving frame. */
static bool take_part(hub75_rp2040_receiver *receiver, const hub75_rp2040_message *message)
{
    const uint8_t type = message->header.type;
    switch (receiver->messages++) {
    case 0:
        return type == HUB75_RP2040_LAYOUT && hub75_rp2040_replay_build(receiver->back, message) &&
               receiver->back->layout.wiring == receiver->status.wiring;
    case 1:
        return type == HUB75_RP2040_COLOURS &&
               hub75_rp2040_colours_load(&receiver->colours, &receiver->back->layout, message);
    default:
        return type == HUB75_RP2040_PIXELS && take_pixels(receiver, message);
    }
}

static hub75_rp2040_action show(hub75_rp2040_receiver *receiver, uint32_t frame)
{
    if (frame == receiver->status.shown)
        return HUB75_RP2040_DO_KEEP_SHOWING;
    if (frame != receiver->status.ready)
        return HUB75_RP2040_DO_NOTHING;
    hub75_rp2040_replay *old = receiver->front;
    receiver->front = receiver->back;
    receiver->back = old;
    receiver->status.shown = frame;
    receiver->status.ready = receiver->frame = 0;
    return HUB75_RP2040_DO_FLIP;
}

hub75_rp2040_action hub75_rp2040_receive(hub75_rp2040_receiver *receiver,
                                         const hub75_rp2040_message *message)
{
    const hub75_rp2040_header *header = &message->header;
    if (header->type == HUB75_RP2040_QUERY)
        return HUB75_RP2040_DO_ANSWER;
    if (header->version != HUB75_RP2040_VERSION)
        return HUB75_RP2040_DO_NOTHING;
    if (header->type == HUB75_RP2040_DARKEN) {
        receiver->status.shown = receiver->status.ready = receiver->frame = 0;
        return HUB75_RP2040_DO_DARKEN;
    }
    if (!header->frame)
        return HUB75_RP2040_DO_NOTHING;
    if (header->type == HUB75_RP2040_SHOW)
        return show(receiver, header->frame);
    /* A host that hears no answers repeats its last frame, which may well be here already. */
    if (header->frame == receiver->status.shown)
        return HUB75_RP2040_DO_NOTHING;

    if (header->type == HUB75_RP2040_LAYOUT) {
        receiver->frame = header->frame;
        receiver->status.ready = receiver->messages = receiver->groups = 0;
    }
    if (header->frame != receiver->frame || header->index != (uint8_t)receiver->messages ||
        !take_part(receiver, message)) {
        receiver->status.ready = receiver->frame = 0;
        receiver->status.discarded++;
    }
    return HUB75_RP2040_DO_NOTHING;
}

void hub75_rp2040_receiver_answer(const hub75_rp2040_receiver *receiver, uint32_t damaged,
                                  uint32_t words[HUB75_RP2040_STATUS_WORDS])
{
    hub75_rp2040_status status = receiver->status;
    status.discarded += damaged;
    memcpy(words + HUB75_RP2040_HEADER_WORDS, &status, sizeof status);
    hub75_rp2040_seal(words,
                      (hub75_rp2040_header){.type = HUB75_RP2040_STATUS, .length = sizeof status});
}
