# SPDX-License-Identifier: LGPL-2.1-or-later
"""hub75-scope and hub75-doctor."""
import re

import numpy as np
import pytest
from PIL import Image

from support import run
from support.pins import scope, show
from support.playing import Board

WALL = dict(rows=8, cols=16)
PICTURE = np.random.default_rng(7).integers(0, 256, (8, 16, 3), dtype=np.uint8)
SIGNALS = {
    18: "OE",
    17: "CLK",
    4: "LAT",
    22: "A",
    23: "B",
    11: "R1",
    27: "G1",
    7: "B1",
    8: "R2",
    9: "G2",
    10: "B2",
}


@pytest.fixture
def ours(tmp_path):
    return show(tmp_path, [PICTURE] * 3, bit_depth=8, row_visits=16, **WALL)


def test_the_period_is_found_from_the_pins_alone(tmp_path, ours):
    found = scope(tmp_path / "capture.vcd", "--period", "find", **WALL)
    assert (
        found.figures["period-hz"] == ours.figures["period-hz"]
        and (found.light == ours.light).all()
    )


def test_a_logic_analysers_capture(tmp_path, ours):
    text = (tmp_path / "capture.vcd").read_text().split("\n", 1)[1]
    text = re.sub(r"GPIO(\d+)", lambda match: f"D{list(SIGNALS).index(int(match[1]))}", text)
    (tmp_path / "renamed.vcd").write_text(text)
    run(
        "sigrok-cli",
        "-I",
        "vcd:downsample=5",
        "-i",
        "renamed.vcd",
        "-O",
        "vcd",
        "-o",
        "sampled.vcd",
        cwd=tmp_path,
    )
    channels = ",".join(f"D{number}={name}" for number, name in enumerate(SIGNALS.values()))
    seen = scope(tmp_path / "sampled.vcd", "--channel", channels, **WALL)
    assert seen.light == pytest.approx(ours.light) and not seen.faults
    unnamed = run("hub75-scope", tmp_path / "sampled.vcd", check=False)
    assert unnamed.returncode == 2 and "--channel" in unnamed.stdout


def test_scope_prints_a_report_and_saves_a_picture(tmp_path, ours):
    (tmp_path / "my capture.vcd").write_text(
        (tmp_path / "capture.vcd").read_text(), "utf-16", newline="\r\n"
    )
    command = ["hub75-scope", tmp_path / "my capture.vcd", "--led-rows=8", "cols=16"]
    assert "faults    none" in run(*command).stdout
    saved = np.asarray(Image.open(tmp_path / "my capture.seen.png"), int)
    assert np.abs(saved - PICTURE)[PICTURE > 64].max() <= 4
    strict = run(*command, "min-pulse=5000", check=False)
    assert strict.returncode == 1 and "short-pulse" in strict.stdout


@pytest.mark.parametrize(
    "text, words",
    [
        ("", "ends before"),
        ("$enddefinitions $end\n", "$timescale"),
        ("$timescale 1 ns $end $enddefinitions $end\n#5\n#4\n", "Line 3"),
        ("$timescale 1ns $end $enddefinitions $end\nhello\n", "Line 2"),
    ],
)
def test_scope_refuses_what_is_no_capture(tmp_path, text, words):
    (tmp_path / "bad.vcd").write_text(text)
    result = run("hub75-scope", tmp_path / "bad.vcd", check=False)
    assert result.returncode == 2 and words in result.stdout


def test_doctor_predicts_what_the_pins_do(tmp_path):
    card = show(tmp_path, "hub75testsrc num-buffers=1", chain=3).figures
    expected = "at {period-hz:.1f} Hz; {passes-per-second:.0f} passes a second; duty {duty:.2f}"
    expected = expected.format_map(card)
    assert expected in run("hub75-doctor", "chain=3").stdout


def test_doctor_gives_remedies_and_changes_nothing(tmp_path):
    board = Board(tmp_path, 4)
    board.words[0] = 4 << 27
    board.write("proc/sys/kernel/osrelease", "6.6.51")
    board.write("sys/devices/system/cpu/isolated", "2-3\n")
    board.write("sys/devices/system/cpu/cpu3/cpufreq/scaling_governor", "ondemand\n")
    before = board.words.copy()
    result = run("hub75-doctor", "chain=64", "bit-depth=11", env=board.env, check=False)
    assert result.returncode == 1 and (board.words == before).all()
    for words in (
        "Raspberry Pi 4",
        "backend=bcm",
        "dtparam=spi=off",
        "Core 3",
        "echo performance",
        "sched_rt_runtime_us",
        "too big",
    ):
        assert words in result.stdout


def test_doctor_passes_a_healthy_board_and_not_a_typing_slip(tmp_path):
    assert "PROBLEM" not in run("hub75-doctor", env=Board(tmp_path).env).stdout
    result = run("hub75-doctor", "paralel=2", check=False)
    assert result.returncode == 1 and "Did you mean parallel?" in result.stdout
