# SPDX-License-Identifier: LGPL-2.1-or-later
"""Constants and helpers of hub75-send and hub75-receive. docs/network.md describes the stream."""
import argparse
import ipaddress
import re
import socket
from typing import NamedTuple

from gi.repository import Gio, Gst

DEFAULT_PORT = 5004
PAYLOAD_TYPE = 96
MAX_SIDE = 4096
MAX_LATENCY_MS = 5000
MIN_FPS = 5  # At this rate, half a second of silence always means that the sender has gone.

# RFC 6051's header extension holds the time, on the sender's clock, at which to show the frame.
TIME_EXTENSION = "urn:ietf:params:rtp-hdrext:ntp-64"
TIME_EXTENSION_ID = 1
TIME_REFERENCE = "timestamp/x-ntp"

# A field of the caps that travel in the stream: the UDP port of the sender's GstNetTimeProvider.
CLOCK_PORT_FIELD = "clock-port"


class Address(NamedTuple):
    host: str
    port: int

    def __str__(self) -> str:
        return f"{self.host}:{self.port}"

    @property
    def is_multicast(self) -> bool:
        return ipaddress.ip_address(self.host).is_multicast


def host_argument(text: str) -> str:
    # The resolver would silently complete "" or a partial address such as 192.168.1.
    if not re.fullmatch(r"[\d.]*", text) or re.fullmatch(r"(0|[1-9]\d*)(\.(0|[1-9]\d*)){3}", text):
        try:
            return socket.gethostbyname(text)
        except (OSError, ValueError):
            pass
    raise argparse.ArgumentTypeError(
        f"'{text}' is neither an IPv4 address nor a known host name. Check its spelling.")


def address_argument(text: str) -> Address:
    parts = re.fullmatch(r"([^:]*)(?::(\d{1,5}))?", text)
    if not parts or not 0 < int(parts[2] or DEFAULT_PORT) < 65536:
        raise argparse.ArgumentTypeError(
            f"'{text}' will not do. Give an IPv4 address or a host name, and after it a port from "
            f"1 to 65535 if not :{DEFAULT_PORT}.")
    return Address(host_argument(parts[1]), int(parts[2] or DEFAULT_PORT))


class Area(NamedTuple):
    width: int
    height: int
    x: int = 0
    y: int = 0

    def __str__(self) -> str:
        return f"{self.width}x{self.height}+{self.x}+{self.y}"


def read_area(text: str, pattern: str, example: str) -> Area:
    parts = re.fullmatch(pattern, text.lower())
    numbers = [int(part) for part in parts.groups("0")] if parts else [0]
    if min(numbers[:2]) < 1 or max(numbers) > MAX_SIDE:
        raise argparse.ArgumentTypeError(
            f"'{text}' will not do. Write it as in {example}, with no number over {MAX_SIDE}.")
    return Area(*numbers)


def size_argument(text: str) -> Area:
    return read_area(text, r"(\d+)x(\d+)", "256x128")


def tile_argument(text: str) -> Area:
    return read_area(text, r"(\d+)x(\d+)(?:\+(\d+)\+(\d+))?", "128x64+128+0")


def give_socket(udp: socket.socket, element: Gst.Element) -> None:
    """Gives a socket to a udpsrc or a multiudpsink, which closes it when it stops."""
    element.set_property("socket", Gio.Socket.new_from_fd(udp.detach()))


def share_pixels(buffer: Gst.Buffer) -> Gst.Buffer:
    """Returns a buffer that shares the pixels, but has its own timestamps."""
    return buffer.copy_region(Gst.BufferCopyFlags.MEMORY, 0, buffer.get_size())
