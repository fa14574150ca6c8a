# SPDX-License-Identifier: LGPL-2.1-or-later
"""Senders and receivers for the tests and the benchmark, on loopback or on a private network."""
import contextlib
import os
import signal
import socket
import struct
import subprocess
import tempfile
import threading
import time
from typing import NamedTuple

import numpy as np

from support import run

LONGEST_LIFE = 150  # seconds, after which every process ends by itself
SO_TIMESTAMPNS = 35
CELLS = 16


class Unavailable(Exception):
    """This machine cannot make network namespaces."""


def wait_for(condition, what, seconds=40):
    end = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < end, f"gave up waiting for {what() if callable(what) else what}"
        time.sleep(0.02)
    return result


def free_address(host="127.0.0.1"):
    with socket.socket(type=socket.SOCK_DGRAM) as udp:
        udp.bind((host, 0))
        return "%s:%d" % udp.getsockname()


class Script:
    """One of the Python programs, running in the background."""

    def __init__(self, name, *arguments, prefix=(), **options):
        self.log = tempfile.TemporaryFile("a+")
        command = ["timeout", "-k5", LONGEST_LIFE, *prefix, name, *arguments]
        self.process = subprocess.Popen([str(word) for word in command], stdout=self.log,
                                        stderr=self.log, stdin=subprocess.DEVNULL, **options)

    def output(self):
        return os.pread(self.log.fileno(), 1 << 20, 0).decode()

    def wait_to_say(self, text, times=1):
        wait_for(lambda: self.output().count(text) >= times, lambda: f"'{text}': {self.output()}")

    def stop(self):
        self.process.terminate()
        return self.process.wait(30)

    def kill(self):
        os.killpg(self.process.pid, signal.SIGKILL)  # timeout leads a group of its own
        self.process.wait(30)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()


class Shown(NamedTuple):
    time: float  # by the kernel, as the sink let the frame go
    picture: np.ndarray

    @property
    def code(self):
        """What numbered_source drew."""
        cells = self.picture[len(self.picture) // 2, :, 1].reshape(CELLS, -1).mean(1) > 128
        return int(cells @ 2 ** np.arange(CELLS))


class Receiver(Script):
    """A hub75-receive whose sink hands us each frame at the moment that it is due."""

    def __init__(self, address, width, height, x=0, y=0, *arguments, prefix=()):
        self.ours, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
        self.ours.setsockopt(socket.SOL_SOCKET, SO_TIMESTAMPNS, 1)
        theirs.setsockopt(socket.SOL_SOCKET, SO_TIMESTAMPNS, 1)
        self.shape, self.frames = (height, width, 3), []
        with theirs:
            super().__init__(
                "hub75-receive", "--listen", address, f"--tile={width}x{height}+{x}+{y}",
                f"--sink=fdsink sync=true fd={theirs.fileno()}", *arguments,
                prefix=prefix, pass_fds=[theirs.fileno()])
        threading.Thread(target=self.watch, daemon=True).start()

    def watch(self):
        with self.ours:
            while True:
                pixels, notes, _, _ = self.ours.recvmsg(1 << 17, 64)
                if not pixels:
                    return
                seconds, nanoseconds = struct.unpack("ll", notes[0][2])
                self.frames.append(Shown(seconds + nanoseconds / 1e9,
                                         np.frombuffer(pixels, np.uint8).reshape(self.shape)))

    def lit(self, since=0):
        return [frame for frame in self.frames if frame.time > since and frame.picture.any()]

    def wait_for_video(self, count=1, since=0):
        wait_for(lambda: len(self.lit(since)) >= count, lambda: f"video: {self.output()}")
        return self.lit(since)


def numbered_source(folder, width, height, first=1, count=2000):
    """hub75-send's arguments for a canvas of 2 by 2 tiles, each of which shows 4 times the frame's
    number, plus its own."""
    codes = np.arange(first, first + count)[:, None] * 4 + np.arange(4)
    path = folder / f"numbers-{first}.raw"
    ((codes[..., None] >> np.arange(CELLS) & 1) * 255).astype(np.uint8).tofile(path)
    return [f"--size={width}x{height}",
            f"--source=filesrc location={path} ! rawvideoparse format=gray8 width={2 * CELLS} "
            "height=2 framerate=30/1 ! videoscale method=nearest-neighbour add-borders=false "
            f"! video/x-raw,width={width},height={height},pixel-aspect-ratio=1/1 ! identity"]


def showings(receivers, since=0):
    """For each frame's number, the times at which the receivers showed it."""
    times = {}
    for receiver in receivers:
        for frame in receiver.lit(since):
            times.setdefault(frame.code // 4, []).append(frame.time)
    return times


def spreads(receivers, since=0):
    """(when, seconds from the first receiver to the last) for the frames that all have shown."""
    return sorted((max(times), max(times) - min(times))
                  for times in showings(receivers, since).values() if len(times) == len(receivers))


class Network(contextlib.ExitStack):
    """Hosts in namespaces of their own, joined by a bridge in another. Nothing leads out of it, and
    it ends with the processes that hold it."""

    GROUP = "239.255.75.1"

    def __init__(self, hosts):
        super().__init__()
        try:
            self.switch = self.hold_namespace()
            self.configure(self.switch, "link add name bridge type bridge mcast_snooping 0",
                           "link set bridge up")
            self.holders = [self.add_host(host) for host in range(hosts)]
        except (AssertionError, OSError) as failure:
            self.close()
            raise Unavailable(f"cannot make network namespaces: {failure}") from None
        self.has_own_clocks = run("unshare", "--time", "true", check=False).returncode == 0

    def hold_namespace(self):
        holder = self.enter_context(subprocess.Popen(
            ["unshare", "--net", "sh", "-c", f"echo ready; exec sleep {LONGEST_LIFE}"],
            stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True))
        self.callback(holder.kill)
        answer = holder.stdout.readline()
        assert answer == "ready\n", answer
        return holder.pid

    @staticmethod
    def configure(holder, *commands):
        run("nsenter", f"--target={holder}", "--net", "ip", "-batch", "-",
            input="\n".join(commands))

    def add_host(self, host):
        holder = self.hold_namespace()
        self.configure(self.switch,
                       f"link add name port{host} type veth peer name lan netns {holder}",
                       f"link set port{host} master bridge up")
        self.configure(holder, f"address add {self.address(host)}/24 broadcast + dev lan",
                       "link set lan up", "route add 224.0.0.0/4 dev lan")
        return holder

    @staticmethod
    def address(host):
        return f"192.0.2.{host + 1}"

    def on(self, host, uptime=0):
        """A command's prefix. Where the kernel allows it, the clock is `uptime` seconds ahead."""
        clock = ["unshare", "--time", f"--monotonic={uptime}"] if self.has_own_clocks else []
        return ["nsenter", f"--target={self.holders[host]}", "--net", *clock]

    def lose_packets(self, host, seconds):
        self.configure(self.switch, f"link set port{host} nomaster")
        time.sleep(seconds)
        self.configure(self.switch, f"link set port{host} master bridge")


def four_tiles(network, width, height, prefix=()):
    """Receivers on hosts 1 to 4 for a canvas of 2 by 2 tiles, each with its own clock."""
    receivers = [
        network.enter_context(Receiver(
            network.GROUP, width // 2, height // 2, tile % 2 * width // 2, tile // 2 * height // 2,
            prefix=[*prefix, *network.on(tile + 1, 1000 * (tile + 1))]))
        for tile in range(4)]
    for receiver in receivers:
        receiver.wait_to_say("Listening")
    return receivers
