# SPDX-License-Identifier: LGPL-2.1-or-later
"""The slow suite: our parsers under libFuzzer."""
import pytest

from support import ROOT, fuzz, launch

pytestmark = pytest.mark.slow
KEPT = ROOT / "tests/sink/kept"


def test_config(tmp_path):
    mappers = [
        "U-mapper;Rotate:90",
        "V-mapper:Z;Mirror:V",
        "StackToRow:ZF",
        "Remap:64,32|0,0n|32,0e",
    ]
    seeds = [path.read_bytes() for path in KEPT.glob("*.conf")]
    seeds += [
        f"--led-rows=16 --led-cols 32 --chain=2\nmultiplexing=4\npixel-mapper={m}" for m in mappers
    ]
    assert "Done" in fuzz("tests/sink/fuzz-config", seeds, tmp_path)


def test_table(tmp_path):
    seeds = [path.read_bytes() for path in KEPT.glob("*.csv")] + ["0;0;1;1\n1\t0\t0\t0"]
    assert "Done" in fuzz("tests/sink/fuzz-table", seeds, tmp_path)


def test_capture(tmp_path):
    launch(
        "hub75testsrc num-buffers=2 ! hub75sink rows=4 cols=16 bit-depth=1 row-visits=1 "
        f"capture={tmp_path}/c"
    )
    capture = (tmp_path / "c").read_text()
    assert "Done" in fuzz("tests/sink/fuzz-vcd", [capture, capture.split("\n", 1)[1]], tmp_path)
