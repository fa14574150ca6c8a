# SPDX-License-Identifier: LGPL-2.1-or-later
"""The device code of backend=dpi and ws281xsink, against a card that keeps the kernel's rules."""
import os
import signal
import sys
import time
from pathlib import Path

import numpy as np
import pytest

from dpi.standin import Pi, guard_of, mask, needs_dpi, received, scan_out, wait_until
from support import ROOT, launch, refusal, run
from support.pins import raw_source, scope, show

pytestmark = needs_dpi

OE = mask(18)
PINS = OE | mask(17, 4, 22, 23, 24, 11, 27, 7, 8, 9, 10)
WALL = "hub75sink backend=dpi rows=16 cols=32 bit-depth=8"
STRINGS = "ws281xsink pins=5,18 leds-per-string=8"
MOVING = "videotestsrc pattern=snow"
STILL = "videotestsrc pattern=white num-buffers=1 ! imagefreeze ! video/x-raw,framerate=1/100"
both_sinks = pytest.mark.parametrize(
    "sink, pins, high", [(WALL, PINS, OE), (STRINGS, mask(5, 18), 0)], ids=["wall", "strings"])


def at_rest(pi, pins, high):
    return pi.pins("dpi") == 0 and pi.pins("output") == pins and pi.last_raised() == high


@pytest.mark.parametrize("model", [3, 4, 5])
def test_the_card_gets_the_picture_between_two_black_frames(tmp_path, model):
    pi = Pi(tmp_path, model)
    picture = np.random.default_rng(model).integers(0, 256, (16, 32, 3), np.uint8)
    launch(f"{raw_source(tmp_path, picture)} ! {WALL} dither=none", env=pi.env)
    steps = [(event.name, event.connected) for event in pi.events() if event.name != "shown"]
    assert steps[:3] == [("mode", 0), ("flip", PINS & ~OE), ("flip", PINS)]
    assert steps[-2:] == [("flip", PINS & ~OE), ("closed", 0)]
    assert at_rest(pi, PINS, OE)

    frames = pi.frames()
    capture = scan_out(tmp_path / "card.vcd", pi.mode(), frames[2:3], PINS, OE)
    seen = scope(capture, rows=16, cols=32)
    wanted = show(tmp_path, picture, backend="dpi", rows=16, cols=32, bit_depth=8, dither="none")
    assert not any(seen.faults.values())
    assert abs(seen.light / seen.light.max() - wanted.light / wanted.light.max()).max() < 1e-4
    assert (frames[-1] == frames[0]).all()


def test_oe_waits_until_a_whole_black_frame_has_gone_out(tmp_path):
    pi = Pi(tmp_path)
    launch(f"{MOVING} num-buffers=1 ! {WALL}", env=pi.env)
    mode, shown = pi.mode(), pi.events("shown")
    frame_ns = 1e6 * mode.total_width * mode.total_height / mode.khz
    assert pi.events("flip")[1].ns - shown[0].ns >= frame_ns
    assert pi.events("closed")[0].ns - shown[-1].ns >= frame_ns


def test_the_bridged_pin_of_the_adafruit_hat_is_let_go(tmp_path):
    pi = Pi(tmp_path, 4)
    pi.registers.write_bytes((1 << 12).to_bytes(4096, "little"))
    assert pi.pins("output") == mask(4)
    launch(f"{MOVING} num-buffers=1 ! {WALL} gpio-mapping=adafruit-hat-pwm", env=pi.env)
    assert not (pi.pins("output") | pi.events("flip")[1].connected) & mask(4)


@pytest.mark.parametrize("model", [3, 4, 5])
def test_the_card_gets_the_strings_and_ends_with_black(tmp_path, model):
    pi = Pi(tmp_path, model)
    picture = np.random.default_rng(model).integers(0, 256, (2, 8, 3), np.uint8)
    with pi.running(f"{raw_source(tmp_path, picture)} ! imagefreeze ! {STRINGS} gamma=1 "
                    "rgb-sequence=RGB") as process:
        wait_until(lambda: pi.events("shown"))
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 0
    strings = received(scan_out(tmp_path / "card.vcd", pi.mode(), pi.frames(), mask(5, 18)))
    assert (np.stack([strings[5], strings[18]], 1) == [0 * picture, picture, 0 * picture]).all()
    assert pi.events("mode")[0].connected == 0 and at_rest(pi, mask(5, 18), 0)


def test_strings_go_on_dithering_a_still_picture(tmp_path):
    pi = Pi(tmp_path)
    with pi.running(f"{STILL} ! {STRINGS} brightness=1"):
        wait_until(lambda: len(pi.events("shown")) > 6)
    strings = received(scan_out(tmp_path / "card.vcd", pi.mode(), pi.frames()[1:5], mask(5)))
    assert sorted(strings[5][:, 0, 0]) == [2, 2, 3, 3]


@both_sinks
def test_a_still_picture_is_left_to_the_hardware(tmp_path, sink, pins, high):
    pi = Pi(tmp_path)
    with pi.running(f"{STILL} ! {sink}"):
        wait_until(lambda: any(event.connected == pins for event in pi.events("shown")))
        time.sleep(0.7)
        assert len(pi.events("flip")) <= 3 and pi.pins("dpi") == pins


@both_sinks
@pytest.mark.parametrize("trouble", ["", "interrupts", "slow-commit"])
def test_frames_faster_than_the_display(tmp_path, sink, pins, high, trouble):
    pi = Pi(tmp_path, card=f"dpi {trouble}")
    with pi.running(f"{MOVING} ! video/x-raw,framerate=500/1 ! {sink} max-lateness=-1") as process:
        wait_until(lambda: len(pi.events("shown")) > 20 or process.poll() is not None)
        process.send_signal(signal.SIGINT)
        assert "ERROR" not in process.communicate(timeout=60)[0]
    assert len(pi.events("flip")) == len(pi.events("shown")) > 20 and at_rest(pi, pins, high)


@both_sinks
@pytest.mark.parametrize("model", [4, 5])
def test_the_pins_go_to_rest_when_the_program_is_killed(tmp_path, sink, pins, high, model):
    pi = Pi(tmp_path, model)
    with pi.running(f"{MOVING} ! {sink}") as process:
        wait_until(lambda: pi.pins("dpi") == pins)
        held = Path(f"/proc/{guard_of(process)}/fd").iterdir()
        assert pi.card in [descriptor.readlink() for descriptor in held]
    wait_until(lambda: at_rest(pi, pins, high))


@both_sinks
def test_losing_the_guard_is_an_error(tmp_path, sink, pins, high):
    pi = Pi(tmp_path)
    with pi.running(f"{STILL} ! {sink}") as process:
        wait_until(lambda: pi.pins("dpi") == pins)
        os.kill(guard_of(process), signal.SIGKILL)
        assert "hub75-guard was killed" in process.communicate(timeout=60)[0]
    assert at_rest(pi, pins, high)


@both_sinks
@pytest.mark.parametrize("card, complaint", [
    ("hdmi", "dtoverlay=hub75-dpi\ndtparam=clock-frequency="), ("dpi denied", "group video"),
    ("dpi taken", "another program is in charge"), ("dpi taken root", "another program"),
    ("dpi no-memory", "cma-256"), ("dpi no-mode", "Cannot set the mode"),
    ("dpi hang=4", "has stopped"), ("dpi evict=4", "another program"),
    ("dpi unplug=4", "No such device")])
def test_a_card_that_fails(tmp_path, sink, pins, high, card, complaint):
    pi = Pi(tmp_path, card=card)
    assert complaint in refusal(f"{MOVING} ! {sink}", env=pi.env)
    assert pi.events()[-1:] == pi.events("closed")[-1:]
    assert at_rest(pi, pins, high) if pi.events("mode") else pi.pins("dpi") == 0


def test_a_chip_select_of_spi_is_refused(tmp_path):
    pi = Pi(tmp_path, 4)
    pi.registers.write_bytes(np.array([0o4110000000, 0o44] + [0] * 1022, np.uint32).tobytes())
    assert "dtparam=spi=off" in refusal(f"{MOVING} ! ws281xsink pins=8", env=pi.env)


def test_device_names_the_card(tmp_path):
    pi = Pi(tmp_path)
    launch(f"{MOVING} num-buffers=1 ! {WALL} device={pi.card}", env=pi.env)
    for card, complaint in [("card1", "no DPI connector"), ("card9", "No such file")]:
        assert complaint in refusal(f"{MOVING} ! {WALL} device={pi.card.parent / card}", env=pi.env)


def test_a_second_sink_leaves_the_first_alone(tmp_path):
    pi = Pi(tmp_path)
    with pi.running(f"{STILL} ! {WALL}"):
        wait_until(lambda: pi.pins("dpi") == PINS)
        assert "Another sink" in refusal(f"{MOVING} ! {STRINGS}", env=pi.env)
        assert pi.pins("dpi") == PINS


@pytest.mark.parametrize("model", [4, 5])
def test_the_doctor_prints_the_mode_that_the_sink_sets(tmp_path, model):
    pi = Pi(tmp_path, model)
    advice = run("hub75-doctor", *WALL.split()[1:], env=pi.env, check=False).stdout
    assert "has a DPI connector, and is free" in advice and not pi.events("mode")
    launch(f"{MOVING} num-buffers=1 ! {WALL}", env=pi.env)
    mode = pi.mode()
    assert (f"dtparam=clock-frequency={mode.khz}000,hactive={mode.width},hbp=0,"
            f"vactive={mode.height},vbp=1\n") in advice


STOP_FROM_THE_BUS = """
import os, signal, sys, types
sysroot = os.environ["HUB75_SYSROOT"]
from dpi.standin import guard_of
from support.bushandler import stop_at
from support.playing import Gst, Playing
os.environ["HUB75_SYSROOT"] = sysroot
playing = Playing(f"videotestsrc num-buffers=1 ! {sys.argv[1]}")
playing.finish()
stopped = stop_at("error", playing.pipeline)
os.kill(guard_of(types.SimpleNamespace(pid=os.getpid())), signal.SIGKILL)
assert stopped.wait(30)
"""


@both_sinks
def test_a_synchronous_bus_handler_may_stop_a_sink_that_has_failed(tmp_path, sink, pins, high):
    pi = Pi(tmp_path)
    run(sys.executable, "-c", STOP_FROM_THE_BUS, sink, env=pi.env, cwd=ROOT / "tests")
    assert at_rest(pi, pins, high)


@pytest.mark.parametrize("model, other", [(4, "bcm"), (5, "rio")])
def test_auto_takes_dpi_where_its_overlay_is_loaded_and_the_wall_fits(tmp_path, model, other):
    pi = Pi(tmp_path, model)

    def chosen(*settings):
        said = run("hub75-doctor", *settings, env=pi.env, check=False).stdout
        return said.split("backend=")[1][:3]

    assert chosen() == other
    (pi.root / "proc/device-tree/hub75-leds").mkdir()
    assert chosen() == "dpi"
    assert chosen("parallel=3") == chosen("chain=64") == chosen("hardware-pulse=true") == other
    launch(f"{MOVING} num-buffers=2 ! hub75sink rows=16 cols=32", env=pi.env)
    assert pi.frames().any() and at_rest(pi, PINS, OE)
    pi.card.unlink()
    assert chosen() == other
