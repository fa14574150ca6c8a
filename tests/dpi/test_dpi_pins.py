# SPDX-License-Identifier: LGPL-2.1-or-later
"""backend=dpi, judged at its pins by the panel model."""
import re

import numpy as np
import pytest

from dpi.standin import needs_dpi
from support import BUILD, refusal, run, to_light
from support.pins import grey_codes, show

pytestmark = needs_dpi
SMALL = dict(rows=16, cols=32, bit_depth=8)


def shown(folder, picture, **properties):
    seen = show(folder, picture, backend="dpi", dither="none", **properties)
    assert not any(seen.faults.values()), seen.faults
    return seen


def noise(*shape):
    picture = np.random.default_rng(6).integers(0, 256, (*shape, 3), np.uint8)
    picture[..., 0, 0, :] = 255
    return picture


def assert_right(light, picture, bits):
    assert abs(light / light.max() - to_light(picture / 255)).max() <= 0.52 / (2 ** bits - 1)


def test_the_scorecard(tmp_path):
    figures = shown(tmp_path, grey_codes(64, 64)).figures
    assert figures["greys"] >= 250 and figures["black"] == 0
    assert figures["banding"] <= 0.17 and figures["duty"] >= 0.70 and figures["period-hz"] >= 60


@pytest.mark.parametrize("brightness", [100, 5])
def test_blanking_lights_nothing(tmp_path, brightness):
    picture = np.full((64, 64, 3), 255, np.uint8)
    picture[[0, 0, 31, 32, 40], [0, 30, 63, 5, 7]] = 0
    light = shown(tmp_path, picture, brightness=brightness).light
    assert not light[picture == 0].any()
    assert light[picture > 0].min() == light.max() > 0.007 * brightness


def test_thirty_panels_at_12_bits_and_60_hz(tmp_path):
    picture = noise(32, 960)
    seen = shown(tmp_path, picture, rows=32, cols=32, chain=30, bit_depth=12,
                 pixel_clock=25_000_000, min_pulse=40)
    assert seen.figures["period-hz"] >= 60
    assert_right(seen.light, picture, 12)


@pytest.mark.parametrize("wiring", [
    *(dict(gpio_mapping=name) for name in ["adafruit-hat", "adafruit-hat-pwm", "regular-pi1"]),
    dict(gpio_mapping="classic", parallel=2), dict(parallel=2), dict(inverse=True),
    *(dict(row_addr_type=number) for number in [1, 3, 4, 5]), dict(row_addr_type=2, rows=8),
    *(dict(panel_type=name)
      for name in ["FM6126A", "FM6127", "FM6124", "ICN2038S", "MBI5124", "DP3246"]),
    dict(row_visits=1), dict(pixel_clock=4_000_000)], ids=str)
def test_every_wiring_shows_the_picture(tmp_path, wiring):
    wall = {**SMALL, **wiring}
    picture = noise(wall["rows"] * wall.get("parallel", 1), 32)
    assert_right(shown(tmp_path, picture, **wall).light, picture, 8)


def test_a_capture_has_one_period_for_each_frame(tmp_path):
    pictures = noise(3, 16, 32)
    periods = shown(tmp_path, pictures, **SMALL).periods
    assert len(periods) == 3
    assert_right(periods, pictures, 8)


def test_dimming_keeps_the_greys_and_the_steadiness(tmp_path):
    figures = shown(tmp_path, grey_codes(64, 64), brightness=10).figures
    assert figures["greys"] >= 170 and figures["banding"] <= 0.15


@pytest.mark.parametrize("settings, complaint", [
    ("parallel=3", "port 3 of this pin map uses GPIO2. Set parallel=2"),
    ("gpio-mapping=classic-pi1 rows=32", "this pin map uses GPIO0"),
    ("gpio-mapping=compute-module", "reaches only GPIO4 to GPIO27"),
    ("chain=32", "a row of 2048 columns into one display line"),
    ("chain=12 panel-type=FM6126A", "and the chips' set-up"),
    ("bit-depth=16 min-pulse=200", "display lines")])
def test_what_dpi_cannot_do_is_refused(tmp_path, settings, complaint):
    assert complaint in refusal(
        f"videotestsrc num-buffers=1 ! hub75sink backend=dpi capture={tmp_path}/c.vcd {settings}")
    assert not (tmp_path / "c.vcd").exists()


def test_away_from_a_pi_it_is_an_error():
    assert "needs a Raspberry Pi" in refusal("videotestsrc num-buffers=1 ! hub75sink backend=dpi")


def test_the_doctors_lines_suit_the_overlay(tmp_path):
    advice = run("hub75-doctor", "backend=dpi", "gpio-mapping=adafruit-hat", check=False).stdout
    lines = re.findall(r"^\s*((?:dtoverlay|dtparam|gpio)=.*)$", advice, re.M)
    assert lines[1] == "dtoverlay=hub75-dpi" and lines[3] == "gpio=4=op,dh"
    assert max(map(len, lines)) <= 98

    overlay, base, merged = BUILD / "data/overlay/hub75-dpi.dtbo", tmp_path / "a", tmp_path / "b"
    run("dtc", "-@", "-o", base, "-O", "dtb",
        input='/dts-v1/; / { dpi: dpi { status = "disabled"; }; };')
    run("fdtoverlay", "-i", base, "-o", merged, overlay)

    def get(tree, node, name, kind="x"):
        return run("fdtget", "-t", kind, tree, node, name).stdout.strip()

    assert get(merged, "/dpi", "status", "s") == "okay"
    assert "pinctrl" not in run("fdtget", "-p", merged, "/dpi").stdout
    assert get(merged, "/hub75-leds", "bus-format") == "100a"
    assert (get(merged, "/dpi/port/endpoint", "remote-endpoint")
            == get(merged, "/hub75-leds/port/endpoint", "phandle"))
    for parameter in re.findall(r"([a-z-]+)=\d", lines[2]):
        override = bytes(int(byte, 16) for byte in get(overlay, "/__overrides__", parameter,
                                                       "bx").split())
        assert get(merged, "/hub75-leds/panel-timing", override[4:].split(b":")[0].decode())
