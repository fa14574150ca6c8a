# SPDX-License-Identifier: LGPL-2.1-or-later
"""hub75-midi, fed raw bytes from files, pipes and a stand-in for an ALSA port."""
import os
import random
import time
import tty

import numpy as np
import pytest

from network.rig import Script, wait_for
from support import run
from support.pins import scope

PIPELINE = ("videotestsrc name=source num-buffers=1 ! videobalance ! textoverlay name=words "
            "! compositor name=mix ! fakesink")
ENDLESS = "videotestsrc is-live=true ! video/x-raw,width=8,height=8 ! videobalance ! fakesink"
HUE = "format 1\ncc 7 videobalance.hue range -1 1\n"


def control(folder, mapping, midi, pipeline=PIPELINE, **options):
    (folder / "midi").write_bytes(bytes.fromhex(midi) if isinstance(midi, str) else midi)
    if mapping is not None:
        (folder / "map").write_bytes(mapping.encode() if isinstance(mapping, str) else mapping)
    return run("hub75-midi", "-v", "--input=midi",
               *["--map=map"] * (mapping is not None), *pipeline.split(), cwd=folder, **options)


def values(result):
    """What the properties were found to hold after each message that set one."""
    return [line.split("=", 2)[2] for line in result.stdout.splitlines() if "->" in line]


def test_the_default_mapping_changes_the_light_on_the_panels(tmp_path):
    def light(midi):
        result = control(tmp_path, None, midi, "videotestsrc pattern=white num-buffers=1 "
                         "! video/x-raw,format=RGB,width=32,height=16 ! hub75dither "
                         "! hub75sink name=wall rows=16 cols=32 capture=pins.vcd")
        return scope(tmp_path / "pins.vcd", rows=16, cols=32).light.mean((0, 1)), result.stdout

    full, _ = light("")
    dimmed, printed = light("b8 4d 7f 4e 40 4f 00 54 40  98 2b 7f 2c 7f")
    assert dimmed / full == pytest.approx(np.array([1, 0.5, 0]) / 4, abs=0.005)
    assert "wall.dither=temporal" in printed and "hub75dither0.method=" in printed


@pytest.mark.parametrize("rule, midi, wanted", [
    ("cc 7 videobalance.hue range -1 1", "b0 07 00 07 40 07 7f", ["-1", "0", "1"]),
    ("cc 7 videobalance.hue range 1 0 2", "b0 07 00 07 40 07 7f", ["1", "0.75", "0"]),
    ("cc 7 mix.sink_0::xpos range 0 9", "b0 07 10 07 7f", ["1", "9"]),
    ("cc 7 source.pattern choose red 5 BLUE", "b0 07 00 07 40 07 7f", ["red", "green", "blue"]),
    ("note 1 source.pattern set snow", "90 01 7f 01 00 80 01 40", ["snow"]),
    ("note 1 words.silent hold on off", "90 01 01 80 01 40", ["true", "false"]),
    ("note 1 words.silent next", "90 01 7f 01 00 01 7f", ["true", "false"]),
    ("note 1 source.pattern next red smpte", "90 01 7f 01 7f 01 7f", ["red", "smpte", "red"]),
    ("note 1 videobalance.hue next 0.1 0.2", "90 01 7f 01 7f 01 7f", ["0.1", "0.2", "0.1"]),
    ('program 2 words.text set "It\'s ! #1 C:\\x"', "c3 02 03", ["It's ! #1 C:\\x"]),
    ("channel 2 cc 7 videobalance.hue range 0 1", "b0 07 00 b1 07 7f", ["1"]),
])
def test_each_action(tmp_path, rule, midi, wanted):
    assert values(control(tmp_path, f"format 1\n{rule}", midi)) == wanted


def test_other_messages_are_passed_over(tmp_path):
    midi = ("07 7f  b0 07 f8 00  f0 07 7f 07 f7 07 7f  e0 07 7f  d0 07 07  a0 07 7f  f2 07 7f "
            "b0 07  b0 fe 07 40  07")
    assert values(control(tmp_path, HUE, midi)) == ["-1", "0"]


def test_it_finds_its_place_after_any_bytes(tmp_path):
    midi = random.Random(1).randbytes(5000) + bytes.fromhex("b0 07 7f")
    assert values(control(tmp_path, HUE, midi))[-1] == "1"


@pytest.mark.parametrize("encoding, end", [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"),
                                           ("utf-16-be", "\n"), ("cp1252", "\r")])
def test_a_mapping_reads_the_same_however_it_was_saved(tmp_path, encoding, end):
    text = end.join(["# für später", "", " FORMAT\t1 ", "CC 7 Words.Text SET Grüße # hello"])
    assert values(control(tmp_path, text.encode(encoding), "b0 07 7f")) == ["Grüße"]


def test_a_pipe_sets_a_running_pipeline_and_outlasts_its_writers(tmp_path):
    (tmp_path / "map").write_text(HUE)
    os.mkfifo(tmp_path / "pipe")
    with Script("hub75-midi", "-v", "--map=map", "--input=pipe", ENDLESS, cwd=tmp_path) as script:
        def send(midi):
            try:
                with open(os.open(tmp_path / "pipe", os.O_WRONLY | os.O_NONBLOCK), "wb") as pipe:
                    return pipe.write(bytes.fromhex(midi))
            except OSError:
                return 0
        wait_for(lambda: send("b0 07 7f 07"), script.output)
        script.wait_to_say("hue=1")
        assert send("00")
        script.wait_to_say("hue=-1")
        assert script.stop() == 0


def test_standard_input(tmp_path):
    (tmp_path / "map").write_text(HUE)
    result = run("sh", "-c", r"printf '\260\7\177' | " '"$0" -v --map=map --input=- "$1"',
                 "hub75-midi", ENDLESS.replace("true", "true num-buffers=10"),
                 cwd=tmp_path)
    assert values(result) == ["1"]


def test_the_controller_is_found_among_alsas_ports_and_again_after_unplugging(tmp_path):
    def plug_in(card, description):
        ours, node = os.openpty()
        tty.setraw(node)
        os.write(ours, bytes([0xB0, 7, 127 * (card % 2)]))
        (tmp_path / f"proc/asound/card{card}").mkdir(parents=True)
        (tmp_path / f"proc/asound/card{card}/midi0").write_text(description)
        (tmp_path / f"dev/snd/midiC{card}D0").symlink_to(os.ttyname(node))
        return open(ours, "rb"), open(node, "rb")

    (tmp_path / "map").write_text(HUE)
    (tmp_path / "dev/snd").mkdir(parents=True)
    env = {**os.environ, "HUB75_SYSROOT": str(tmp_path)}
    ends = [*plug_in(0, "Synthesiser\n\nOutput 0\n"), *plug_in(2, "Keyboard\n\nInput 0\n"),
            *plug_in(3, "Launch Control XL\n\nOutput 0\nInput 0\n")]
    assert run("hub75-midi", "--list", env=env).stdout.splitlines() == [
        "hw:2,0  Keyboard", "hw:3,0  Launch Control XL"]
    with Script("hub75-midi", "-v", "--map=map", ENDLESS, cwd=tmp_path, env=env) as script:
        script.wait_to_say("hue=1")
        (tmp_path / "dev/snd/midiC3D0").unlink()
        ends[4].close()
        script.wait_to_say("has gone")
        time.sleep(0.7)
        assert "controller is back" not in script.output()  # the keyboard is no substitute
        ends += plug_in(4, "Launch Control XL\n\nInput 0\n")
        script.wait_to_say("hue=-1")
    for end in ends:
        end.close()


@pytest.mark.parametrize("mapping, cause", [
    ("cc 7 videobalance.hue range 0 1", "line 1: A mapping file begins with the line 'format 1'"),
    ("format 2\nwhatever", "Install a newer gst-hub75"),
    ("format 1", "maps nothing"),
    (bytes(range(256)), "not a text file"),
    ("format 1\n\ncc 128 videobalance.hue range 0 1", "line 3: '128' is not a cc number"),
    ("format 1\nknob 1 videobalance.hue range 0 1", "Give cc, note or program"),
    ("format 1\ncc 1 videobalance.hue range 0", "is not an action"),
    ("format 1\ncc 1 videobalance.hew range 0 1", "Did you mean hue?"),
    ("format 1\ncc 1 videobalance.hue range 0 2", "from -1 to 1"),
    ("format 1\ncc 1 videobalance.hue range 0 0,5", "a point for decimals"),
    ("format 1\ncc 1 videobalance.hue range 0 1 nan", "is not a power"),
    ("format 1\ncc 1 videobalance.hue next", "no fixed choices"),
    ("format 1\ncc 1 source.pattern range 0 1", "is not a number"),
    ("format 1\ncc 1 source.pattern set mauve", "Use one of smpte"),
    ("format 1\ncc 1 mix.sink_9::xpos set 1", "no part called 'sink_9'"),
    ('format 1\ncc 1 words.text set "open', "quotation is left open"),
    ("format 1\n#REF! 1 videobalance.hue set 1", "#REF! is a spreadsheet"),
    ("format 1\n#BEZUG!;1;videobalance.hue;set;1", "#BEZUG! is a spreadsheet"),
    ("format 1\ncc 1 nobody.hue set 1", "none of the elements"),
    ("format 1\ncc 1 hub75pack.depth set 1", "cannot change while the pipeline runs"),
])
def test_a_bad_mapping_is_refused_with_its_line(tmp_path, mapping, cause):
    result = control(tmp_path, mapping, "", PIPELINE.replace("fakesink", "hub75pack ! fakesink"),
                     check=False)
    assert result.returncode == 1 and cause in result.stdout, result.stdout
    assert "Traceback" not in result.stdout


def test_a_bad_input_or_pipeline_is_refused(tmp_path):
    assert "Standard MIDI File" in control(tmp_path, HUE, b"MThd", check=False).stdout
    assert "nosuch" in control(tmp_path, HUE, "", "videotestsrc ! nosuch", check=False).stdout
    result = run("hub75-midi", "--map=map", PIPELINE, check=False, cwd=tmp_path)
    assert result.returncode == 1 and "There is no MIDI input" in result.stdout
