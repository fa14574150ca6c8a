# SPDX-License-Identifier: LGPL-2.1-or-later
"""Reads the PRU's frames as an Octoscroller's panels would, and stands in for its firmware."""
import mmap
import os
import select
import struct
import threading
import time
import tty

import numpy as np

BANK_BYTES = 0x400000

# J1 to J8: register.bit of R1 G1 B1 R2 G2 B2.
WIRING = [[tuple(map(int, pin.split("."))) for pin in line.split()] for line in """\
    2.2  2.3  2.5  0.23 2.4  0.26
    0.27 2.1  0.22 2.22 2.23 2.24
    0.30 1.18 0.31 1.16 0.3  0.5
    0.2  0.15 1.17 3.21 3.19 0.4
    2.25 0.11 0.10 0.9  0.8  2.17
    2.16 2.15 2.14 2.13 2.10 2.12
    2.11 2.9  2.8  2.6  3.18 2.7
    3.17 3.16 3.15 3.14 0.14 3.20""".splitlines()]


def decode(memory):
    """[frame, y, x, colour]: which LEDs of the 128x128 wall are lit."""
    words = np.frombuffer(memory, "<u4").reshape(-1, 16, 64, 4)
    lit = np.zeros((len(words), 128, 128, 3), bool)
    rest = words.copy()
    for connector, pins in enumerate(WIRING):
        for signal, (register, bit) in enumerate(pins):
            x, y = connector // 4 * 64, connector % 4 * 32 + signal // 3 * 16
            lit[:, y:y + 16, x:x + 64, signal % 3] = words[..., register] >> bit & 1
            rest[..., register] &= ~np.uint32(1 << bit)
    # The words set every pin of the chip: all but the address of the lit row must be low.
    rest[..., 1] ^= ((np.arange(16, dtype=np.uint32) + 15) % 16 << 12)[:, None]
    assert not rest.any()
    return lit


class Firmware(threading.Thread):
    """A pseudo-terminal for the rpmsg device, and a sparse file for /dev/mem, below `root`."""

    CONTROL, FRAMES = 0x9C000000, 0x9D000000
    COUNT, READY, START = 2, 4, 5

    def __init__(self, root, year=2023, reply=struct.pack("<I", CONTROL), frames=FRAMES,
                 size=2 * BANK_BYTES, playing=True):
        super().__init__(daemon=True)
        self.year, self.reply, self.playing = year, reply, playing
        self.ending = False
        self.flips = []  # each bank that was flipped to, as it was at its first frame
        self.torn = 0  # banks that were written to while they played
        self.env = {"HUB75_SYSROOT": str(root)}
        (root / "dev").mkdir(parents=True)
        self.channel, self.node = os.openpty()
        tty.setraw(self.node)
        (root / "dev/rpmsg_pru30").symlink_to(os.ttyname(self.node))
        with open(root / "dev/mem", "w+b") as memory:
            memory.truncate(self.FRAMES + 2 * BANK_BYTES)
            self.control = np.frombuffer(mmap.mmap(memory.fileno(), 24, offset=self.CONTROL), "<u4")
            self.memory = mmap.mmap(memory.fileno(), 2 * BANK_BYTES, offset=self.FRAMES)
        self.control[:2] = frames, size
        self.paint()

    def paint(self):
        self.memory[:] = b"\x24" * len(self.memory)

    def is_untouched(self):
        return self.memory[:] == b"\x24" * len(self.memory) and not self.control[self.READY]

    def bank(self, number):
        return self.memory[number * BANK_BYTES:(number + 1) * BANK_BYTES]

    def run(self):
        greetings = select.poll()
        greetings.register(self.channel, select.POLLIN)
        bank = 0
        while not self.ending:
            at_start = self.bank(bank) if self.playing else None
            if self.year == 2023 and self.playing:
                if self.control[self.START] != bank:
                    self.flips.append(at_start)
                self.control[self.START] = bank
            for _ in range(16):
                time.sleep(16 / 2100)
                self.control[self.COUNT] += 16 * self.playing
            self.torn += bool(self.flips) and self.playing and self.bank(bank) != at_start
            bank = int(self.control[self.READY]) % 2
            if greetings.poll(0) and os.read(self.channel, 512):
                os.write(self.channel, self.reply)

    def unload(self):
        if not self.ending:
            self.ending = True
            self.join()
            os.close(self.channel)
            os.close(self.node)

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.unload()
