# SPDX-License-Identifier: LGPL-2.1-or-later
"""S-PWM panels on each back end, in captures and against the stand-ins for the Pi's drivers."""
import os
import signal
import time

import numpy as np
import pytest

from dpi.standin import Pi, guard_of, mask, needs_dpi, scan_out, wait_until
from spwm import wire
from spwm.test_spwm_guard import has_ended
from spwm.test_spwm_pins import DEPTHS, SMALL, assert_shows, noise
from support import BUILD, refusal, run, words
from support.pins import raw_source, scope, show

PINS = mask(18, 17, 4, 22, 23, 11, 27, 7, 8, 9, 10)
dpi = pytest.param("dpi", marks=needs_dpi)


@pytest.mark.parametrize("backend", ["bcm", dpi, "pio"])
@pytest.mark.parametrize("chip, rows", [
    ("FM6353", "binary"), ("FM6363", "ac-shift"), ("ICND1065L", "ac-step"), ("MBI5153", "binary"),
    ("SM16380SH", "binary"), ("DP3264", "ac-step")])
def test_captures(tmp_path, backend, chip, rows):
    pictures = noise(2, 16, 32)
    seen = show(tmp_path, pictures, **SMALL, backend=backend, panel_type=chip, row_addr_type=rows,
                parallel=2, pixel_clock=5000000)
    assert_shows(seen, pictures, DEPTHS[chip])
    assert seen.figures["clock-hz"] <= 5000000


@pytest.mark.parametrize("backend", [dpi, "pio"])
def test_a_whole_panel_gets_60_frames_as_the_doctor_predicts(tmp_path, backend):
    wall = dict(panel_type="FM6373", rows=64, cols=128, backend=backend)
    picture = noise(1, 64, 128)
    seen = show(tmp_path, picture, **wall, dither="none")
    assert_shows(seen, picture, 14)
    assert seen.figures["period-hz"] >= 60
    said = run("hub75-doctor", *words(wall), check=False).stdout
    assert f"{seen.figures['period-hz']:.1f} new frames" in said


@pytest.mark.parametrize("properties, said", [
    ("backend=pio panel-type=MBI5153", "pause between two buffers"),
    ("backend=pio panel-type=FM6373 pixel-clock=500000", "too slow"),
    pytest.param("backend=dpi panel-type=MBI5153 pixel-clock=100000", "one display line",
                 marks=needs_dpi),
])
def test_what_a_back_end_rules_out_is_refused(tmp_path, properties, said):
    assert said in refusal(f"videotestsrc ! hub75sink capture={tmp_path}/c.vcd {properties}")


@needs_dpi
@pytest.mark.parametrize("model", [3, pytest.param(4, marks=pytest.mark.slow), 5])
def test_the_card_cycles_the_registers_under_a_still_picture(tmp_path, model):
    pi = Pi(tmp_path, model)
    pi.env["CARD_KEEPS_ALL_FRAMES"] = "1"
    wall = dict(SMALL, panel_type="DP3264", pixel_clock=2500000)
    picture = noise(1, 8, 32)
    with pi.running(f"{raw_source(tmp_path, picture)} ! imagefreeze ! video/x-raw,framerate=1/100 "
                    f"! hub75sink backend=dpi {' '.join(words(wall))}") as process:
        wait_until(lambda: len(pi.events("flip")) > 7)
        process.send_signal(signal.SIGINT)
        assert process.wait() == 0
    assert pi.pins("dpi") == 0 and pi.pins("output") == PINS
    frames = pi.frames()
    assert not frames[0].any() and not frames[-1].any()

    # The display repeats a frame until it gets the next, so each is played twice.
    capture = scan_out(tmp_path / "card.vcd", pi.mode(), np.repeat(frames, 2, 0), PINS)
    seen = scope(capture, **wall)
    assert not seen.faults
    light = next(period for period in seen.periods if period.any())
    wanted = show(tmp_path, picture, **wall).light
    assert np.allclose(light / light.max(), wanted / wanted.max(), atol=1e-6)
    lit = [commands for commands, data in wire.frames(wire.read(capture)[1], 2)
           if data[0].words.any()]
    assert len({commands[-1].words[0, 0] for commands in lit}) >= 3


class PioPi(Pi):
    def __init__(self, folder):
        super().__init__(folder)
        (self.root / "dev/pio0").touch()
        self.capture = folder / "device.vcd"
        self.env.update(
            LD_PRELOAD=f"{os.environ.get('LD_PRELOAD', '')} "
            f"{BUILD / 'tests/pio/libpio-standin.so'}".strip(),
            PIO_OE_RESTS_LOW="1", PIO_CAPTURE=str(self.capture))

    def pio_has_the_pins(self):
        return not self.pins("output") & PINS

    def captured(self):
        return self.capture.stat().st_size if self.capture.exists() else 0


@pytest.mark.parametrize("driver", ["blocking", "queueing"])
def test_pio_shows_the_picture_and_ends_dark(tmp_path, driver):
    pi = PioPi(tmp_path)
    wall = dict(SMALL, panel_type="FM6363")
    picture = noise(1, 8, 32)
    pi.env["PIO_DRIVER"] = driver
    with pi.running(f"{raw_source(tmp_path, picture)} ! imagefreeze ! hub75sink backend=pio "
                    f"priority=0 {' '.join(words(wall))}") as process:
        wait_until(lambda: pi.captured() > 5_000_000)
        process.send_signal(signal.SIGINT)
        assert process.wait() == 0
    seen = scope(pi.capture, **wall)
    wanted = show(tmp_path, picture, **wall).light
    assert "ends-lit" not in seen.faults and pi.pins("output") == PINS
    assert any(np.allclose(light / light.max(), wanted / wanted.max(), atol=1e-6)
               for light in seen.periods if light.any())


def test_the_guard_takes_the_pins_from_pio_during_a_suspension_and_after_a_kill(tmp_path):
    pi = PioPi(tmp_path)
    with pi.running("videotestsrc pattern=white is-live=true ! hub75sink backend=pio priority=0 "
                    "panel-type=FM6373 rows=8 cols=32") as process:
        wait_until(lambda: pi.captured() > 2_000_000 and pi.pio_has_the_pins())
        guard = guard_of(process)
        process.send_signal(signal.SIGSTOP)
        wait_until(lambda: pi.pins("output") == PINS)
        time.sleep(0.05)
        before = pi.captured()
        process.send_signal(signal.SIGCONT)
        wait_until(lambda: pi.captured() > before + 2_000_000 and pi.pio_has_the_pins())
    wait_until(lambda: has_ended(guard))
    assert pi.pins("output") == PINS
