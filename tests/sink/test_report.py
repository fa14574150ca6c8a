# SPDX-License-Identifier: LGPL-2.1-or-later
"""hub75-doctor --report, and the doctor's advice on machines that time their pins badly."""
import os
import platform
import re

from support import launch, run
from support.playing import Board


def flowing(text):
    return " ".join(text.split())


def on_one_core():
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})


def test_the_report_says_how_the_wall_ran_and_names_nobody(tmp_path):
    home = tmp_path / "home" / "secret user"
    home.mkdir(parents=True)
    (home / "wall.conf").write_text("[wall]\nrows=16\ncols=16\n")
    board = Board(home)
    for sensor, name, alarm in (0, "another_chip", 0), (1, "rpi_volt", 1):
        board.write(f"sys/class/hwmon/hwmon{sensor}/name", f"{name}\n")
        board.write(f"sys/class/hwmon/hwmon{sensor}/in0_lcrit_alarm", f"{alarm}\n")
    board.write("sys/class/thermal/thermal_zone0/temp", "51900\n")
    said = flowing(run("hub75-doctor", "--report", f"config={home}/wall.conf", "cols=32",
                       "priority=0", env=board.env).stdout)
    for wanted in ["Raspberry Pi 5 Model B; backend=rio", platform.release(), "GStreamer 1.",
                   "rows=16 from the config file", "cols=32 from the command line",
                   "config=(a file) from", "at 51 degrees", "There is under-voltage",
                   "Check its power supply"]:
        assert wanted in said
    assert float(re.search(r"A store takes ([\d.]+) ns", said)[1]) > 0
    assert float(re.search(r"planned ([\d.]+) Hz", said)[1]) >= 60
    assert float(re.search(r"achieved [\d.]+ Hz; (\d+) passes", said)[1]) > 0
    stalls = re.search(r"stalls (.*?) longer", said)[1]
    assert sum(int(part.split()[0]) for part in stalls.split(",")) > 0
    assert "secret" not in said and str(tmp_path) not in said
    assert board.is_dark()


def test_a_report_with_a_problem_lights_nothing(tmp_path):
    board = Board(tmp_path / "secret")
    board.device.rename(board.device.with_name("elsewhere"))
    result = run("hub75-doctor", "--report", env=board.env, check=False)
    assert result.returncode == 1 and "There is no (a file)" in flowing(result.stdout)
    assert "secret" not in result.stdout and "achieved" not in result.stdout


def test_on_one_core_the_sink_and_the_doctor_point_to_dpi(tmp_path):
    board = Board(tmp_path, 1)
    pipeline = "videotestsrc num-buffers=2 ! hub75sink rows=16 cols=32"
    for said in (run("hub75-doctor", env=board.env, preexec_fn=on_one_core).stdout,
                 launch(pipeline, env=board.env, preexec_fn=on_one_core).stdout):
        assert re.search("only one processor core.*backend=dpi", flowing(said))
    if len(os.sched_getaffinity(0)) > 1:
        assert "only one" not in launch(f"{pipeline} priority=0", env=board.env).stdout
