# SPDX-License-Identifier: LGPL-2.1-or-later
"""ws281xsink, from pictures to the bytes on its pins."""
import json
import re

import numpy as np
import pytest

import support
from dpi.standin import Pi, edges, needs_dpi, received
from support import launch, refusal, run, to_light, words
from support.pins import raw_source

pytestmark = needs_dpi
EXACT = dict(gamma=1, dither="none", rgb_sequence="RGB")


def noise(*shape):
    return np.random.default_rng(6).integers(0, 256, shape, np.uint8)


def record(folder, source, env=None, **properties):
    start = source if isinstance(source, str) else raw_source(folder, source)
    capture = folder / "strings.vcd"
    launch(f"{start} ! ws281xsink sync=false capture={capture} {' '.join(words(properties))}",
           env=env)
    return capture


def play(folder, source, **properties):
    """[frame, string, LED, channel], once the last refresh has been seen to be black."""
    capture = record(folder, source, **properties)
    strings = received(capture, len(properties.get("rgb_sequence", "GRB")))
    shown = np.stack([strings[int(pin)] for pin in str(properties.get("pins", 18)).split(",")], 1)
    assert not shown[-1].any()
    return shown[:-1].astype(int)


def layout(folder, leds):
    path = folder / "layout.json"
    path.write_text(json.dumps(leds))
    return path


def grid(columns, rows):
    return [[(2 * x + 1) / columns - 1, (2 * y + 1) / rows - 1, 0, 0]
            for y in range(rows) for x in range(columns)]


def test_sigrok_reads_the_colours(tmp_path):
    picture = noise(2, 20, 3)
    capture = record(tmp_path, picture, pins="21,4", leds_per_string=20, gamma=1)
    for row, pin in zip(picture, (21, 4)):
        text = run("sigrok-cli", "-i", capture, "-I", "vcd:downsample=10", "-P",
                   f"rgb_led_ws281x:din=GPIO{pin}", "-A", "rgb_led_ws281x=rgb").stdout
        assert re.findall("#([0-9a-f]{6})", text)[:20] == [bytes(led).hex() for led in row]


def test_each_of_24_strings_shows_its_row_of_each_frame(tmp_path):
    pictures = noise(3, 24, 7, 3)
    pins = ",".join(map(str, np.random.default_rng(1).permutation(24) + 4))
    assert (play(tmp_path, pictures, pins=pins, leds_per_string=7, **EXACT) == pictures).all()


@pytest.mark.parametrize("model", [3, 5])
def test_500_leds_run_at_60_fps_within_every_datasheet(tmp_path, model):
    capture = record(tmp_path, noise(2, 1, 500, 3), env=Pi(tmp_path, model).env)
    rises, falls = (times.reshape(3, 500 * 24) for times in edges(capture)[18])
    high = falls - rises
    assert ((250 <= high) & (high <= 380) | (650 <= high) & (high <= 750)).all()
    assert (abs(np.diff(rises) - 1250) <= 15).all()
    assert (rises[1:, 0] - falls[:-1, -1] >= 300_000).all()
    assert (np.diff(rises[:, 0]) <= 1e9 / 60).all()


@pytest.mark.parametrize("sequence, sent", [
    ("GRB", [150, 200, 30]), ("bgr", [30, 150, 200]),
    ("GRBW", [120, 170, 0, 30]), ("WRGB", [30, 170, 120, 0])])
def test_rgb_sequence(tmp_path, sequence, sent):
    picture = np.full((1, 3, 3), [200, 150, 30], np.uint8)
    shown = play(tmp_path, picture, leds_per_string=3, gamma=1, rgb_sequence=sequence)
    assert (shown == sent).all()


@pytest.mark.parametrize("gamma, brightness", [(0, 100), (2.2, 100), (0, 30), (0, 0)])
def test_gamma_and_brightness(tmp_path, gamma, brightness):
    codes = np.arange(256)
    shown = play(tmp_path, np.dstack([codes] * 3).astype(np.uint8), leds_per_string=256,
                 dither="none", gamma=gamma, brightness=brightness)
    light = (codes / 255) ** gamma if gamma else to_light(codes / 255)
    assert abs(shown[0, 0, :, 1] - light * 2.55 * brightness).max() <= 0.501


def test_temporal_dither_shows_the_dark_greys_and_staggers_neighbours(tmp_path):
    codes = np.repeat(np.arange(32), 8)
    shown = play(tmp_path, np.stack([np.dstack([codes] * 3).astype(np.uint8)] * 8),
                 leds_per_string=256)[:, 0, :, 0]
    wanted = to_light(codes / 255) * 255
    assert abs(shown.mean(0) - wanted).max() <= 1 / 16 + 1e-3
    assert (shown.sum(0)[codes > 0] > 0).all() and np.ptp(shown, axis=0).max() == 1
    assert abs(shown.mean(1) - wanted.mean()).max() < 0.06


@pytest.mark.parametrize("sequence", ["RGB", "RGBW"])
def test_power_limit_dims_only_frames_that_exceed_it(tmp_path, sequence):
    bright = np.full((2, 40, 3), [255, 250, 0], np.uint8)
    shown = play(tmp_path, [bright, bright // 5], pins="4,5", leds_per_string=40, gamma=1,
                 dither="none", rgb_sequence=sequence, power_limit=20)
    assert 0.195 < shown[0].mean() / 255 <= 0.2
    assert (shown[1, ..., :3] == bright // 5).all()


def test_power_limit_counts_only_the_leds_of_the_layout(tmp_path):
    path = layout(tmp_path, grid(4, 1) + [[0, 0, 0, -1]] * 4)
    shown = play(tmp_path, np.full((4, 4, 3), 255, np.uint8), layout=path, leds_per_string=20,
                 power_limit=20, **EXACT)
    assert shown[0, 0, :, 0].tolist() == [51] * 4 + [0] * 16


@pytest.mark.parametrize("with_layout", [False, True])
@pytest.mark.parametrize("cell", [(4, 4), (9, 3), (2, 7)])
def test_each_led_averages_the_light_behind_it(tmp_path, with_layout, cell):
    picture = noise(3 * cell[0], 5 * cell[1], 3)
    extra = {"layout": layout(tmp_path, grid(5, 3))} if with_layout else {}
    shown = play(tmp_path, picture, pins="9,8,7", leds_per_string=5, dither="none",
                 rgb_sequence="RGB", **extra)
    wanted = to_light(picture / 255).reshape(3, cell[0], 5, cell[1], 3).mean((1, 3)) * 255
    assert abs(shown[0] - wanted).max() <= 0.51


def test_a_ring_shows_what_is_under_it_and_not_its_middle(tmp_path):
    y, x = np.mgrid[-1:1:200j, -1:1:200j]
    picture = np.dstack([(x + 1) * 127.5, (y + 1) * 127.5, (np.hypot(x, y) < 0.45) * 255])
    angles = np.arange(60) * np.pi / 30
    ring = 0.8 * np.stack([np.cos(angles), np.sin(angles), 0 * angles], 1)
    shown = play(tmp_path, picture.round().astype(np.uint8), leds_per_string=60,
                 layout=layout(tmp_path, ring.tolist()), **EXACT)[0, 0]
    assert abs(shown[:, :2] - (ring[:, :2] + 1) * 127.5).max() <= 2 and not shown[:, 2].any()


def test_leds_in_one_place_do_not_each_average_the_whole_picture(tmp_path):
    picture = np.zeros((100, 100, 3), np.uint8)
    picture[39:61, 39:61] = 200
    path = layout(tmp_path, [[0, 0, 0]] * 100)
    assert (play(tmp_path, picture, leds_per_string=100, layout=path, **EXACT) == 200).all()


QUARTERS = np.kron([[[9, 0, 0], [0, 9, 0]], [[0, 0, 9], [9, 9, 9]]], np.ones((8, 8, 1))).astype("B")


def test_the_old_form_repeats_on_every_string(tmp_path):
    path = layout(tmp_path, [[0.5, -0.5, 0], [-0.5, 0.5, 7]])
    shown = play(tmp_path, QUARTERS, pins="4,27", leds_per_string=3, layout=path, **EXACT)
    assert shown[0].tolist() == [[[0, 9, 0], [0, 0, 9], [0, 0, 0]]] * 2


def test_the_new_form_runs_on_from_string_to_string(tmp_path):
    path = layout(tmp_path, [[0.5, -0.5, 0, 0], [0.5, 0.5, 0, -1], [-0.5, 0.5, 0, 2]])
    shown = play(tmp_path, QUARTERS, pins="4,27", leds_per_string=2, layout=path, **EXACT)
    assert shown[0].tolist() == [[[0, 9, 0], [0, 0, 0]], [[0, 0, 9], [0, 0, 0]]]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_a_layout_as_windows_saves_it(tmp_path, encoding):
    path = tmp_path / "layout.json"
    path.write_bytes("[\r\n\t[5e-1, -0.50, 0],\r\n\t[-5E-1, 0.5, 0]\r\n]\r\n".encode(encoding))
    shown = play(tmp_path, QUARTERS, leds_per_string=2, layout=path, **EXACT)
    assert shown[0, 0].tolist() == [[0, 9, 0], [0, 0, 9]]


def test_leds_outside_the_picture_get_a_warning(tmp_path):
    path = layout(tmp_path, [[30, 40, 0], [0, 0, 0]])
    assert "1 of its LEDs outside the picture" in launch(
        f"videotestsrc num-buffers=1 ! ws281xsink layout={path} capture={tmp_path}/c.vcd").stdout


@pytest.mark.parametrize("video_format", ["I420", "BGR", "xRGB", "GBR", "RGB16", "AYUV64"])
def test_any_raw_video(tmp_path, video_format):
    source = ("videotestsrc num-buffers=1 pattern=solid-color foreground-color=0xffc08040 ! "
              f"video/x-raw,format={video_format},width=37,height=11")
    assert abs(play(tmp_path, source, leds_per_string=4, **EXACT) - [192, 128, 64]).max() <= 6


@pytest.mark.parametrize("video_format", ["I420", "NV12", "YUY2"])
def test_white_from_yuv_is_full_and_steady(tmp_path, video_format):
    source = f"videotestsrc num-buffers=3 pattern=white ! video/x-raw,format={video_format}"
    assert (play(tmp_path, source, leds_per_string=4) == 255).all()


@pytest.mark.parametrize("with_layout", [False, True])
def test_a_large_picture_is_reduced_first_and_keeps_its_places(tmp_path, with_layout):
    cells = noise(3, 5, 3)
    extra = {"layout": layout(tmp_path, grid(5, 3))} if with_layout else {}
    shown = play(tmp_path, cells.repeat(240, 0).repeat(256, 1), pins="9,8,7", leds_per_string=5,
                 **EXACT, **extra)
    assert abs(shown[0] - cells).max() <= 5


def test_transparent_is_black(tmp_path):
    picture = np.array([[[200, 100, 50, 255], [200, 100, 50, 51], [200, 100, 50, 0]]], np.uint8)
    assert play(tmp_path, picture, leds_per_string=3, **EXACT)[0, 0].tolist() == [
        [200, 100, 50], [40, 20, 10], [0, 0, 0]]


def test_a_source_is_asked_for_a_pixel_per_led(tmp_path):
    assert "width=(int)33, height=(int)2" in launch(
        "videotestsrc num-buffers=1 ! ws281xsink pins=GPIO4,gpio5 leds-per-string=33 "
        f"capture={tmp_path}/c.vcd", "-v").stdout


def test_brightness_changes_while_playing_and_the_sink_can_start_again(tmp_path):
    Gst = support.gst()
    pipeline = Gst.parse_launch(
        "videotestsrc pattern=white num-buffers=3 ! ws281xsink name=sink sync=false "
        f"capture={tmp_path}/c.vcd")
    sink, percents = pipeline.get_by_name("sink"), []

    def dim(pad, info):
        sink.props.brightness = percents.pop()
        return Gst.PadProbeReturn.OK

    sink.get_static_pad("sink").add_probe(Gst.PadProbeType.BUFFER, dim)
    for leds in (5, 9):
        percents[:] = [20, 40, 100]
        sink.props.leds_per_string = leds
        pipeline.set_state(Gst.State.PLAYING)
        end = pipeline.get_bus().timed_pop_filtered(
            60 * Gst.SECOND, Gst.MessageType.EOS | Gst.MessageType.ERROR)
        pipeline.set_state(Gst.State.NULL)
        assert end.type == Gst.MessageType.EOS
        assert received(tmp_path / "c.vcd")[18][..., 0].tolist() == [
            [level] * leds for level in (255, 102, 51, 0)]


@pytest.mark.parametrize("setting, complaint", [
    ("pins=2", "reaches only GPIO4 to GPIO27"), ("pins=18,28", "GPIO28"),
    ("pins=18,18", "twice"), ("pins=18,,19", "not a GPIO number"), ('pins=""', "not a GPIO"),
    ("pins=-4", "not a GPIO number"), ("rgb-sequence=RGG", "not an ordering"),
    ("rgb-sequence=RGW", "not an ordering"), ("rgb-sequence=RGBWW", "not an ordering"),
    ("layout=missing.json", "missing.json"), ("capture=no/folder.vcd", "Cannot write"),
    ("capture=/dev/full", "disk is full"), ('capture=""', "needs a Raspberry Pi")])
def test_bad_settings(tmp_path, setting, complaint):
    assert complaint in refusal(f"videotestsrc num-buffers=1 ! ws281xsink capture=c.vcd {setting}",
                                cwd=tmp_path)


@pytest.mark.parametrize("text, complaint", [
    ("", "empty"), ("[]", "no LEDs"), ("[\n{0, 0, 0}]", 'line 2 has an unexpected "{"'),
    ("[[0,0,0]", "ends before"), ("[[0,0,0]] [[0,0,0]]", "unexpected"), ("[[0,0,0],]", "not JSON"),
    ("[[0,0,0] [0,0,0]]", "not JSON"), ("[[0,0 0]]", "not JSON"),
    ("[1,2,3]", "LED 1 is not a list"), ("[[0,0,0],[0,0]]", "LED 2 is not a list"),
    ("[[0,0,0],[0,0,0,0]]", "LED 2 has 4 numbers"), ("[[0,0,0,true]]", "unexpected"),
    ("[[0,0,0,0.5]]", "c = 0.5"), ("[[0,0,0,4]]", "c = 4"), ("[[1e999,0,0]]", "too large"),
    pytest.param("[" * 100_000, "a list inside an LED", id="deep"),
    ("[[0,0,0],[1,0,0],[1,1,0]]", "has 3 LEDs, and there is room for 2")])
def test_bad_layouts(tmp_path, text, complaint):
    (tmp_path / "tree.json").write_text(text)
    output = refusal("videotestsrc num-buffers=1 ! ws281xsink leds-per-string=2 layout=tree.json "
                     "capture=c.vcd", cwd=tmp_path)
    assert complaint in output and "tree.json" in output


@pytest.mark.slow
def test_fuzz_layout(tmp_path):
    support.fuzz("tests/dpi/fuzz-layout", [json.dumps(grid(3, 2)), "[[-0.5,1e-2,0],[1,1,0]]"],
                 tmp_path)
