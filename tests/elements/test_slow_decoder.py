# SPDX-License-Identifier: LGPL-2.1-or-later
"""A decoder that cannot keep up must not freeze the wall."""
import time

import pytest

from support import run
from support.playing import Gst, Playing, eventually

RATE, SECONDS = 25, 6
SINK = "hub75sink name=sink backend=null"


@pytest.fixture(scope="module")
def clip(tmp_path_factory):
    """Every frame is needed to decode the next, and the key frames are unevenly spaced."""
    path = tmp_path_factory.mktemp("slow") / "clip.mp4"
    run("ffmpeg", "-f", "lavfi", "-i", f"testsrc2=s=64x64:r={RATE}:d={SECONDS}", "-f", "lavfi",
        "-i", f"sine=d={SECONDS}", "-c:v", "libx264", "-bf", 0, "-sc_threshold", 0,
        "-force_key_frames", "0,1,2,4.5", "-pix_fmt", "yuv420p", path)
    return path


class SlowDecoding:
    """Makes each frame that reaches the decoder take `factor` times its duration."""

    def __init__(self, pipeline, sink, factor):
        elements = []
        pipeline.iterate_recurse().foreach(elements.append)
        self.decoder = next(element for element in elements
                            if "Decoder/Video" in element.get_metadata("klass"))
        self.factor, self.decoded, self.lateness = factor, 0, []
        sink.get_static_pad("sink").add_probe(Gst.PadProbeType.BUFFER, self.arrive, sink)
        self.coded = self.decoder.get_static_pad("sink")
        self.probe = self.coded.add_probe(Gst.PadProbeType.BUFFER, self.decode)
        self.decoder.connect("notify::qos", self.follow_the_sinks_probe)

    def follow_the_sinks_probe(self, *_):
        """Probes run in the order of adding, and a frame that the sink skips costs nothing."""
        self.coded.remove_probe(self.probe)
        self.probe = self.coded.add_probe(Gst.PadProbeType.BUFFER, self.decode)

    def arrive(self, pad, info, sink):
        self.lateness.append(
            (sink.get_current_running_time() - info.get_buffer().pts) / Gst.SECOND)
        return Gst.PadProbeReturn.OK

    def decode(self, pad, info):
        self.decoded += 1
        time.sleep(self.factor / RATE)
        return Gst.PadProbeReturn.OK


def warnings_until_the_end(playing):
    warnings = []
    kinds = Gst.MessageType.WARNING | Gst.MessageType.EOS
    while (message := playing.message(kinds)).type != Gst.MessageType.EOS:
        warnings.append(message.parse_warning()[0].message)
    return warnings


@pytest.mark.parametrize("pipeline", [
    f'playbin uri=file://{{}} audio-sink="fakesink sync=true" video-sink="{SINK}"',
    pytest.param(f"filesrc location={{}} ! decodebin ! videoconvert ! hub75motionblur ! {SINK}",
                 marks=pytest.mark.slow)], ids=["playbin", "filters"])
def test_what_is_decoded_is_shown_near_its_time_with_one_warning(clip, pipeline):
    with Playing(pipeline.format(clip), Gst.State.PAUSED) as playing:
        playing.settle()
        sink = playing["sink"]
        slow = SlowDecoding(playing.pipeline, sink, factor=2)
        playing.pipeline.set_state(Gst.State.PLAYING)
        warnings = warnings_until_the_end(playing)
        assert playing.stat("frames") > 0.7 * slow.decoded > RATE
        # Decoding every frame would end six seconds late.
        assert max(slow.lateness) < 2.5
        # A frame that comes early has been skipped to too soon, and the wall stands until then.
        assert min(slow.lateness) > -0.6
        assert len(warnings) == 1 and "smaller copy" in warnings[0]
        playing.settle(Gst.State.READY)
        assert slow.decoder.get_property("qos")
        assert sink.get_property("max-lateness") == 5 * Gst.MSECOND


@pytest.mark.slow
def test_coded_frames_that_come_slowly_are_all_shown(clip):
    with Playing(f"filesrc location={clip} ! qtdemux ! h264parse ! identity sleep-time=50000 "
                 f"! avdec_h264 ! {SINK}") as playing:
        warnings_until_the_end(playing)
        assert playing.stat("frames") > 0.8 * RATE * SECONDS


def test_a_slow_source_is_shown_late_and_not_dropped():
    with Playing(f"videotestsrc num-buffers=30 ! identity sleep-time=50000 ! {SINK}") as playing:
        assert not warnings_until_the_end(playing)
        assert playing.stat("frames") >= 20


@pytest.mark.slow
def test_one_stall_gives_no_warning_and_skips_no_coded_frames(clip):
    with Playing(f"filesrc location={clip} ! decodebin ! {SINK}", Gst.State.PAUSED) as playing:
        playing.settle()
        slow = SlowDecoding(playing.pipeline, playing["sink"], factor=0)
        playing.pipeline.set_state(Gst.State.PLAYING)
        time.sleep(1)
        slow.decoder.get_static_pad("sink").add_probe(
            Gst.PadProbeType.BUFFER, lambda *_: time.sleep(1) or Gst.PadProbeReturn.REMOVE)
        assert not warnings_until_the_end(playing)
        assert slow.decoded > RATE * SECONDS - 10 and slow.lateness[-1] < 0.5


@pytest.mark.slow
def test_a_seek_discards_the_frames_that_were_read_ahead(clip):
    with Playing(f"filesrc location={clip} ! decodebin ! {SINK}", Gst.State.PAUSED) as playing:
        playing.settle()
        slow = SlowDecoding(playing.pipeline, playing["sink"], factor=2)
        playing.pipeline.set_state(Gst.State.PLAYING)
        eventually(lambda: slow.lateness and slow.lateness[-1] > 0.8)
        playing.settle(Gst.State.PAUSED)
        assert playing.pipeline.seek_simple(Gst.Format.TIME, Gst.SeekFlags.FLUSH, 0)
        playing.settle()
        assert playing["sink"].get_property("last-sample").get_buffer().pts == 0
        assert slow.decoder.get_property("qos")
