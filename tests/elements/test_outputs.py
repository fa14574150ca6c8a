# SPDX-License-Identifier: LGPL-2.1-or-later
"""What the elements that end in LEDs have in common."""
import os
import threading

import numpy as np
import pytest

from elements.catalogue import each
from support import launch
from support.pins import raw_source
from support.playing import TIMEOUT, Gst, Playing, eventually

WHITE = "videotestsrc pattern=white"
STATISTICS = {"backend", "width", "height", "depth", "passes-per-second", "periods-per-second",
              "duty", "load", "frames", "longest-stall", "realtime"}


def stat(playing, name):
    return playing["tested"].get_property("panel-stats").get_value(name)


def input_size(playing):
    caps = playing["tested"].get_static_pad("sink").get_current_caps()
    return caps and tuple(map(caps.get_structure(0).get_value, ("width", "height")))


def written(element, folder, source):
    with Playing(f"{source} ! {element.to_the_end(folder)}") as playing:
        playing.finish()
    return (folder / "out").read_bytes()


@each("sink", "sender", "encoder")
@pytest.mark.parametrize("between", ["identity", "videoscale"])
def test_a_generator_is_asked_for_a_pixel_per_led(element, between, tmp_path):
    with Playing(f"{WHITE} ! {between} ! {element.to_the_end(tmp_path)}",
                 Gst.State.PAUSED) as playing:
        playing.settle()
        assert input_size(playing) == (16, 8)


@each("sink", "sender")
def test_turning_the_picture_while_playing_turns_the_generator(element, tmp_path):
    with Playing(f"{WHITE} ! {element.text(tmp_path)}") as playing:
        playing.settle()
        playing["tested"].set_property("video-direction", 1)  # 90r
        eventually(lambda: input_size(playing) == (8, 16) and stat(playing, "load") > 99)


@each("sink", "encoder")
def test_the_orientation_tag_is_obeyed(element, tmp_path):
    picture = np.random.default_rng(3).integers(0, 256, (8, 16, 3), np.uint8)
    upright = written(element, tmp_path, raw_source(tmp_path, picture))
    for tag, turns in ("rotate-180", 2), ("rotate-90", 1):
        source = raw_source(tmp_path, np.ascontiguousarray(np.rot90(picture, turns)))
        assert upright == written(
            element, tmp_path, f"{source} ! taginject tags=image-orientation={tag}")


@each("sink", "encoder")
def test_white_is_the_same_from_yuv_and_rgb(element, tmp_path):
    outputs = {written(element, tmp_path, f"{WHITE} num-buffers=2 ! video/x-raw,format={name}")
               for name in ("RGB", "I420", "NV12", "YUY2")}
    assert len(outputs) == 1


@each("sink", "sender")
def test_a_render_delay_of_the_users_is_kept(element, tmp_path):
    with Playing(f"{WHITE} ! {element.text(tmp_path, 'render-delay=5')}",
                 Gst.State.PAUSED) as playing:
        playing.settle()
        assert playing["tested"].get_property("render-delay") == 5


@each("sink", "sender", "encoder", having="widen")
def test_wiring_is_taken_in_ready_and_later_waits_for_the_next_start(element, tmp_path):
    name, wide = element.widen
    with Playing(f"{WHITE} ! {element.to_the_end(tmp_path)}", Gst.State.READY) as playing:
        tested = playing["tested"]
        narrow = tested.get_property(name)
        tested.set_property(name, wide)
        playing.settle(Gst.State.PAUSED)
        assert input_size(playing) == (32, 8)

        tested.set_property(name, narrow)
        assert tested.get_property(name) == wide
        notified = []
        tested.connect(f"notify::{name}", lambda *_: notified.append(tested.get_property(name)))
        playing.settle(Gst.State.READY)
        assert notified == [narrow]
        playing.settle(Gst.State.PAUSED)
        assert input_size(playing) == (16, 8)


@each("sink", "sender")
def test_brightness_and_the_power_limit_act_on_a_held_frame(element, tmp_path):
    with Playing(f"{WHITE} num-buffers=1 ! {element.to_the_end(tmp_path)}") as playing:
        playing.finish()
        stats = playing["tested"].get_property("panel-stats")
        assert STATISTICS <= set(map(stats.nth_field_name, range(stats.n_fields())))
        assert [stats.get_value(name) for name in ("width", "height", "frames")] == [16, 8, 1]
        assert stats.get_value("load") == pytest.approx(100)
        for name, percent in ("brightness", 50), ("power-limit", 20):
            playing["tested"].set_property(name, percent)
            eventually(lambda: percent - 1 < stat(playing, "load") <= percent + 1e-6)


class StalledReader:
    """A named pipe at folder/out, from which nothing is read until read_on() is called."""

    def __init__(self, folder):
        os.mkfifo(folder / "out")
        self.file = open(os.open(folder / "out", os.O_RDONLY | os.O_NONBLOCK), "rb")
        os.set_blocking(self.file.fileno(), True)
        self.thread = threading.Thread(target=lambda: setattr(self, "data", self.file.read()))

    def read_on(self):
        self.thread.start()


def in_time(action):
    thread = threading.Thread(target=action, daemon=True)
    thread.start()
    thread.join(TIMEOUT)
    return not thread.is_alive()


def wait_for_the_stall(playing):
    """Frames stop once the pipe is full. No query may wait for the reader meanwhile."""
    counts = [-1]
    while counts[-1] <= 0 or counts[-1] != counts[-2]:
        assert in_time(lambda: counts.append(stat(playing, "frames")))
        threading.Event().wait(0.1)
    assert in_time(lambda: playing["tested"].get_static_pad("sink").query_caps(None))


@each("sink")
def test_a_capture_that_is_not_read_does_not_keep_the_sink_from_stopping(element, tmp_path):
    reader = StalledReader(tmp_path)
    playing = Playing(f"videotestsrc ! {element.to_the_end(tmp_path)}")
    with reader.file:
        wait_for_the_stall(playing)
        assert in_time(lambda: playing.pipeline.set_state(Gst.State.NULL))
    assert "stopped reading" in playing.message(Gst.MessageType.ERROR).parse_error()[0].message


@each("sink")
def test_a_pause_during_a_stall_loses_nothing_of_the_capture(element, tmp_path):
    source = "videotestsrc num-buffers=20 pattern=ball"
    whole = written(element, tmp_path, source)
    (tmp_path / "out").unlink()
    reader = StalledReader(tmp_path)
    with reader.file:
        with Playing(f"{source} ! {element.to_the_end(tmp_path)}") as playing:
            wait_for_the_stall(playing)
            assert in_time(lambda: playing.pipeline.set_state(Gst.State.PAUSED))
            playing.pipeline.set_state(Gst.State.PLAYING)
            reader.read_on()
            playing.finish()
        reader.thread.join(TIMEOUT)
    assert len(reader.data) == len(whole)


def test_values_from_the_config_file_are_notified(tmp_path):
    (tmp_path / "wall.conf").write_text("brightness=10\nchain=2\n")
    sink = Gst.parse_launch(f"hub75sink backend=null config={tmp_path}/wall.conf")
    notified = {}
    sink.connect("notify", lambda _, spec: notified.update(
        {spec.name: sink.get_property(spec.name)}))
    sink.set_state(Gst.State.READY)
    sink.set_state(Gst.State.NULL)
    assert notified == {"brightness": 10, "chain": 2}


@pytest.mark.parametrize("scaler", [
    "videoscale", "videoconvertscale ! queue", "autovideoconvert", "videoscale ! hub75motionblur"])
def test_a_scaler_leaves_the_fitting_to_the_sink(scaler):
    if not Gst.ElementFactory.find(scaler.split()[0]):
        pytest.skip(f"{scaler} is not installed")
    with Playing(f"{WHITE} ! video/x-raw,width=640,height=480,pixel-aspect-ratio=1/1 ! {scaler} "
                 "! hub75sink name=sink backend=null chain=2 fit=cover",
                 Gst.State.PAUSED) as playing:
        playing.settle()
        assert playing.stat("load") > 99


@each("sink", "encoder")
@pytest.mark.parametrize("given, composed", [((64, 32), (64, 32)), ((4, 4), (16, 8))])
def test_a_compositor_keeps_all_of_its_input_and_fills_the_wall(element, given, composed, tmp_path):
    with Playing(f"{WHITE} ! video/x-raw,width={given[0]},height={given[1]} ! compositor ! queue "
                 f"! {element.to_the_end(tmp_path)}", Gst.State.PAUSED) as playing:
        playing.settle()
        assert input_size(playing) == composed


def test_the_log_tells_the_story_of_a_start(tmp_path):
    (tmp_path / "wall.conf").write_text("chain=2\n")
    log = launch(f"hub75testsrc num-buffers=1 ! hub75sink config={tmp_path}/wall.conf "
                 f"capture={tmp_path}/c.vcd", env={"GST_DEBUG": "hub75sink:INFO"}).stdout
    story = [f"config file: {tmp_path}/wall.conf", "chain=2", "board: ", "back end", "schedule: ",
             "opened rio: 128x64", "showing video/x-raw", "closing after 1 frames"]
    places = [log.index(words) for words in story]
    assert places == sorted(places)
