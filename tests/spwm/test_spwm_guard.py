# SPDX-License-Identifier: LGPL-2.1-or-later
"""Kills and suspensions: every store of the sink and its guard goes through the panel model."""
import os
import random
import signal
import time
from pathlib import Path

import numpy as np
import pytest

from dpi.standin import Pi, guard_of, wait_until
from spwm import wire
from support import BUILD, SANITIZED, words
from support.pins import scope

LIBRARY = BUILD / "tests/spwm/libstorelog.so"
pytestmark = pytest.mark.skipif(SANITIZED or not LIBRARY.exists(),
                                reason="stores are logged only on x86-64, without sanitizers")
FLIP, RAISE, LOWER = 0x11000, 0x12000, 0x13000


class LoggedPi(Pi):
    def __init__(self, folder, chip, rows):
        super().__init__(folder)
        self.folder, self.wall = folder, dict(panel_type=chip, row_addr_type=rows, rows=4, cols=16)
        self.log = np.memmap(folder / "stores", np.uint32, "w+", shape=(1 << 22, 2))
        self.env.update(LD_PRELOAD=str(LIBRARY), STORE_LOG=str(folder / "stores"))

    def showing_white(self):
        return self.running("videotestsrc pattern=white is-live=true ! hub75sink priority=0 "
                            f"row-visits=1 {' '.join(words(self.wall))}")

    def count(self):
        return int(self.log[0, 0])

    def levels(self):
        found, now = [0], 0
        for offset, value in self.log[1:1 + self.count()].tolist():
            now = {FLIP: now ^ value, RAISE: now | value, LOWER: now & ~value}.get(offset, now)
            found.append(now)
        return np.array(found)

    def seen(self):
        """The log has no times, so the stores are taken to come every 600 ns."""
        levels = self.levels()
        capture = wire.write(self.folder / "stores.vcd", 600 * np.arange(len(levels)), levels)
        return scope(capture, **self.wall)

    def is_lit(self):
        return "ends-lit" in self.seen().faults

    def is_dark(self):
        return self.levels()[-1] == 0 and not self.is_lit()


def has_ended(pid):
    try:
        return ") Z " in Path(f"/proc/{pid}/stat").read_text()
    except OSError:
        return True


def kill_once(folder, chip, rows, how, delay):
    pi = LoggedPi(folder, chip, rows)
    with pi.showing_white() as process:
        wait_until(lambda: pi.count() > 5000 and pi.is_lit())
        guard = guard_of(process)
        time.sleep(delay)
        process.send_signal(how)
        process.wait()
    wait_until(lambda: has_ended(guard))
    assert pi.is_dark()


CASES = [("FM6373", "binary"), ("FM6363", "ac-shift"), ("ICND1065L", "ac-step"),
         ("MBI5153", "binary"), ("DP3264", "ac-step"), ("FM6353", "binary")]


@pytest.mark.parametrize(
    "how", [pytest.param(signal.SIGABRT, marks=pytest.mark.slow), signal.SIGKILL])
def test_the_end_is_dark(tmp_path, how):
    kill_once(tmp_path, "FM6363", "ac-shift", how, 0)


def test_a_suspension_is_dark_and_the_picture_comes_back(tmp_path):
    pi = LoggedPi(tmp_path, "DP3264", "ac-step")
    with pi.showing_white() as process:
        wait_until(pi.is_lit)
        os.kill(process.pid, signal.SIGSTOP)
        wait_until(pi.is_dark)
        os.kill(process.pid, signal.SIGCONT)
        before = len(pi.seen().periods)
        wait_until(lambda: any(light.min() == light.max() > 0
                               for light in pi.seen().periods[before + 1:]))
        guard = guard_of(process)
        process.send_signal(signal.SIGINT)
        process.wait()
    wait_until(lambda: has_ended(guard))
    assert pi.is_dark()


@pytest.mark.slow
def test_the_guard_holds_off_after_a_black_frame_and_then_sends_the_next(tmp_path):
    """This wall's black frame takes about as long as the slowed guard waits for a heartbeat."""
    def black_frame():
        """When the guard's stores begin and end."""
        process.send_signal(signal.SIGSTOP)
        wait_until(lambda: ") T " in Path(f"/proc/{process.pid}/stat").read_text())
        time.sleep(0.1)
        before = pi.count()
        wait_until(lambda: pi.count() > before)
        began = ended = time.monotonic()
        while time.monotonic() < ended + 0.2:
            if pi.count() > before:
                before, ended = pi.count(), time.monotonic()
            time.sleep(0.005)
        return began, ended

    pi = LoggedPi(tmp_path, "MBI5153", "binary")
    pi.wall["cols"] = 256
    with pi.showing_white() as process:
        wait_until(pi.is_lit)
        began, ended = black_frame()
        before = pi.count()
        process.send_signal(signal.SIGCONT)
        wait_until(lambda: pi.count() > before + 3000)  # more than the rest of one row
        assert black_frame()[0] - ended > 2 * (ended - began)
        assert pi.is_dark()


@pytest.mark.slow
@pytest.mark.parametrize("trial", range(200))
def test_200_kills_end_dark(tmp_path, trial):
    chance = random.Random(trial)
    kill_once(tmp_path, *CASES[trial % len(CASES)], signal.SIGKILL, chance.uniform(0, 0.05))
