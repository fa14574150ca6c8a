# SPDX-License-Identifier: LGPL-2.1-or-later
"""The configuration file, as people really write it."""
import os

import numpy as np
import pytest

from support import ROOT, refusal, run
from support.pins import scope, show
from support.playing import Gst, Playing

KEPT = ROOT / "tests/sink/kept/version-1.conf"


def wall_of(*words, **options):
    lines = run("hub75-doctor", *words, **options).stdout.splitlines()
    return [line for line in lines if line.split()[1] in ("wall", "picture")]


def test_a_file_of_version_1_opens_whole(tmp_path):
    picture = np.random.default_rng(4).integers(0, 2, (32, 48, 3), dtype=np.uint8) * 255
    show(tmp_path, picture, config=KEPT, dither="none")
    (tmp_path / "pins.conf").write_text(
        "[pins]" + KEPT.read_text().split("[pins]")[1].split("[panel")[0]
    )
    wire = scope(tmp_path / "capture.vcd", rows=16, cols=64, config=tmp_path / "pins.conf").light
    white = show(
        tmp_path, np.full((16, 64, 3), 255, np.uint8), rows=16, cols=64, bit_depth=6
    ).light.max()
    far, near = picture[:16, 16:, ::-1], np.rot90(picture[:, :16]) * [1, 0.5, 1]
    assert wire / white == pytest.approx(np.hstack([far, near]) / 255 / 2, abs=0.01)


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("utf-16-be"),
        lambda text: text.replace("\n", "\r").upper().encode(),
        lambda text: ("# Küche\n" + text.replace(" = ", "\t=\t")).strip().encode("cp1252"),
        lambda text: text.replace("= custom", "= \u201ccustom\u201d  # mine")
        .replace("0.5", "0,5")
        .encode(),
    ],
)
def test_however_it_was_saved(tmp_path, saved):
    (tmp_path / "wall.conf").write_bytes(saved(KEPT.read_text()))
    assert wall_of(f"config={tmp_path}/wall.conf") == wall_of(f"config={KEPT}")


def test_the_users_file_then_the_systems_and_properties_win(tmp_path):
    env = {"XDG_CONFIG_HOME": f"{tmp_path}/home", "HUB75_SYSROOT": str(tmp_path)}
    for folder, chain in ("etc", 2), ("home", 3):
        (tmp_path / folder / "gst-hub75").mkdir(parents=True)
        (tmp_path / folder / "gst-hub75/wall.conf").write_text(f"chain={chain}\nrows=32")
        assert f"{64 * chain}x32" in wall_of(env=env)[0]
    assert (
        "64x32" in wall_of("chain=1", env=env)[0] and "64x64" in wall_of("config=none", env=env)[0]
    )
    assert (
        "width=(int)192"
        in run(
            "gst-launch-1.0", "-v", "hub75testsrc", "num-buffers=1", "!", "hub75sink", env=env
        ).stdout
    )


def test_a_property_at_its_default_wins_too():
    with Playing(
        f"hub75testsrc ! hub75sink name=sink backend=null brightness=100 config={KEPT}",
        Gst.State.READY,
    ) as playing:
        assert [playing["sink"].get_property(name) for name in ("brightness", "rows")] == [100, 16]


def test_a_command_line_of_the_other_library(tmp_path):
    (tmp_path / "wall.conf").write_text(
        '--led-rows=8 --led-cols 16 --led-chain=2 --led-pixel-mapper="U-mapper;Rotate:180" \\\n'
        "  --led-no-hardware-pulse --led-slowdown-gpio=4 --led-swap-green-blue --led-pwm-bits=1\n"
        "led-pwm-lsb-nanoseconds=300\n--led-multiplexing=Direct\n"
    )
    picture = np.random.default_rng(5).integers(0, 2, (16, 16, 3), dtype=np.uint8) * 255
    show(tmp_path, picture, config=tmp_path / "wall.conf")
    seen = scope(
        tmp_path / "capture.vcd",
        rows=8,
        cols=16,
        chain=2,
        rgb_sequence="RBG",
        pixel_mapper="U-mapper;Rotate:180",
    )
    assert ((seen.light > 0) == (picture > 0)).all() and seen.figures["shortest-pulse-ns"] >= 300
    assert "lower pixel-clock" in run("hub75-doctor", f"config={tmp_path}/wall.conf").stdout


def test_a_table_is_found_beside_the_file(tmp_path):
    (tmp_path / "my table.csv").write_bytes(KEPT.with_suffix(".csv").read_bytes())
    (tmp_path / "wall.conf").write_text("rows=8\ncols=8\nmultiplex-table = my table.csv")
    assert "2 row addresses" in wall_of(f"config={tmp_path}/wall.conf")[0]


@pytest.mark.parametrize(
    "text, words",
    [
        ("rows=32\n\nbrightnes=5", ["wall.conf:3", "Did you mean brightness?"]),
        ("gpio-mapping=adafruit", ["wall.conf:1", "Did you mean adafruit-hat?"]),
        ("chain=65", ["wall.conf:1", "1 to 64"]),
        ("chain=1,000", ["wall.conf:1", "whole number"]),
        ("gamma=nan", ["wall.conf:1", "nan"]),
        ("rows", ["rows=VALUE"]),
        ("version=2", ["version 2", "newer"]),
        ("config=other.conf", ["cannot name another"]),
        ("[pin]", ["Did you mean [pins]?"]),
        ("[panel 0.1]", ["counted from 1"]),
        ("[panel 1.1]\n[panel 1.1]", ["wall.conf:2", "twice"]),
        ("[panel 1.1]\nturn=45", ["wall.conf:2", "90"]),
        ("[panel 2.1]\nx=0", ["panel 2.1", "wall.conf"]),
        ("\n[pins]\noe=4\nclk=4", ["wall.conf:2", "GPIO4", "OE", "CLK"]),
        ("[pins]\noe=4\nclk=5\nlat=6", ["R1"]),
        ("[pins]\nport1=1,2,3", ["wall.conf:2", "six"]),
        ("--led-pixel-mapper='U-mapper", ["not closed"]),
        ("rows=32\0\1", ["not a text file"]),
        pytest.param("#" * 2**20 + "\n", ["limit"], id="too large"),
    ],
)
def test_errors_give_file_line_and_remedy(tmp_path, text, words):
    (tmp_path / "wall.conf").write_text(text)
    output = refusal(f"hub75testsrc num-buffers=1 ! hub75sink config={tmp_path}/wall.conf")
    assert all(word in output for word in words), output


def test_a_pipe_is_refused_and_not_waited_for(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    assert "ordinary file" in refusal(f"hub75testsrc ! hub75sink config={tmp_path}/pipe")
    assert "Cannot write" in refusal(f"hub75testsrc ! hub75sink capture={tmp_path}/pipe")
