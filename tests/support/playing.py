# SPDX-License-Identifier: LGPL-2.1-or-later
"""Pipelines that a test steers while they run, and boards made of ordinary files."""
import mmap
import time

import numpy as np

from support import gst

Gst = gst()
TIMEOUT = 30


def eventually(condition, seconds=TIMEOUT):
    """Waits until `condition()` is true, and returns what it gave."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.002)
    return result


class Playing:
    """A pipeline in this process, whose elements are reached as playing["name"]."""

    def __init__(self, description, state=Gst.State.PLAYING):
        self.pipeline = Gst.parse_launch(description)
        self.pipeline.set_auto_flush_bus(False)
        self.pipeline.set_state(state)

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.pipeline.set_state(Gst.State.NULL)
        self.pipeline.get_bus().set_flushing(True)

    def __getitem__(self, name):
        return self.pipeline.get_by_name(name)

    def settle(self, state=None):
        if state:
            self.pipeline.set_state(state)
        assert self.pipeline.get_state(TIMEOUT * Gst.SECOND)[0] == Gst.StateChangeReturn.SUCCESS

    def message(self, kind):
        found = self.pipeline.get_bus().timed_pop_filtered(
            TIMEOUT * Gst.SECOND, kind | Gst.MessageType.ERROR
        )
        assert found, "no message came"
        assert found.type & kind, found.parse_error()
        return found

    def finish(self):
        self.message(Gst.MessageType.EOS)

    def stat(self, name):
        return self["sink"].get_property("panel-stats").get_value(name)

    def push(self, data, caps=None):
        """Sends a frame through the appsrc named src."""
        if caps:
            self["src"].set_property("caps", Gst.Caps.from_string(caps))
        self["src"].emit("push-buffer", Gst.Buffer.new_wrapped(bytes(data)))


class Board:
    """A folder for HUB75_SYSROOT, with a file in place of the GPIO registers."""

    SOCS = {5: "2712", 4: "2711", 3: "2837", 1: "2835"}

    def __init__(self, folder, model=5):
        self.root = folder / "board"
        self.env = {"HUB75_SYSROOT": str(self.root)}
        self.rp1 = model == 5
        self.write(
            "proc/device-tree/compatible",
            f"raspberrypi,{model}-model-b\0brcm,bcm{self.SOCS.get(model, 9999)}\0",
        )
        self.write("proc/device-tree/model", f"Raspberry Pi {model} Model B\0")
        self.write("proc/sys/kernel/osrelease", "6.12.47")
        self.device = self.write(
            "dev/gpiomem0" if self.rp1 else "dev/gpiomem", bytes(0x30000 if self.rp1 else 4096)
        )
        with open(self.device, "r+b") as file:
            self.words = np.frombuffer(mmap.mmap(file.fileno(), 0), np.uint32)

    def write(self, name, content):
        path = self.root / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def last_raised(self):
        """The last word stored to the register that drives pins high."""
        return int(self.words[(0x12000 if self.rp1 else 0x1C) // 4])

    def is_dark(self, oe=18):
        """The waveform raises LAT between raising OE and lowering it, so this means OE is high."""
        return bool(self.last_raised() >> oe & 1)

    def is_scanning(self):
        """Whether CLK is seen to rise, and something else as well."""
        seen = {self.last_raised() for _ in range(3000)}
        return len(seen) > 1 and 1 << 17 in seen
