# SPDX-License-Identifier: LGPL-2.1-or-later
"""HDR, range and interlacing in the sink and the filters, and the size at which filters work."""
import os

import gi
import numpy as np
import pytest

from color.formulas import from_hlg, from_pq
from color.harness import Chain, Gst, flat, noise, through
from color.test_hdr_input import PQ, deep, mapped, mastered, yuv10
from support import to_light
from support.pins import scope

gi.require_version("GstAllocators", "1.0")
from gi.repository import GstAllocators, GstVideo  # noqa: E402

WALL = dict(rows=16, cols=32, row_visits=1, bit_depth=12, dither="none")
SINK = "hub75sink name=wall async=false sync=false show-preroll-frame=false"
NULL_WALL = f"{SINK} backend=null rows=16 cols=32"
AT_WORK = "hub75tonemap operator=bt2390"  # which leaves SDR video as it is


@pytest.fixture(scope="module")
def shown(tmp_path_factory):
    """Pushes frames through filters to a wall, and gives the light of each with 1 for white."""
    capture = tmp_path_factory.mktemp("front-end") / "capture.vcd"
    wall = " ".join(f"{name.replace('_', '-')}={value}" for name, value in WALL.items())

    def light(frames, caps, filters="identity", settings=""):
        with Chain(filters, f"{SINK} {wall} capture={capture} {settings}") as chain:
            for frame in frames:
                assert chain.push_bytes(frame, caps) == Gst.FlowReturn.OK
            chain.finish()
            warnings = chain.messages(Gst.MessageType.WARNING)
        assert not warnings
        return scope(capture, **WALL).periods

    white = light([b"\xff" * 4], "format=RGBx,width=1,height=1", settings="fit=stretch").max()
    return lambda *args, **options: light(*args, **options) / white


def bands(scale, seed=3):
    """Four colours side by side, `scale` times as large as the wall."""
    colours = np.random.default_rng(seed).uniform(0.2, 0.75, (1, 4, 3))
    return colours.repeat(16 * scale, 0).repeat(8 * scale, 1)


@pytest.mark.parametrize("filters", ["identity", "hub75tonemap", "hub75motionblur ! hub75tonemap"])
@pytest.mark.parametrize("name, decode, scale", [("pq", from_pq, 1), ("hlg", from_hlg, 5)])
def test_hdr_is_tone_mapped_once_with_or_without_a_filter(shown, filters, name, decode, scale):
    planes, coded = yuv10(bands(scale))
    caps = f"format=Y444_10LE,width={32 * scale},height={16 * scale},colorimetry=bt2100-{name}"
    light = shown([planes.tobytes()], caps, filters)[0]
    assert np.abs(light[8, 4::8] - mapped(decode(coded))[0, 4 * scale::8 * scale]).max() < 0.002


def test_the_sink_follows_hdr_metadata_and_then_its_own_curve_and_keeps_bars_dark(shown):
    picture = deep(np.full((16, 16, 4), [0.7, 0.7, 0.7, 1]))
    light = shown([picture.tobytes()], f"format=RGBA64_LE,width=16,height=16,{PQ},{mastered(4000)}",
                  settings="red-gain=0.5 blue-offset=0.01")[0]
    grey = mapped(from_pq(np.full(3, 0.7)), 4000)
    assert light[8, 16] == pytest.approx(grey * [0.5, 1, 1] + [0, 0, 0.01], abs=0.002)
    assert not light[:, :8].any() and not light[:, 24:].any()


@pytest.mark.parametrize("filters", ["identity", AT_WORK])
@pytest.mark.parametrize("colorimetry", ["1:0:0:0", "1:0:5:1", "1:4:0:0"])
def test_full_range_is_kept_whatever_else_is_untagged(shown, filters, colorimetry):
    codes = [0, 19, 56, 191, 255]
    light = shown([bytes([code] * 512 + [128] * 256) for code in codes],
                  f"format=I420,width=32,height=16,colorimetry={colorimetry}", filters)
    assert light.mean((1, 2, 3)) == pytest.approx(to_light(np.array(codes) / 255), abs=3e-4)


@pytest.mark.parametrize("height, untagged, tagged", [
    (8, "1:0:0:0", "1:4:0:0"), (720, "1:0:0:0", "1:3:0:0"), (8, "2:0:15:7", "bt2100-hlg")])
def test_an_untagged_matrix_is_the_customary_one(height, untagged, tagged):
    def colour(colorimetry):
        with Chain(AT_WORK) as chain:
            chain.push_bytes(np.repeat(np.uint8([130, 90, 170]), 4 * height).tobytes(),
                             f"format=Y444,width=4,height={height},colorimetry={colorimetry}")
            return chain.result()

    assert np.array_equal(colour(untagged), colour(tagged))


def combed(height, form):
    """One field is white and the other black."""
    luma = np.tile(np.uint8([[255], [0]]), (height // 2, 32))
    return (np.dstack([luma] * 4).tobytes() if form == "RGBx"
            else luma.tobytes() + bytes([128]) * (height * 16))


@pytest.mark.parametrize("height, form, filters", [
    (16, "RGBx", "identity"), (16, "I420", "identity"), (8, "I420", "identity"),
    (20, "I420", "identity"), (44, "NV12", "identity"), (16, "I420", AT_WORK),
    (44, "I420", AT_WORK), (16, "RGBx", "hub75dither")])
def test_interlaced_video_does_not_comb(shown, height, form, filters):
    caps = f"format={form},width=32,height={height},colorimetry=1:4:0:0,interlace-mode=interleaved"
    light = shown([combed(height, form)], caps, filters, "fit=stretch")[0]
    assert light[3:-3] == pytest.approx(float(to_light(0.5)), abs=0.005)


@pytest.mark.parametrize("mode", ["mixed", "progressive"])
def test_only_the_frames_that_a_decoder_flags_are_blended(shown, mode):
    frames = [Gst.Buffer.new_wrapped(combed(16, "RGBx")) for _ in range(3)]
    frames[1].set_flags(Gst.BufferFlags(GstVideo.VideoBufferFlags.INTERLACED))
    light = shown(frames, f"format=RGBx,width=32,height=16,interlace-mode={mode}")
    assert np.ptp(light[:, 1:-1], axis=(1, 2, 3)) == pytest.approx([1, 0, 1], abs=0.001)


def test_fields_that_a_filter_has_blended_are_not_blended_again(shown):
    def light(filters):
        frame = Gst.Buffer.new_wrapped(noise(48, 96).tobytes())
        frame.set_flags(Gst.BufferFlags(GstVideo.VideoBufferFlags.INTERLACED))
        return shown([frame], "format=RGB,width=96,height=48,interlace-mode=mixed", filters)

    assert np.abs(light(AT_WORK) - light("identity")).max() < 0.001


def test_a_filter_with_no_wall_leaves_the_fields_and_their_chroma_apart():
    chroma = np.tile(np.uint8([[60], [200]]), (8, 16)).tobytes()
    with Chain(AT_WORK) as chain:
        chain.push_bytes(bytes([128]) * 512 + chroma,
                         "format=I420,width=32,height=16,interlace-mode=interleaved")
        assert chain.field("interlace-mode") == "interleaved"
        red = chain.result()[:, 0, 0]
    assert red[0::2].max() < 0.2 and red[1::2].min() > 0.8


def test_memory_of_a_file_descriptor_gives_the_same_picture(shown):
    data = noise(60, 80).tobytes()[:9600]
    descriptor = os.memfd_create("frame")
    os.write(descriptor, data)
    buffer = Gst.Buffer.new()
    buffer.append_memory(GstAllocators.FdAllocator.alloc(
        GstAllocators.FdAllocator.new(), descriptor, len(data), GstAllocators.FdMemoryFlags.NONE))
    plain, mapped_in = shown([data, buffer], "format=NV12,width=100,height=64")
    assert plain.any() and np.array_equal(plain, mapped_in)


def test_alpha_in_a_plane_of_its_own_covers_the_colour_too(shown):
    alpha = np.repeat(np.uint8([[255, 0]]), 16, 1).repeat(16, 0)
    light = shown([bytes([81] * 512 + [90] * 128 + [240] * 128) + alpha.tobytes()],
                  "format=A420,width=32,height=16,colorimetry=bt601")[0]
    assert light[:, :16, 0].min() > 0.98 and not light[:, 16:].any()


def size_after(filters, end, picture=flat(128, 120, 160)):
    with Chain(filters, end) as chain:
        return chain.push(picture).shape[1::-1]


@pytest.mark.parametrize("element", [AT_WORK, "hub75motionblur"])
def test_filters_shrink_video_to_the_wall_and_never_enlarge_it(element):
    assert size_after(element, f"queue ! videoconvert ! ( {NULL_WALL} )") == (21, 16)
    assert size_after(element, f"{NULL_WALL} fit=cover") == (32, 16)
    assert size_after(element, NULL_WALL, flat(128, 4, 8)) == (8, 4)


@pytest.mark.parametrize("between", ["tee", "videobox left=100", "videoflip method=clockwise",
                                     "video/x-raw,width=160,height=120"])
def test_filters_keep_the_size_for_elements_that_would_notice(between):
    with Chain(AT_WORK, f"{between} ! {NULL_WALL}") as chain:
        flow = chain.push_bytes(bytes(76800), "format=RGBx,width=160,height=120")
        assert flow == Gst.FlowReturn.OK
        assert (chain.field("width"), chain.field("height")) == (160, 120)


@pytest.mark.parametrize("settings", ["fit=contain", "fit=cover", "fit=stretch", "fit=none",
                                      "video-direction=90r"])
def test_a_shrunk_picture_lies_where_the_sink_would_put_it(shown, settings):
    frame, caps = noise(50, 76).tobytes(), "format=RGB,width=76,height=50,pixel-aspect-ratio=4/5"
    alone, filtered = (shown([frame], caps, filters, settings) for filters in ("identity", AT_WORK))
    assert np.abs(alone - filtered).max() < 0.001


@pytest.mark.parametrize("form", ["RGBA64_LE", "ARGB64", "RGBA64_BE"])
def test_sixteen_bit_codes_pass_through_a_filter_unchanged(form):
    picture = np.random.default_rng(1).integers(0, 65536, (5, 70, 3), np.uint16)
    got = through(f"hub75tonemap ! video/x-raw,format={form} ! hub75tonemap "
                  "! video/x-raw,format=RGBA64_LE", picture)
    assert np.array_equal(np.round(got * 65535), picture)
