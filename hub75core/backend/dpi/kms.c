/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "backend/dpi/kms.h"

#include "base/system.h"
#include "base/util.h"

#include <drm_fourcc.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>
#include <xf86drm.h>
#include <xf86drmMode.h>

#define MAX_CARDS 16
#define TIMEOUT_NS 1000000000 /* allowed for a flip, on top of two frames */
#define BUSY_RETRY_NS 2000000

typedef struct dumb_buffer {
    hub75_dpi_buffer view;
    size_t bytes;
    uint32_t framebuffer;
} dumb_buffer;

struct hub75_kms {
    char path[PATH_MAX];
    int fd;
    uint32_t connector, crtc;
    hub75_dpi_mode mode;
    dumb_buffer buffers[2];
    int back;
    bool mode_set, flipping;
    int64_t deadline_ns; /* of the flip */
};

/* Why a call to the driver failed, from errno. */
static bool fail_call(const hub75_kms *kms, const char *action, hub75_error *error)
{
    int cause = errno;
    if (cause == EACCES || cause == EBUSY)
        return hub75_fail(error, HUB75_ERROR_BUSY,
                          "Cannot %s on %s, since another program is in charge of that display. "
                          "Stop it; if it is the desktop, run: sudo systemctl stop display-manager",
                          action, kms->path);
    if (cause == ENOMEM)
        return hub75_fail(error, HUB75_ERROR_SYSTEM,
                          "Cannot %s on %s: the display's memory is used up. Give it more in "
                          "config.txt, with dtoverlay=vc4-kms-v3d,cma-256.",
                          action, kms->path);
    return hub75_fail(error, HUB75_ERROR_SYSTEM,
                      "Cannot %s on %s: %s. The driver may say why in dmesg.", action, kms->path,
                      strerror(cause));
}

static bool drives_another(int fd, const drmModeRes *resources, uint32_t crtc, uint32_t encoder)
{
    bool taken = false;
    for (int i = 0; i < resources->count_encoders; i++) {
        drmModeEncoder *other = drmModeGetEncoder(fd, resources->encoders[i]);
        taken |= other && other->encoder_id != encoder && other->crtc_id == crtc;
        drmModeFreeEncoder(other);
    }
    return taken;
}

/* Prefers a CRTC that no other screen is using. 0 if there is none at all. */
static uint32_t choose_crtc(int fd, const drmModeRes *resources, const drmModeConnector *connector)
{
    uint32_t chosen = 0;
    for (int i = 0; i < connector->count_encoders; i++) {
        drmModeEncoder *encoder = drmModeGetEncoder(fd, connector->encoders[i]);
        for (int bit = 0; encoder && bit < HUB75_MIN(resources->count_crtcs, 32); bit++)
            if (encoder->possible_crtcs >> bit & 1 &&
                (!chosen || drives_another(fd, resources, chosen, encoder->encoder_id)))
                chosen = resources->crtcs[bit];
        drmModeFreeEncoder(encoder);
    }
    return chosen;
}

/* A virtual machine's connector is accepted too, but only on a card that the user named. */
static bool find_connector(hub75_kms *kms, bool named)
{
    drmModeRes *resources = drmModeGetResources(kms->fd);
    for (int i = 0; resources && i < resources->count_connectors && !kms->crtc; i++) {
        drmModeConnector *connector = drmModeGetConnectorCurrent(kms->fd, resources->connectors[i]);
        if (connector && (connector->connector_type == DRM_MODE_CONNECTOR_DPI ||
                          (named && connector->connector_type == DRM_MODE_CONNECTOR_VIRTUAL))) {
            kms->connector = connector->connector_id;
            kms->crtc = choose_crtc(kms->fd, resources, connector);
        }
        drmModeFreeConnector(connector);
    }
    drmModeFreeResources(resources);
    return kms->crtc != 0;
}

/* 0, or an errno; ENOTTY if the card has no DPI connector. */
static int try_card(hub75_kms *kms, bool named)
{
    kms->fd = open(kms->path, O_RDWR | O_CLOEXEC | O_NONBLOCK | O_NOCTTY);
    if (kms->fd < 0)
        return errno;
    if (find_connector(kms, named))
        return 0;
    close(kms->fd);
    kms->fd = -1;
    return ENOTTY;
}

static bool fail_denied(const char *path, hub75_error *error)
{
    return hub75_fail(error, HUB75_ERROR_PERMISSION,
                      "You may not open %s. Join the group video (sudo adduser $USER video), and "
                      "log in again.",
                      path);
}

static bool open_named(hub75_kms *kms, const char *device, hub75_error *error)
{
    snprintf(kms->path, sizeof kms->path, "%s", device);
    int cause = try_card(kms, true);
    if (cause == EACCES || cause == EPERM)
        return fail_denied(device, error);
    return !cause ||
           hub75_fail(error, HUB75_ERROR_NOT_FOUND,
                      "Cannot use device=%s: %s. Leave device unset to search all of "
                      "/dev/dri.",
                      device, cause == ENOTTY ? "it has no DPI connector" : strerror(cause));
}

/* Every card is tried, since card numbers change from one boot to the next. */
static bool search_cards(hub75_kms *kms, hub75_error *error)
{
    bool denied = false;
    for (int card = 0; card < MAX_CARDS; card++) {
        char name[32];
        snprintf(name, sizeof name, "/dev/dri/card%d", card);
        hub75_system_path(name, kms->path);
        int cause = try_card(kms, false);
        if (!cause)
            return true;
        if (cause == EACCES || cause == EPERM)
            denied = !fail_denied(kms->path, error);
    }
    return !denied &&
           hub75_fail(error, HUB75_ERROR_NOT_FOUND,
                      "No card in /dev/dri has a DPI connector, so the overlay hub75-dpi is not "
                      "loaded.");
}

hub75_kms *hub75_kms_open(const char *device, hub75_error *error)
{
    hub75_kms *kms = calloc(1, sizeof *kms);
    if (!kms) {
        hub75_fail_memory(error);
        return NULL;
    }
    if ((device ? open_named(kms, device, error) : search_cards(kms, error)) &&
        (drmSetMaster(kms->fd) == 0 || fail_call(kms, "take over the DPI output", error)))
        return kms;
    hub75_kms_close(kms);
    return NULL;
}

void hub75_kms_close(hub75_kms *kms)
{
    if (!kms)
        return;
    for (int i = 0; i < HUB75_COUNT(kms->buffers); i++)
        if (kms->buffers[i].view.pixels)
            munmap(kms->buffers[i].view.pixels, kms->buffers[i].bytes);
    /* Closing the descriptor frees the buffers. */
    if (kms->fd >= 0)
        close(kms->fd);
    free(kms);
}

const char *hub75_kms_path(const hub75_kms *kms)
{
    return kms->path;
}

int hub75_kms_descriptor(const hub75_kms *kms)
{
    return kms->fd;
}

static bool make_buffer(hub75_kms *kms, dumb_buffer *buffer, hub75_error *error)
{
    struct drm_mode_create_dumb dumb = {
        .width = (uint32_t)kms->mode.width, .height = (uint32_t)kms->mode.height, .bpp = 32};
    if (drmIoctl(kms->fd, DRM_IOCTL_MODE_CREATE_DUMB, &dumb) != 0)
        return fail_call(kms, "make a frame buffer", error);
    const uint32_t handles[4] = {dumb.handle}, pitches[4] = {dumb.pitch}, offsets[4] = {0};
    if (drmModeAddFB2(kms->fd, dumb.width, dumb.height, DRM_FORMAT_XRGB8888, handles, pitches,
                      offsets, &buffer->framebuffer, 0) != 0)
        return fail_call(kms, "add a frame buffer", error);

    struct drm_mode_map_dumb map = {.handle = dumb.handle};
    void *pixels = MAP_FAILED;
    buffer->bytes = (size_t)dumb.size;
    if (drmIoctl(kms->fd, DRM_IOCTL_MODE_MAP_DUMB, &map) == 0)
        pixels = mmap(NULL, buffer->bytes, PROT_READ | PROT_WRITE, MAP_SHARED, kms->fd,
                      (off_t)map.offset);
    if (pixels == MAP_FAILED)
        return fail_call(kms, "map a frame buffer", error);
    buffer->view = (hub75_dpi_buffer){pixels, dumb.pitch / sizeof(uint32_t)};
    return true;
}

/* A desktop's colour correction stays set after the desktop exits, and would scramble the pins. */
static bool clear_colour_correction(hub75_kms *kms, hub75_error *error)
{
    drmModeObjectProperties *all =
        drmModeObjectGetProperties(kms->fd, kms->crtc, DRM_MODE_OBJECT_CRTC);
    bool cleared = true;
    for (uint32_t i = 0; all && i < all->count_props && cleared; i++) {
        drmModePropertyRes *property = drmModeGetProperty(kms->fd, all->props[i]);
        if (property && all->prop_values[i] &&
            (strcmp(property->name, "GAMMA_LUT") == 0 || strcmp(property->name, "CTM") == 0 ||
             strcmp(property->name, "DEGAMMA_LUT") == 0))
            cleared = drmModeObjectSetProperty(kms->fd, kms->crtc, DRM_MODE_OBJECT_CRTC,
                                               property->prop_id, 0) == 0 ||
                      fail_call(kms, "turn colour correction off", error);
        drmModeFreeProperty(property);
    }
    drmModeFreeObjectProperties(all);
    return cleared;
}

bool hub75_kms_prepare(hub75_kms *kms, const hub75_dpi_mode *mode, hub75_error *error)
{
    kms->mode = *mode;
    /* The driver learns of the overlay's 24-bit format only when the connector is probed. Without a
     * console nothing has probed it, and the driver would send 18 bits on other pins. */
    drmModeFreeConnector(drmModeGetConnector(kms->fd, kms->connector));
    return make_buffer(kms, &kms->buffers[0], error) && make_buffer(kms, &kms->buffers[1], error);
}

const hub75_dpi_buffer *hub75_kms_back(const hub75_kms *kms)
{
    return &kms->buffers[kms->back].view;
}

static bool set_mode(hub75_kms *kms, uint32_t framebuffer, hub75_error *error)
{
    const hub75_dpi_mode *mode = &kms->mode;
    /* vc4 needs a front porch of one line to signal the end of a frame. RP1 counts the sync as
     * part of the back porch, which its driver turns off unless it is longer than the sync. */
    drmModeModeInfo info = {
        .clock = (uint32_t)mode->clock_khz,
        .hdisplay = (uint16_t)mode->width,
        .hsync_start = (uint16_t)mode->width,
        .hsync_end = (uint16_t)(mode->width + 1),
        .htotal = (uint16_t)(mode->width + mode->line_gap),
        .vdisplay = (uint16_t)mode->height,
        .vsync_start = (uint16_t)(mode->height + 1),
        .vsync_end = (uint16_t)(mode->height + 2),
        .vtotal = (uint16_t)(mode->height + mode->frame_gap),
        .vrefresh = (uint32_t)(hub75_dpi_frame_hz(mode) + 0.5),
        .flags = DRM_MODE_FLAG_PHSYNC | DRM_MODE_FLAG_PVSYNC,
        .type = DRM_MODE_TYPE_USERDEF,
    };
    snprintf(info.name, sizeof info.name, "%dx%d", mode->width, mode->height);
    if (drmModeSetCrtc(kms->fd, kms->crtc, framebuffer, 0, 0, &kms->connector, 1, &info) != 0) {
        char action[96];
        int cause = errno;
        snprintf(action, sizeof action, "set the mode %s at %d kHz", info.name, mode->clock_khz);
        errno = cause;
        return fail_call(kms, action, error);
    }
    kms->mode_set = true;
    /* A desktop's mouse pointer may also be left on, so hide it. Drivers with no cursor refuse this
     * call, which does no harm. */
    drmModeSetCursor(kms->fd, kms->crtc, 0, 0, 0);
    return clear_colour_correction(kms, error);
}

static bool flip(hub75_kms *kms, uint32_t framebuffer, hub75_error *error)
{
    kms->deadline_ns =
        hub75_now_ns() + TIMEOUT_NS + (int64_t)(2e9 / hub75_dpi_frame_hz(&kms->mode));
    /* The driver can stay busy with a flip for a moment after it has sent the event. */
    while (drmModePageFlip(kms->fd, kms->crtc, framebuffer, DRM_MODE_PAGE_FLIP_EVENT, kms) != 0) {
        if (errno != EBUSY || hub75_now_ns() > kms->deadline_ns)
            return fail_call(kms, "show a frame", error);
        hub75_sleep_ns(BUSY_RETRY_NS);
    }
    kms->flipping = true;
    return true;
}

bool hub75_kms_present(hub75_kms *kms, hub75_error *error)
{
    uint32_t framebuffer = kms->buffers[kms->back].framebuffer;
    if (!(kms->mode_set ? flip(kms, framebuffer, error) : set_mode(kms, framebuffer, error)))
        return false;
    kms->back = !kms->back;
    return true;
}

static void on_flip(int fd, unsigned frame, unsigned seconds, unsigned microseconds, void *kms)
{
    ((hub75_kms *)kms)->flipping = false;
}

bool hub75_kms_settle(hub75_kms *kms, bool wait, hub75_error *error)
{
    drmEventContext events = {.version = 2, .page_flip_handler = on_flip};
    while (kms->flipping) {
        int64_t left_ns = kms->deadline_ns - hub75_now_ns();
        struct pollfd card = {.fd = kms->fd, .events = POLLIN};
        int ready = poll(&card, 1, wait && left_ns > 0 ? (int)(left_ns / 1000000) + 1 : 0);
        if (ready > 0)
            ready = drmHandleEvent(kms->fd, &events);
        if (ready < 0 && (errno == EINTR || errno == EAGAIN))
            continue;
        if (ready < 0)
            return fail_call(kms, "wait for a frame", error);
        if (kms->flipping && left_ns <= 0)
            return hub75_fail(error, HUB75_ERROR_SYSTEM,
                              "The display on %s has stopped: it has not taken a frame for a "
                              "second. The driver may say why in dmesg.",
                              kms->path);
        if (!wait)
            break;
    }
    return true;
}
