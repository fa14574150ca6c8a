# SPDX-License-Identifier: LGPL-2.1-or-later
"""Settings as another library's programs name them, and tables as spreadsheets spoil them."""
import re

import pytest

from player.audience import play, still
from support import refusal, run

FLAGS = """
--led-gpio-mapping=adafruit-hat --led-rows=16 --led-cols=32 --led-chain=2 --led-row-addr-type=1
--led-pixel-mapper=U-mapper;Rotate:90 --led-inverse --led-rgb-sequence=BGR --led-pwm-bits=5
--led-slowdown-gpio=2 --led-limit-refresh=100 --led-no-drop-privs --led-no-hardware-pulse
"""
PYTHON = """
options.hardware_mapping = 'adafruit-hat'  # the bonnet
options.rows = 16
self.options.cols = 32
options.chain_length = 2
options.row_address_type = 1
options.pixel_mapper_config = "U-mapper;Rotate:90"
options.inverse_colors = True
options.led_rgb_sequence = "BGR"
options.pwm_bits = 5
options.gpio_slowdown = 2
options.limit_refresh_rate_hz = 100
options.drop_privileges = False
options.disable_hardware_pulsing = True
options.disable_busy_waiting = False
options.show_refresh_rate = 0
"""
CPLUSPLUS = re.sub(r"(  #.*)?\n", "; // a comment\n", PYTHON.strip() + "\n").replace(".", "->")
BARE = re.sub(r"(?m)^\S*\.", "", PYTHON)


def test_names_from_python_and_cplusplus_mean_what_the_flags_do(tmp_path):
    results = []
    for text in FLAGS, PYTHON, CPLUSPLUS, BARE:
        (tmp_path / "wall.conf").write_text(text)
        sink = "videotestsrc num-buffers=1 ! hub75sink config=wall.conf capture=a.vcd"
        log = run("gst-launch-1.0", *sink.split(), cwd=tmp_path).stdout
        notes = sorted(set(re.findall(r"(\S+) has no effect", log)))
        results.append(((tmp_path / "a.vcd").read_bytes(), notes))
    assert results[0][1] == ["drop-privs", "limit-refresh", "slowdown-gpio"]
    assert all(result == results[0] for result in results)


def test_the_player_takes_those_names_too(tmp_path):
    still(tmp_path / "a.png", "red")
    assert play(tmp_path, "a.png", "led_rgb_sequence=BGR", "chain_length=1").colours == ["blue"]


def table_with(tmp_path, line):
    (tmp_path / "t.csv").write_text(f"x,y,wire_x,wire_y\n0,0,0,0\n{line}\n7,7,7,7\n")
    sink = f"hub75sink backend=null cols=8 rows=8 multiplex-table={tmp_path}/t.csv"
    return f"videotestsrc num-buffers=1 ! {sink}"


@pytest.mark.parametrize(
    "line",
    ["#REF!,0,1,0", '"#N/A";0;1;0', "1\t#DIV/0!\t1\t0", "#VALUE! 0 1 0", "#ARVO!;0;1", "###,0,1"],
)
def test_a_spreadsheet_error_in_a_multiplexing_table_is_reported(tmp_path, line):
    assert re.search("t.csv:3: #.* is a spreadsheet's error", refusal(table_with(tmp_path, line)))


def test_comments_that_shout_are_still_comments(tmp_path):
    lines = "#TODO! mend, 2 rows\n######\n#1,0,1,0\n2,0,2,0,#REF!\n# #REF! was here"
    run("gst-launch-1.0", *table_with(tmp_path, lines).split())


def test_a_spreadsheet_error_in_any_other_table_is_reported(tmp_path):
    files = {
        "hub75sink backend=null config={}": ("panel-type = #N/A\n", ":1: #N/A is a spreadsheet"),
        "ws281xsink capture=/dev/null layout={}": ("[[0,0,0],\n[#REF!,0,0]]", "line 2"),
    }
    for sink, (text, reason) in files.items():
        (tmp_path / "table").write_text(text)
        assert reason in refusal("videotestsrc num-buffers=1 ! " + sink.format(tmp_path / "table"))
