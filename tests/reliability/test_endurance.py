# SPDX-License-Identifier: LGPL-2.1-or-later
"""Nothing leaks: not memory, threads, descriptors or guard processes."""
import ctypes
import gc
import os
import random
import re
import time
from pathlib import Path

import pytest

from support import BUILD, SANITIZED, launch
from support.playing import Board, Gst, Playing, eventually

slow = pytest.mark.slow


class Heap(ctypes.Structure):
    _fields_ = [(name, ctypes.c_size_t) for name in "arena a b c mapped d e used f g".split()]


def holdings():
    """Threads of ours, descriptors, child processes, and bytes from malloc."""
    gc.collect()
    libc = ctypes.CDLL(None)
    libc.mallinfo2.restype = Heap
    heap = libc.mallinfo2()
    names, children = [], []
    for task in Path("/proc/self/task").iterdir():
        try:
            names.append((task / "comm").read_text())
            children += (task / "children").read_text().split()
        except OSError:
            pass  # one of GLib's idle threads has just ended
    threads = sum(name.startswith("hub75") for name in names)
    return threads, len(os.listdir("/proc/self/fd")), len(children), heap.used + heap.mapped


def check_nothing_grew(before, what, allowance):
    eventually(lambda: holdings()[:3] == before[:3])
    growth = holdings()[3] - before[3]
    print(f"{what}: the heap grew by {growth} bytes")
    assert SANITIZED or growth < allowance


def cycle(playing):
    playing.settle(Gst.State.PLAYING)
    assert playing.stat("frames") > 0
    playing.pipeline.set_state(Gst.State.NULL)
    while playing.pipeline.get_bus().pop():
        pass


@pytest.mark.parametrize(
    "source, cycles",
    [
        ("hub75testsrc", 15),
        pytest.param(
            "hub75testsrc ! hub75tonemap operator=aces ! hub75motionblur ! hub75dither",
            1000,
            marks=slow,
        ),
        pytest.param("hub75shadersrc location=coral", 200, marks=slow),
    ],
)
def test_from_null_to_playing_and_back(tmp_path, source, cycles):
    board = Board(tmp_path)
    with Playing(
        f"{source} ! hub75sink name=sink backend=rio priority=0 device={board.device}"
    ) as playing:
        for _ in range(max(cycles // 10, 3)):
            cycle(playing)
        before = holdings()
        for _ in range(cycles):
            cycle(playing)
            assert board.is_dark()
        check_nothing_grew(before, f"{cycles} cycles of {source}", 128 * 1024)


def meddle(playing, chance):
    sink = playing["sink"]
    action = chance.randrange(7)
    if action == 0:
        playing.settle()
        assert playing.pipeline.seek_simple(
            Gst.Format.TIME, Gst.SeekFlags.FLUSH, chance.randrange(100) * Gst.SECOND
        )
    elif action == 1:
        name = chance.choice(
            ["I420", "NV12", "RGBA", "RGB", "P010_10LE", "v210", "GRAY8", "RGBA64_LE"]
        )
        playing["caps"].set_property(
            "caps",
            Gst.Caps.from_string(
                f"video/x-raw,format={name},width={chance.randint(1, 400)},"
                f"height={chance.randint(1, 300)},"
                f"framerate={chance.choice([24, 60, 240])}/1"
            ),
        )
    elif action == 2:
        playing.settle(chance.choice([Gst.State.PAUSED, Gst.State.PLAYING, Gst.State.PLAYING]))
    elif action == 3:
        sink.set_property(
            chance.choice(["brightness", "power-limit"]),
            chance.choice([0, 100, chance.uniform(0, 100)]),
        )
        sink.set_property(chance.choice(["gamma", "red-gain"]), chance.uniform(0, 3))
    elif action == 4:
        for name, choices in ("fit", 4), ("dither", 3), ("video-direction", 9):
            sink.set_property(name, chance.randrange(choices))
    elif action == 5:
        playing["tone"].set_property("operator", chance.choice([0, 0, 1, 2, 3]))
        playing["blur"].set_property("frames", chance.choice([0, 0, 2, 9]))
        playing["dither"].set_property("strength", chance.choice([0, 1]))
    else:
        assert 0 <= playing.stat("load") <= 100
    time.sleep(chance.uniform(0, 0.01))
    while message := playing.pipeline.get_bus().pop():
        assert message.type != Gst.MessageType.ERROR, message.parse_error()


def soak(board, actions, seed):
    """Not with the pattern ball, which writes past its own buffers in a narrow picture."""
    chance = random.Random(seed)
    with Playing(
        "videotestsrc pattern=snow ! capsfilter name=caps caps-change-mode=delayed "
        "! hub75tonemap name=tone ! hub75motionblur name=blur "
        "! hub75dither name=dither "
        f"! hub75sink name=sink backend=rio priority=0 device={board.device}"
    ) as playing:
        for _ in range(actions):
            meddle(playing, chance)
        playing.settle(Gst.State.PLAYING)
        frames = playing.stat("frames")
        eventually(lambda: playing.stat("frames") > frames)
    assert board.is_dark()
    return frames


@pytest.mark.parametrize("actions", [100, pytest.param(10000, marks=slow)])
def test_a_soak_with_seeks_and_changes(tmp_path, actions):
    board = Board(tmp_path)
    soak(board, max(actions // 10, 100), seed=1)
    before = holdings()
    frames = soak(board, actions, seed=2)
    check_nothing_grew(before, f"{actions} actions over {frames} frames", 512 * 1024)


@pytest.mark.skipif(SANITIZED, reason="the sanitizer has its own malloc")
@pytest.mark.parametrize(
    "caps",
    [
        "format=RGBx,width=64,height=64",
        "format=I420,width=320,height=240",
        "format=v210,width=96,height=64",
    ],
)
def test_nothing_is_allocated_for_a_frame(tmp_path, caps):
    env = {
        **Board(tmp_path).env,
        "G_SLICE": "always-malloc",
        "LD_PRELOAD": str(BUILD / "tests/reliability/libcountallocations.so"),
    }

    def for_200_frames(sink):
        few, many = (
            int(
                re.findall(
                    r"allocations: (\d+)",
                    launch(
                        f"videotestsrc num-buffers={frames} ! video/x-raw,{caps} "
                        f"! {sink} sync=false",
                        env=env,
                    ).stdout,
                )[-1]
            )
            for frames in (10, 210)
        )
        return many - few

    assert (
        for_200_frames("hub75sink priority=0 power-limit=20 dither=temporal")
        - for_200_frames("fakevideosink")
        < 100
    )
