/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The PIO interpreter: the RP2040's instruction set, with RP1's FIFOs and clock. */
#include "sim/pio.h"

#include "base/util.h"

typedef hub75_piosim_machine machine;

/* The fields of the registers, as lowest bit and width. */
#define SIDE_OPTIONAL(sm) bits((sm)->execctrl, 30, 1)
#define SIDE_DIRECTIONS(sm) bits((sm)->execctrl, 29, 1)
#define JUMP_PIN(sm) bits((sm)->execctrl, 24, 5)
#define OUT_STICKY(sm) bits((sm)->execctrl, 17, 1)
#define WRAP_TOP(sm) bits((sm)->execctrl, 12, 5)
#define WRAP_BOTTOM(sm) bits((sm)->execctrl, 7, 5)
#define STATUS_OF_RX(sm) bits((sm)->execctrl, 5, 1)
#define STATUS_LEVEL(sm) bits((sm)->execctrl, 0, 5)
#define JOIN_RX(sm) bits((sm)->shiftctrl, 31, 1)
#define JOIN_TX(sm) bits((sm)->shiftctrl, 30, 1)
#define PULL_THRESHOLD(sm) up_to_32(bits((sm)->shiftctrl, 25, 5))
#define PUSH_THRESHOLD(sm) up_to_32(bits((sm)->shiftctrl, 20, 5))
#define OUT_RIGHT(sm) bits((sm)->shiftctrl, 19, 1)
#define IN_RIGHT(sm) bits((sm)->shiftctrl, 18, 1)
#define AUTOPULL(sm) bits((sm)->shiftctrl, 17, 1)
#define AUTOPUSH(sm) bits((sm)->shiftctrl, 16, 1)
#define SIDE_COUNT(sm) bits((sm)->pinctrl, 29, 3)
#define SET_COUNT(sm) bits((sm)->pinctrl, 26, 3)
#define OUT_COUNT(sm) up_to_32(bits((sm)->pinctrl, 20, 6))
#define IN_BASE(sm) bits((sm)->pinctrl, 15, 5)
#define SIDE_BASE(sm) bits((sm)->pinctrl, 10, 5)
#define SET_BASE(sm) bits((sm)->pinctrl, 5, 5)
#define OUT_BASE(sm) bits((sm)->pinctrl, 0, 5)

#define ONE_CYCLE 256

typedef enum outcome {
    ADVANCE,
    JUMPED,
    STALL,
} outcome;

HUB75_INLINE uint32_t low_bits(unsigned count)
{
    return (uint32_t)((1ULL << count) - 1);
}

HUB75_INLINE uint32_t bits(uint32_t word, unsigned lowest, unsigned count)
{
    return word >> lowest & low_bits(count);
}

HUB75_INLINE unsigned up_to_32(unsigned count)
{
    return count ? count : 32;
}

HUB75_INLINE uint32_t rotate_left(uint32_t word, unsigned by)
{
    return word << (by & 31) | word >> (-by & 31);
}

static bool fifo_put(hub75_piosim_fifo *fifo, uint32_t word)
{
    if (fifo->level == fifo->depth)
        return false;
    fifo->words[(fifo->first + fifo->level++) % HUB75_COUNT(fifo->words)] = word;
    return true;
}

static bool fifo_get(hub75_piosim_fifo *fifo, uint32_t *word)
{
    if (!fifo->level)
        return false;
    *word = fifo->words[fifo->first];
    fifo->first = (fifo->first + 1) % HUB75_COUNT(fifo->words);
    fifo->level--;
    return true;
}

HUB75_INLINE void write_pins(uint32_t *pins, unsigned base, unsigned count, uint32_t value)
{
    uint32_t mask = rotate_left(low_bits(count), base);
    *pins = (*pins & ~mask) | (rotate_left(value, base) & mask);
}

static void write_levels(hub75_piosim *pio, machine *sm, unsigned base, unsigned count,
                         uint32_t value)
{
    write_pins(&pio->levels, base, count, value);
    sm->sticky_pins = OUT_STICKY(sm) ? rotate_left(low_bits(count), base) : 0;
    sm->sticky_levels = pio->levels & sm->sticky_pins;
}

static uint32_t inputs(const hub75_piosim *pio)
{
    return pio->history[(uint64_t)(pio->cycle - pio->input_lag) % HUB75_PIOSIM_LONGEST_LAG] &
           pio->readable;
}

static uint32_t read_source(const hub75_piosim *pio, const machine *sm, unsigned source)
{
    switch (source) {
    case 0:
        return rotate_left(inputs(pio), 32 - IN_BASE(sm));
    case 1:
        return sm->x;
    case 2:
        return sm->y;
    case 5:
        return (STATUS_OF_RX(sm) ? sm->rx.level : sm->tx.level) < STATUS_LEVEL(sm) ? ~0U : 0;
    case 6:
        return sm->isr;
    case 7:
        return sm->osr;
    default:
        return 0;
    }
}

/* Writes to one of the destinations that have the same number in OUT and in MOV. */
static outcome write_destination(hub75_piosim *pio, machine *sm, unsigned target, uint32_t value)
{
    if (target == 0)
        write_levels(pio, sm, OUT_BASE(sm), OUT_COUNT(sm), value);
    else if (target == 1)
        sm->x = value;
    else if (target == 2)
        sm->y = value;
    else if (target == 5)
        sm->pc = value % HUB75_PIOSIM_SLOTS;
    else if (target == 6)
        sm->isr = value;
    return target == 5 ? JUMPED : ADVANCE;
}

static uint8_t irq_flag(const hub75_piosim *pio, const machine *sm, unsigned index)
{
    unsigned offset = index & 0x10 ? (unsigned)(sm - pio->machines) : 0;
    return (uint8_t)(1 << ((index & 4) | ((index + offset) & 3)));
}

static bool refill(machine *sm)
{
    if (!fifo_get(&sm->tx, &sm->osr))
        return false;
    sm->osr_count = 0;
    return true;
}

static outcome run_jmp(const hub75_piosim *pio, machine *sm, unsigned condition, unsigned address)
{
    bool taken = true;
    if (condition == 1)
        taken = !sm->x;
    else if (condition == 2)
        taken = sm->x--;
    else if (condition == 3)
        taken = !sm->y;
    else if (condition == 4)
        taken = sm->y--;
    else if (condition == 5)
        taken = sm->x != sm->y;
    else if (condition == 6)
        taken = inputs(pio) >> JUMP_PIN(sm) & 1;
    else if (condition == 7)
        taken = sm->osr_count < PULL_THRESHOLD(sm);
    if (!taken)
        return ADVANCE;
    sm->pc = address;
    return JUMPED;
}

static outcome run_wait(hub75_piosim *pio, const machine *sm, unsigned kind, unsigned index)
{
    bool wanted = kind & 4;
    if ((kind & 3) != 2) {
        uint32_t pins = kind & 1 ? read_source(pio, sm, 0) : inputs(pio);
        return (pins >> index & 1) == wanted ? ADVANCE : STALL;
    }
    uint8_t flag = irq_flag(pio, sm, index);
    if (((pio->irq & flag) != 0) != wanted)
        return STALL;
    if (wanted)
        pio->next_irq &= (uint8_t)~flag;
    return ADVANCE;
}

static outcome run_in(const hub75_piosim *pio, machine *sm, unsigned source, unsigned count)
{
    bool pushes = AUTOPUSH(sm) && sm->isr_count + count >= PUSH_THRESHOLD(sm);
    if (pushes && sm->rx.level == sm->rx.depth)
        return STALL;
    uint64_t value = read_source(pio, sm, source) & low_bits(count);
    sm->isr = (uint32_t)(IN_RIGHT(sm) ? (value << 32 | sm->isr) >> count
                                      : (uint64_t)sm->isr << count | value);
    sm->isr_count = HUB75_MIN(sm->isr_count + count, 32);
    if (pushes) {
        fifo_put(&sm->rx, sm->isr);
        sm->isr = sm->isr_count = 0;
    }
    return ADVANCE;
}

static outcome run_out(hub75_piosim *pio, machine *sm, unsigned target, unsigned count)
{
    /* An empty register cannot be filled and shifted in one cycle. */
    if (AUTOPULL(sm) && sm->osr_count >= PULL_THRESHOLD(sm)) {
        sm->starved = !sm->tx.level;
        return STALL;
    }
    uint64_t wide = sm->osr;
    uint32_t value = OUT_RIGHT(sm) ? sm->osr & low_bits(count) : (uint32_t)(wide << count >> 32);
    sm->osr = (uint32_t)(OUT_RIGHT(sm) ? wide >> count : wide << count);
    sm->osr_count = HUB75_MIN(sm->osr_count + count, 32);
    if (target == 4)
        write_pins(&pio->directions, OUT_BASE(sm), OUT_COUNT(sm), value);
    else if (target == 6)
        sm->isr_count = count;
    else if (target == 7)
        sm->injected = (uint16_t)value;
    return write_destination(pio, sm, target, value);
}

static outcome run_push(machine *sm, bool if_full, bool block)
{
    if (if_full && sm->isr_count < PUSH_THRESHOLD(sm))
        return ADVANCE;
    if (!fifo_put(&sm->rx, sm->isr) && block)
        return STALL;
    sm->isr = sm->isr_count = 0;
    return ADVANCE;
}

static outcome run_pull(machine *sm, bool if_empty, bool block)
{
    bool needless =
        if_empty ? sm->osr_count < PULL_THRESHOLD(sm) : AUTOPULL(sm) && sm->osr_count == 0;
    if (needless || refill(sm))
        return ADVANCE;
    sm->starved = block;
    if (block)
        return STALL;
    sm->osr = sm->x;
    sm->osr_count = 0;
    return ADVANCE;
}

static outcome run_mov(hub75_piosim *pio, machine *sm, unsigned target, unsigned operand)
{
    uint32_t plain = read_source(pio, sm, operand & 7), value = plain;
    if (operand >> 3 == 1)
        value = ~plain;
    else if (operand >> 3 == 2)
        for (int bit = 0; bit < 32; bit++)
            value = value << 1 | (plain >> bit & 1);
    if (target == 4) {
        sm->injected = (uint16_t)value;
    } else if (target == 6) {
        sm->isr_count = 0;
    } else if (target == 7) {
        sm->osr = value;
        sm->osr_count = 0;
    }
    return write_destination(pio, sm, target, value);
}

static outcome run_irq(hub75_piosim *pio, machine *sm, unsigned kind, unsigned index)
{
    uint8_t flag = irq_flag(pio, sm, index);
    if (kind & 2) {
        pio->next_irq &= (uint8_t)~flag;
    } else if (sm->irq_raised) {
        sm->irq_raised = pio->irq & flag;
    } else {
        pio->next_irq |= flag;
        sm->irq_raised = kind & 1;
    }
    return sm->irq_raised ? STALL : ADVANCE;
}

static outcome run_set(hub75_piosim *pio, machine *sm, unsigned target, unsigned value)
{
    if (target == 0)
        write_levels(pio, sm, SET_BASE(sm), SET_COUNT(sm), value);
    else if (target == 4)
        write_pins(&pio->directions, SET_BASE(sm), SET_COUNT(sm), value);
    else if (target == 1 || target == 2)
        write_destination(pio, sm, target, value);
    return ADVANCE;
}

HUB75_INLINE outcome operate(hub75_piosim *pio, machine *sm, unsigned instruction)
{
    unsigned kind = bits(instruction, 5, 3), operand = bits(instruction, 0, 5);
    switch (instruction >> 13) {
    case 0:
        return run_jmp(pio, sm, kind, operand);
    case 1:
        return run_wait(pio, sm, kind, operand);
    case 2:
        return run_in(pio, sm, kind, up_to_32(operand));
    case 3:
        return run_out(pio, sm, kind, up_to_32(operand));
    case 4:
        return kind & 4 ? run_pull(sm, kind & 2, kind & 1) : run_push(sm, kind & 2, kind & 1);
    case 5:
        return run_mov(pio, sm, kind, operand);
    case 6:
        return run_irq(pio, sm, kind, operand);
    default:
        return run_set(pio, sm, kind, operand);
    }
}

/* Side-set is applied after the instruction's own write to the pins, and so overrides it. */
HUB75_INLINE void side_set(hub75_piosim *pio, const machine *sm, unsigned instruction)
{
    unsigned count = SIDE_COUNT(sm), optional = SIDE_OPTIONAL(sm);
    if (count && (!optional || bits(instruction, 12, 1)))
        write_pins(SIDE_DIRECTIONS(sm) ? &pio->directions : &pio->levels, SIDE_BASE(sm),
                   count - optional, instruction >> (13 - count));
}

HUB75_INLINE void issue(hub75_piosim *pio, machine *sm)
{
    int32_t injected = sm->injected;
    unsigned instruction = injected < 0 ? pio->program[sm->pc] : (unsigned)injected;
    bool resumed = sm->stalled;
    sm->injected = -1;
    sm->starved = false;
    outcome result = operate(pio, sm, instruction);
    if (!resumed)
        side_set(pio, sm, instruction);
    sm->stalled = result == STALL;
    if (sm->stalled) {
        sm->injected = injected;
        return;
    }
    if (sm->injected < 0)
        sm->delay = bits(instruction, 8, 5 - HUB75_MIN(SIDE_COUNT(sm), 5));
    if (result == ADVANCE && injected < 0)
        sm->pc = sm->pc == WRAP_TOP(sm) ? WRAP_BOTTOM(sm) : (sm->pc + 1) % HUB75_PIOSIM_SLOTS;
}

HUB75_INLINE void clock_machine(hub75_piosim *pio, machine *sm)
{
    pio->levels = (pio->levels & ~sm->sticky_pins) | sm->sticky_levels;
    if (sm->divided >= ONE_CYCLE) {
        sm->divided -= ONE_CYCLE;
        return;
    }
    /* A divider whose integer part is 0 means 65536. */
    sm->divided += ((sm->clkdiv >> 8) - ONE_CYCLE) & low_bits(24);
    if (sm->delay)
        sm->delay--;
    else
        issue(pio, sm);
    if (AUTOPULL(sm) && sm->osr_count >= PULL_THRESHOLD(sm))
        refill(sm);
}

static void publish(hub75_piosim *pio, uint32_t levels_before)
{
    pio->irq = pio->next_irq;
    if (pio->levels != levels_before && pio->observe)
        pio->observe(pio->user, hub75_piosim_ns(pio), pio->levels);
}

/* Machines with higher numbers run later, so they win when two write one pin in the same cycle. */
static void run_cycle(hub75_piosim *pio)
{
    uint32_t before = pio->levels;
    for (unsigned rest = pio->enabled; rest; rest &= rest - 1)
        clock_machine(pio, &pio->machines[__builtin_ctz(rest)]);
    publish(pio, before);
    pio->history[(uint64_t)pio->cycle++ % HUB75_PIOSIM_LONGEST_LAG] = pio->levels;
}

void hub75_piosim_init(hub75_piosim *pio)
{
    /* One cycle for the output's register, and two for the input's synchroniser. */
    *pio = (hub75_piosim){.readable = ~0U, .input_lag = 3};
    for (int i = 0; i < HUB75_PIOSIM_MACHINES; i++)
        hub75_piosim_configure(pio, i, 0, 0x00010000, 0x0001F000, 0x000C0000, 0x14000000);
}

void hub75_piosim_configure(hub75_piosim *pio, int index, unsigned pc, uint32_t clkdiv,
                            uint32_t execctrl, uint32_t shiftctrl, uint32_t pinctrl)
{
    machine *sm = &pio->machines[index];
    pio->enabled &= ~(1U << index);
    *sm = (machine){.clkdiv = clkdiv,
                    .execctrl = execctrl,
                    .shiftctrl = shiftctrl,
                    .pinctrl = pinctrl,
                    .x = sm->x,
                    .y = sm->y,
                    .pc = pc % HUB75_PIOSIM_SLOTS,
                    .osr_count = 32,
                    .injected = -1};
    sm->tx.depth = HUB75_PIOSIM_FIFO_WORDS * (1 + JOIN_TX(sm) - JOIN_RX(sm));
    sm->rx.depth = 2 * HUB75_PIOSIM_FIFO_WORDS - sm->tx.depth;
}

void hub75_piosim_start(hub75_piosim *pio, unsigned mask)
{
    for (int i = 0; i < HUB75_PIOSIM_MACHINES; i++) {
        if (mask >> i & 1) {
            pio->machines[i].divided = 0;
            pio->enabled |= 1U << i;
        }
    }
}

bool hub75_piosim_execute(hub75_piosim *pio, int index, uint16_t instruction)
{
    machine *sm = &pio->machines[index];
    uint32_t before = pio->levels;
    sm->injected = instruction;
    sm->stalled = false;
    issue(pio, sm);
    publish(pio, before);
    return !sm->stalled;
}

bool hub75_piosim_put(hub75_piosim *pio, int index, uint32_t word)
{
    return fifo_put(&pio->machines[index].tx, word);
}

bool hub75_piosim_get(hub75_piosim *pio, int index, uint32_t *word)
{
    return fifo_get(&pio->machines[index].rx, word);
}

void hub75_piosim_run(hub75_piosim *pio, int64_t cycles)
{
    for (; cycles > 0; cycles--)
        run_cycle(pio);
}

bool hub75_piosim_feed(hub75_piosim *pio, int index, const uint32_t *words, size_t count,
                       int64_t word_ps, int64_t max_cycles)
{
    hub75_piosim_fifo *fifo = &pio->machines[index].tx;
    for (size_t i = 0; i < count; i++) {
        for (int64_t waited = 0; fifo->level == fifo->depth; waited++) {
            if (waited == max_cycles)
                return false;
            run_cycle(pio);
        }
        for (; pio->dma_ps < word_ps; pio->dma_ps += HUB75_PIOSIM_CYCLE_NS * 1000LL)
            run_cycle(pio);
        pio->dma_ps -= word_ps;
        fifo_put(fifo, words[i]);
    }
    return true;
}

bool hub75_piosim_drain(hub75_piosim *pio, int index, int64_t max_cycles)
{
    const machine *fed = &pio->machines[index];
    for (; max_cycles > 0; max_cycles--) {
        run_cycle(pio);
        bool still = fed->starved && !fed->tx.level;
        for (unsigned rest = pio->enabled; still && rest; rest &= rest - 1)
            still = pio->machines[__builtin_ctz(rest)].stalled;
        if (still)
            return true;
    }
    return false;
}
