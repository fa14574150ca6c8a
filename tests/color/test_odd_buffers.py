# SPDX-License-Identifier: LGPL-2.1-or-later
"""Buffers that are not simply what their caps say, in the filters, the preview and the sink."""
import gi
import numpy as np
import pytest

from support.playing import Gst, Playing

gi.require_version("GstVideo", "1.0")
from gi.repository import GstVideo  # noqa: E402

SOURCE = "appsrc name=src format=time caps=video/x-raw,format=RGBx,width=32,height=32,framerate=0/1"
SINK = "hub75sink name=sink backend=null sync=false"
FILTERS = ["hub75tonemap saturation=2", "hub75dither", "hub75motionblur", "hub75preview led-size=1"]


@pytest.mark.parametrize("element", FILTERS)
def test_a_short_buffer_is_an_error_and_lights_nothing(element):
    with Playing(f"{SOURCE} ! {element} ! {SINK}") as playing:
        playing.push(bytes(100))
        playing["src"].emit("end-of-stream")
        error = playing.message(Gst.MessageType.ERROR | Gst.MessageType.EOS)
        assert error.type == Gst.MessageType.ERROR and playing.stat("frames") == 0
        assert "100 bytes is not a RGBx frame of 32x32" in error.parse_error()[0].message


@pytest.mark.parametrize("element", FILTERS + ["identity"])
def test_an_empty_buffer_is_a_gap(element):
    with Playing(f"{SOURCE} ! {element} ! {SINK}") as playing:
        gap = Gst.Buffer.new()
        gap.pts = 0
        playing["src"].emit("push-buffer", gap)
        playing.settle()
        assert playing.stat("frames") == 0
        playing.push(b"\xff" * 4096)
        playing["src"].emit("end-of-stream")
        playing.finish()
        assert playing.stat("frames") == 1 and playing.stat("load") > 99


@pytest.mark.parametrize("element", FILTERS + ["identity"])
def test_a_decoders_padding_is_not_shown(element):
    coded = np.zeros((48, 40, 4), np.uint8)
    coded[:32, :32] = 255
    buffer = Gst.Buffer.new_wrapped(coded.tobytes())
    GstVideo.buffer_add_video_meta(buffer, 0, GstVideo.VideoFormat.RGBX, 40, 48)
    with Playing(f"{SOURCE} ! {element} ! {SINK}") as playing:
        playing["src"].emit("push-buffer", buffer)
        playing.settle()
        assert playing.stat("load") > 99
        playing.settle(Gst.State.READY)
        assert playing.stat("load") > 99
