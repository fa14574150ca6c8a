# SPDX-License-Identifier: LGPL-2.1-or-later
"""A stand-in for a Pi with a DPI card (fakecard.c), and ways to read what reached its pins."""
import os
import re
import subprocess
import time
from collections import namedtuple
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np
import pytest

from support import BUILD

LIBRARY = BUILD / "tests/dpi/libfakecard.so"
needs_dpi = pytest.mark.skipif(not LIBRARY.exists(), reason="built without dpi")

Event = namedtuple("Event", "ns connected name details")
Mode = namedtuple("Mode", "khz width height total_width total_height")


def mask(*pins):
    return sum(1 << pin for pin in pins)


class Pi:
    """Pi 5's DPI has a card of its own; on the others it shares one with HDMI."""

    def __init__(self, folder, model=5, card="dpi"):
        self.root = folder / "pi"
        self.rp1 = model == 5
        soc = {3: 2837, 4: 2711, 5: 2712}[model]
        (self.root / "proc/device-tree").mkdir(parents=True)
        (self.root / "proc/device-tree/compatible").write_text(
            f"raspberrypi,{model}-model-b\0brcm,bcm{soc}\0")
        (self.root / "dev/dri").mkdir(parents=True)
        self.registers = self.root / ("dev/gpiomem0" if self.rp1 else "dev/gpiomem")
        self.registers.write_bytes(bytes(0x30000 if self.rp1 else 4096))
        cards = ["", "hdmi", card] if self.rp1 else ["", f"hdmi {card}"]
        for number, words in enumerate(cards):
            self.card = self.root / f"dev/dri/card{number}"
            self.card.write_text(f"fake-card {words} side={2048 if model == 3 else 4096}\0")
        self.env = {"HUB75_SYSROOT": str(self.root),
                    "LD_PRELOAD": f"{os.environ.get('LD_PRELOAD', '')} {LIBRARY}".strip()}

    def events(self, name=None):
        """What the card has seen. Fails if a rule was broken."""
        log = self.card.with_suffix(".log")
        lines = [line.split() for line in log.read_text().split("\n")[:-1]] if log.exists() else []
        events = [Event(int(ns), int(pins), what, rest) for ns, pins, what, *rest in lines]
        assert not [event.details for event in events if event.name == "broke"]
        return [event for event in events if name in (None, event.name)]

    def mode(self):
        return Mode(*map(int, self.events("mode")[0].details))

    def frames(self):
        mode = self.mode()
        return np.fromfile(self.card.with_suffix(".frames"), np.uint32).reshape(
            -1, mode.height, mode.width)

    def pins(self, function):
        """The pins that are on "dpi", or are plain "output"s."""
        words = np.fromfile(self.registers, np.uint32).tolist()
        if self.rp1:
            code = {"dpi": 1, "output": 5}[function]
            return mask(*(pin for pin in range(28) if words[2 * pin + 1] & 0x1F == code))
        code = {"dpi": 6, "output": 1}[function]
        return mask(*(pin for pin in range(28) if words[pin // 10] >> pin % 10 * 3 & 7 == code))

    def last_raised(self):
        return int(np.fromfile(self.registers, np.uint32)[(0x12000 if self.rp1 else 0x1C) // 4])

    @contextmanager
    def running(self, pipeline):
        """The pipeline also ends if the test itself is killed."""
        with subprocess.Popen(["setpriv", "--pdeathsig", "KILL", "gst-launch-1.0", "--no-fault",
                               *pipeline.split()], text=True,
                              stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                              stderr=subprocess.STDOUT, env={**os.environ, **self.env}) as process:
            try:
                yield process
            finally:
                process.kill()


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def guard_of(process):
    for status in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            if re.search(rf"\(hub75-guard\) . {process.pid} ", status.read_text(errors="replace")):
                return int(status.parent.name)
    pytest.fail("there is no guard")


def scan_out(path, mode, frames, pins, high=0):
    """Writes the VCD that a display controller makes of `frames`, with nothing of ours."""
    padded = np.zeros((len(frames), mode.total_height, mode.total_width), np.int64)
    padded[:, :mode.height, :mode.width] = (np.asarray(frames, np.int64) & 0xFFFFFF) << 4
    levels = np.concatenate([[high] * 64, padded.ravel() & pins, [high]])
    changes = np.diff(levels, prepend=-1) != 0
    names = {pin: chr(65 + pin - 4) for pin in range(4, 28) if pins >> pin & 1}
    period = mode.total_height * mode.total_width * 10**9 // mode.khz
    text = [f"$comment period {period} ps $end\n$timescale 1 ns $end\n"]
    text += [f"$var wire 1 {name} GPIO{pin} $end\n" for pin, name in names.items()]
    text.append("$enddefinitions $end\n")
    entries, before = {}, ~high
    for tick, now in zip(np.flatnonzero(changes).tolist(), levels[changes].tolist()):
        if (before, now) not in entries:
            entries[before, now] = "".join(
                f"{now >> pin & 1}{name}\n" for pin, name in names.items()
                if (before ^ now) >> pin & 1)
        text.append(f"#{tick * 10**6 // mode.khz}\n{entries[before, now]}")
        before = now
    text.append(f"#{(len(levels) + 64) * 10**6 // mode.khz}\n")
    path.write_text("".join(text))
    return path


def edges(capture):
    """For each GPIO of a VCD that starts low, the times in ns of its rises and of its falls."""
    head, body = capture.read_text().split("$enddefinitions $end\n")
    pins = {words[3]: int(words[4][4:]) for words in map(str.split, head.splitlines())
            if words[0] == "$var"}
    times = {level + name: [] for name in pins for level in "01"}
    for line in body.split():
        if line[0] == "#":
            now = int(line[1:])
        else:
            times[line].append(now)
    return {pin: (np.array(times["1" + name]), np.array(times["0" + name][1:]))
            for name, pin in pins.items()}


def received(capture, channels=3):
    """For each GPIO, [refresh, LED, channel]: the bytes that a WS281x string takes from it."""
    strings = {}
    for pin, (rises, falls) in edges(capture).items():
        refreshes = 1 + np.count_nonzero(np.diff(rises) > 50_000)
        strings[pin] = np.packbits(falls - rises > 500).reshape(refreshes, -1, channels)
    return strings
