/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Usage: rp2040-standin WIRING    A board for the quick tests, made of the firmware's portable
 * parts. It obeys the commands that boards.py lists for both kinds of board. */
#include "backend/rp2040/simulation.h"
#include "check.h"
#include "sim/vcdwriter.h"

#include <string.h>

static hub75_rp2040_simulation chip;
static hub75_rp2040_reader reader;
static hub75_vcd_writer *writer;
static int64_t recording_since;

static void write_levels(void *user, int64_t ns, hub75_pins levels)
{
    if (writer)
        hub75_vcd_write(writer, ns - recording_since, levels);
}

static void print_status(size_t size)
{
    uint32_t words[HUB75_RP2040_STATUS_WORDS];
    hub75_rp2040_receiver_answer(&chip.receiver, reader.damaged, words);
    for (size_t i = 0; i < size; i++)
        printf("%02x", i < sizeof words ? ((const uint8_t *)words)[i] : 0);
}

static void take(const char *hex, bool answers)
{
    for (; hex && hex[0] && hex[1]; hex += 2) {
        size_t size;
        *hub75_rp2040_reader_room(&reader, &size) =
            (uint8_t)strtol((char[]){hex[0], hex[1], '\0'}, NULL, 16);
        reader.filled++;
        for (const hub75_rp2040_message *message; (message = hub75_rp2040_reader_next(&reader));)
            if (hub75_rp2040_receive(&chip.receiver, message) == HUB75_RP2040_DO_ANSWER && answers)
                print_status(sizeof(uint32_t[HUB75_RP2040_STATUS_WORDS]));
    }
}

static void run(int64_t ns)
{
    const int64_t end = hub75_rp2040_simulation_ns(&chip) + ns;
    while (writer && chip.receiver.status.shown && hub75_rp2040_simulation_ns(&chip) < end)
        hub75_rp2040_simulation_run_period(&chip);
}

static void reset(hub75_rp2040_wiring_id wiring)
{
    memset(&chip, 0, sizeof chip);
    memset(&reader, 0, sizeof reader);
    hub75_rp2040_simulation_init(&chip, wiring, (hub75_probe){write_levels});
}

static void record(const char *path, const hub75_rp2040_wiring *pins)
{
    const hub75_pins wires = 0x3FU << pins->colour_base | pins->address_pins | 1U << pins->clk |
                             1U << pins->lat | 1U << pins->oe;
    recording_since = hub75_rp2040_simulation_ns(&chip);
    writer = hub75_vcd_create(path, wires, chip.pio.levels, 0, NULL);
    CHECK(writer, "%s", path);
}

static void obey(char *line, hub75_rp2040_wiring_id wiring)
{
    char *words[4];
    for (int i = 0; i < 4; i++)
        words[i] = strsep(&line, " \n");
    if (strcmp(words[0], "usb") == 0) {
        take(words[1], true);
    } else if (strcmp(words[0], "spi") == 0) {
        print_status(strlen(words[3]) / 2);
        take(words[3], false);
    } else if (strcmp(words[0], "run") == 0) {
        run(strtoll(words[1], NULL, 10));
    } else if (strcmp(words[0], "record") == 0) {
        record(words[1], &hub75_rp2040_wirings[wiring]);
    } else if (strcmp(words[0], "stop") == 0) {
        hub75_vcd_close(writer, hub75_rp2040_simulation_ns(&chip) - recording_since + 1, NULL);
        writer = NULL;
    } else {
        CHECK(strcmp(words[0], "reset") == 0 || strcmp(words[0], "boot") == 0, "%s", words[0]);
        reset(wiring);
    }
    putchar('\n');
    fflush(stdout);
}

int main(int argc, char **argv)
{
    CHECK(argc == 2, "give the wiring's name");
    const hub75_rp2040_wiring_id wiring = strcmp(argv[1], hub75_rp2040_wirings[0].name) != 0;
    char *line = NULL;
    for (size_t room = 0; getline(&line, &room, stdin) > 0;)
        obey(line, wiring);
    free(line);
    return 0;
}
