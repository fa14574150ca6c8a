/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The interface of a back end, which gets frames onto the pins. */
#pragma once

#include "board/board.h"
#include "encode/encoder.h"
#include "scan/pace.h"

/* Whether the PWM block is to end each pulse, where a back end can use it. */
typedef enum hub75_hardware_pulse {
    HUB75_HARDWARE_PULSE_AUTO,
    HUB75_HARDWARE_PULSE_ON,
    HUB75_HARDWARE_PULSE_OFF,
} hub75_hardware_pulse;

/* How frames travel to a chip that scans the wall. */
typedef enum hub75_link_format {
    HUB75_LINK_AUTO,
    HUB75_LINK_FULL,
    HUB75_LINK_PALETTE,
} hub75_link_format;

/* What the user asked for. It outlives the output, and so does all that it points to. */
typedef struct hub75_output_params {
    const hub75_wall *wall;
    hub75_board board;
    const char *device;  /* NULL: the back end's default */
    const char *capture; /* if not NULL, write this file and touch no hardware */
    int pixel_clock_hz;  /* upper limit; 0: the back end's own choice */
    int row_blank_ns;
    hub75_limits limits;
    hub75_link_format link_format;
    int spi_clock_hz;  /* 0: the back end's own choice */
    int cpu, priority; /* of a scan-out thread; -1: choose */
    hub75_log log;     /* may be used only on the threads that call the back end's functions */
    hub75_hardware_pulse hardware_pulse;
} hub75_output_params;

/* One picture to show. It is valid only during the call. */
typedef struct hub75_scene {
    const hub75_picture *picture;
    const hub75_curve *curve;
    hub75_dither dither;
    double brightness;              /* 0 to 1 */
    const hub75_schedule *schedule; /* the output's own, dimmed to `brightness` */
    hub75_encoder *encoder;
} hub75_scene;

/* Fills a frame that was made for the output's schedule. */
static inline void hub75_scene_encode(const hub75_scene *scene, hub75_frame *frame)
{
    frame->schedule = *scene->schedule;
    hub75_encoder_run(scene->encoder, scene->picture, scene->curve, scene->dither, frame);
}

/* Delays are counted by size: under 10 us, under 100 us, under 1 ms, under 10 ms, and longer. */
#define HUB75_STALL_CLASSES 5

/* The speed that a back end measured on its pins. A figure that it does not measure is 0. */
typedef struct hub75_bus_speed {
    double store_ns, column_store_ns; /* one store in the idle loop, and in the column loop */
    double bytes_per_second;          /* of DMA */
    double clock_hz;                  /* the pixel clock that results */
    bool hardware_pulse;              /* the PWM block ends each pulse */
} hub75_bus_speed;

typedef struct hub75_output_stats {
    /* Where these stay 0, the schedule's own figures are reported. */
    double periods_per_second, passes_per_second;
    int64_t longest_stall_ns;
    unsigned stalls[HUB75_STALL_CLASSES];
    hub75_bus_speed bus;
    bool realtime; /* a scan-out thread has real-time priority */
} hub75_output_stats;

/* What hub75-doctor prints. */
typedef enum hub75_verdict {
    HUB75_VERDICT_GOOD,
    HUB75_VERDICT_ADVICE,
    HUB75_VERDICT_PROBLEM,
} hub75_verdict;

typedef struct hub75_findings {
    /* `text` may have several lines, and names the remedy unless all is good. */
    void (*report)(void *user, hub75_verdict verdict, const char *subject, const char *text);
    void *user;
} hub75_findings;

/* Calls for one output never overlap, but may come from different threads. */
typedef struct hub75_backend {
    const char *name;
    /* The back end that drives S-PWM panels under this name. It may be this one, or NULL for
     * none. */
    const struct hub75_backend *for_spwm;
    /* If this is not NULL, the back end is built for this one wall, whose rows, cols, chain,
     * parallel and pinmap replace the defaults. Its refresh rate is then not reported as a
     * problem. */
    const hub75_wall_params *default_wall;
    /* If this is not NULL, other chips drive the pins, and this names their default pin map. */
    const char *coprocessor_pinmap;
    int64_t delay_ns; /* a fixed delay from show() to light; 0 if it depends on the period */
    bool takes_whole_periods; /* a new picture waits for the end of the period */
    bool needs_realtime;      /* it has a scan-out thread */
    bool spins;               /* that thread keeps a core busy, and times the pins itself */

    /* Required. Gives the schedule that open() is expected to give, and touches no hardware. */
    bool (*plan)(const hub75_output_params *params, hub75_schedule *schedule, hub75_error *error);
    /* Required. Takes the pins with the panels dark, and gives the schedule for full brightness. */
    void *(*open)(const hub75_output_params *params, hub75_schedule *schedule, hub75_error *error);
    /* Required. Shows the picture until the next call. Waits for a period or two at the most. */
    bool (*show)(void *output, const hub75_scene *scene, hub75_error *error);
    /* Called ten times a second or more. False if the output has stopped working. */
    bool (*poll)(void *output, hub75_output_stats *stats, hub75_error *error);
    /* Required. Leaves the panels dark, and frees the output even if that fails. */
    bool (*close)(void *output, hub75_error *error);
    /* Checks for hub75-doctor whatever open() needs. Changes nothing. */
    void (*examine)(const hub75_output_params *params, const hub75_findings *findings);
    /* Only for a back end that "auto" prefers once it is set up. Returns whether it is set up and
     * can drive this wall. */
    bool (*is_ready)(const hub75_output_params *params, hub75_error *why_not);
} hub75_backend;

/* Finds a back end by name; "auto" chooses by the board. */
const hub75_backend *hub75_backend_find(const char *name, const hub75_output_params *params,
                                        hub75_error *error);

/* NULL for "auto", and for a back end that this build lacks. */
const hub75_backend *hub75_backend_named(const char *name);
