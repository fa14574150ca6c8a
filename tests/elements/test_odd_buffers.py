# SPDX-License-Identifier: LGPL-2.1-or-later
"""Buffers that are not simply what their caps say, in every element that takes video."""
import gi
import numpy as np

from elements.catalogue import each
from support.playing import Gst, Playing

gi.require_version("GstVideo", "1.0")
from gi.repository import GstVideo  # noqa: E402

SOURCE = "appsrc name=src format=time caps=video/x-raw,format=RGBx,width=32,height=32,framerate=0/1"


def white_frame(padded=False):
    """If `padded`, with black to its right and below, which its meta counts as picture."""
    coded = np.zeros((48, 40, 4) if padded else (32, 32, 4), np.uint8)
    coded[:32, :32] = 255
    buffer = Gst.Buffer.new_wrapped(coded.tobytes())
    GstVideo.buffer_add_video_meta(buffer, 0, GstVideo.VideoFormat.RGBX, *coded.shape[1::-1])
    return buffer


def empty_buffer():
    buffer = Gst.Buffer.new()
    buffer.pts = 0
    return buffer


def sink_stat(playing, name):
    return (playing["sink"] or playing["tested"]).get_property("panel-stats").get_value(name)


def written(element, folder, *buffers):
    with Playing(f"{SOURCE} ! {element.to_the_end(folder)}") as playing:
        for buffer in buffers:
            playing["src"].emit("push-buffer", buffer)
        playing["src"].emit("end-of-stream")
        playing.finish()
    return (folder / "out").read_bytes()


@each("sink", "sender", "filter", "encoder")
def test_a_short_buffer_is_an_error_and_lights_nothing(element, tmp_path):
    with Playing(f"{SOURCE} ! {element.to_the_end(tmp_path)}") as playing:
        playing.push(bytes(100))
        playing["src"].emit("end-of-stream")
        error = playing.message(Gst.MessageType.ERROR | Gst.MessageType.EOS)
        assert error.type == Gst.MessageType.ERROR
        assert "100 bytes is not a RGBx frame of 32x32" in error.parse_error()[0].message
        assert element.kind == "encoder" or sink_stat(playing, "frames") == 0
    assert element.kind != "encoder" or (tmp_path / "out").read_bytes() == b""


@each("sink", "sender", "filter")
def test_an_empty_buffer_is_a_gap(element, tmp_path):
    with Playing(f"{SOURCE} ! {element.to_the_end(tmp_path)}") as playing:
        playing["src"].emit("push-buffer", empty_buffer())
        playing.settle()
        assert sink_stat(playing, "frames") == 0
        playing.push(b"\xff" * 4096)
        playing["src"].emit("end-of-stream")
        playing.finish()
        assert sink_stat(playing, "frames") == 1
        assert sink_stat(playing, "load") > (99 if element.kind == "filter" else 49)


@each("sink", "encoder")
def test_an_empty_buffer_writes_nothing(element, tmp_path):
    assert (written(element, tmp_path, white_frame(), empty_buffer(), white_frame())
            == written(element, tmp_path, white_frame(), white_frame())
            != written(element, tmp_path, white_frame()))


@each("sink", "sender", "filter")
def test_a_decoders_padding_is_not_shown(element, tmp_path):
    with Playing(f"{SOURCE} ! {element.to_the_end(tmp_path)}") as playing:
        playing["src"].emit("push-buffer", white_frame(padded=True))
        playing.settle()
        least = 99 if element.kind == "filter" else 49
        assert sink_stat(playing, "load") > least
        playing.settle(Gst.State.READY)
        assert sink_stat(playing, "load") > least


@each("sink", "encoder")
def test_a_decoders_padding_is_not_written(element, tmp_path):
    assert (written(element, tmp_path, white_frame(padded=True))
            == written(element, tmp_path, white_frame()) != b"")
