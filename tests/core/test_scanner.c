/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The real scan-out thread takes frames, sleeps, wakes and stops while another thread uses it. */
#include "base/util.h"
#include "board/gpio.h"
#include "check.h"
#include "display/display.h"

#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#define SIDE 16
#define TIMEOUT_NS INT64_C(60000000000)

int main(void)
{
    int registers = memfd_create("registers", MFD_CLOEXEC);
    CHECK(ftruncate(registers, HUB75_RP1_BYTES) == 0, "no file");
    char device[64];
    snprintf(device, sizeof device, "/proc/self/fd/%d", registers);
    hub75_wall *wall = hub75_wall_create(&(hub75_wall_params){SIDE, SIDE, 1, 1}, NULL);
    hub75_output_params params = {wall, .device = device, .limits = {4, 100}, .cpu = -1};
    hub75_error error;
    hub75_display *display = hub75_display_create(hub75_backend_named("rio"), &params, &error);
    CHECK(display, "%s", error.message);

    uint8_t codes[SIDE * SIDE];
    static hub75_curve curve;
    hub75_curve_init(&curve, 0);
    hub75_display_stats stats = {0};
    int64_t give_up = hub75_now_ns() + TIMEOUT_NS;
    /* Every sleep overruns a little, so a stall shows that passes are being made. */
    for (int frame = 0; frame < 500 || !stats.longest_stall_ns; frame++) {
        memset(codes, frame % 5 ? frame : 0, sizeof codes);
        CHECK(hub75_display_show(display, &(hub75_picture){false, {codes, codes, codes}, 1, SIDE},
                                 &curve, HUB75_DITHER_SPATIAL, (1 + frame % 7) / 7.0, &error) &&
                  hub75_display_poll(display, &stats, &error),
              "%s", error.message);
        CHECK(hub75_now_ns() < give_up, "the thread never scanned");
        hub75_sleep_ns(200000);
    }
    CHECK(hub75_display_destroy(display, &error), "%s", error.message);

    uint32_t raised = 0;
    CHECK(pread(registers, &raised, sizeof raised, HUB75_RP1_OUT_SET) > 0 &&
              raised == wall->pins.oe,
          "%x was raised last", raised);
    hub75_wall_destroy(wall);
    return 0;
}
