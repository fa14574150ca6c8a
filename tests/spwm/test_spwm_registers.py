# SPDX-License-Identifier: LGPL-2.1-or-later
"""panel-registers, from the file to the chips."""
from pathlib import Path

import numpy as np
import pytest

from spwm import wire
from support import fuzz, launch, refusal
from support.pins import show

KEPT = Path(__file__).parent / "kept/version-1.txt"
KEPT_LINES = ["11 = 00", "02 = 03", "03 = 3F", "04 = 1F", "05 = 05/04/04", "08 = 7F",
              "0B = 28/2B/31"]
SMALL = dict(rows=8, cols=32, row_visits=1)
WHITE = np.full((8, 32, 3), 255, np.uint8)
PASTED = [
    "0x021f, 0x0c01,\n0x1e42\n|0x021f,0x0c08,0x1e46|0x021F 0X0C08 1e48",
    "```c\nstatic const uint16_t SEQ_R[3] = {\n 0x021f, 0x0c01, /* a */ 0x1e42, // b\n};\n"
    "static const uint16_t SEQ_B[] = {0x021f, 0xc08, 0x1e48};\n"
    "const uint16_t SEQ_G[] =\n{ 0x021f, 0x0c08, 0x1e46 };\n```\n",
    "B: 021F 0C08 1E48\nRed: 021F 0C01 1E42 green: 021F 0C08 1E46\n",
]


def written(folder, text, chip, encoding="utf-8", **more):
    """The registers that the model's chips end up with."""
    path = folder / "panel.txt"
    path.write_text(text, encoding=encoding)
    seen = show(folder, WHITE, panel_type=chip, panel_registers=path, **SMALL, **more)
    assert not seen.faults and seen.light.min() > 0
    return seen.figures["panel-registers"]


@pytest.mark.parametrize("encoding, line_end", [("utf-8", "\n"), ("utf-16", "\r\n")])
def test_the_first_version_opens_whole(tmp_path, encoding, line_end):
    text = KEPT.read_text().replace("\n", line_end)
    assert written(tmp_path, text, "DP3264", encoding) == KEPT_LINES
    data = wire.frames(wire.read(tmp_path / "capture.vcd")[1], 2)[1][1]
    assert data[0].words.max() == 4 * 64 * 32 - 1  # Registers 03 and 04 set the depth.


@pytest.mark.parametrize("text", PASTED)
def test_a_list_for_each_colour(tmp_path, text):
    assert written(tmp_path, text, "FM6373") == ["02 = 03", "0C = 01/08/08", "1E = 42/46/48"]


def test_one_list_for_all_colours(tmp_path):
    text = "--led-spwm-force-register=\u201c0x026a, \\\n 0x0c10\u201d\n"
    assert written(tmp_path, text, "ICND1065L") == ["02 = 43", "0C = 10"]
    assert written(tmp_path, "{0x1fb0, 0xe6fc, 0x60b6, 0x5a70, 0x7e08}", "FM6363") == [
        "1 = 03B0", "2 = E6FC", "3 = 60B6", "4 = 5A70", "5 = 7E08"]


def test_changes_to_the_built_in_table(tmp_path):
    lines = written(tmp_path, "Base: Built-in\n07 = 2c\n40 = 1, 2, 3", "SM16380SH")
    assert len(lines) == 34 and "07 = 2C" in lines and lines[-1] == "40 = 01/02/03"


@pytest.mark.parametrize("register, pulses", [("002B", 513), ("006B", 257)])
def test_the_grey_clock_multiplier_shortens_the_row(tmp_path, register, pulses):
    written(tmp_path, f"1 = {register}\n2 = 1010", "MBI5153")
    levels = wire.read(tmp_path / "capture.vcd")[1]
    changes = np.flatnonzero(np.diff(levels & wire.ADDRESS))
    assert set(np.diff(np.searchsorted(wire.rises(levels, wire.OE), changes))) == {pulses}


def test_values_follow_their_colour_to_its_pin(tmp_path):
    written(tmp_path, KEPT.read_text(), "DP3264", rgb_sequence="BRG")
    latches = wire.latches(wire.read(tmp_path / "capture.vcd")[1], 2)
    write = next(latch for latch in latches if latch.length == 5 and latch.words[0, 0] >> 8 == 0xB)
    assert write.words[:, :6].tolist() == [[0xB31, 0xB28, 0xB2B] * 2] * 2


def test_the_table_is_sent_again_and_again(tmp_path):
    show(tmp_path, np.array([WHITE] * 14), panel_type="DP3264", panel_registers=KEPT, **SMALL)
    frames = wire.frames(wire.read(tmp_path / "capture.vcd")[1], 2)
    addresses = [commands[-1].words[0, 0] >> 8 for commands, _ in frames[1:15]]
    assert addresses == [0x11, 2, 3, 4, 5, 8, 0xB] * 2


def test_a_path_in_the_config_file_is_relative_to_it(tmp_path):
    (tmp_path / "panel.txt").write_text(KEPT.read_text())
    (tmp_path / "wall.conf").write_text("panel-type=DP3264\npanel-registers=panel.txt\n")
    seen = show(tmp_path, WHITE, config=tmp_path / "wall.conf", **SMALL)
    assert seen.figures["panel-registers"] == KEPT_LINES


@pytest.mark.parametrize("chip, text, warning", [
    ("DP3264", "base=built-in\n08=7F/7F/BF", "Register 08"),
    ("DP3264", "base=built-in\n08=7F", None),
    ("MBI5153", "1=032C\n2=1010", "Register 1"),
    ("MBI5153", "1=032B\n2=1010", None),
    ("plain", "1=032B", "no effect"),
])
def test_warnings(tmp_path, chip, text, warning):
    (tmp_path / "panel.txt").write_text(text)
    said = launch(f"videotestsrc num-buffers=1 ! hub75sink backend=null panel-type={chip} "
                  f"panel-registers={tmp_path}/panel.txt").stdout
    assert warning in said if warning else "WARNING" not in said


WRONG = [
    ("FM6373", "version = 2", 1, "reads version 1"),
    ("FM6373", "version = 1\nchip = DP3264", 2, "is for DP3264"),
    ("FM6373", "02 = 1F\n\n03 = 3G", 3, '"3G" is no value'),
    ("FM6373", "02 = 1F\n03 = 100", 2, "from 0 to FF"),
    ("FM6373", "02 = 1F\n03 = 1/2", 2, "2 values"),
    ("FM6373", "02 = 1F\n02 = 1F", 2, "on line 1 already"),
    ("FM6373", "02 = 1F\ncolour = 3", 2, '"colour" is not known'),
    ("FM6373", "02 = 1F\nbase = built-in", 2, "before the first register"),
    ("FM6373", "07 = 2C\n", 1, "base = built-in"),
    ("FM6373", "/* a\nb */ 02 = 1F\n#REF! = 2C", 3, "#REF! is a spreadsheet's error"),
    ("FM6373", "02 = 1F\n03 = 01/#N/A/08\n", 2, "#N/A is a spreadsheet's error"),
    ("FM6373", "0x021f, #VALUE!, 0x0402\n0x0500", 1, "#VALUE! is a spreadsheet's error"),
    ("FM6373", "# nothing\n", 1, "without any register"),
    ("FM6373", "0x021f,\n0x033f0, 0x0402", 2, '"0x033f0" is not a word'),
    ("FM6373", "{0x021f}\n{0x021f}", 2, "two lists"),
    ("FM6373", "{0x021f}\n{0x021f}\n{0x021f, 0x0300}", 3, "list 3 has 2"),
    ("FM6373", "0x021f\n" * 257, 257, "more than 256"),
    ("FM6363", "1 = 1FB0\n6 = 0", 2, "no register 6"),
    ("FM6363", "1 = 1FB0\n2 = 0", 2, "without register 3"),
    ("FM6363", "0x021f, 0x0300", 1, "has 5 registers"),
]


@pytest.mark.parametrize("chip, text, line, cause", WRONG, ids=[case[3] for case in WRONG])
def test_a_wrong_file_names_its_line_and_nothing_is_sent(tmp_path, chip, text, line, cause):
    (tmp_path / "panel.txt").write_text(text)
    said = refusal(f"videotestsrc ! hub75sink capture={tmp_path}/c.vcd panel-type={chip} "
                   f"panel-registers={tmp_path}/panel.txt")
    assert f"panel.txt:{line}: " in said and cause in said
    assert not (tmp_path / "c.vcd").exists()


@pytest.mark.slow
def test_fuzzing(tmp_path):
    seeds = [KEPT.read_text(), *PASTED, *(case[1] for case in WRONG)]
    assert "Done" in fuzz("tests/spwm/fuzz-registers", seeds, tmp_path, seconds=20)
