/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One chip without the emulator. */
#include "backend/rp2040/simulation.h"

#include "backend/pio/isa.h"

#include <string.h>

#define ORIGIN 0x20000000 /* any address will do, as long as no row's is 0 */
/* Neither machine can empty its FIFO in this time. */
#define CYCLES_BETWEEN_FEEDS 64

static void pass_on(void *user, int64_t interpreter_ns, uint32_t levels)
{
    const hub75_rp2040_simulation *self = user;
    self->probe.see(self->probe.user, hub75_rp2040_simulation_ns(self), levels);
}

void hub75_rp2040_simulation_init(hub75_rp2040_simulation *self, hub75_rp2040_wiring_id wiring,
                                  hub75_probe probe)
{
    hub75_rp2040_receiver_init(&self->receiver, wiring, ORIGIN);
    hub75_piosim_init(&self->pio);
    self->pio.levels = 1U << hub75_rp2040_wirings[wiring].oe;
    self->pio.observe = pass_on;
    self->pio.user = self;
    self->probe = probe;
}

bool hub75_rp2040_simulation_take(hub75_rp2040_simulation *self, const hub75_rp2040_packet *packet,
                                  hub75_error *error)
{
    for (int i = 0; i < packet->count; i++)
        hub75_rp2040_receive(&self->receiver, &packet->parts[i].message);
    return self->receiver.status.shown == packet->number ||
           hub75_fail(error, HUB75_ERROR_SYSTEM,
                      "The RP2040's firmware would refuse this frame. This is a fault in "
                      "gst-hub75: please report it with these settings.");
}

static void load(hub75_piosim *pio, const hub75_rp2040_program *program)
{
    memcpy(pio->program, program->code, sizeof program->code);
    for (int i = 0; i < HUB75_RP2040_MACHINES; i++) {
        const hub75_rp2040_machine *machine = &program->machines[i];
        hub75_piosim_configure(pio, i, machine->start, machine->clkdiv, machine->execctrl,
                               machine->shiftctrl, machine->pinctrl);
    }
    hub75_piosim_put(pio, HUB75_RP2040_TIMER, program->trail);
    hub75_piosim_execute(pio, HUB75_RP2040_TIMER, PIO_PULL);
    hub75_piosim_execute(pio, HUB75_RP2040_TIMER, program->load_trail);
    hub75_piosim_start(pio, (1U << HUB75_RP2040_MACHINES) - 1);
}

static bool has_latched_all(const hub75_piosim *pio, const hub75_rp2040_program *program)
{
    const hub75_piosim_machine *shifter = &pio->machines[HUB75_RP2040_SHIFTER];
    return !shifter->tx.level && shifter->osr_count &&
           shifter->pc == program->machines[HUB75_RP2040_SHIFTER].start;
}

/* A period ends as its black row is latched. The machines then go on where they are, as on the
 * chip, so that periods have exactly the schedule's length. */
void hub75_rp2040_simulation_run_period(hub75_rp2040_simulation *self)
{
    const hub75_rp2040_replay *replay = self->receiver.front;
    hub75_piosim *pio = &self->pio;
    if (!pio->enabled)
        load(pio, &replay->program);
    const uint32_t *row = replay->rows;
    /* DMA would have brought the first word before the last period ended. */
    hub75_piosim_put(pio, HUB75_RP2040_SHIFTER, replay->memory[(*row - replay->origin) / 4]);
    hub75_piosim_execute(pio, HUB75_RP2040_SHIFTER, PIO_PULL);
    uint32_t word = 1, timing = 0;
    while (*row || timing < replay->timing_count) {
        while (*row && hub75_piosim_put(pio, HUB75_RP2040_SHIFTER,
                                        replay->memory[(*row - replay->origin) / 4 + word])) {
            word = (word + 1) % replay->row_words;
            row += !word;
        }
        while (timing < replay->timing_count &&
               hub75_piosim_put(pio, HUB75_RP2040_TIMER, replay->timings[timing]))
            timing++;
        if (*row)
            hub75_piosim_run(pio, CYCLES_BETWEEN_FEEDS);
        else
            hub75_piosim_run(pio, 1);
    }
    while (!has_latched_all(pio, &replay->program))
        hub75_piosim_run(pio, 1);
}
