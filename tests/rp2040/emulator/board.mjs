// SPDX-License-Identifier: LGPL-2.1-or-later
// Usage: node board.mjs UF2 WIRING    An emulated board that obeys the commands listed in boards.py.
import { readFileSync, writeFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { Chip, CYCLE_NS } from './chip.mjs';

// The manual's table, which is deliberately not taken from the firmware's source.
const WIRINGS = {
  'interstate75': { panel: 0x3fff, oe: 13, clock: 26, mosi: 27, miso: 20, select: 28 },
  'feather-rp2040': { panel: 0x33003f83, oe: 0, clock: 18, mosi: 19, miso: 20, select: 26 },
};
const USB_PACKET_US = 1000 / 19; // full speed has room for 19 packets in a millisecond
const SPI_GAP_NS = 5000;

const uf2 = readFileSync(process.argv[2]), wiring = WIRINGS[process.argv[3]];
const panelPins = [...Array(30).keys()].filter((pin) => wiring.panel >> pin & 1);
let chip, now = 0, levels = 0, received = [], recording = null, bitten = false;

function entries(changed) {
  return panelPins.filter((pin) => changed >> pin & 1).map((pin) => `${levels >> pin & 1}p${pin}\n`).join('');
}

function onPins(all) {
  const changed = (all ^ levels) & wiring.panel;
  levels = all;
  if (recording && changed) {
    if (now !== recording.last)
      recording.text.push(`#${now - recording.start}\n`);
    recording.last = now;
    recording.text.push(entries(changed));
  }
}

function reset() {
  const old = chip?.watchdog;
  onPins(0);
  chip = new Chip(uf2, onPins, () => { bitten = true; });
  if (bitten)
    Object.assign(chip.watchdog, { reason: old.reason, scratchData: old.scratchData });
  bitten = false;
  chip.drive(wiring.select, true);
  // A packet that starts before the endpoint is ready again is refused, and sent in the next slot.
  const { usbCtrl } = chip.mcu, deliver = usbCtrl.endpointReadDone.bind(usbCtrl);
  usbCtrl.endpointReadDone = (endpoint, bytes) =>
    deliver(endpoint, bytes, 2 * USB_PACKET_US - now / 1000 % USB_PACKET_US);
  chip.serial.onSerialData = (bytes) => received.push(...bytes);
}

function cycle() {
  chip.cycle();
  now += CYCLE_NS;
  if (bitten)
    reset();
}

function runUntil(ns) {
  while (now < ns)
    cycle();
}

function runWhile(condition, what) {
  for (const end = now + 200e6; condition(); cycle())
    if (now > end)
      throw new Error(`The chip never ${what}.`);
}

const awaitDark = () => runWhile(() => !(levels >> wiring.oe & 1), 'raises OE');

const commands = {
  boot() {
    runWhile(() => !chip.serial.initialized, 'appears on USB');
    runUntil(now + 200e3);
  },
  usb(hex) {
    const { serial } = chip, bytes = Buffer.from(hex ?? '', 'hex');
    for (let at = 0; at < bytes.length; at += 64) {
      const packet = bytes.subarray(at, at + 64);
      packet.subarray(0, -1).forEach((byte) => serial.txFIFO.push(byte));
      serial.sendSerialByte(packet.at(-1));
      runWhile(() => !serial.txFIFO.empty, 'takes a USB packet');
    }
    return Buffer.from(received.splice(0)).toString('hex');
  },
  spi(hz, pauseUs, hex) {
    const bytes = Buffer.from(hex, 'hex'), half = 0.5e9 / hz;
    chip.drive(wiring.select, false);
    let at = now + half;
    for (let index = 0; index < bytes.length; index++) {
      let answer = 0;
      for (let bit = 7; bit >= 0; bit--) {
        chip.drive(wiring.mosi, Boolean(bytes[index] >> bit & 1));
        runUntil(at += half);
        chip.drive(wiring.clock, true);
        answer = answer << 1 | levels >> wiring.miso & 1;
        runUntil(at += half);
        chip.drive(wiring.clock, false);
      }
      bytes[index] = answer;
    }
    runUntil(at + half + pauseUs * 1000);
    chip.drive(wiring.select, true);
    runUntil(now + SPI_GAP_NS);
    return bytes.toString('hex');
  },
  // Clock pulses without chip select, as for another chip on the bus, and then a few bits with it.
  // Returns whether the chip drove MISO while it was not selected.
  noise() {
    let drove = false;
    for (let half = 0; half < 2 * 77; half++) {
      chip.drive(wiring.select, half < 2 * 72);
      chip.drive(wiring.mosi, half % 6 < 3);
      runUntil(now + 50);
      chip.drive(wiring.clock, half % 2 === 0);
      drove ||= half < 2 * 72 && chip.mcu.gpio[wiring.miso].outputEnable;
    }
    runUntil(now + 50);
    chip.drive(wiring.select, true);
    runUntil(now + SPI_GAP_NS);
    return Number(drove);
  },
  run(ns) {
    runUntil(now + Number(ns));
  },
  skip(ns) {
    awaitDark();
    chip.mcu.clock.tick(Number(ns));
    now += Number(ns);
  },
  hang() {
    runWhile(() => !chip.hang(), 'leaves its interrupt');
  },
  reset,
  time: () => now,
  record(path) {
    if (now)
      awaitDark();
    const wires = panelPins.map((pin) => `$var wire 1 p${pin} GPIO${pin} $end\n`).join('');
    const text = [`$timescale 1 ns $end\n${wires}$enddefinitions $end\n#0\n${entries(-1)}`];
    recording = { path, start: now, last: now, text };
  },
  stop() {
    awaitDark();
    writeFileSync(recording.path, `${recording.text.join('')}#${now - recording.start + 1}\n`);
    recording = null;
  },
  // Returns the cycles spent at each address since the last call.
  profile() {
    const counts = JSON.stringify([...chip.profile ?? []]);
    chip.profile = new Map();
    return counts;
  },
};

reset();
for await (const line of createInterface({ input: process.stdin })) {
  const [name, ...words] = line.split(' ');
  console.log(String(commands[name](...words) ?? ''));
}
