# SPDX-License-Identifier: LGPL-2.1-or-later
"""Reads and writes captures of the regular pin map, with nothing of the product's."""
from dataclasses import dataclass

import numpy as np

OE, CLK, LAT = 1 << 18, 1 << 17, 1 << 4
ADDRESS_PINS = [22, 23, 24, 25, 15]
COLOUR_PINS = [11, 27, 7, 8, 9, 10, 12, 5, 6, 19, 13, 20]
ADDRESS = sum(1 << pin for pin in ADDRESS_PINS)


def read(path):
    """The times in ns at which the pins change, and their levels from then on."""
    head, body = path.read_text().split("$enddefinitions $end\n")
    bits = {words[3]: 1 << int(words[4][4:]) for words in map(str.split, head.splitlines())
            if words and words[0] == "$var"}
    times, levels, now = [], [], 0
    for word in body.split():
        if word[0] == "#":
            times.append(int(word[1:]))
            levels.append(now)
        elif word[0] in "01":
            now = levels[-1] = now | bits[word[1:]] if word[0] == "1" else now & ~bits[word[1:]]
    return np.array(times), np.array(levels)


def write(path, times, levels):
    names = {pin: f"p{pin}" for pin in range(28)}
    text = ["$timescale 1 ns $end\n"]
    text += [f"$var wire 1 {name} GPIO{pin} $end\n" for pin, name in names.items()]
    text.append("$enddefinitions $end\n")
    entries, before = {}, ~int(levels[0])
    for time, now in zip(times.tolist(), levels.tolist()):
        if (before, now) not in entries:
            entries[before, now] = "".join(f"{now >> pin & 1}{name}\n" for pin, name
                                           in names.items() if (before ^ now) >> pin & 1)
        text.append(f"#{time}\n{entries[before, now]}")
        before = now
    path.write_text("".join(text))
    return path


def rises(levels, pins):
    return np.flatnonzero(levels[1:] & ~levels[:-1] & pins) + 1


def falls(levels, pins):
    return np.flatnonzero(~levels[1:] & levels[:-1] & pins) + 1


@dataclass
class Latch:
    """One pulse on LAT."""

    length: int  # in clocks
    clock: int  # how many clocks have come by its end
    start: int  # indices into the levels
    end: int
    words: np.ndarray  # [chip, colour pin]: what the shift registers then hold


def latches(levels, chips):
    clocks = rises(levels, CLK)
    bits = levels[clocks, None] >> np.array(COLOUR_PINS) & 1
    bits = np.concatenate([np.zeros((16 * chips, len(COLOUR_PINS)), int), bits])
    weights = 1 << np.arange(15, -1, -1)
    found = []
    for start, end in zip(rises(levels, LAT), falls(levels, LAT)):
        first, last = np.searchsorted(clocks, [start, end])
        held = bits[last:last + 16 * chips].reshape(chips, 16, -1)
        found.append(Latch(int(last - first), int(last), start, end, weights @ held))
    return found


def frames(levels, chips):
    """For each whole upload: the latches of the commands before it, and its own."""
    found, commands, data = [], [], []
    for latch in latches(levels, chips):
        if latch.length != 1 and data:
            found.append((commands, data))
            commands, data = [], []
        (data if latch.length == 1 else commands).append(latch)
    return found
