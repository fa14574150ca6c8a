# SPDX-License-Identifier: LGPL-2.1-or-later
"""The keys and the status line of hub75-play, and the terminal after it."""
import contextlib
import fcntl
import os
import re
import select
import signal
import struct
import subprocess
import termios
import time

import pytest

from player.audience import WALL, clip, deaf, runs_of, still
from support import words
from support.pins import scope
from support.playing import eventually

COLUMNS = 80


class Terminal:
    def __init__(self, folder, *arguments, wall=WALL):
        self.master, self.slave = os.openpty()
        fcntl.ioctl(self.slave, termios.TIOCSWINSZ, struct.pack("4H", 24, COLUMNS, 0, 0))
        self.original_mode = self.mode()
        self.text = ""
        self.process = subprocess.Popen(
            [
                "setsid",
                "--ctty",
                "env",
                "--default-signal",
                "hub75-play",
                *map(str, arguments),
                *words(wall),
            ],
            cwd=folder,
            stdin=self.slave,
            stdout=self.slave,
            stderr=self.slave,
            env={**os.environ, **deaf(), "TERM": "xterm"},
        )

    def close(self):
        self.process.kill()
        self.process.wait()
        os.close(self.master)
        os.close(self.slave)

    def mode(self):
        return termios.tcgetattr(self.master)

    def read(self):
        while select.select([self.master], [], [], 0)[0]:
            self.text += os.read(self.master, 65536).decode(errors="replace")
        return self.text

    def expect(self, pattern, after=""):
        """Types `after`, and waits for new output that matches."""
        start = len(self.read())
        os.write(self.master, after.encode())
        return eventually(lambda: re.search(pattern, self.read()[start:]))

    def quit(self, key="q"):
        os.write(self.master, key.encode())
        eventually(lambda: self.read() and self.process.poll() is not None)
        self.read()
        assert self.process.returncode == 0
        assert self.mode() == self.original_mode


def terminal(*arguments, **options):
    return contextlib.closing(Terminal(*arguments, **options))


def test_keys_step_through_the_list_and_dim_the_wall(tmp_path):
    files = [still(tmp_path / "a.png", "red"), still(tmp_path / "b.png", "blue")]
    with terminal(tmp_path, "--duration=600", *files, "capture=a.vcd") as user:
        user.expect(r"1/2  0:0\d/10:00  \d+ fps  refresh \d+ Hz  brightness 100%  a.png")
        user.expect("2/2 .* fps .* b.png", after="n")
        user.expect("1/2 .* fps .* a.png", after="p")
        user.expect("brightness 40%", after="--\033[B-")
        user.expect("brightness 50%", after="\033[A")
        user.expect("2/2 .* fps", after="\r")
        user.quit("n")
    periods = scope(tmp_path / "a.vcd", **WALL).periods
    assert runs_of(periods) == ["red", "blue", "red", "blue"]
    assert periods[-1].sum() == pytest.approx(periods[0].sum() / 2, rel=0.15)


def test_video_pauses_and_seeks(tmp_path):
    clip(tmp_path / "a.mp4", "red", seconds=200, rate=5, sound=True)
    with terminal(tmp_path, "a.mp4", "backend=null") as user:
        user.expect(r"/3:20  [4-6] fps")
        paused = r"  (\d):(\d\d)/3:20  paused"
        user.expect(paused, after=" ")
        time.sleep(0.5)
        minutes, seconds = map(int, user.expect(paused).groups())
        time.sleep(1.2)
        user.expect(f"{minutes}:{seconds:02}/3:20  paused")
        later = divmod(minutes * 60 + seconds + 10, 60)
        user.expect("%d:%02d/3:20  paused" % later, after="\033[C")
        user.expect(f"{minutes}:{seconds:02}/3:20  paused", after="\033[D")
        user.expect(r"[1-9] fps", after=" ")
        user.quit()


def test_a_paused_still_outlasts_its_time(tmp_path):
    still(tmp_path / "a.jpg", "red")
    with terminal(tmp_path, "--duration=2", "a.jpg", "backend=null") as user:
        user.expect("paused", after=" ")
        time.sleep(2.5)
        user.expect("0:0[01]/0:02  paused")
        user.quit(" ")


@pytest.mark.parametrize("name", ["a.png", "a.gif", "plasma"])
def test_a_still_or_shader_that_is_alone_has_no_end(tmp_path, name):
    still(tmp_path / "a.png", "red")
    still(tmp_path / "a.gif", "red")
    with terminal(tmp_path, name, "backend=null") as user:
        user.expect(r"1/1  0:0[1-9]  \d+ fps")
        user.quit("\x03")


def test_problems_outlive_the_simulated_picture(tmp_path):
    long_name = still(tmp_path / ("x" * 200 + ".png"), "red")
    with terminal(tmp_path, "--duration=600", "absent.png", long_name) as user:
        user.expect("▀")
        lines = user.expect(
            "\033\\[23H\r\033\\[K(Skipped absent.*?)\033\\[24H\r\033\\[K(2/2.*?xx)\0338"
        )
        assert len(lines[2]) == COLUMNS - 1
        user.quit()
    assert "hub75-play: Skipped absent.png" in user.text.rsplit("▀")[-1]


@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGQUIT, signal.SIGSEGV, signal.SIGKILL])
def test_the_terminal_is_restored_however_it_ends(tmp_path, how):
    with terminal(tmp_path, still(tmp_path / "a.png", "red"), "backend=null") as user:
        user.expect("fps")
        assert not user.mode()[3] & (termios.ICANON | termios.ECHO)
        user.process.send_signal(how)
        user.process.wait(30)
        eventually(lambda: user.mode() == user.original_mode)


def test_the_terminal_is_given_back_while_it_is_suspended(tmp_path):
    with terminal(tmp_path, still(tmp_path / "a.png", "red"), "backend=null") as user:
        user.expect("fps")
        os.write(user.master, b"\x1a")
        os.waitpid(user.process.pid, os.WUNTRACED)
        assert user.mode() == user.original_mode
        user.process.send_signal(signal.SIGCONT)
        eventually(lambda: user.mode() != user.original_mode)
        user.quit()


def test_keys_and_status_line_work_with_another_sink(tmp_path):
    still(tmp_path / "a.png", "white")
    sink = "--sink=ws281xsink leds-per-string=4 capture=a.vcd"
    with terminal(tmp_path, "a.png", sink, "brightness=80", wall={}) as user:
        user.expect(r"1/1  0:0\d  \d+ fps .*brightness 80%  a.png")
        user.expect("brightness 65%", after="-")
        user.quit()
    assert (tmp_path / "a.vcd").read_text().count("\n#") > 4 * 24
