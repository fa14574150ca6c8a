# SPDX-License-Identifier: LGPL-2.1-or-later
"""States, live properties, statistics and messages."""
import sys

import numpy as np
import pytest

from support import ROOT, launch, refusal, run
from support.pins import scope
from support.playing import Gst, Playing, eventually

WHITE = "videotestsrc pattern=white"
SMALL = "rows=8 cols=16 bit-depth=8 row-visits=1"


def test_live_properties_act_on_a_held_picture(tmp_path):
    capture = tmp_path / "capture.vcd"
    with Playing(
        f"{WHITE} num-buffers=1 ! hub75sink name=sink {SMALL} capture={capture}"
    ) as playing:
        playing.finish()
        for name, value in ("brightness", 50), ("red-gain", 0):
            size = capture.stat().st_size
            playing["sink"].set_property(name, value)
            eventually(lambda: capture.stat().st_size > size)
    light = scope(capture, rows=8, cols=16).periods.mean((1, 2))
    assert light / light.max() == pytest.approx(
        np.array([[1, 1, 1], [0.5, 0.5, 0.5], [0, 0.5, 0.5]]), abs=0.005
    )


def test_the_picture_stays_through_pause_seek_end_and_ready():
    with Playing(
        f"{WHITE} num-buffers=3 ! hub75sink name=sink backend=null", Gst.State.PAUSED
    ) as playing:
        playing.settle()
        assert playing.stat("load") == 100 and playing.stat("frames") == 1
        assert playing.pipeline.seek_simple(Gst.Format.TIME, Gst.SeekFlags.FLUSH, Gst.SECOND)
        assert playing.stat("load") == 100
        playing.settle(Gst.State.PLAYING)
        playing.finish()
        assert playing.stat("load") == 100
        playing.settle(Gst.State.READY)
        assert playing.stat("load") == 100


def test_a_controller_is_followed_frame_by_frame(tmp_path):
    import gi

    gi.require_version("GstController", "1.0")
    from gi.repository import GstController

    capture = tmp_path / "capture.vcd"
    with Playing(
        f"{WHITE} num-buffers=4 ! video/x-raw,framerate=4/1 ! hub75sink name=sink sync=false "
        f"{SMALL} capture={capture}",
        Gst.State.NULL,
    ) as playing:
        fade = GstController.InterpolationControlSource(mode=GstController.InterpolationMode.LINEAR)
        fade.set(0, 1)
        fade.set(Gst.SECOND, 0)
        playing["sink"].add_control_binding(
            GstController.DirectControlBinding.new(playing["sink"], "brightness", fade)
        )
        playing.pipeline.set_state(Gst.State.PLAYING)
        playing.finish()
    light = scope(capture, rows=8, cols=16).periods.mean((1, 2, 3))
    assert light / light[0] == pytest.approx([1, 0.75, 0.5, 0.25], abs=0.005)


def test_wiring_may_be_set_in_ready():
    with Playing("hub75testsrc ! hub75sink name=sink backend=null", Gst.State.READY) as playing:
        playing["sink"].set_property("chain", 3)
        playing.settle(Gst.State.PAUSED)
        assert playing.stat("width") == 192


def test_statistics_agree_with_the_pins(tmp_path):
    capture = tmp_path / "capture.vcd"
    with Playing(
        f"{WHITE} num-buffers=2 ! hub75sink name=sink sync=false show-stats=true capture={capture}"
    ) as playing:
        posted = playing.message(Gst.MessageType.ELEMENT).get_structure().copy()
        delay = playing["sink"].get_property("render-delay")
        eventually(lambda: playing.stat("frames") == 2)
    card = scope(capture).figures
    stats = {
        name: posted.get_value(name)
        for name in map(posted.nth_field_name, range(posted.n_fields()))
    }
    assert posted.get_name() == "panel-stats" and stats["backend"] == "rio"
    assert (stats["width"], stats["height"], stats["depth"]) == (64, 64, 12)
    assert stats["duty"] == pytest.approx(card["duty"])
    assert stats["periods-per-second"] == pytest.approx(card["period-hz"])
    assert stats["passes-per-second"] == pytest.approx(card["passes-per-second"])
    assert delay == pytest.approx(Gst.SECOND / card["period-hz"] / 2, abs=2)


def test_a_render_delay_of_the_users_is_kept():
    with Playing(
        "hub75testsrc ! hub75sink name=sink backend=null render-delay=5", Gst.State.READY
    ) as playing:
        assert playing["sink"].get_property("render-delay") == 5


@pytest.mark.parametrize(
    "properties, words",
    [
        ("rows=33", ["rows=33", "32"]),
        ("rows=128", ["row addresses", "row-addr-type"]),
        ("parallel=4", ["parallel=4", "regular"]),
        ("gpio-mapping=adafruit-hat parallel=2", ["adafruit-hat", "Chain"]),
        ("gpio-mapping=classic", ["address line E"]),
        ("gpio-mapping=custom", ["[pins]"]),
        ("gpio-mapping=compute-module parallel=6 backend=rio", ["GPIO28", "Pi 5"]),
        ("cols=128 chain=33", ["4224", "4096"]),
        ("multiplexing=coreman", ["coreman", "32"]),
        ("panel-type=SM16380SC", ["not known", "S-PWM", "SM16380SH"]),
        ("panel-type=FM9", ["not known", "FM6126A"]),
        ("rgb-sequence=RRB", ["RRB", "once"]),
        ("pixel-mapper=Rotate:45", ["Rotate", "90"]),
        ("pixel-mapper=U-maper", ["U-maper", "U-mapper"]),
        ("pixel-mapper=U-mapper chain=3", ["U-mapper", "even"]),
        ("pixel-clock=20", ["Hz"]),
        ("pwm-bits=many", ["pwm-bits", "many"]),
        ("bit-depth=16 min-pulse=100000", ["seconds", "bit-depth"]),
        ("capture=/no/such/folder/c.vcd", ["/no/such/folder/c.vcd", "folder"]),
        ("capture=/dev/full", ["disk is full"]),
        ("capture=/dev/null backend=virtual", ["no pins"]),
        ("config=/no/such.conf", ["/no/such.conf", "No such file"]),
        ("backend=rio", ["gpiomem0", "backend=virtual"]),
        ("backend=rio device=/etc/hostname", ["/etc/hostname"]),
    ],
)
def test_errors_name_the_cause_and_the_remedy(properties, words):
    output = refusal(f"hub75testsrc num-buffers=1 ! hub75sink {properties}")
    assert all(word in output for word in words) and "proper error" not in output, output


def test_playbin_passes_our_error_on():
    result = run(
        "gst-launch-1.0",
        "playbin",
        "uri=testbin://video,num-buffers=1",
        "video-sink=hub75sink parallel=4",
        check=False,
    )
    assert result.returncode != 0 and "parallel=4 needs more ports" in result.stdout


def test_a_wall_that_is_too_big_gets_a_warning_with_the_figure():
    output = launch(
        "hub75testsrc num-buffers=1 ! hub75sink backend=null chain=64 bit-depth=11"
    ).stdout
    assert (
        "too big for a steady picture" in output
        and "11 bits a colour at 1" in output
        and "parallel" in output
    )
    assert (
        "WARNING"
        not in launch("hub75testsrc num-buffers=1 ! hub75sink backend=null chain=6").stdout
    )


def test_flags_of_the_other_library_are_translated_or_answered():
    with Playing(
        "hub75testsrc ! hub75sink name=sink backend=null pwm-bits=7 slowdown-gpio=4",
        Gst.State.READY,
    ) as playing:
        assert playing.stat("depth") == 7 and playing["sink"].get_property("bit-depth") == 7
        assert "pixel-clock" in playing.message(Gst.MessageType.WARNING).parse_warning()[0].message


def test_a_bad_flag_fails_every_start_until_it_is_put_right():
    sink = Gst.parse_launch("hub75sink backend=null pwm-bits=many")
    for _ in range(2):
        assert sink.set_state(Gst.State.READY) == Gst.StateChangeReturn.FAILURE
    for value in "few", "7":
        sink.set_property("pwm-bits", value)
    assert sink.set_state(Gst.State.READY) == Gst.StateChangeReturn.SUCCESS
    sink.set_state(Gst.State.NULL)


STOP_FROM_THE_BUS = f"""
import resource, signal, sys
from support.bushandler import stop_at
from support.playing import Gst, Playing
kind, capture = sys.argv[1:]
playing = Playing(f"{WHITE} num-buffers=1 ! hub75sink name=sink capture={{capture}}")
playing.finish()
stopped = stop_at(kind, playing.pipeline)
if kind == "error":
    signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (1, 1))
    playing["sink"].set_property("brightness", 50)
else:
    playing["sink"].set_property("show-stats", True)
assert stopped.wait(30) and playing["sink"].current_state == Gst.State.NULL
"""


@pytest.mark.parametrize("kind", ["element", "error"])
def test_a_synchronous_bus_handler_may_stop_a_sink_that_holds_a_picture(tmp_path, kind):
    run(sys.executable, "-c", STOP_FROM_THE_BUS, kind, tmp_path / "capture.vcd", cwd=ROOT / "tests")


@pytest.mark.parametrize("occasion", ["flush", "drain", "ready"])
def test_upstream_gets_its_memory_back_and_the_picture_stays(occasion):
    with Playing(
        "appsrc name=src format=time caps=video/x-raw,format=GRAY8,width=8,height=8,framerate=0/1 "
        "! hub75sink name=sink backend=null enable-last-sample=false"
    ) as playing:
        pool = Gst.BufferPool()
        config = pool.get_config()
        Gst.BufferPool.config_set_params(config, None, 64, 1, 1)
        assert pool.set_config(config) and pool.set_active(True)
        buffer = pool.acquire_buffer(None)[1]
        buffer.fill(0, bytes([255] * 32 + [0] * 32))
        playing["src"].emit("push-buffer", buffer)
        del buffer
        eventually(lambda: playing.stat("frames") == 1)
        playing.settle()
        pad = playing["sink"].get_static_pad("sink")
        if occasion == "flush":
            pad.send_event(Gst.Event.new_flush_start())
        elif occasion == "drain":
            pad.query(Gst.Query.new_drain())
        else:
            playing.settle(Gst.State.READY)
        at_once = Gst.BufferPoolAcquireParams()
        at_once.flags = Gst.BufferPoolAcquireFlags.DONTWAIT
        eventually(lambda: pool.acquire_buffer(at_once)[0] == Gst.FlowReturn.OK, 10)
        assert playing.stat("load") == pytest.approx(50)


@pytest.mark.parametrize("name", ["YVYU", "I420", "NV12_64Z32", "RGB8P", "v210"])
def test_the_sinks_own_copy_of_an_odd_frame_is_the_same_picture(name):
    with Playing(
        f"videotestsrc ! video/x-raw,format={name},width=131,height=71 "
        "! hub75sink name=sink backend=null",
        Gst.State.PAUSED,
    ) as playing:
        playing.settle()
        load = playing.stat("load")
        playing.settle(Gst.State.READY)
        assert playing.stat("load") == load > 0
