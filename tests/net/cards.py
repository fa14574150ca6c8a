# SPDX-License-Identifier: LGPL-2.1-or-later
"""A stand-in for a chain of Colorlight cards, and a reader of what is sent to them."""
import socket
import struct
import threading

import numpy as np

CARD, SENDER = bytes.fromhex("112233445566"), bytes.fromhex("222233445566")
SYNC, QUERY, BRIGHTNESS, ROW = 0x01, 0x07, 0x0A, 0x55
ALL_TYPES, SO_RCVBUFFORCE, SO_TIMESTAMPNS = 3, 33, 35


def read_pcap(path):
    """(seconds, frame) for each frame."""
    data, at, frames = path.read_bytes(), 24, []
    assert struct.unpack_from("<IHH12xI", data) == (0xA1B2C3D4, 2, 4, 1)
    while at < len(data):
        seconds, microseconds, size, _ = struct.unpack_from("<4I", data, at)
        frames.append((seconds + microseconds / 1e6, data[at + 16:at + 16 + size]))
        at += 16 + size
    return frames


def kinds_of(frames):
    return [frame[12] for _, frame in frames]


def pictures_of(frames, width, height):
    """What each sync after rows would show, with the pixels in the order of the wire."""
    canvas, pictures, drawn = np.zeros((height, width, 3), np.uint8), [], False
    for _, frame in frames:
        assert frame[:12] == CARD + SENDER and len(frame) <= 1514
        if frame[12] == ROW:
            y, x, count = struct.unpack_from(">HHH", frame, 13)
            canvas[y, x:x + count] = np.frombuffer(frame[21:], np.uint8).reshape(count, 3)
            drawn = True
        elif frame[12] == SYNC and drawn:
            pictures.append(canvas.copy())
            drawn = False
    return pictures


def reply(position, width, height, firmware):
    frame = bytearray(1070)
    frame[:17] = b"\xff" * 6 + CARD + bytes([8, 5, 4, firmware, 39])
    frame[34:38] = struct.pack(">HH", width, height)
    frame[98] = position
    return bytes(frame)


class Cards:
    """Listens on card0. Each of `cards` is (width, height, firmware)."""

    def __init__(self, *cards):
        self.cards, self.frames, self.stopping = cards, [], False
        self.socket = socket.socket(socket.AF_PACKET, socket.SOCK_RAW, 0)
        self.socket.setsockopt(socket.SOL_SOCKET, SO_RCVBUFFORCE, 1 << 25)
        self.socket.setsockopt(socket.SOL_SOCKET, SO_TIMESTAMPNS, 1)
        self.socket.bind(("card0", ALL_TYPES))
        self.socket.settimeout(0.02)
        self.thread = threading.Thread(target=self.listen)
        self.thread.start()

    def listen(self):
        while True:
            stopping = self.stopping
            try:
                frame, notes, _, _ = self.socket.recvmsg(2000, 64)
            except OSError:  # Nothing came, or the cable is out.
                if stopping:
                    return
                continue
            if frame[:6] != CARD:
                continue
            seconds, nanoseconds = struct.unpack("ll", notes[0][2])
            if frame[12] != QUERY:
                self.frames.append((seconds + nanoseconds / 1e9, frame))
            elif len(frame) == 284 and frame[16] < len(self.cards):
                self.socket.send(reply(frame[16], *self.cards[frame[16]]))

    def has_shown(self, picture):
        height, width = picture.shape[:2]
        return any(np.array_equal(shown, picture[..., ::-1])
                   for shown in pictures_of(self.frames[:], width, height))

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.stopping = True
        self.thread.join()
        self.socket.close()
