# SPDX-License-Identifier: LGPL-2.1-or-later
"""The two ends of a lighting stream, for tests on loopback."""
import socket

import numpy as np

from support.playing import TIMEOUT, Gst, Playing, eventually


def noise(width=64, height=32, seed=0, channels=3):
    return np.random.default_rng(seed).integers(0, 256, (height, width, channels), np.uint8)


def udp(host="127.0.0.1", port=0):
    end = socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET, socket.SOCK_DGRAM)
    end.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 22)
    end.bind((host, port))
    end.settimeout(TIMEOUT)
    return end


def free_port(host="127.0.0.1"):
    with udp(host) as end:
        return end.getsockname()[1]


def waiting(end):
    """The datagrams that a socket has received so far."""
    found = []
    end.setblocking(False)
    try:
        while True:
            found.append(end.recv(65536))
    except BlockingIOError:
        end.settimeout(TIMEOUT)
        return found


def pixels_of(sample):
    caps = sample.get_caps().get_structure(0)
    width, height = caps.get_value("width"), caps.get_value("height")
    data = sample.get_buffer().extract_dup(0, sample.get_buffer().get_size())
    rows = np.frombuffer(data, np.uint8).reshape(height, -1)
    return rows[:, :3 * width].reshape(height, width, 3)


class Display(Playing):
    """udpledsrc on a port of its own, and a socket that sends to it."""

    def __init__(self, scheme, properties="", size=(64, 32), host="127.0.0.1", port=None, query=""):
        self.port = port or free_port(host)
        self.host = "127.0.0.1" if host == "0.0.0.0" else host
        self.sender = udp(self.host)
        self.uri = f"{scheme}://{f'[{host}]' if ':' in host else host}:{self.port}"
        sized = "width=%d height=%d" % size if size else ""
        super().__init__(f'udpledsrc name=src uri="{self.uri}{query}" {sized} {properties} '
                         "! appsink name=sink sync=false async=false")
        self.settle()

    def __exit__(self, *exception):
        self.sender.close()
        super().__exit__(*exception)

    def count(self, name):
        return self["src"].get_property("stats").get_value(name)

    def send(self, *packets, sender=None):
        """Returns when the source has dealt with the packets."""
        seen = self.count("packets") + len(packets)
        for packet in packets:
            (sender or self.sender).sendto(packet, (self.host, self.port))
        eventually(lambda: self.count("packets") >= seen)

    def frame(self):
        sample = self["sink"].emit("try-pull-sample", TIMEOUT * Gst.SECOND)
        assert sample, "no frame came"
        return pixels_of(sample)

    def warning(self):
        return self.message(Gst.MessageType.WARNING).parse_warning()[0].message


class Feeding(Playing):
    """A sink that is handed pictures one by one, as fast as it takes them."""

    def __init__(self, sink):
        super().__init__(f"appsrc name=src ! {sink} name=sink sync=false")

    def show(self, picture):
        height, width = picture.shape[:2]
        padded = np.dstack([picture, picture[..., 0]])
        self.push(padded.tobytes(),
                  f"video/x-raw,format=RGBx,width={width},height={height},framerate=0/1")

    def end(self):
        self["src"].emit("end-of-stream")
        self.finish()

    def warning(self):
        return self.message(Gst.MessageType.WARNING).parse_warning()[0].message


def play(sink, *pictures):
    """Shows the pictures, and closes the sink."""
    with Feeding(sink) as feeding:
        for picture in pictures:
            feeding.show(picture)
        feeding.end()


def next_change(display, last):
    """The next frame that is not a repeat of `last`."""
    return eventually(lambda: [frame] if not np.array_equal(frame := display.frame(), last)
                      else None)[0]
