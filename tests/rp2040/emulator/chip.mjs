// SPDX-License-Identifier: LGPL-2.1-or-later
// An RP2040 in rp2040js, stepped cycle by cycle, with what that emulator lacks filled in.
import { createRequire } from 'node:module';

// NODE_PATH says where the package is, and only require() looks there.
const require = createRequire(import.meta.url);
const { RP2040, USBCDC, GPIOPinState } = require('rp2040js');

export const CYCLE_NS = 8;
const FLASH = 0x10000000;
const BOOT_STAGE = 0x20041f00;
const ROM_LOOKUP = 0x100, ROM_RETURN = 0x110, ROM_SPIN = 0x120;
const SM_SHIFTCTRL = 8, SM_INSTR = 16;
const JOIN_TX = 1, JOIN_RX = 2;
// Registers that the SDK sets and the emulator does not have. Any other warning is a failure.
const HARMLESS = /^(IO_QSPI_BASE|SSI|CLOCKS_BASE|XOSC_BASE|BUSCTRL_BASE|USB|PPB|SYSCFG):.*Unimplemented|clkDivRestart/;

// The boot ROM's own checks of a UF2 file and of the second boot stage.
function unpack(uf2, flash) {
  for (let at = 0; at < uf2.length; at += 512) {
    const word = (index) => uf2.readUInt32LE(at + 4 * index);
    if (word(0) !== 0x0a324655 || word(1) !== 0x9e5d5157 || word(127) !== 0x0ab16f30 ||
        word(7) !== 0xe48bff56 || word(4) !== 256 || word(6) !== uf2.length / 512)
      throw new Error('This is not a UF2 file for an RP2040.');
    flash.set(uf2.subarray(at + 32, at + 288), word(3) - FLASH);
  }
  let crc = -1;
  for (let bit = 0; bit < 252 * 8; bit++)
    crc = (crc << 1) ^ ((crc >>> 31) ^ ((flash[bit >> 3] >> (7 - (bit & 7))) & 1) ? 0x04c11db7 : 0);
  if (crc !== new DataView(flash.buffer).getInt32(252, true))
    throw new Error('The second boot stage has a wrong checksum.');
}

// In this ROM every routine does nothing. The firmware calls only those that switch the flash's mode.
function makeRom(rom) {
  const halves = new Uint16Array(rom.buffer);
  halves[0x18 / 2] = ROM_LOOKUP + 1;
  halves.set([0x4800, 0x4770, ROM_RETURN + 1, 0], ROM_LOOKUP / 2); // ldr r0, [pc]; bx lr
  halves[ROM_RETURN / 2] = 0x4770; // bx lr
  halves[ROM_SPIN / 2] = 0xe7fe; // b .
}

// As the datasheet has it, a change of the join empties the FIFOs, and an instruction that is
// written to a machine replaces the one that it is stalled on.
function mendMachine(machine) {
  const write = machine.writeUint32.bind(machine), Fifo = machine.txFIFO.constructor;
  machine.phase = machine.ticks = 0;
  machine.writeUint32 = (offset, value) => {
    const join = value >>> 30;
    if (offset === SM_SHIFTCTRL && join !== machine.shiftCtrl >>> 30) {
      machine.txFIFO = new Fifo(join === JOIN_TX ? 8 : 4);
      machine.rxFIFO = new Fifo(join === JOIN_RX ? 8 : 4);
      machine.updateDMATx();
      machine.updateDMARx();
    }
    if (offset === SM_INSTR)
      machine.waiting = false;
    write(offset, value);
  };
}

export class Chip {
  // `onPins(levels)` hears of every change. `onReset()` is called when the watchdog bites.
  constructor(uf2, onPins, onReset) {
    const mcu = this.mcu = new RP2040();
    const fail = (part, text) => {
      if (!HARMLESS.test(`${part}: ${text}`))
        throw new Error(`${part}: ${text} (at ${mcu.core.PC.toString(16)})`);
    };
    mcu.logger = { debug() {}, info() {}, warn: fail, error: fail };
    mcu.onBreak = () => fail('core', 'breakpoint');
    unpack(uf2, mcu.flash);
    makeRom(mcu.bootrom);
    mcu.sram.fill(0xa5);
    mcu.sram.set(mcu.flash.subarray(0, 256), BOOT_STAGE - 0x20000000);
    mcu.core.PC = BOOT_STAGE;
    mcu.core.SP = BOOT_STAGE;
    mcu.core.LR = 0;
    this.watchdog = mcu.peripherals[0x40058];
    this.watchdog.onWatchdogTrigger = () => {
      this.watchdog.timer.enable = false;
      onReset();
    };
    for (const pio of mcu.pio) {
      pio.run = () => {};
      pio.machines.forEach(mendMachine);
    }
    this.machines = mcu.pio.flatMap((pio) => pio.machines.slice(0, 2));
    this.levels = 0;
    for (const pin of mcu.gpio) {
      pin.padValue = 0x56;
      pin.addListener((state) => {
        const high = state === GPIOPinState.High || state === GPIOPinState.InputPullUp;
        this.levels = this.levels & ~(1 << pin.index) | high << pin.index;
        onPins(this.levels);
      });
    }
    this.serial = new USBCDC(mcu.usbCtrl);
    this.owed = 0; // cycles until the processor's next instruction
    this.profile = null;
  }

  // The emulator's own PIO runs from a host timer, and ignores dividers and delays.
  cycle() {
    const { mcu, machines } = this;
    if (--this.owed <= 0) {
      const at = mcu.core.PC;
      this.owed = mcu.core.waiting ? 1 : mcu.core.executeInstruction();
      this.profile?.set(at, (this.profile.get(at) ?? 0) + this.owed);
    }
    // A stalled instruction ends in the tick after its condition comes true.
    for (let i = 0; i < machines.length; i++) {
      const machine = machines[i];
      if (machine.enabled && ++machine.phase >= machine.clockDivInt) {
        machine.phase = 0;
        machine.ticks++;
        if (machine.waiting)
          machine.cycles = machine.ticks + 2;
      }
    }
    for (let i = 0; i < machines.length; i++) {
      const machine = machines[i];
      if (machine.enabled && !machine.phase && machine.cycles <= machine.ticks) {
        machine.cycles = machine.ticks;
        machine.step();
        if (machine.waiting)
          machine.cycles = machine.ticks + 2;
      }
    }
    mcu.pio[0].checkChangedPins();
    mcu.pio[1].checkChangedPins();
    mcu.clock.tick(CYCLE_NS);
  }

  drive(pin, high) {
    if (this.mcu.gpio[pin].rawInputValue !== high)
      this.mcu.gpio[pin].setInputValue(high);
  }

  // Traps the main loop in an endless loop. Interrupts go on. False while one is being handled.
  hang() {
    const { core } = this.mcu;
    if (core.IPSR === 0)
      core.PC = ROM_SPIN;
    return core.IPSR === 0;
  }
}
