# SPDX-License-Identifier: LGPL-2.1-or-later
"""The three elements in pipelines: time, seeking, lateness, reloading, video and sound."""
import os
import time
from pathlib import Path

import numpy as np
import pytest

import support
from gl.toys import (COUNT, COUNTER, Gst, Refused, Show, draw, evaluate, image, numbers, picture,
                     refusal, save, warnings)

AHEAD = pytest.mark.parametrize("ahead", ["off", "on"])
FILTER = "videotestsrc ! video/x-raw,framerate=60/1 ! hub75shader"
SCOPE = "audiotestsrc ! audio/x-raw,rate=44100 ! hub75shaderscope"
ELEMENTS = pytest.mark.parametrize(
    "element", ["hub75shadersrc", "hub75shadersrc render-ahead=on", FILTER, SCOPE],
    ids=["source", "source ahead", "filter", "scope"])
SHIPPED = sorted(path.stem for path in (support.ROOT / "shaders").glob("*.glsl"))


@pytest.mark.parametrize("element", ["hub75shadersrc", SCOPE])
def test_the_default_is_64x64_at_60_and_says_what_draws(element):
    with Show(None, size=None, element=element) as show:
        assert show.frame().shape == (64, 64, 3)
        assert show.caps.get_fraction("framerate")[1:] == (60, 1)
        assert " through " in show.toy.props.renderer
        assert show.toy.props.renderer in show.posted(Gst.MessageType.INFO)[0].parse_info()[1]


@pytest.mark.parametrize("element", ["hub75shadersrc num-buffers=2",
                                     "audiotestsrc num-buffers=2 ! hub75shaderscope"])
def test_the_size_is_the_walls(element):
    output = support.launch(f"{element} ! hub75sink backend=null rows=32 chain=3", "-v").stdout
    caps = next(line for line in output.splitlines() if "GstHub75Sink" in line and "caps" in line)
    assert "width=(int)192" in caps and "height=(int)32" in caps and "(fraction)60/1" in caps


@AHEAD
@pytest.mark.parametrize("count, per", [(240, 1), (30000, 1001)])
def test_timestamps_are_the_shaders_time(ahead, count, per):
    with Show(numbers("iTime", "iFrame"), caps=f",framerate={count}/{per}", render_ahead=ahead,
              num_buffers=20) as show:
        for n in range(20):
            assert show.numbers(2) == pytest.approx([n * per / count, n])
            assert show.buffer.pts == n * per * Gst.SECOND // count and show.buffer.offset == n
            assert show.buffer.pts + show.buffer.duration == (n + 1) * per * Gst.SECOND // count
        assert show.frame() is None


def test_rate_zero_is_one_picture():
    with Show(image("c = vec4(.2);"), caps=",framerate=0/1") as show:
        assert (show.frame() == 51).all() and show.frame() is None


@AHEAD
def test_a_seek_gives_the_frames_of_that_time_and_ends_at_its_stop(ahead):
    with Show(numbers("iTime", "iFrame"), render_ahead=ahead) as show:
        show.frame()
        show.seek(100, 100.05)
        for n in range(6000, 6003):
            assert show.numbers(2) == pytest.approx([n / 60, n])
        assert show.frame() is None


@pytest.mark.parametrize("receiver", ["pipeline", "toy"])
@pytest.mark.parametrize("rate, unit, stop", [(-1.0, Gst.Format.TIME, Gst.SeekType.SET),
                                              (1.0, Gst.Format.BYTES, Gst.SeekType.END)])
def test_a_refused_seek_leaves_the_stream_as_it_was(receiver, rate, unit, stop):
    with Show(numbers("iFrame")) as show:
        assert show.numbers(1) == [0]
        assert not getattr(show, receiver).seek(
            rate, unit, Gst.SeekFlags.FLUSH, Gst.SeekType.SET, 0, stop, Gst.SECOND)
        assert [show.numbers(1) for _ in range(5)] == [[n] for n in range(1, 6)]
        assert show.warnings() == []


@ELEMENTS
def test_an_error_has_debug_text_from_the_place_where_it_happened(element):
    with Show(image("c = typo;"), element=element) as show:
        _, debug = show.posted(Gst.MessageType.ERROR)[0].parse_error()
        assert "load ()" in debug and f"loading {show.toy.get_property('location')} for " in debug


def test_the_log_tells_the_start_and_each_frame():
    log = support.launch("hub75shadersrc location=halo num-buffers=2 ! fakesink",
                         env={"GST_DEBUG": "hub75*:6"}).stdout
    for words in ("Shaders run on", "halo.glsl, with 2 passes", "iChannel0 reads the sound",
                  "negotiated video/x-raw", "64x64 RGBx, 60 frames a second", "frame 1 at 0.0166"):
        assert words in log


@ELEMENTS
def test_a_seek_restarts_feedback(element):
    with Show(COUNTER + numbers(COUNT, "iFrame", "iTime"), element=element) as show:
        assert [show.numbers(2) for _ in range(3)] == [[1, 0], [2, 1], [3, 2]]
        show.seek(2)
        assert show.numbers(3) == [1, 0, 2]
        assert show.numbers(2) == [2, 1]


@AHEAD
@pytest.mark.parametrize("caps", ["width=40,height=2,framerate=60/1",
                                  "width=32,height=2,framerate=7/1"])
def test_new_caps_neither_lose_nor_repeat_a_step(ahead, caps):
    with Show(COUNTER + numbers(COUNT, "iFrame", "iTime"), render_ahead=ahead) as show:
        end = 0
        for n in range(12):
            assert show.numbers(3) == pytest.approx([n + 1, n, show.buffer.pts / Gst.SECOND])
            assert 0 <= show.buffer.pts - end < show.buffer.duration
            end = show.buffer.pts + show.buffer.duration
            if n == 2:
                wanted = Gst.Caps.from_string(f"video/x-raw,{caps}")
                show.pipeline.get_by_name("caps").set_property("caps", wanted)
        assert show.caps.is_subset(wanted.get_structure(0))


@ELEMENTS
@pytest.mark.parametrize("feedback", [False, True])
def test_lateness_skips_pictures_but_never_feedback(element, feedback):
    shader = COUNTER + numbers("iFrame", COUNT) if feedback else numbers("iFrame", "iFrame + 1")
    with Show(shader, element=element) as show:
        show.frame()
        show.report_late(0.5)
        for _ in range(8):
            values = show.numbers(2)
            frame = round(show.buffer.pts * 60 / Gst.SECOND)
            assert values == [frame, frame + 1]
        assert frame >= 30 and show.posted(Gst.MessageType.QOS)


@AHEAD
@pytest.mark.parametrize("cost", [5, 25, 50, 200])
def test_frames_of_a_slow_shader_reach_the_sink_in_time(ahead, cost):
    """Plays the sink, on a clock of its own by which every frame takes `cost` ms to draw."""
    now, lateness = [0], []

    def arrive(pad, info):
        time = info.get_buffer().pts
        arrival = now[-1] + cost * Gst.MSECOND
        lateness.append((arrival - time) / Gst.MSECOND)
        now.append(max(arrival, time))
        pad.push_event(Gst.Event.new_qos(Gst.QOSType.UNDERFLOW, 1.0, arrival - time, time))
        return Gst.PadProbeReturn.OK

    with Show(image(""), render_ahead=ahead) as show:
        show.sink.get_static_pad("sink").add_probe(Gst.PadProbeType.BUFFER, arrive)
        show.until(lambda _: len(lateness) >= 100, show.frame)
    # A video sink drops a frame 5 ms after its end.
    assert max(lateness[40:100]) < 1000 / 60 + 5
    assert (now[100] - now[40]) / 60 / Gst.MSECOND < 1.2 * max(cost, 1000 / 60)


def test_a_simulation_that_cannot_catch_up_runs_slow_and_says_so():
    with Show(COUNTER + numbers("iFrame", COUNT, "iTime"), size=(512, 512),
              caps=",framerate=10000/1") as show:
        show.frame()
        show.report_late(1000)
        frame, count, _ = show.until(lambda now: now[2] >= 1000, lambda: show.numbers(3))
        assert count == frame + 1 < 1e6
        assert "cannot keep up" in show.warnings()[0]


def test_a_live_source_waits_for_the_clock_and_reports_its_latency():
    start = time.monotonic()
    with Show(image(""), caps=",framerate=20/1", is_live=True) as show:
        for _ in range(5):
            show.frame()
        assert time.monotonic() - start >= 0.2
        query = Gst.Query.new_latency()
        assert show.toy.get_static_pad("src").query(query)
        assert query.parse_latency()[:2] == (True, 50 * Gst.MSECOND)


def test_watch_follows_saves_and_keeps_the_last_good_shader(tmp_path):
    shader, texture = tmp_path / "toy.glsl", picture(tmp_path / "a.png", [[[7, 7, 7]]])
    shader.write_text(image("c = vec4(.2);"))
    with Show(shader, watch=True, channel0=texture) as show:
        def grey():
            return show.frame()[0, 0, 0]

        assert grey() == 51
        shader.write_text(image("c = typo;"))
        show.until(lambda _: any("line 2: `typo'" in text for text in show.warnings()), grey)
        shader.unlink()
        show.until(lambda _: any("Cannot read" in text for text in show.warnings()), grey)
        assert [grey() for _ in range(4)] == [51] * 4
        (tmp_path / "new").write_text(image("c = texture(iChannel0, p);"))
        os.replace(tmp_path / "new", shader)
        assert show.until(lambda now: now != 51, grey) == 7
        picture(texture, [[[9, 9, 9]]])
        assert show.until(lambda now: now != 7, grey) == 9


def test_location_changes_while_playing_and_saves_count_only_with_watch(tmp_path):
    first, second = tmp_path / "1.glsl", tmp_path / "2.glsl"
    first.write_text(numbers(7, 7))
    second.write_text(COUNTER + numbers(COUNT, "iFrame"))
    with Show(first) as show:
        show.frame()
        first.write_text(numbers(8, 8))
        time.sleep(0.15)
        assert [show.numbers(1) for _ in range(5)] == [[7]] * 5
        show.set(location=second)
        assert show.until(lambda now: now != [7, 7], lambda: show.numbers(2)) == [1, 0]
        show.set(location="absent")
        with pytest.raises(Refused, match="no shader file"):
            show.until(lambda _: False, show.frame)


def test_elements_run_side_by_side_and_outlive_each_other():
    first = f"hub75shadersrc location={save(image('c = vec4(.2);'))} ! hub75shader"
    with Show(numbers("iFrame")) as lasting:
        for n in range(3):
            assert (draw(image("c = 1. - texture(iChannel0, p);"), element=first) == 204).all()
            assert lasting.numbers(1) == [n]


def test_stopping_leaves_no_threads_or_files():
    def held():
        return len(os.listdir("/proc/self/fd")) + len(os.listdir("/proc/self/task"))

    element = Gst.ElementFactory.make("hub75shadersrc")
    counts = []
    for location in ["plasma", "absent"] * 8:
        element.props.location = location
        element.set_state(Gst.State.PAUSED)
        element.set_state(Gst.State.NULL)
        counts.append(held())
    # GStreamer keeps a few idle threads, but a leak would grow with every round.
    assert counts[-1] - counts[0] < 5


def test_without_a_driver_the_error_says_what_to_install(tmp_path):
    assert "libegl-mesa0" in support.refusal(
        "hub75shadersrc ! fakesink", env={"__EGL_VENDOR_LIBRARY_DIRS": str(tmp_path)})


@pytest.mark.parametrize("form", ["RGBx", "BGRx", "RGBA", "BGRA"])
def test_the_filter_reads_the_video(tmp_path, form):
    pixels = np.random.default_rng(2).integers(0, 256, (5, 7, 3))
    feed = (f"filesrc location={picture(tmp_path / 'a.png', pixels)} ! pngdec ! videoconvert ! "
            f"video/x-raw,format={form} ! hub75shader")
    code = image("c = texture(iChannel0, p / iChannelResolution[0].xy); c = c.gbra * c.a;"
                 "if (p.y < 1.) c = vec4(0);")
    pixels[-1] = 0
    assert (draw(code, size=None, element=feed) == pixels[..., [1, 2, 0]]).all()


def test_the_stream_goes_where_the_shader_asks_for_it():
    grey = "videotestsrc pattern=solid-color foreground-color=0xff333333 ! hub75shader"
    shader = {"renderpass": [{"type": "image", "inputs": [{"channel": 2, "type": "webcam"}],
                              "code": numbers("texture(iChannel0, p).r", "texture(iChannel2, p).r",
                                              "iChannelTime[2]")}]}
    with Show(shader, element=grey) as show:
        show.frame()
        assert show.numbers(3) == pytest.approx([0, 0.2, 1 / 30])
    assert "wants video" in warnings(shader)[0]
    assert "channel1=video" in warnings(image(""), element=grey, channel0="noise")[0]


@pytest.mark.parametrize("form, kind, full", [("F32LE", "<f4", 1), ("S16LE", "<i2", 32768)])
def test_the_sound_texture_is_a_browsers(tmp_path, form, kind, full):
    rate, step, frames = 48000, 800, 6
    at = np.arange(step * frames) / rate
    left = 0.04 * np.sin(2 * np.pi * 1000 * at) + np.random.default_rng(3).normal(0, 0.02, at.size)
    stereo = (np.stack([left, 0.5 * np.sin(2 * np.pi * 110 * at)], axis=1) * full).astype(kind)
    stereo.tofile(tmp_path / "sound")
    mono = np.concatenate([np.zeros(2048), stereo.mean(axis=1) / full])
    feed = (f"filesrc location={tmp_path}/sound ! rawaudioparse pcm-format={form.lower()} "
            f"sample-rate={rate} num-channels=2 ! hub75shaderscope")
    code = image("c = vec4(texelFetch(iChannel0, ivec2(p), 0).r, iSampleRate / 240000., 0, 0);")
    smoothed = 0
    with Show(code, size=(512, 2), element=feed) as show:
        for frame in range(1, frames + 1):
            window = mono[frame * step:][:2048]
            spectrum = abs(np.fft.rfft(window * np.blackman(2049)[:-1]))[:512] / 2048
            smoothed = 0.8 * smoothed + 0.2 * spectrum
            levels = np.clip((20 * np.log10(smoothed) + 100) / 70 * 255, 0, 255)
            wave_row, spectrum_row = show.frame()
            assert abs(spectrum_row[:, 0] - levels).max() <= 1.01
            assert abs(wave_row[:, 0] - 128 * (1 + window[-512:])).max() <= 1.01
            assert (wave_row[:, 1] == 51).all()


@pytest.mark.parametrize("samples, rate", [(100, 60), (735, 60), (1050, 120), (4410, 25)])
def test_the_scope_keeps_its_rate_however_the_sound_is_cut(samples, rate):
    feed = (f"audiotestsrc samplesperbuffer={samples} num-buffers={44100 // samples} ! "
            "audio/x-raw,rate=44100 ! hub75shaderscope")
    with Show(numbers("iTime"), element=feed, caps=f",framerate={rate}/1") as show:
        for n in range(rate):
            assert show.numbers(1) == pytest.approx([n / rate], abs=1 / 44100)
            assert abs(show.buffer.pts / Gst.SECOND - n / rate) < 1 / 44100
        assert show.frame() is None


def test_silence_and_no_sound_at_all():
    rows = [f"texelFetch(iChannel0, ivec2(9, {row}), 0).r * 255." for row in (0, 1)]
    assert evaluate(*rows, element="audiotestsrc wave=silence ! hub75shaderscope") == pytest.approx(
        [0, 128])
    assert evaluate(*rows, channel0="sound") != evaluate(*rows, channel0="sound", frame=10)


@pytest.mark.parametrize("name", SHIPPED)
def test_a_shipped_shader_has_light_and_true_black_and_repeats_exactly(name):
    code = (support.ROOT / "shaders" / f"{name}.glsl").read_text()
    element = ("videotestsrc pattern=ball ! hub75shader" if "for hub75shader." in code
               else "hub75shadersrc")
    runs = []
    for _ in range(2):
        with Show(Path(name), size=(64, 64), element=element) as show:
            runs.append(np.array([show.frame() for _ in range(40)]))
            assert not show.warnings()
    brightest = runs[0][-1].max(axis=-1)
    assert (brightest == 0).mean() > 0.1 and (brightest > 128).mean() > 0.005
    if "iDate" not in code:
        assert (runs[0] == runs[1]).all() and (runs[0][-1] != runs[0][20]).any()


def test_names_of_shipped_shaders(tmp_path, monkeypatch):
    plasma = draw(support.ROOT / "shaders/plasma.glsl")
    monkeypatch.chdir(tmp_path)
    for name in ("plasma", "Plasma.GLSL", "shaders/plasma.glsl"):
        assert (draw(Path(name)) == plasma).all()
    assert ", ".join(SHIPPED) in refusal(Path("plasm"))
    Path("plasma").write_text(image("c = vec4(.2);"))
    assert (draw(Path("plasma")) == 51).all()
