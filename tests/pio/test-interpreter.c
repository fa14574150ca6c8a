/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The interpreter against answers worked out from the instruction set. */
#include "base/util.h"
#include "check.h"
#include "sim/pio.h"

#include <string.h>

#define WHOLE 0x00010000
#define LOOP(first, last) ((last) << 12 | (first) << 7)
#define RIGHT 0x000C0000
#define AUTOPULL 0x00020000
#define AUTOPUSH 0x00010000
#define EIGHT_OUT_PINS 0x00800000
#define FIVE_SET_PINS 0x14000000

static hub75_piosim pio;
static hub75_piosim_machine *const first = &pio.machines[0];

#define LOAD(...)                                                                                  \
    do {                                                                                           \
        hub75_piosim_init(&pio);                                                                   \
        memcpy(pio.program, (uint16_t[]){__VA_ARGS__}, sizeof((uint16_t[]){__VA_ARGS__}));         \
    } while (0)

static void start(int machine, unsigned pc, uint32_t execctrl, uint32_t shiftctrl, uint32_t pinctrl)
{
    hub75_piosim_configure(&pio, machine, pc, WHOLE, execctrl, shiftctrl, pinctrl);
    hub75_piosim_start(&pio, 1U << machine);
}

/* The lowest four pins after each cycle, a hexadecimal digit for each. */
static void expect(const char *digits)
{
    for (int i = 0; digits[i]; i++) {
        hub75_piosim_run(&pio, 1);
        CHECK("0123456789ABCDEF"[pio.levels & 15] == digits[i], "cycle %d of %s gives %X", i,
              digits, pio.levels & 15);
    }
}

static void test_delay_wrap_and_divider(void)
{
    LOAD(0xE201, 0xE002); /* set pins 1 [2]; set pins 2 */
    start(0, 0, LOOP(0, 1), RIGHT, FIVE_SET_PINS);
    expect("11121112");
    first->clkdiv = 0x00018000; /* 1.5 */
    expect("111122111122");
}

static void test_counted_loop(void)
{
    LOAD(0xE022, 0xE001, 0x0042, 0xE000); /* set x 2; set pins 1; jmp x-- self; set pins 0 */
    start(0, 0, LOOP(0, 3), RIGHT, FIVE_SET_PINS);
    expect("01111");
    CHECK(first->x == UINT32_MAX, "x is %x", first->x);
    expect("001");
}

static void test_autopull_both_ways(void)
{
    LOAD(0x6008); /* out pins 8 */
    start(0, 0, LOOP(0, 0), RIGHT | AUTOPULL, EIGHT_OUT_PINS);
    hub75_piosim_put(&pio, 0, 0x04030201);
    hub75_piosim_put(&pio, 0, 0x08070605);
    expect("01234567888"); /* a cycle to fill the register at first, none between words */
    CHECK(first->starved, "it runs on without data");
    start(0, 0, LOOP(0, 0), AUTOPULL | 16 << 25, EIGHT_OUT_PINS);
    hub75_piosim_put(&pio, 0, 0x04030201);
    expect("84333");
}

static void test_pull_and_side_set(void)
{
    LOAD(0x98A0, 0x7008); /* pull side 1; out pins 8 side 0, with the side-set on pin 3 */
    start(0, 0, 1 << 30 | LOOP(0, 1), RIGHT, 2 << 29 | EIGHT_OUT_PINS | 3 << 10);
    expect("888");
    hub75_piosim_put(&pio, 0, 0xF);
    expect("87FF");

    LOAD(0xE025, 0x8080, 0x6008); /* set x 5; pull noblock; out pins 8 */
    start(0, 0, LOOP(0, 2), RIGHT, EIGHT_OUT_PINS);
    expect("005");
}

static void test_in_mov_and_push(void)
{
    uint32_t word;
    /* set x 19; in x 8; in isr 4; mov y reversed isr; mov x inverted y; push */
    LOAD(0xE033, 0x4028, 0x40C4, 0xA056, 0xA02A, 0x8020);
    start(0, 0, LOOP(0, 5), RIGHT, 0);
    hub75_piosim_run(&pio, 6);
    CHECK(hub75_piosim_get(&pio, 0, &word) && word == 0x01300000 && !first->isr, "%x", word);
    CHECK(first->y == 0xC80 && first->x == ~0xC80U, "%x %x", first->x, first->y);

    LOAD(0xE033, 0x4028); /* set x 19; in x 8, for ever */
    start(0, 0, LOOP(1, 1), AUTOPUSH | 16 << 20, 0);
    hub75_piosim_run(&pio, 100);
    CHECK(first->stalled && first->rx.level == 8, "%u words", first->rx.level);
    CHECK(hub75_piosim_get(&pio, 0, &word) && word == 0x1313, "%x", word);
}

static void test_computed_instructions(void)
{
    LOAD(0x80A0, 0x60F0, 0x60A5, 0, 0xE009); /* pull; out exec 16; out pc 5; -; set pins 9 */
    start(0, 0, LOOP(0, 4), RIGHT, FIVE_SET_PINS);
    hub75_piosim_put(&pio, 0, 4 << 16 | 0xE106); /* set pins 6 [1] */
    expect("006669");
}

static void test_flags_and_priority(void)
{
    /* irq wait 2; set pins 1 | nop [2]; wait 1 irq 2; set pins 2 */
    LOAD(0xC022, 0xE001, 0xA242, 0x20C2, 0xE002);
    start(0, 0, LOOP(0, 1), RIGHT, FIVE_SET_PINS);
    start(1, 2, LOOP(2, 4), RIGHT, FIVE_SET_PINS);
    expect("000021");

    LOAD(0xE001, 0xE102); /* set pins 1 | set pins 2 [1] */
    start(0, 0, LOOP(0, 0), RIGHT, FIVE_SET_PINS);
    start(1, 1, LOOP(1, 1), RIGHT, FIVE_SET_PINS);
    expect("2121");
    pio.machines[1].execctrl |= 1 << 17; /* sticky */
    expect("2222");
}

static void test_inputs_lag(void)
{
    LOAD(0xE001, 0x2080, 0xE003, 0x80A0); /* set pins 1; wait 1 gpio 0; set pins 3; pull */
    start(0, 0, LOOP(0, 3), RIGHT, FIVE_SET_PINS);
    expect("111133");
}

int main(void)
{
    test_delay_wrap_and_divider();
    test_counted_loop();
    test_autopull_both_ways();
    test_pull_and_side_set();
    test_in_mov_and_push();
    test_computed_instructions();
    test_flags_and_priority();
    test_inputs_lag();
    return 0;
}
