/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The raw Ethernet socket for Colorlight cards. */
#include "net/rawsocket.h"

#include "base/helper.h"
#include "base/util.h"
#include "net/colorlight.h"

#include <errno.h>
#include <linux/filter.h>
#include <spawn.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

int hub75_raw_socket_create(void)
{
    enum {
        AT_ETHERTYPE = 12,
        WHOLE_FRAME = 0xFFFF
    };
    struct sock_filter replies_only[] = {
        BPF_STMT(BPF_LD | BPF_H | BPF_ABS, AT_ETHERTYPE),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, HUB75_COLORLIGHT_REPLY_TYPE, 0, 1),
        BPF_STMT(BPF_RET | BPF_K, WHOLE_FRAME),
        BPF_STMT(BPF_RET | BPF_K, 0),
    };
    const struct sock_fprog filter = {HUB75_COUNT(replies_only), replies_only};
    const int fd = socket(AF_PACKET, SOCK_RAW | SOCK_CLOEXEC, 0), on = 1;
    if (fd < 0 || (setsockopt(fd, SOL_SOCKET, SO_ATTACH_FILTER, &filter, sizeof filter) == 0 &&
                   setsockopt(fd, SOL_SOCKET, SO_LOCK_FILTER, &on, sizeof on) == 0))
        return fd;
    const int failure = errno;
    close(fd);
    errno = failure;
    return -1;
}

/* A message of one byte with room for one file descriptor. */
typedef struct {
    char byte;
    struct iovec part;
    _Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof(int))];
    struct msghdr message;
} envelope;

static struct msghdr *prepare(envelope *letter)
{
    *letter = (envelope){.part = {&letter->byte, 1}};
    letter->message = (struct msghdr){.msg_iov = &letter->part,
                                      .msg_iovlen = 1,
                                      .msg_control = letter->control,
                                      .msg_controllen = sizeof letter->control};
    return &letter->message;
}

bool hub75_raw_socket_pass(int channel, int fd)
{
    envelope letter;
    struct msghdr *message = prepare(&letter);
    struct cmsghdr *rights = CMSG_FIRSTHDR(message);
    *rights = (struct cmsghdr){
        .cmsg_len = CMSG_LEN(sizeof fd), .cmsg_level = SOL_SOCKET, .cmsg_type = SCM_RIGHTS};
    memcpy(CMSG_DATA(rights), &fd, sizeof fd);
    return sendmsg(channel, message, MSG_NOSIGNAL) == 1;
}

static int take_passed_fd(int channel)
{
    envelope letter;
    struct msghdr *message = prepare(&letter);
    int fd = -1;
    if (recvmsg(channel, message, MSG_CMSG_CLOEXEC | MSG_DONTWAIT) == 1 && CMSG_FIRSTHDR(message))
        memcpy(&fd, CMSG_DATA(CMSG_FIRSTHDR(message)), sizeof fd);
    return fd;
}

static int ask_helper(const char *program)
{
    int ends[2], fd = -1;
    if (socketpair(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0, ends) < 0)
        return -1;
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, ends[1], STDIN_FILENO);
    pid_t helper;
    if (posix_spawn(&helper, program, &actions, NULL, (char *[]){"hub75-rawsocket", NULL},
                    (char *[]){NULL}) == 0) {
        while (waitpid(helper, NULL, 0) < 0 && errno == EINTR)
            continue;
        fd = take_passed_fd(ends[0]);
    }
    posix_spawn_file_actions_destroy(&actions);
    close(ends[0]);
    close(ends[1]);
    return fd;
}

int hub75_raw_socket_obtain(hub75_error *error)
{
    int fd = hub75_raw_socket_create();
    if (fd >= 0)
        return fd;
    if (errno != EPERM && errno != EACCES) {
        hub75_fail(error, HUB75_ERROR_SYSTEM,
                   "Cannot make a raw Ethernet socket: %s. The kernel needs CONFIG_PACKET.",
                   strerror(errno));
        return -1;
    }
    char path[PATH_MAX];
    fd = ask_helper(hub75_helper_path("hub75-rawsocket", path));
    if (fd >= 0)
        return fd;
    if (access(path, X_OK) < 0 && errno == EACCES)
        hub75_fail(
            error, HUB75_ERROR_PERMISSION,
            "Colorlight cards take raw Ethernet, which needs CAP_NET_RAW. Run \"sudo adduser "
            "$USER colorlight\", and log in again. A systemd service needs "
            "AmbientCapabilities=CAP_NET_RAW instead.");
    else
        hub75_fail(error, HUB75_ERROR_PERMISSION,
                   "Colorlight cards take raw Ethernet, which needs CAP_NET_RAW. Run \"sudo setcap "
                   "cap_net_raw=ep %s\"; whoever may run that file can then send raw Ethernet. A "
                   "systemd service needs AmbientCapabilities=CAP_NET_RAW instead.",
                   path);
    return -1;
}
