/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Preloaded, this makes ordinary files act as DRM cards that keep to the kernel's rules.
 *
 * A card is a file that starts with "fake-card" and these words:
 *   dpi, hdmi    its connectors; with neither it cannot set modes
 *   side=N       the longest side of a frame buffer
 *   denied       it may not be opened
 *   taken        another program is its master
 *   no-memory, no-mode, interrupts, slow-commit    faults from the start
 *   hang=N, evict=N, unplug=N                      faults after N flips
 * Dumb buffers are pages of that file. What happens goes to CARD.log, one event a line, and the
 * first frames that are shown go to CARD.frames, or all if CARD_KEEPS_ALL_FRAMES is set. */
#undef _FORTIFY_SOURCE
#include "base/util.h"

#include <drm.h>
#include <drm_fourcc.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#define FRAMES_KEPT 6
#define PAGE 65536
#define AT(address) ((void *)(uintptr_t)(address))

/* HDMI has the first CRTC, which DPI could use too. */
enum {
    HDMI_CRTC = 30,
    FREE_CRTC,
    HDMI_ENCODER,
    DPI_ENCODER,
    HDMI_CONNECTOR,
    DPI_CONNECTOR,
    GAMMA_LUT,
    FIRST_FRAMEBUFFER = 50,
};

typedef struct dumb {
    struct drm_mode_create_dumb shape;
    off_t offset;
    const uint32_t *pixels;
    bool added;
} dumb;

/* One card is open at a time. */
static atomic_int card_fd = -1;
static struct {
    char path[PATH_MAX], words[256];
    bool master, gamma, probed;
    dumb buffers[4];
    unsigned buffer_count, calls, flips, frames;
    struct drm_mode_modeinfo mode;
    const dumb *shown, *pending;
    uint32_t shown_sum, pending_sum;
    int64_t start_ns, due_ns;
    uint64_t user_data;
} card;

static bool has(const char *word)
{
    return strstr(card.words, word) != NULL;
}

static unsigned number(const char *key, unsigned fallback)
{
    const char *found = strstr(card.words, key);
    return found ? (unsigned)strtoul(found + strlen(key), NULL, 10) : fallback;
}

static FILE *append_to(const char *suffix)
{
    char path[PATH_MAX + 16];
    snprintf(path, sizeof path, "%s.%s", card.path, suffix);
    FILE *file = fopen(path, "ae");
    if (!file)
        abort();
    return file;
}

/* Which pins the stand-in for the GPIO registers gives to DPI. */
static uint32_t connected_pins(void)
{
    char path[PATH_MAX];
    uint32_t words[56] = {0}, pins = 0;
    snprintf(path, sizeof path, "%s/dev/gpiomem0", getenv("HUB75_SYSROOT"));
    const bool rp1 = access(path, F_OK) == 0;
    path[strlen(path) - !rp1] = '\0';
    FILE *file = fopen(path, "re");
    bool known = file && fread(words, sizeof words, 1, file) == 1;
    for (int pin = 0; known && pin < 28; pin++)
        if (rp1 ? (words[2 * pin + 1] & 0x1F) == 1 : (words[pin / 10] >> pin % 10 * 3 & 7) == 6)
            pins |= 1U << pin;
    if (file)
        fclose(file);
    return pins;
}

__attribute__((format(printf, 1, 2))) static void note(const char *format, ...)
{
    FILE *log = append_to("log");
    va_list arguments;
    va_start(arguments, format);
    fprintf(log, "%lld %u ", (long long)hub75_now_ns(), connected_pins());
    vfprintf(log, format, arguments);
    va_end(arguments);
    fputc('\n', log);
    fclose(log);
}

static int broke(const char *rule, int cause)
{
    note("broke %s", rule);
    return cause;
}

static uint32_t checksum(const dumb *buffer)
{
    uint32_t sum = 0;
    for (size_t i = 0; buffer && i < buffer->shape.size / 4; i += 61)
        sum = sum * 31 + buffer->pixels[i];
    return sum;
}

static void show(const dumb *buffer, uint32_t sum)
{
    if (checksum(card.shown) != card.shown_sum || checksum(buffer) != sum)
        note("broke drawing-on-a-buffer-in-use");
    card.shown = buffer;
    card.shown_sum = sum;
    if (card.frames++ >= FRAMES_KEPT && !getenv("CARD_KEEPS_ALL_FRAMES"))
        return;
    FILE *frames = append_to("frames");
    for (size_t y = 0; y < card.mode.vdisplay; y++)
        fwrite(buffer->pixels + y * buffer->shape.pitch / 4, 4, card.mode.hdisplay, frames);
    fclose(frames);
}

/* As the kernel does it: the ids only if there is room, and always their number. */
static void give_ids(uint64_t to, uint32_t *room, const uint32_t *ids, uint32_t count)
{
    if (*room >= count && count)
        memcpy(AT(to), ids, count * sizeof *ids);
    *room = count;
}

static int get_resources(struct drm_mode_card_res *all)
{
    const uint32_t count = has("hdmi") + has("dpi"), skip = !has("hdmi");
    if (!count)
        return EOPNOTSUPP;
    all->count_fbs = 0;
    give_ids(all->crtc_id_ptr, &all->count_crtcs, (uint32_t[]){HDMI_CRTC, FREE_CRTC} + skip, count);
    give_ids(all->encoder_id_ptr, &all->count_encoders,
             (uint32_t[]){HDMI_ENCODER, DPI_ENCODER} + skip, count);
    give_ids(all->connector_id_ptr, &all->count_connectors,
             (uint32_t[]){HDMI_CONNECTOR, DPI_CONNECTOR} + skip, count);
    return 0;
}

static int get_connector(struct drm_mode_get_connector *connector)
{
    const bool dpi = connector->connector_id == DPI_CONNECTOR;
    connector->connector_type = dpi ? DRM_MODE_CONNECTOR_DPI : DRM_MODE_CONNECTOR_HDMIA;
    card.probed |= dpi && card.master && !connector->count_modes;
    connector->count_modes = connector->count_props = 0;
    give_ids(connector->encoders_ptr, &connector->count_encoders,
             (uint32_t[]){dpi ? DPI_ENCODER : HDMI_ENCODER}, 1);
    return 0;
}

static int get_encoder(struct drm_mode_get_encoder *encoder)
{
    encoder->crtc_id = encoder->encoder_id == HDMI_ENCODER ? HDMI_CRTC : 0;
    encoder->possible_crtcs = encoder->encoder_id == DPI_ENCODER && has("hdmi") ? 3 : 1;
    return 0;
}

static int get_properties(struct drm_mode_obj_get_properties *all)
{
    if (all->count_props)
        *(uint64_t *)AT(all->prop_values_ptr) = card.gamma ? 77 : 0;
    give_ids(all->props_ptr, &all->count_props, (uint32_t[]){GAMMA_LUT}, has("hdmi"));
    return 0;
}

static int get_property(struct drm_mode_get_property *property)
{
    snprintf(property->name, sizeof property->name, "GAMMA_LUT");
    property->flags = DRM_MODE_PROP_BLOB;
    property->count_values = property->count_enum_blobs = 0;
    return 0;
}

static int set_property(const struct drm_mode_obj_set_property *set)
{
    if (set->obj_id != FREE_CRTC || set->prop_id != GAMMA_LUT || set->value)
        return broke("property", EINVAL);
    card.gamma = false;
    return 0;
}

static int create_dumb(struct drm_mode_create_dumb *shape)
{
    if (!shape->width || !shape->height || shape->bpp != 32 || shape->flags)
        return broke("dumb-buffer-shape", EINVAL);
    if (card.buffer_count == (has("no-memory") ? 1 : HUB75_COUNT(card.buffers)))
        return ENOMEM;
    dumb *buffer = &card.buffers[card.buffer_count];
    shape->handle = ++card.buffer_count;
    shape->pitch = shape->width * 4 + 64;
    shape->size = HUB75_ROUND_UP((uint64_t)shape->pitch * shape->height, PAGE);
    *buffer = (dumb){*shape, HUB75_ROUND_UP(lseek(card_fd, 0, SEEK_END), PAGE)};
    if (ftruncate(card_fd, buffer->offset + (off_t)shape->size) != 0)
        return ENOMEM;
    buffer->pixels = mmap(NULL, shape->size, PROT_READ, MAP_SHARED, card_fd, buffer->offset);
    return 0;
}

static dumb *find_buffer(uint32_t handle)
{
    return handle >= 1 && handle <= card.buffer_count ? &card.buffers[handle - 1] : NULL;
}

static int map_dumb(struct drm_mode_map_dumb *map)
{
    const dumb *buffer = find_buffer(map->handle);
    map->offset = buffer ? (uint64_t)buffer->offset : 0;
    return buffer ? 0 : broke("handle", ENOENT);
}

static int add_framebuffer(struct drm_mode_fb_cmd2 *add)
{
    dumb *buffer = find_buffer(add->handles[0]);
    if (!buffer || add->pixel_format != DRM_FORMAT_XRGB8888 || add->offsets[0] ||
        add->pitches[0] != buffer->shape.pitch || add->width != buffer->shape.width ||
        add->height != buffer->shape.height ||
        HUB75_MAX(add->width, add->height) > number("side=", 4096))
        return broke("frame-buffer-shape", EINVAL);
    buffer->added = true;
    add->fb_id = FIRST_FRAMEBUFFER + add->handles[0];
    return 0;
}

static const dumb *find_framebuffer(uint32_t id, const struct drm_mode_modeinfo *mode)
{
    const dumb *buffer = find_buffer(id - FIRST_FRAMEBUFFER);
    bool fits = buffer && buffer->added && buffer->shape.width == mode->hdisplay &&
                buffer->shape.height == mode->vdisplay;
    return fits ? buffer : NULL;
}

static int set_crtc(const struct drm_mode_crtc *set)
{
    const struct drm_mode_modeinfo *mode = &set->mode;
    const dumb *buffer = find_framebuffer(set->fb_id, mode);
    if (set->crtc_id != FREE_CRTC || set->count_connectors != 1 || !set->mode_valid ||
        *(const uint32_t *)AT(set->set_connectors_ptr) != DPI_CONNECTOR || !buffer)
        return broke("routing", EINVAL);
    if (mode->clock < 1000 || mode->clock > 200000 || mode->hsync_start < mode->hdisplay ||
        mode->hsync_end <= mode->hsync_start || mode->htotal < mode->hsync_end ||
        mode->vsync_start <= mode->vdisplay || mode->vsync_end <= mode->vsync_start ||
        mode->vtotal <= mode->vsync_end)
        return broke("timing", EINVAL);
    if (mode->hsync_end - mode->hsync_start > 1 && mode->htotal == mode->hsync_end)
        return broke("long-sync-without-back-porch", EINVAL);
    if (!card.probed)
        return broke("bus-format-unknown", EINVAL);
    if (has("no-mode"))
        return EINVAL;
    card.mode = *mode;
    card.start_ns = hub75_now_ns();
    note("mode %u %u %u %u %u", mode->clock, mode->hdisplay, mode->vdisplay, mode->htotal,
         mode->vtotal);
    show(buffer, checksum(buffer));
    return 0;
}

static int page_flip(const struct drm_mode_crtc_page_flip *flip)
{
    const dumb *buffer = find_framebuffer(flip->fb_id, &card.mode);
    if (!card.shown || !buffer || flip->crtc_id != FREE_CRTC ||
        flip->flags != DRM_MODE_PAGE_FLIP_EVENT)
        return broke("flip", EINVAL);
    if (card.pending)
        return broke("flip-before-event", EBUSY);
    if (card.gamma)
        note("broke gamma-table-left-on");
    if (has("slow-commit") && card.calls++ % 2)
        return EBUSY;
    const int64_t frame_ns = 1000000LL * card.mode.htotal * card.mode.vtotal / card.mode.clock;
    card.due_ns = card.start_ns + HUB75_ROUND_UP(hub75_now_ns() - card.start_ns, frame_ns);
    if (card.flips++ >= number("hang=", UINT_MAX))
        card.due_ns = INT64_MAX;
    card.master = card.flips < number("evict=", UINT_MAX);
    card.pending = buffer;
    card.pending_sum = checksum(buffer);
    card.user_data = flip->user_data;
    note("flip");
    return 0;
}

/* Returns an errno. */
static int serve(uint32_t request, void *argument)
{
    switch (request) {
    case DRM_IOCTL_SET_MASTER:
        card.master = !has("taken");
        return card.master ? 0 : has("root") ? EBUSY : EACCES;
    case DRM_IOCTL_MODE_GETRESOURCES:
        return get_resources(argument);
    case DRM_IOCTL_MODE_GETCONNECTOR:
        return get_connector(argument);
    case DRM_IOCTL_MODE_GETENCODER:
        return get_encoder(argument);
    case DRM_IOCTL_MODE_OBJ_GETPROPERTIES:
        return get_properties(argument);
    case DRM_IOCTL_MODE_GETPROPERTY:
        return get_property(argument);
    case DRM_IOCTL_MODE_CREATE_DUMB:
        return create_dumb(argument);
    case DRM_IOCTL_MODE_MAP_DUMB:
        return map_dumb(argument);
    case DRM_IOCTL_MODE_ADDFB2:
        return add_framebuffer(argument);
    case DRM_IOCTL_MODE_OBJ_SETPROPERTY:
        return card.master ? set_property(argument) : EACCES;
    case DRM_IOCTL_MODE_CURSOR:
        return card.master ? ENXIO : EACCES;
    case DRM_IOCTL_MODE_SETCRTC:
        return card.master ? set_crtc(argument) : EACCES;
    case DRM_IOCTL_MODE_PAGE_FLIP:
        return card.master ? page_flip(argument) : EACCES;
    default:
        return broke("unknown-request", EINVAL);
    }
}

static int result(int cause)
{
    errno = cause ? cause : errno;
    return cause ? -1 : 0;
}

static bool unplugged(void)
{
    return card.flips >= number("unplug=", UINT_MAX);
}

static bool interrupted(void)
{
    return has("interrupts") && card.calls++ % 3 == 0;
}

int ioctl(int fd, unsigned long request, ...)
{
    va_list arguments;
    va_start(arguments, request);
    void *argument = va_arg(arguments, void *);
    va_end(arguments);
    if (fd != card_fd)
        return (int)syscall(SYS_ioctl, fd, request, argument);
    return result(unplugged()     ? ENODEV
                  : interrupted() ? EINTR
                                  : serve((uint32_t)request, argument));
}

/* Under another name, since glibc declares that poll() never reads `fds`. */
int poll_card(struct pollfd *fds, nfds_t count, int ms) __asm__("poll");

int poll_card(struct pollfd *fds, nfds_t count, int ms)
{
    if (count != 1 || fds->fd < 0 || fds->fd != card_fd)
        return ppoll(fds, count,
                     ms < 0 ? NULL : &(struct timespec){ms / 1000, ms % 1000 * 1000000L}, NULL);
    if (interrupted())
        return result(EINTR);
    if (ms < 0)
        return result(broke("waiting-for-ever", EINVAL));
    const int64_t due_ns = card.pending ? card.due_ns : INT64_MAX;
    hub75_sleep_ns(HUB75_CLAMP(due_ns - hub75_now_ns(), 0, ms * 1000000LL));
    fds->revents = hub75_now_ns() >= due_ns ? POLLIN : 0;
    return fds->revents != 0;
}

ssize_t read(int fd, void *bytes, size_t size)
{
    if (fd < 0 || fd != card_fd)
        return syscall(SYS_read, fd, bytes, size);
    const struct drm_event_vblank event = {{DRM_EVENT_FLIP_COMPLETE, sizeof event}, card.user_data};
    if (unplugged() || interrupted())
        return result(unplugged() ? ENODEV : EINTR);
    if (!card.pending || hub75_now_ns() < card.due_ns || size < sizeof event)
        return result(EAGAIN);
    show(card.pending, card.pending_sum);
    card.pending = NULL;
    note("shown");
    memcpy(bytes, &event, sizeof event);
    return sizeof event;
}

int open(const char *path, int flags, ...)
{
    va_list arguments;
    va_start(arguments, flags);
    int permissions =
        flags & O_CREAT || (flags & O_TMPFILE) == O_TMPFILE ? va_arg(arguments, int) : 0;
    va_end(arguments);
    int fd = openat(AT_FDCWD, path, flags, permissions);
    char words[sizeof card.words] = "";
    if (fd < 0 || !strstr(path, "/dri/") || pread(fd, words, sizeof words - 1, 0) < 0 ||
        strncmp(words, "fake-card", strlen("fake-card")) != 0)
        return fd;
    if (strstr(words, "denied")) {
        close(fd);
        return result(EACCES);
    }
    if (card_fd >= 0)
        note("broke card-left-open");
    memset(&card, 0, sizeof card);
    snprintf(card.path, sizeof card.path, "%s", path);
    memcpy(card.words, words, sizeof words);
    card.master = !has("taken");
    card.gamma = has("hdmi");
    card_fd = fd;
    return fd;
}

int close(int fd)
{
    if (fd >= 0 && fd == card_fd) {
        card_fd = -1;
        note("closed");
    }
    return (int)syscall(SYS_close, fd);
}
