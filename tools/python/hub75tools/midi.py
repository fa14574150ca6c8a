# SPDX-License-Identifier: LGPL-2.1-or-later
"""MIDI 1.0 messages, from an ALSA raw MIDI port or any other stream of bytes."""
import os
import re
import stat
from pathlib import Path
from typing import Callable, Iterator, NamedTuple

from gi.repository import GLib

from hub75tools.program import Refusal, say

SYSTEM = Path(os.environ.get("HUB75_SYSROOT", "/"))
DEFAULT_CONTROLLER = "launch control"
RECONNECT_MS = 500
MAX_FILE_BYTES = 1 << 20


class Message(NamedTuple):
    kind: str  # cc, note or program
    channel: int  # 1 to 16
    number: int
    value: int  # 0 to 127; 0 for a key that is let go

    def __str__(self) -> str:
        return f"channel {self.channel} {self.kind} {self.number} = {self.value}"


class Parser:
    """Takes bytes in pieces of any size, and ignores the messages that cannot be mapped."""

    def __init__(self) -> None:
        # MIDI's running status also applies to later messages. It is 0 within a system message.
        self.status = 0
        self.data: list[int] = []

    def feed(self, piece: bytes) -> Iterator[Message]:
        for byte in piece:
            if byte >= 0xF8:
                continue  # Real-time bytes, such as clock ticks, may interrupt any message.
            if byte >= 0x80:
                self.status, self.data = byte if byte < 0xF0 else 0, []
            elif self.status:
                self.data.append(byte)
                command, channel = self.status & 0xF0, (self.status & 0x0F) + 1
                if len(self.data) < (1 if command in (0xC0, 0xD0) else 2):
                    continue
                number, self.data = self.data[0], []
                if command in (0x80, 0x90):
                    yield Message("note", channel, number, byte if command == 0x90 else 0)
                elif command == 0xB0:
                    yield Message("cc", channel, number, byte)
                elif command == 0xC0:
                    yield Message("program", channel, number, 127)


class Port(NamedTuple):
    name: str  # such as hw:1,0
    description: str
    path: Path


def alsa_ports() -> list[Port]:
    """The raw MIDI ports that have an input."""
    ports = []
    for path in sorted(SYSTEM.glob("dev/snd/midiC[0-9]*D[0-9]*")):
        card, device = re.findall(r"\d+", path.name)
        try:
            lines = (SYSTEM / f"proc/asound/card{card}/midi{device}").read_text(
                errors="replace").splitlines()
        except OSError:
            lines = ["MIDI port", "Input 0"]
        if "Input 0" in lines:
            ports.append(Port(f"hw:{card},{device}", lines[0], path))
    return ports


def find_input(wanted: str | None) -> tuple[Path, str]:
    """Returns the input's path, and a name that finds it again if its card number changes."""
    if wanted and os.path.lexists(wanted):
        return Path(wanted), wanted
    ports = alsa_ports()
    word = (wanted or DEFAULT_CONTROLLER).lower()
    matches = [port for port in ports if word in (port.name, port.name.removesuffix(",0"))
               or word in port.description.lower()]
    if matches or (ports and not wanted):
        port = (matches or ports)[0]
        return port.path, wanted or port.description
    known = "; ".join(f"{port.name} ({port.description})" for port in ports) or "none"
    raise Refusal(f"There is no MIDI input{f' called {wanted}' if wanted else ''}. Plug one "
                  f"in, or give --input a port, a file or a pipe. ALSA's ports: {known}.")


class Input:
    """Calls `callback` for each message. A file is read at once, and other inputs as bytes come."""

    def __init__(self, wanted: str | None, callback: Callable[[Message], None]) -> None:
        self.wanted, self.callback = wanted, callback
        self.open()

    def open(self) -> None:
        self.parser = Parser()
        path = Path("standard input")
        if self.wanted != "-":
            path, self.wanted = find_input(self.wanted)
        try:
            # A named pipe is opened for writing too, so that it does not end when a writer leaves.
            self.fd = 0 if self.wanted == "-" else os.open(
                path, (os.O_RDWR if path.is_fifo() else os.O_RDONLY) | os.O_NONBLOCK | os.O_NOCTTY)
            status = os.fstat(self.fd)
        except OSError as error:
            remedy = ("Join the group audio" if isinstance(error, PermissionError) else
                      "Check the name, and stop any other program that has it")
            raise Refusal(f"Cannot open {path}: {error.strerror}. {remedy}.") from None
        self.reconnects = stat.S_ISCHR(status.st_mode) and self.wanted != "-"
        if stat.S_ISDIR(status.st_mode) or status.st_size > MAX_FILE_BYTES:
            raise Refusal(f"{path} is a folder, or is larger than 1 MiB. Name a MIDI port, a pipe "
                          "or a file of raw MIDI bytes.")
        if not stat.S_ISREG(status.st_mode):
            GLib.unix_fd_add_full(GLib.PRIORITY_LOW, self.fd, GLib.IOCondition.IN, self.read)
            return
        with open(self.fd, "rb") as file:
            recording = file.read(MAX_FILE_BYTES)
        if recording.startswith(b"MThd"):
            raise Refusal(f"{path} is a Standard MIDI File. Record raw bytes, as amidi -r does.")
        self.feed(recording)

    def feed(self, piece: bytes) -> None:
        for message in self.parser.feed(piece):
            self.callback(message)

    def read(self, fd: int, condition: GLib.IOCondition) -> bool:
        try:
            piece = os.read(fd, 4096)
        except BlockingIOError:
            return GLib.SOURCE_CONTINUE
        except OSError:
            piece = b""
        self.feed(piece)
        if not piece:
            os.close(fd)
            if self.reconnects:
                say("The controller has gone. The settings stay until it is back.")
                GLib.timeout_add(RECONNECT_MS, self.reconnect)
        return bool(piece)

    def reconnect(self) -> bool:
        try:
            self.open()
        except Refusal:
            return GLib.SOURCE_CONTINUE
        say("The controller is back.")
        return GLib.SOURCE_REMOVE
