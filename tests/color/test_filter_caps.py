# SPDX-License-Identifier: LGPL-2.1-or-later
"""What the three filters share: formats, passthrough and live properties."""
import itertools
import threading

import gi
import numpy as np
import pytest

from color.harness import FRAME_NS, Chain, Gst, flat, noise, through
from support import launch, to_light

gi.require_version("GstController", "1.0")
from gi.repository import GstController, GstVideo  # noqa: E402

ACTIVE = ["hub75tonemap operator=bt2390", "hub75dither bits=16", "hub75motionblur"]
NEUTRAL = ["hub75tonemap", "hub75dither strength=0", "hub75motionblur frames=0",
           "hub75motionblur frames=1"]
# videoconvert cannot write these, or (the last) writes only a fixed palette.
NOT_WRITTEN = {"DMA_DRM", "NV12_10BE_8L128", "MT2110T", "MT2110R", "RGB8P"}
FORMATS = [name for name in map(GstVideo.VideoFormat.to_string, GstVideo.video_formats_raw())
           if name not in NOT_WRITTEN]


@pytest.mark.parametrize("element", NEUTRAL)
def test_neutral_settings_hand_on_the_same_buffer(element):
    with Chain(element) as chain:
        assert chain.push_bytes(bytes(96), "format=I420,width=8,height=8") == Gst.FlowReturn.OK
        assert chain.passed_through and chain.field("format") == "I420"


@pytest.mark.parametrize("element", ACTIVE)
def test_output_is_16_bits_where_downstream_takes_it_and_alpha_is_kept(element):
    picture = np.dstack([noise(), noise(seed=2)[..., 0] | 64])
    for caps, wanted in (("", "RGBA64_LE"), (",format={I420,RGB16,RGBA}", "RGBA")):
        with Chain(f"{element} ! video/x-raw{caps}") as chain:
            chain.push(picture)
            assert chain.field("format") == wanted and not chain.passed_through
            assert np.array_equal(np.round(chain.result() * 255), picture)


@pytest.mark.parametrize("way", ["videoconvert ! {caps} ! {filter}",
                                 "{filter} ! {caps} ! videoconvert"], ids=["in", "out"])
def test_every_raw_format_carries_the_colours_as_well_as_videoconvert_does(way):
    for form in FORMATS:
        picture = flat(120 if form.startswith("GRAY") else [200, 120, 40], 32, 132)
        line = way.replace("{caps}", f"video/x-raw,format={form}") + " ! video/x-raw,format=RGBA"
        ours, theirs = (np.abs(through(line.format(filter=element), picture) * 255 - picture).max()
                        for element in (ACTIVE[0], "videoconvert"))
        assert ours < theirs + 2.1, form


@pytest.mark.parametrize("form, reference", [
    *((form, "AYUV") for form in ("I420", "YV12", "NV12", "NV21", "NV16", "Y42B", "YUY2")),
    *((form, "Y444_10LE") for form in ("I420_10LE", "I422_10LE", "P010_10LE", "I420_10BE")),
    ("P016_LE", "Y444_16LE"), ("P012_LE", "Y444_12LE")])
def test_subsampled_formats_put_each_sample_in_its_place(form, reference):
    convert = "videoconvert dither=none chroma-mode=none ! video/x-raw,colorimetry=bt709,format="
    start, picture = convert + form, noise(7, 131)
    assert np.abs(through(f"{start} ! {ACTIVE[0]}", picture)
                  - through(f"{start} ! {convert}{reference} ! {ACTIVE[0]}", picture)).max() < 1e-3


@pytest.mark.parametrize("colorimetry, codes, wanted", [
    ("bt709", (16, 128, 128), (0, 0, 0)),
    ("bt709", (235, 128, 128), (1, 1, 1)),
    ("bt709", (63, 102, 240), (1, 0, 0)),
    ("bt601", (81, 90, 240), (1, 0, 0)),
    ("1:4:7:1", (150, 44, 21), (0, 1, 0)),
])
def test_yuv_follows_its_range_and_matrix(colorimetry, codes, wanted):
    with Chain(ACTIVE[0]) as chain:
        chain.push_bytes(bytes(np.repeat(codes, 4).tolist()),
                         f"format=Y444,width=4,height=1,colorimetry={colorimetry}")
        got = chain.result()[0, 0, :3]
    assert got == pytest.approx(wanted, abs=0 if codes[1] == 128 else 0.005)


@pytest.mark.parametrize("size", [(1, 1), (3, 63), (2, 65), (67, 1), (5, 129)])
def test_odd_sizes_with_padded_rows(size):
    picture = noise(*size)
    got = through("videoconvert ! video/x-raw,format=BGR ! " + " ! ".join(ACTIVE)
                  + " ! hub75dither bits=16 method=floyd-steinberg"
                  + " ! video/x-raw,format=RGB ! videoconvert ! video/x-raw,format=RGBA", picture)
    assert np.array_equal(np.round(got * 255), picture)


@pytest.mark.parametrize("order", itertools.permutations(
    ["hub75tonemap exposure=-1", "hub75dither bits=6", "hub75motionblur"]), ids=range(6))
def test_filters_compose_in_any_order(order):
    light = to_light(through(" ! ".join(order), flat(128)))
    assert light.mean() == pytest.approx(to_light(128 / 255) / 2, abs=2e-4)
    launch(f"videotestsrc num-buffers=2 ! {' ! '.join(order)} ! fakesink")


def test_a_live_change_leaves_and_returns_to_passthrough():
    with Chain("hub75tonemap name=it") as chain:
        for stops in (0, -1, -2, 0, -1):
            chain["it"].props.exposure = stops
            assert to_light(chain.push(flat(255))) == pytest.approx(2 ** stops, abs=1e-4)
            assert chain.passed_through == (stops == 0)


def test_a_live_change_works_where_the_format_cannot_change():
    with Chain("hub75tonemap name=it ! video/x-raw,format=RGBA") as chain:
        for stops, code in ((0, 255), (-1, 188), (0, 255)):
            chain["it"].props.exposure = stops
            assert chain.push(flat(255)) * 255 == pytest.approx(code)
            assert chain.passed_through == (stops == 0)


def test_a_controller_is_followed_frame_by_frame():
    source = GstController.InterpolationControlSource(mode=GstController.InterpolationMode.LINEAR)
    source.set(0, 0)
    source.set(4 * FRAME_NS, -4)
    with Chain("hub75tonemap name=it") as chain:
        chain["it"].add_control_binding(
            GstController.DirectControlBinding.new_absolute(chain["it"], "exposure", source))
        light = [to_light(chain.push(flat(255))).mean() for _ in range(4)]
    assert light == pytest.approx([1, 0.5, 0.25, 0.125], abs=1e-4)


@pytest.mark.parametrize("element", ["hub75tonemap", "hub75dither", "hub75motionblur"])
def test_numbers_are_live_and_controllable(element):
    live = Gst.PARAM_CONTROLLABLE | Gst.PARAM_MUTABLE_PLAYING
    numbers = [spec for spec in Gst.ElementFactory.make(element).list_properties()
               if hasattr(spec, "maximum")]
    assert numbers and all(spec.flags & live == live for spec in numbers)


def test_settings_and_seeks_from_another_thread_never_stop_the_stream():
    pipeline = Gst.parse_launch(
        "videotestsrc ! video/x-raw,format=I420,width=100,height=40 ! hub75tonemap name=tone ! "
        "hub75motionblur name=blur ! queue ! hub75dither name=dither ! "
        "hub75sink name=wall backend=null rows=32 sync=false")
    choices = [("tone", "exposure", [0, 0, 1]), ("blur", "frames", [0, 3, 32]),
               ("tone", "lut-data", ["", "LUT_1D_SIZE 2\n1 1 1\n0 0 0"]),
               ("dither", "strength", [0, 1]), ("dither", "bits", [0, 0, 2]),
               ("dither", "method", [0, 2, 3]), ("wall", "brightness", [0, 5, 100]),
               ("wall", "fit", [0, 1, 2, 3]), ("wall", "video-direction", [0, 1])]
    random, arrived = np.random.default_rng(1), threading.Event()
    pipeline.get_by_name("wall").sinkpads[0].add_probe(
        Gst.PadProbeType.BUFFER, lambda *_: arrived.set() or Gst.PadProbeReturn.OK)
    pipeline.set_state(Gst.State.PLAYING)
    try:
        for step in range(200):
            name, setting, values = choices[random.integers(len(choices))]
            pipeline.get_by_name(name).set_property(setting, values[random.integers(len(values))])
            if step % 25 == 24:
                assert pipeline.seek_simple(Gst.Format.TIME, Gst.SeekFlags.FLUSH, 0)
            arrived.clear()
            assert arrived.wait(30), step
        assert not pipeline.get_bus().pop_filtered(Gst.MessageType.ERROR)
    finally:
        pipeline.set_state(Gst.State.NULL)
