# SPDX-License-Identifier: LGPL-2.1-or-later
"""The real device code, with ordinary files in place of the registers."""
import os
import random
import resource
import shutil
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest

from support import launch, refusal, run
from support.playing import Board, Gst, Playing, eventually

# No real-time priority: it would starve the tests that run beside these.
WHITE = "videotestsrc pattern=white ! hub75sink priority=0"
BRIEF = "videotestsrc pattern=white num-buffers=3 ! hub75sink priority=0"
REGULAR = {18, 17, 4, 22, 23, 24, 25, 15, 11, 27, 7, 8, 9, 10}


class Running:
    """gst-launch-1.0 in a process group of its own, as a shell would start it."""

    def __init__(self, board, pipeline=WHITE):
        self.process = subprocess.Popen(
            ["gst-launch-1.0", "--no-fault", *pipeline.split()],
            env={**os.environ, **board.env},
            text=True,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            start_new_session=True,
            preexec_fn=lambda: (
                resource.setrlimit(resource.RLIMIT_CORE, (0, 0)),
                signal.signal(signal.SIGINT, signal.SIG_DFL),
            ),
        )

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.process.kill()
        self.process.communicate()

    def signal(self, number):
        os.killpg(self.process.pid, number)

    def guard(self):
        children = " ".join(
            path.read_text() for path in Path(f"/proc/{self.process.pid}/task").glob("*/children")
        )
        return next(
            int(pid)
            for pid in children.split()
            if Path(f"/proc/{pid}/comm").read_text() == "hub75-guard\n"
        )


def has_ended(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().split()[2] == "Z"
    except OSError:
        return True


def switch(board, pin, function):
    if board.rp1:
        board.words[1 + 2 * pin], board.words[0x8001 + pin] = function, 0x56
    else:
        board.words[pin // 10] |= function << pin % 10 * 3


def stays_dark(board):
    eventually(lambda: board.is_dark() and not board.is_scanning())
    time.sleep(0.05)
    return board.is_dark()


@pytest.mark.parametrize("model", [5, 4])
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGKILL", "SIGSEGV", "SIGABRT"])
def test_the_panel_goes_dark_however_the_program_ends(tmp_path, model, name):
    board = Board(tmp_path, model)
    with Running(board) as running:
        eventually(board.is_scanning)
        guard = running.guard()
        running.signal(getattr(signal, name))
        running.process.wait(30)
        eventually(lambda: has_ended(guard))
        assert board.last_raised() == 1 << 18


def test_a_stopped_program_goes_dark_and_comes_back(tmp_path):
    board = Board(tmp_path)
    with Running(board) as running:
        for _ in range(3):
            eventually(board.is_scanning)
            running.signal(signal.SIGSTOP)
            assert stays_dark(board)
            running.signal(signal.SIGCONT)
        eventually(board.is_scanning)


def test_the_guard_outlives_signals_and_is_missed_if_killed(tmp_path):
    board = Board(tmp_path)
    with Running(board) as running:
        eventually(board.is_scanning)
        guard = running.guard()
        for number in signal.SIGTERM, signal.SIGINT, signal.SIGHUP, signal.SIGTSTP:
            os.kill(guard, number)
        time.sleep(0.2)
        assert Path(f"/proc/{guard}/stat").read_text().split()[2] in "SR"
        os.kill(guard, signal.SIGKILL)
        assert "hub75-guard was killed" in running.process.communicate(timeout=30)[0]
        assert stays_dark(board)


@pytest.mark.slow
def test_kills_at_random_moments_all_end_dark(tmp_path):
    chance = random.Random(8)
    taken = 0
    for attempt in range(200):
        board = Board(tmp_path / str(attempt), chance.choice([5, 4]))
        with Running(board) as running:
            if attempt % 2:
                eventually(board.is_scanning)
            time.sleep(chance.uniform(0, 0.12))
            running.signal(chance.choice([signal.SIGKILL, signal.SIGTERM, signal.SIGABRT]))
            running.process.wait(30)
            taken += bool(board.words.any())
            assert not board.words.any() or stays_dark(board)
    assert taken >= 100


def test_a_second_sink_finds_the_device_busy(tmp_path):
    board = Board(tmp_path)
    with Running(board):
        eventually(board.is_scanning)
        with Playing(f"{WHITE} backend=rio device={board.device}") as second:
            error = second.message(Gst.MessageType.ERROR).parse_error()[0]
        assert error.matches(Gst.ResourceError.quark(), Gst.ResourceError.BUSY)
        eventually(board.is_scanning)


def test_the_thread_sleeps_while_the_picture_is_black(tmp_path):
    board = Board(tmp_path)
    with Playing(
        "videotestsrc pattern=white num-buffers=1 ! hub75sink name=sink priority=0 backend=rio "
        f"device={board.device}"
    ) as playing:
        playing.finish()
        eventually(board.is_scanning)
        playing["sink"].set_property("brightness", 0)
        task = next(
            path
            for path in Path("/proc/self/task").iterdir()
            if (path / "comm").read_text() == "hub75-scan\n"
        )

        def asleep():
            before = (task / "status").read_text()
            time.sleep(0.2)
            return (
                "sleeping" in before
                and before.split("voluntary", 1)[1]
                == (task / "status").read_text().split("voluntary", 1)[1]
            )

        eventually(asleep)
        playing["sink"].set_property("brightness", 100)
        eventually(board.is_scanning)


def test_only_our_pins_are_changed_on_a_pi_5(tmp_path):
    board = Board(tmp_path)
    board.words[1:56:2], board.words[0x8001:0x801D] = 0xABC0F01F, 0x96
    before = board.words.copy()
    launch(BRIEF, env=board.env)
    aliases = {0x11000, 0x12000, 0x13000, 0x12004}
    settings = {4 + 8 * pin for pin in REGULAR} | {0x20004 + 4 * pin for pin in REGULAR}
    assert set(np.flatnonzero(board.words != before) * 4) - aliases == settings
    for pin in REGULAR:
        assert board.words[1 + 2 * pin] == 0xABC00005 and not board.words[0x8001 + pin] & 0x80
    assert not any(
        int(board.words[alias // 4]) & ~sum(1 << pin for pin in REGULAR) for alias in aliases
    )


def test_only_our_pins_are_changed_on_a_pi_4(tmp_path):
    board = Board(tmp_path, 4)
    board.words[:6] = 0o6666666666
    launch(f"{BRIEF} gpio-mapping=adafruit-hat-pwm rows=32", env=board.env)
    outputs = {18, 17, 21, 22, 26, 27, 20, 5, 13, 6, 12, 16, 23}
    functions = [board.words[pin // 10] >> pin % 10 * 3 & 7 for pin in range(54)]
    assert functions == [1 if pin in outputs else 0 if pin == 4 else 6 for pin in range(54)]
    assert set(np.flatnonzero(board.words[6:]) + 6) <= {0x1C // 4, 0x28 // 4}


@pytest.mark.parametrize(
    "model, pin, function, words",
    [
        (5, 9, 0, "dtparam=spi=off"),
        (5, 15, 4, "serial port"),
        (4, 9, 4, "dtparam=spi=off"),
        (4, 15, 4, "serial port"),
        (4, 15, 2, "serial port"),
        (4, 9, 3, "pinctrl"),
        (5, 9, 2, "pinctrl"),
    ],
)
def test_a_pin_that_a_peripheral_has_is_refused(tmp_path, model, pin, function, words):
    board = Board(tmp_path, model)
    switch(board, pin, function)
    before = board.words.copy()
    output = refusal(BRIEF, env=board.env)
    assert f"GPIO{pin}" in output and words in output and (board.words == before).all()
    launch(f"{BRIEF} gpio-mapping=adafruit-hat", env=board.env)


@pytest.mark.parametrize("model, pin, function", [(4, 18, 2), (4, 9, 6), (5, 9, 7), (5, 9, 1)])
def test_what_other_led_drivers_leave_behind_is_no_clash(tmp_path, model, pin, function):
    board = Board(tmp_path, model)
    switch(board, pin, function)
    launch(BRIEF, env=board.env)


def test_the_boards_own_pins_are_refused(tmp_path):
    board = Board(tmp_path, 3)
    wall = f"{BRIEF} gpio-mapping=compute-module"
    switch(board, 34, 7)  # Wi-Fi
    assert "GPIO34" in refusal(f"{wall} parallel=5", env=board.env)
    launch(f"{wall} parallel=4", env=board.env)


@pytest.mark.parametrize("model", [5, 4])
def test_the_adafruit_hat_may_have_the_bridge_whichever_map_is_named(tmp_path, model):
    board = Board(tmp_path, model)
    launch(BRIEF, env=board.env)
    if board.rp1:
        board.words[0x8001 + 18] = 0x5A
    launch(f"{BRIEF} gpio-mapping=adafruit-hat", env=board.env)
    if board.rp1:
        assert board.words[0x13004 // 4] == 1 << 18 and board.words[0x8001 + 18] == 0x5A
    else:
        assert board.words[1] >> 24 & 7 == 0


def test_the_one_wire_module_counts_only_where_the_device_tree_is_hidden(tmp_path):
    board = Board(tmp_path)
    board.write("sys/module/w1_gpio/refcnt", "0")
    launch(BRIEF, env=board.env)
    shutil.rmtree(board.root / "proc/device-tree")
    assert "dtoverlay=w1-gpio" in refusal(f"{BRIEF} backend=rio", env=board.env)


@pytest.mark.parametrize("model, revision", [(5, "d04170"), (4, "c03111"), (1, "000e")])
def test_a_pi_is_known_inside_a_container(tmp_path, model, revision):
    board = Board(tmp_path, model)
    shutil.rmtree(board.root / "proc/device-tree")
    board.write(
        "proc/cpuinfo",
        f"processor\t: 0\nCPU revision\t: 1\n\nRevision\t: {revision}\nSerial\t\t: 1\n"
        f"Model\t\t: Raspberry Pi {model} Model B\n",
    )
    launch(BRIEF, env=board.env)
    assert board.is_dark()


def test_the_speed_of_stores_is_not_taken_from_a_slowed_processor(tmp_path, monkeypatch):
    board = Board(tmp_path, 4)
    monkeypatch.setenv("HUB75_SYSROOT", str(board.root))
    board.write("sys/devices/system/cpu/cpu0/cpufreq/scaling_max_freq", "1800000\n")
    board.write("sys/devices/system/cpu/cpu0/cpufreq/scaling_cur_freq", "600000\n")
    with Playing(WHITE, Gst.State.NULL) as playing:
        start = time.monotonic()
        playing.settle(Gst.State.READY)
        assert time.monotonic() - start >= 0.5


@pytest.mark.parametrize("pin, refused", [(4, True), (26, False)])
def test_one_wire_is_found_in_the_device_tree(tmp_path, pin, refused):
    board = Board(tmp_path)
    board.write("sys/module/w1_gpio/refcnt", "0")
    board.write("proc/device-tree/onewire@0/gpios", bytes([0, 0, 0, 7, 0, 0, 0, pin, 0, 0, 0, 0]))
    assert ("dtoverlay=w1-gpio" in launch(BRIEF, env=board.env, check=False).stdout) == refused


def test_a_pi_never_falls_back_to_the_simulation(tmp_path):
    board = Board(tmp_path, 9)
    assert "Raspberry Pi 9" in refusal(BRIEF, env=board.env)
    board.write("proc/device-tree/system/linux,revision", bytes([0, 0xC0, 0x31, 0x11]))
    assert "backend=bcm" in refusal(f"{BRIEF} backend=rio", env=board.env)
    board.device.unlink()
    assert "There is no" in refusal(BRIEF, env=board.env)


def without(capabilities):
    """The start of a command that runs with no more rights than an ordinary user."""
    dropped = ",".join(f"-{name}" for name in capabilities)
    return (
        ["setpriv", f"--bounding-set={dropped}", f"--inh-caps={dropped}"]
        if os.geteuid() == 0
        else []
    )


def test_no_permission_names_the_group(tmp_path):
    board = Board(tmp_path)
    board.device.chmod(0)
    result = run(
        *without(["dac_override"]), "gst-launch-1.0", *BRIEF.split(), env=board.env, check=False
    )
    assert result.returncode != 0 and "usermod -aG" in result.stdout


def test_refused_priority_gives_one_warning(tmp_path):
    result = run(
        "prlimit",
        "--rtprio=0",
        *without(["sys_nice"]),
        "gst-launch-1.0",
        *BRIEF.split(),
        "priority=50",
        env=Board(tmp_path).env,
    )
    assert result.stdout.count("Real-time priority was refused") == 1 and "rtprio" in result.stdout


def test_the_thread_gets_its_core_and_priority(tmp_path):
    if run("chrt", "-f", "7", "true", check=False).returncode:
        pytest.skip("real-time priority is not allowed here")
    core = min(os.sched_getaffinity(0))
    with Playing(
        f"hub75testsrc ! hub75sink name=sink cpu={core} priority=7 backend=rio "
        f"device={Board(tmp_path).device}",
        Gst.State.READY,
    ) as playing:
        task = next(
            int(path.name)
            for path in Path("/proc/self/task").iterdir()
            if (path / "comm").read_text() == "hub75-scan\n"
        )
        assert (
            os.sched_getscheduler(task) == os.SCHED_FIFO
            and os.sched_getparam(task).sched_priority == 7
        )
        assert os.sched_getaffinity(task) == {core} and playing.stat("realtime")


def test_a_core_that_does_not_exist_is_refused(tmp_path):
    assert "cpu=999" in refusal(f"{BRIEF} cpu=999", env=Board(tmp_path).env)
