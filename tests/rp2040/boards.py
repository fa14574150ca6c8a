# SPDX-License-Identifier: LGPL-2.1-or-later
"""Boards for the sink to talk to: the real firmware in an emulator, or a quick stand-in.

Both are programs that take a command on each line, and answer with a line:
    boot, reset             wait until the board is ready; cut its power
    usb HEX                 send bytes, and answer with those that have come back
    spi HZ PAUSE_US HEX     make a transfer, and answer with what MISO carried
    run NS                  let time pass
    record PATH, stop       write the panel's pins to a capture
emulator/board.mjs has a few more.
"""
import os
import select
import shutil
import struct
import subprocess
import tempfile
import threading
import time
import tty
import zlib
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from support import BUILD, ROOT, run, to_light, words
from support.pins import raw_source, scope

QUERY, STATUS, LAYOUT, COLOURS, PIXELS, SHOW, DARKEN = range(7)
HEADER = struct.Struct("<HBBHBBI")
EMULATOR = "rp2040js@1.4.3"
TIMEOUT = 300


def message(kind, payload=b"", version=1):
    """A message, made here from the format's description, with zlib's checksum."""
    length = len(payload)
    body = HEADER.pack(0x75B5, version, kind, length, 0, ~(length + (length >> 8) * 31) & 255, 0)
    body += payload + bytes(-length % 4)
    return body + struct.pack("<I", zlib.crc32(body))


def size_of(data):
    return 16 + (HEADER.unpack_from(data)[3] + 3) // 4 * 4


def kind_of(data):
    return HEADER.unpack_from(data)[2]


def frame_of(data):
    return HEADER.unpack_from(data)[6]


@cache
def firmware(board):
    """The UF2 file, from the folder HUB75_FIRMWARE or else from firmware/build."""
    folder = os.environ.get("HUB75_FIRMWARE")
    if not folder:
        if os.geteuid() != 0 and not shutil.which("picotool"):
            pytest.skip("it needs the Pico SDK, or root to install that, or HUB75_FIRMWARE")
        run(ROOT / "firmware/build", board, timeout=3600)
    return Path(folder or ROOT / "build-firmware") / f"hub75-{board}.uf2"


@cache
def emulator_modules():
    if not shutil.which("node") or not shutil.which("npm"):
        pytest.skip("it needs nodejs and npm")
    folder = BUILD / EMULATOR
    if not (folder / "node_modules/rp2040js").exists():
        run("npm", "install", "--ignore-scripts", "--prefix", folder, EMULATOR)
    return folder / "node_modules"


class Board:
    def __init__(self, emulated, name="pico", boot=True):
        self.wiring = "feather-rp2040" if name == "feather-rp2040" else "interstate75"
        command, env = [BUILD / "tests/rp2040/rp2040-standin"], None
        if emulated:
            command = ["nice", "node", Path(__file__).parent / "emulator/board.mjs", firmware(name)]
            env = {**os.environ, "NODE_PATH": str(emulator_modules()), "LD_PRELOAD": ""}
        self.process = subprocess.Popen([*command, self.wiring], stdin=subprocess.PIPE,
                                        stdout=subprocess.PIPE, text=True, env=env)
        self.lock = threading.RLock()
        if boot:
            self("boot")

    def __call__(self, *command):
        with self.lock:
            print(*command, file=self.process.stdin, flush=True)
            answer = self.process.stdout.readline()
        assert answer, f"the board failed at '{command[0]}'"
        return answer.strip()

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.process.kill()
        self.process.communicate()

    def usb(self, data=b""):
        return bytes.fromhex(self("usb", data.hex()))

    def spi(self, data, hz=20000000, pause_us=0):
        return bytes.fromhex(self("spi", hz, pause_us, data.hex())) if data else b""

    @contextmanager
    def recording(self, path):
        with self.lock:
            self("record", path)
            yield
            self("stop")

    def look(self, period_ns, **wall):
        """What the panel model sees in a little over two periods; None if the wall is dark."""
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "pins.vcd"
            with self.recording(path):
                self("run", int(period_ns * 2.4))
            if path.read_text().count("#") <= 2:
                return None
            return scope(path, **{**wall, "parallel": 1, "gpio_mapping": self.wiring})


class Cable:
    """A device for the sink, behind which a thread passes each message to a board.

    `tamper(message)` gives the bytes that arrive, `answer(bytes)` those that come back, and
    `after(message)` is called once the board has had a message."""

    def __init__(self, board, path):
        self.board, self.path = board, path
        self.spi = "spidev" in path.name
        self.tamper = self.answer = lambda data: data
        self.after = lambda data: None
        self.log = []  # (message, clock, pause)
        self.failure = None
        self.plug()

    def plug(self):
        self.master, self.slave = os.openpty()
        tty.setraw(self.slave)
        self.path.symlink_to(os.ttyname(self.slave))
        self.plugged = True
        self.thread = threading.Thread(target=self.serve, daemon=True)
        self.thread.start()

    def pull(self):
        self.plugged = False
        self.thread.join()
        self.path.unlink()
        os.close(self.master)
        os.close(self.slave)

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        if self.plugged:
            self.pull()
        if self.failure:
            raise self.failure

    def read(self, size):
        data = b""
        while len(data) < size:
            if not self.plugged:
                raise EOFError
            if select.select([self.master], [], [], 0.02)[0]:
                data += os.read(self.master, size - len(data))
        return data

    def pass_usb(self):
        data = self.read(HEADER.size)
        # The sink drops the rest of a message if the board takes nothing for long.
        while not data.startswith(b"\xb5\x75\x01"):
            data = data[1:] + self.read(1)
        data += self.read(size_of(data) - HEADER.size)
        self.log.append((data, 0, 0))
        back = self.board.usb(self.tamper(data))
        for _ in range(10 if kind_of(data) == QUERY else 0):
            if not back:
                self.board("run", 200000)
                back = self.board.usb()
        os.write(self.master, self.answer(back))
        return data

    def pass_spi(self):
        size, hz, pause_us = struct.unpack("=III", self.read(12))
        data = self.read(size)
        self.log.append((data, hz, pause_us))
        back = self.answer(self.board.spi(self.tamper(data), hz, pause_us))
        os.write(self.master, back[:size].ljust(size, b"\0"))
        return data

    def serve(self):
        try:
            while True:
                self.after(self.pass_spi() if self.spi else self.pass_usb())
        except EOFError:
            pass
        except Exception as failure:
            self.failure = failure

    def wait_for(self, condition):
        deadline = time.monotonic() + TIMEOUT
        while not condition():
            assert not self.failure and time.monotonic() < deadline, self.failure
            time.sleep(0.01)


def spidev_environment():
    library = BUILD / "tests/rp2040/libspidev-standin.so"
    return {"LD_PRELOAD": f"{os.environ.get('LD_PRELOAD', '')} {library}".strip()}


@contextmanager
def playing(folder, pictures, *cables, loop=True, **properties):
    """Plays the pictures over and over, or else holds the first. The output is in `folder`/log."""
    source = raw_source(folder, pictures, "10/1" if loop else "1/3600")
    source = source.replace("filesrc", "multifilesrc loop=true")
    devices = ",".join(str(cable.path) for cable in cables)
    command = ["gst-launch-1.0", *source.split(), "!", "hub75sink", "backend=rp2040",
               f"device={devices}", "dither=none", *words(properties)]
    with open(folder / "log", "w") as log:
        process = subprocess.Popen(command, stdout=log, stderr=log,
                                   env={**os.environ, **spidev_environment()})
    try:
        yield process
    finally:
        process.kill()
        process.wait()


def predicted_period_ns(**wall):
    said = run("hub75-doctor", "backend=rp2040", *words(wall)).stdout
    return 1e9 / float(said.split("a colour at ")[1].split()[0])


def random_pictures(count, width, height, colours=None, seed=1):
    """Each has a white pixel, which tells the level of white."""
    random = np.random.default_rng(seed)
    pictures = random.integers(0, 256, (count, height, width, 3), np.uint8)
    if colours:
        table = pictures.reshape(count, -1, 3)[:, :colours]
        pictures = np.stack([each[random.integers(0, colours, (height, width))] for each in table])
    pictures[:, ::8, 0] = 255
    return pictures


def which(seen, pictures, depth):
    """The index of the picture that every LED shows exactly. Any other light fails the test."""
    white = 2 ** depth - 1
    levels = seen.light / seen.light.max() * white
    errors = [np.abs(levels - np.round(to_light(each / 255) * white)).max() for each in pictures]
    assert min(errors) < 0.01, f"the wall shows none of the pictures: {errors}"
    return int(np.argmin(errors))


class Watcher:
    """Looks at the wall after each new SHOW. `seen` lists the pictures, with None for darkness."""

    def __init__(self, cable, pictures, **wall):
        self.cable, self.pictures, self.wall = cable, pictures, wall
        self.period_ns = predicted_period_ns(**wall)
        self.seen, self.faults, self.frame = [], set(), None
        cable.after = self.after

    def after(self, data):
        if kind_of(data) == SHOW and frame_of(data) != self.frame:
            self.frame = frame_of(data)
            self.cable.board("run", int(self.period_ns / 2) + 300000)
            self.seen.append(self.look())

    def look(self):
        seen = self.cable.board.look(self.period_ns, **self.wall)
        if seen:
            self.faults |= {name for name, count in seen.faults.items() if count}
            return which(seen, self.pictures, self.wall["bit_depth"])

    def wait_for_pictures(self, count):
        """Waits until that many different pictures have been seen from now on."""
        start = len(self.seen)
        self.cable.wait_for(lambda: len(set(self.seen[start:]) - {None}) >= count)


def frames_from_sink(folder, pictures, count, **wall):
    """The first frames that the sink sends over SPI, each a list of (message, clock, pause)."""
    frames = {}
    with Board(False) as board, Cable(board, folder / "spidev0.0") as cable:
        with playing(folder, pictures, cable, **wall):
            cable.wait_for(lambda: len({frame_of(data) for data, _, _ in cable.log}) > count + 1)
    for transfer in cable.log:
        parts = frames.setdefault(frame_of(transfer[0]), [])
        if not parts or kind_of(parts[-1][0]) != SHOW:
            parts.append(transfer)
    return [parts for number, parts in frames.items() if number][:count]


def status_of(board):
    """(restarted, shown, discarded), as read over SPI. An answer is as old as the last transfer."""
    board.spi(message(QUERY))
    answer = board.spi(message(QUERY, bytes(16)), 4000000)
    assert answer == message(STATUS, answer[12:28])
    return struct.unpack("<x?xxI4xI", answer[12:28])
