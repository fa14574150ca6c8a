# SPDX-License-Identifier: LGPL-2.1-or-later
"""Buffers that are not simply what their caps say, in every element that takes video."""
import gi
import numpy as np
import pytest

from support.playing import Gst, Playing

gi.require_version("GstVideo", "1.0")
from gi.repository import GstVideo  # noqa: E402

SOURCE = "appsrc name=src format=time caps=video/x-raw,format=RGBx,width=32,height=32,framerate=0/1"
SINK = "hub75sink name=sink backend=null sync=false"
FILTERS = ["hub75tonemap saturation=2", "hub75dither", "hub75motionblur", "hub75preview led-size=1",
           "hub75shader"]


@pytest.fixture(params=FILTERS)
def element(request, tmp_path):
    if request.param != "hub75shader":
        return request.param
    if not Gst.ElementFactory.find("hub75shader"):
        pytest.skip("built without GL")
    (tmp_path / "copy.glsl").write_text(
        "void mainImage(out vec4 c, vec2 p) { c = texture(iChannel0, p / iResolution.xy); }")
    return f"hub75shader location={tmp_path}/copy.glsl"


def white_frame(padded):
    """If `padded`, with black to its right and below, which its meta counts as picture."""
    coded = np.zeros((48, 40, 4) if padded else (32, 32, 4), np.uint8)
    coded[:32, :32] = 255
    buffer = Gst.Buffer.new_wrapped(coded.tobytes())
    GstVideo.buffer_add_video_meta(buffer, 0, GstVideo.VideoFormat.RGBX, *coded.shape[1::-1])
    return buffer


def test_a_short_buffer_is_an_error_and_lights_nothing(element):
    with Playing(f"{SOURCE} ! {element} ! {SINK}") as playing:
        playing.push(bytes(100))
        playing["src"].emit("end-of-stream")
        error = playing.message(Gst.MessageType.ERROR | Gst.MessageType.EOS)
        assert error.type == Gst.MessageType.ERROR and playing.stat("frames") == 0
        assert "100 bytes is not a RGBx frame of 32x32" in error.parse_error()[0].message


@pytest.mark.parametrize("element", FILTERS + ["identity"], indirect=True)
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


@pytest.mark.parametrize("element", FILTERS + ["identity"], indirect=True)
def test_a_decoders_padding_is_not_shown(element):
    with Playing(f"{SOURCE} ! {element} ! {SINK}") as playing:
        playing["src"].emit("push-buffer", white_frame(padded=True))
        playing.settle()
        assert playing.stat("load") > 99
        playing.settle(Gst.State.READY)
        assert playing.stat("load") > 99


@pytest.mark.parametrize("end", ["hub75pack ! filesink location=", "ws281xsink capture="])
def test_a_decoders_padding_is_not_written(end, tmp_path):
    if not Gst.ElementFactory.find(end.split()[0]):
        pytest.skip("built without libdrm")
    for padded in False, True:
        with Playing(f"{SOURCE} ! {end}{tmp_path}/{padded}") as playing:
            playing["src"].emit("push-buffer", white_frame(padded))
            playing["src"].emit("end-of-stream")
            playing.finish()
    assert (tmp_path / "True").read_bytes() == (tmp_path / "False").read_bytes() != b""
