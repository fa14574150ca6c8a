/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The threads work in rounds. In each, every board that lacks the newest frame gets it, and only
 * when all have it does any get its SHOW. A still picture has a round now and then too, which keeps
 * it lit and repairs a board that lost it. */
#include "backend/rp2040/sender.h"

#include "backend/rp2040/link.h"
#include "base/util.h"
#include "scan/realtime.h"

#include <stdlib.h>

#define IDLE_ROUND_NS 200000000
#define ANSWER_MS 400
#define DARKEN_PAUSE_US 20000

typedef struct board {
    hub75_rp2040_sender *sender;
    pthread_t thread;
    hub75_rp2040_link link;
    hub75_rp2040_packet *sending;
    bool answers; /* it answered the last query */
    bool known;   /* it has answered since the device was opened */
    int64_t asked_at;
    /* Under the lock. */
    hub75_rp2040_packet *waiting;
    bool lost, reported_lost, restarted, reported_restart;
    uint32_t discarded, reported_discarded;
} board;

struct hub75_rp2040_sender {
    int count, running;
    board boards[HUB75_MAX_PORTS];
    pthread_mutex_t lock;
    pthread_cond_t changed;
    /* Under the lock. */
    bool offered, stopping;
    bool round_is_fresh, round_is_last;
    int arrived;
    unsigned meetings;
    hub75_error failure;
};

/* Waits for a frame or for an idle round, with the lock held. */
static void start_round(hub75_rp2040_sender *sender)
{
    const int64_t due = hub75_now_ns() + IDLE_ROUND_NS;
    const struct timespec until = {(time_t)(due / 1000000000), (long)(due % 1000000000)};
    while (!sender->offered && !sender->stopping &&
           pthread_cond_timedwait(&sender->changed, &sender->lock, &until) == 0)
        ;
    for (board *each = sender->boards; sender->offered && each < sender->boards + sender->count;
         each++) {
        hub75_rp2040_packet *sent = each->sending;
        each->sending = each->waiting;
        each->waiting = sent;
    }
    sender->round_is_fresh = sender->offered;
    sender->round_is_last = sender->stopping;
    sender->offered = false;
}

/* Waits for all threads. The last to arrive starts the next round if that is asked for. */
static void meet(hub75_rp2040_sender *sender, bool for_new_round)
{
    pthread_mutex_lock(&sender->lock);
    const unsigned meeting = sender->meetings;
    sender->arrived++;
    while (sender->meetings == meeting && sender->arrived < sender->running)
        pthread_cond_wait(&sender->changed, &sender->lock);
    if (sender->meetings == meeting) {
        sender->arrived = 0;
        if (for_new_round)
            start_round(sender);
        sender->meetings++;
        pthread_cond_broadcast(&sender->changed);
    }
    pthread_mutex_unlock(&sender->lock);
}

/* A board that has fallen silent is not waited for, so that it cannot hold the others up. */
static void ask(board *self, int timeout_ms)
{
    hub75_rp2040_sender *sender = self->sender;
    const bool answered_before = self->answers;
    hub75_error error;
    const hub75_rp2040_answer answer =
        hub75_rp2040_link_ask(&self->link, self->answers ? timeout_ms : 0, &error);
    self->answers = answer == HUB75_RP2040_ANSWERED;
    self->known = self->known || self->answers;
    self->asked_at = hub75_now_ns();
    pthread_mutex_lock(&sender->lock);
    self->lost = !self->answers && (self->lost || answered_before);
    if (self->answers) {
        self->restarted = self->link.status.restarted;
        self->discarded = self->link.status.discarded;
    }
    if (answer == HUB75_RP2040_UNSUITABLE)
        sender->failure = error;
    pthread_mutex_unlock(&sender->lock);
}

static bool send_part(board *self, int index)
{
    const struct hub75_rp2040_part *part = &self->sending->parts[index];
    return hub75_rp2040_link_send(&self->link, &part->message, part->size, part->pause_us);
}

/* Sends all of the frame but its SHOW, unless the board has it. Returns whether to send that. */
static bool deliver(board *self, bool fresh)
{
    hub75_rp2040_link *link = &self->link;
    const hub75_rp2040_packet *packet = self->sending;
    if (!fresh || hub75_now_ns() - self->asked_at > IDLE_ROUND_NS) {
        if (link->fd < 0) {
            self->known = false;
            hub75_rp2040_link_open(link, NULL);
        }
        ask(self, ANSWER_MS);
    }
    /* Whatever is on a serial port gets nothing but queries until it answers as our firmware. */
    if (!packet->count || (!self->answers && !link->device->spi))
        return false;
    if (self->answers &&
        (link->status.shown == packet->number || link->status.ready == packet->number))
        return true;
    bool sent = true;
    for (int i = 0; sent && i < packet->count - 1; i++)
        sent = send_part(self, i);
    /* A serial port buffers much. The answer shows that the frame has really arrived. */
    if (!link->device->spi)
        ask(self, sent ? ANSWER_MS : 0);
    return sent;
}

static void darken(board *self)
{
    if (!self->known && !self->link.device->spi)
        return;
    uint32_t words[HUB75_RP2040_FRAMING_BYTES / 4];
    const size_t size =
        hub75_rp2040_seal(words, (hub75_rp2040_header){.type = HUB75_RP2040_DARKEN});
    if (hub75_rp2040_link_send(&self->link, words, size, DARKEN_PAUSE_US) &&
        !self->link.device->spi)
        ask(self, ANSWER_MS);
}

static void *serve_board(void *user)
{
    board *self = user;
    hub75_rp2040_sender *sender = self->sender;
    /* A round's flags stay as they are until every thread has come to the next meeting. */
    for (meet(sender, true); !sender->round_is_last; meet(sender, true)) {
        const bool delivered = deliver(self, sender->round_is_fresh);
        meet(sender, false);
        if (delivered)
            send_part(self, self->sending->count - 1);
    }
    darken(self);
    return NULL;
}

static bool connect_board(board *self, const hub75_rp2040_plan *plan, const hub75_log *log,
                          hub75_error *error)
{
    self->sending = hub75_rp2040_packet_create(plan);
    self->waiting = hub75_rp2040_packet_create(plan);
    if (!self->sending || !self->waiting)
        return hub75_fail_memory(error);
    hub75_error finding;
    if (!hub75_rp2040_link_connect(&self->link, &finding))
        return hub75_fail(error, finding.code, "%s", finding.message);
    self->answers = self->known = finding.code == HUB75_OK;
    self->asked_at = hub75_now_ns();
    self->discarded = self->reported_discarded = self->link.status.discarded;
    if (!self->answers)
        hub75_warn(log, "%s", finding.message);
    return true;
}

hub75_rp2040_sender *hub75_rp2040_sender_create(const hub75_rp2040_plan *plan, const hub75_log *log,
                                                hub75_error *error)
{
    hub75_rp2040_sender *sender = calloc(1, sizeof *sender);
    if (!sender) {
        hub75_fail_memory(error);
        return NULL;
    }
    pthread_condattr_t monotonic;
    pthread_condattr_init(&monotonic);
    pthread_condattr_setclock(&monotonic, CLOCK_MONOTONIC);
    pthread_cond_init(&sender->changed, &monotonic);
    pthread_condattr_destroy(&monotonic);
    pthread_mutex_init(&sender->lock, NULL);

    bool good = true;
    for (; good && sender->count < plan->wall->ports; sender->count++) {
        board *next = &sender->boards[sender->count];
        next->sender = sender;
        hub75_rp2040_link_init(&next->link, plan, sender->count);
        good = connect_board(next, plan, log, error);
    }
    /* No thread gets to a meeting before it is known how many there are. */
    pthread_mutex_lock(&sender->lock);
    while (good && sender->running < sender->count) {
        board *next = &sender->boards[sender->running];
        good = hub75_thread_start(&next->thread, serve_board, next, error);
        sender->running += good;
    }
    pthread_mutex_unlock(&sender->lock);
    if (good)
        return sender;
    hub75_rp2040_sender_destroy(sender);
    return NULL;
}

void hub75_rp2040_sender_destroy(hub75_rp2040_sender *sender)
{
    if (!sender)
        return;
    pthread_mutex_lock(&sender->lock);
    sender->stopping = true;
    pthread_cond_broadcast(&sender->changed);
    pthread_mutex_unlock(&sender->lock);
    for (int i = 0; i < sender->running; i++)
        pthread_join(sender->boards[i].thread, NULL);
    for (board *each = sender->boards; each < sender->boards + sender->count; each++) {
        hub75_rp2040_link_close(&each->link);
        free(each->sending);
        free(each->waiting);
    }
    pthread_cond_destroy(&sender->changed);
    pthread_mutex_destroy(&sender->lock);
    free(sender);
}

void hub75_rp2040_sender_offer(hub75_rp2040_sender *sender, hub75_rp2040_packet *packets[])
{
    pthread_mutex_lock(&sender->lock);
    for (int port = 0; port < sender->count; port++) {
        hub75_rp2040_packet *spare = sender->boards[port].waiting;
        sender->boards[port].waiting = packets[port];
        packets[port] = spare;
    }
    sender->offered = true;
    pthread_cond_broadcast(&sender->changed);
    pthread_mutex_unlock(&sender->lock);
}

static void report(board *self, const hub75_log *log)
{
    const char *path = self->link.device->path;
    pthread_mutex_lock(&self->sender->lock);
    const bool lost = self->lost, restarted = self->restarted;
    const uint32_t discarded = self->discarded;
    pthread_mutex_unlock(&self->sender->lock);
    if (lost && !self->reported_lost)
        hub75_warn(log,
                   "The board on %.200s has stopped answering. Check its cable and power; the "
                   "picture returns when the board does.",
                   path);
    else if (!lost && self->reported_lost)
        hub75_note(log, "The board on %.200s answers again.", path);
    if (restarted && !self->reported_restart)
        hub75_warn(log,
                   "The board on %.200s was restarted by its watchdog. Check its power, and report "
                   "this if it recurs.",
                   path);
    if (discarded > self->reported_discarded)
        hub75_note(log, "The board on %.200s has discarded %u damaged messages.", path, discarded);
    self->reported_lost = lost;
    self->reported_restart = restarted;
    self->reported_discarded = discarded;
}

bool hub75_rp2040_sender_poll(hub75_rp2040_sender *sender, const hub75_log *log, hub75_error *error)
{
    pthread_mutex_lock(&sender->lock);
    const hub75_error failure = sender->failure;
    pthread_mutex_unlock(&sender->lock);
    if (failure.code != HUB75_OK)
        return hub75_fail(error, failure.code, "%s", failure.message);
    for (int port = 0; port < sender->count; port++)
        report(&sender->boards[port], log);
    return true;
}
