/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The network interface at which a chain of Colorlight cards hangs. */
#include "net/cardlink.h"

#include "base/system.h"
#include "base/util.h"
#include "net/rawsocket.h"

#include <arpa/inet.h>
#include <errno.h>
#include <net/if.h>
#include <net/if_arp.h>
#include <netpacket/packet.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#define MS INT64_C(1000000)
#define REPLY_TIMEOUT_NS (300 * MS)
#define SEND_TIMEOUT_NS (100 * MS)

enum {
    BATCH = 64,
    GIGABIT = 1000,
    WIRE_OVERHEAD = 24, /* bytes of preamble, checksum and gap around each frame */
};

struct hub75_card_link {
    int fd;
    char name[IF_NAMESIZE];
    enum {
        UNCHECKED,
        DOWN,
        UP
    } state;
    int index;
    long megabits;
    bool failing;         /* a failure has been reported, and no picture has got through since */
    int64_t wire_free_ns; /* when all that has been sent will have left */
    hub75_colorlight_frame frames[BATCH];
};

static bool ask_interface(const hub75_card_link *self, unsigned long question, struct ifreq *answer)
{
    *answer = (struct ifreq){0};
    memcpy(answer->ifr_name, self->name, IF_NAMESIZE);
    return ioctl(self->fd, question, answer) == 0;
}

hub75_card_link *hub75_card_link_open(const char *interface, hub75_error *error)
{
    if (strlen(interface) >= IF_NAMESIZE || !if_nametoindex(interface)) {
        hub75_fail(error, HUB75_ERROR_NOT_FOUND,
                   "There is no network interface %.40s. Set interface to the one that the cards "
                   "are plugged into; \"ip link\" lists them.",
                   interface);
        return NULL;
    }
    hub75_card_link *self = calloc(1, sizeof *self);
    if (!self) {
        hub75_fail_memory(error);
        return NULL;
    }
    snprintf(self->name, sizeof self->name, "%s", interface);
    self->megabits = GIGABIT;
    self->fd = hub75_raw_socket_obtain(error);
    struct ifreq answer;
    if (self->fd >= 0 && ask_interface(self, SIOCGIFHWADDR, &answer) &&
        answer.ifr_hwaddr.sa_family == ARPHRD_ETHER) {
        const struct timeval timeout = {0, SEND_TIMEOUT_NS / 1000};
        setsockopt(self->fd, SOL_SOCKET, SO_SNDTIMEO, &timeout, sizeof timeout);
        return self;
    }
    if (self->fd >= 0)
        hub75_fail(error, HUB75_ERROR_SETTINGS,
                   "%s is not an Ethernet interface. Set interface to the one that the cards are "
                   "plugged into; \"ip link\" lists them.",
                   interface);
    hub75_card_link_close(self);
    return NULL;
}

void hub75_card_link_close(hub75_card_link *self)
{
    if (self && self->fd >= 0)
        close(self->fd);
    free(self);
}

static void come_up(hub75_card_link *self, const hub75_log *log)
{
    const struct sockaddr_ll address = {AF_PACKET, htons(HUB75_COLORLIGHT_REPLY_TYPE), self->index};
    if (bind(self->fd, (const struct sockaddr *)&address, sizeof address) < 0)
        return;
    /* An interface that was taken down has left an error, which would fail the next call. */
    int stale;
    getsockopt(self->fd, SOL_SOCKET, SO_ERROR, &stale, &(socklen_t){sizeof stale});
    self->state = UP;

    char path[64];
    snprintf(path, sizeof path, "/sys/class/net/%s/speed", self->name);
    const long speed = hub75_system_number(path, 0);
    self->megabits = speed > 0 ? HUB75_MIN(speed, GIGABIT) : GIGABIT;
    hub75_note(log, "%s has a link", self->name);
    if (self->megabits < GIGABIT)
        hub75_warn(
            log,
            "%s runs at %ld Mbit/s, and Colorlight cards need 1000. Use a gigabit port and a "
            "cable with all four pairs.",
            self->name, speed);
}

bool hub75_card_link_check(hub75_card_link *self, const hub75_log *log)
{
    struct ifreq flags, index;
    if (ask_interface(self, SIOCGIFFLAGS, &flags) && flags.ifr_flags & IFF_RUNNING &&
        ask_interface(self, SIOCGIFINDEX, &index)) {
        if (self->state != UP || self->index != index.ifr_ifindex) {
            self->index = index.ifr_ifindex;
            come_up(self, log);
        }
        return self->state == UP;
    }
    if (self->state != DOWN)
        hub75_warn(log,
                   "%s has no link; pictures are sent as soon as it has. Check the cable and the "
                   "card's power, and run \"sudo ip link set %s up\".",
                   self->name, self->name);
    self->state = DOWN;
    return false;
}

static int64_t wire_ns(const hub75_card_link *self, size_t bytes)
{
    return (int64_t)bytes * 8000 / self->megabits;
}

static size_t wire_bytes(const hub75_colorlight_frame *frame)
{
    return frame->head_size + frame->pixels_size + WIRE_OVERHEAD;
}

int64_t hub75_card_link_picture_ns(const hub75_card_link *self, const hub75_colorlight_wall *wall)
{
    return wire_ns(self, (size_t)3 * wall->width * wall->height);
}

/* Sends the first `count` of self->frames. Returns an errno. */
static int send_batch(hub75_card_link *self, int count)
{
    struct sockaddr_ll address = {.sll_family = AF_PACKET, .sll_ifindex = self->index};
    struct iovec parts[BATCH][2];
    struct mmsghdr messages[BATCH];
    size_t bytes = 0;
    for (int i = 0; i < count; i++) {
        hub75_colorlight_frame *frame = &self->frames[i];
        parts[i][0] = (struct iovec){frame->head, frame->head_size};
        parts[i][1] = (struct iovec){(void *)frame->pixels, frame->pixels_size};
        messages[i] = (struct mmsghdr){{.msg_name = &address,
                                        .msg_namelen = sizeof address,
                                        .msg_iov = parts[i],
                                        .msg_iovlen = 2}};
        bytes += wire_bytes(frame);
    }
    const int64_t start_ns = hub75_now_ns();
    self->wire_free_ns = HUB75_MAX(self->wire_free_ns, start_ns) + wire_ns(self, bytes);
    for (int done = 0; done < count;) {
        const int sent = sendmmsg(self->fd, messages + done, count - done, 0);
        if (sent > 0)
            done += sent;
        else if (errno == ENOBUFS && hub75_now_ns() - start_ns < SEND_TIMEOUT_NS)
            hub75_sleep_ns(MS / 4); /* The interface's queue is full, and nothing signals room. */
        else if (errno != EINTR)
            return errno;
    }
    return 0;
}

static int send_rows(hub75_card_link *self, const hub75_colorlight_wall *wall,
                     const uint8_t *channels)
{
    int failure = 0;
    for (int first = 0, count = BATCH; count == BATCH && !failure; first += count) {
        for (count = 0; count < BATCH; count++)
            if (!hub75_colorlight_pack_picture(wall, channels, first + count, &self->frames[count]))
                break;
        failure = send_batch(self, count);
    }
    return failure;
}

void hub75_card_link_send(hub75_card_link *self, const hub75_colorlight_wall *wall,
                          const uint8_t *channels, int64_t gap_ns, const hub75_log *log)
{
    int failure = send_rows(self, wall, channels);
    if (!failure) {
        const int64_t now_ns = hub75_now_ns();
        hub75_sleep_ns(HUB75_MAX(self->wire_free_ns - now_ns, 0) + gap_ns);
        int count = 0;
        while (hub75_colorlight_pack_sync(wall, count, &self->frames[count]))
            count++;
        failure = send_batch(self, count);
    }
    if (failure && !self->failing && hub75_card_link_check(self, log))
        hub75_warn(log, "Cannot send on %s: %s. Check the cable, and that its MTU is 1500 or more.",
                   self->name, strerror(failure));
    self->failing = failure != 0;
}

static bool await_reply(const hub75_card_link *self, int position, hub75_colorlight_card *card)
{
    const int64_t deadline_ns = hub75_now_ns() + REPLY_TIMEOUT_NS;
    for (int64_t left_ns; (left_ns = deadline_ns - hub75_now_ns()) > 0;) {
        poll(&(struct pollfd){self->fd, POLLIN}, 1, (int)(left_ns / MS) + 1);
        uint8_t bytes[128];
        const ssize_t size = recv(self->fd, bytes, sizeof bytes, MSG_DONTWAIT);
        if (size > 0 && hub75_colorlight_parse_reply(bytes, (size_t)size, card) &&
            card->position == position)
            return true;
    }
    return false;
}

int hub75_card_link_detect(hub75_card_link *self, hub75_colorlight_card cards[HUB75_MAX_CARDS])
{
    /* A reply is not addressed to this interface, which would otherwise drop it. */
    const struct packet_mreq everything = {self->index, PACKET_MR_PROMISC};
    setsockopt(self->fd, SOL_PACKET, PACKET_ADD_MEMBERSHIP, &everything, sizeof everything);
    int count = 0;
    for (; count < HUB75_MAX_CARDS; count++) {
        hub75_colorlight_pack_query(count, &self->frames[0]);
        if (send_batch(self, 1) != 0 || !await_reply(self, count, &cards[count]))
            break;
    }
    setsockopt(self->fd, SOL_PACKET, PACKET_DROP_MEMBERSHIP, &everything, sizeof everything);
    return count;
}
