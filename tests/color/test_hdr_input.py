# SPDX-License-Identifier: LGPL-2.1-or-later
"""HDR10 and HLG, against BT.2100's formulas and against ffmpeg."""
import numpy as np
import pytest

from color.formulas import FROM_2020, LUMINANCE_2020, bt2390, from_hlg, from_pq, to_pq
from color.harness import Chain, Gst, ffmpeg, flat, through
from support import launch, run, to_light
from support.pins import scope, show

PQ, HLG = "colorimetry=1:1:14:7", "colorimetry=1:1:15:7"  # full-range RGB, BT.2020
WIDTH, HEIGHT = 128, 32


def mastered(nits):
    return ("mastering-display-info=(string)"
            f"35400:14600:8500:39850:6550:2300:15635:16450:{nits * 10000}:1")


def deep(coded):
    return np.round(coded * 65535).astype(np.uint16)


def yuv10(coded):
    """[y, x, RGB] as limited-range BT.2020 planes of full size, and the RGB that they hold."""
    luma = coded @ LUMINANCE_2020
    planes = np.round([64 + 876 * luma, 512 + 896 * (coded[..., 2] - luma) / 1.8814,
                       512 + 896 * (coded[..., 0] - luma) / 1.4746])
    luma = (planes[0] - 64) / 876
    red, blue = luma + 1.4746 * (planes[2] - 512) / 896, luma + 1.8814 * (planes[1] - 512) / 896
    green = (luma - 0.2627 * red - 0.0593 * blue) / 0.678
    return planes.astype("<u2"), np.clip(np.dstack([red, green, blue]), 0, 1)


def patches(top, grey=False):
    """Random colours, each 2x2 pixels, so that chroma subsampling loses nothing."""
    colours = np.random.default_rng(2).uniform(0, top, (HEIGHT // 2, WIDTH // 2, 1 if grey else 3))
    return np.broadcast_to(colours, (*colours.shape[:2], 3)).repeat(2, 0).repeat(2, 1)


def play_planes(elements, planes, colorimetry, form="I420_10LE"):
    luma, chroma = planes[0], planes[1:, ::2, ::2]
    data = {"I420_10LE": luma.tobytes() + chroma.tobytes(),
            "I422_10LE": luma.tobytes() + planes[1:, :, ::2].tobytes(),
            "Y444_10LE": planes.tobytes(),
            "P010_10LE": (luma << 6).tobytes() + (np.moveaxis(chroma, 0, 2) << 6).tobytes()}[form]
    with Chain(elements) as chain:
        caps = f"format={form},width={WIDTH},height={HEIGHT},colorimetry={colorimetry}"
        assert chain.push_bytes(data, caps) == Gst.FlowReturn.OK
        assert chain.field("colorimetry") == "sRGB"
        return to_light(chain.result()[..., :3])


def mapped(light, nits=1000):
    return bt2390(np.maximum(light @ FROM_2020.T, 0), nits / 203)


@pytest.mark.parametrize("form", ["I420_10LE", "I422_10LE", "Y444_10LE", "P010_10LE"])
@pytest.mark.parametrize("name, decode, top", [("pq", from_pq, 0.75), ("hlg", from_hlg, 1)])
def test_ten_bit_yuv_is_decoded_and_mapped_with_no_settings(form, name, decode, top):
    planes, coded = yuv10(patches(top))
    light = play_planes("hub75tonemap", planes, f"bt2100-{name}", form)
    error = np.abs(light - mapped(decode(coded)))
    # The gamut matrix takes differences of values up to five times white, each good to 0.1 %.
    assert error.max() < 0.002 and error.mean() < 0.0002


@pytest.mark.parametrize("metadata, nits", [
    ("", 1000),
    (mastered(4000), 4000),
    (mastered(4000) + ",content-light-level=(string)600:200", 600),
    (mastered(2000) + ",content-light-level=(string)0:0", 2000),
    (mastered(2000) + ",content-light-level=(string)9000:200", 2000),
    (mastered(0), 1000),
])
def test_metadata_sets_the_peak(metadata, nits):
    coded = deep(patches(1, grey=True))
    with Chain("hub75tonemap") as chain:
        light = to_light(chain.push(coded, f"{PQ},{metadata}".strip(",")))
        assert "mastering" not in chain.last.get_current_caps().to_string()
    assert np.abs(light - mapped(from_pq(coded / 65535), nits)).max() < 1e-3


@pytest.mark.parametrize("operator", ["reinhard", "hable", "bt2390"])
def test_the_peak_just_reaches_white(operator):
    coded = deep(to_pq(np.array([[[1500] * 3, [2000] * 3]]) / 203))
    light = to_light(through(f"hub75tonemap operator={operator}", coded, f"{PQ},{mastered(2000)}"))
    assert light[0, 0, 0] < 0.9995 < light[0, 1, 0]


@pytest.mark.parametrize("first", ["hub75motionblur", "hub75dither bits=16"])
def test_other_filters_map_hdr_too_so_it_is_mapped_once_in_any_order(first):
    coded = deep(patches(1))
    alone = to_light(through("hub75tonemap", coded, HLG))
    assert np.abs(to_light(through(f"{first} ! hub75tonemap", coded, HLG)) - alone).max() < 1e-3


def test_asking_for_hdr_output_is_refused():
    with Chain(f"hub75tonemap ! video/x-raw,{PQ}") as chain:
        flow = chain.push_bytes(bytes(8), f"format=RGBA64_LE,width=1,height=1,{PQ}")
        assert flow == Gst.FlowReturn.ERROR
        assert "hands on SDR video" in chain.messages(Gst.MessageType.ERROR)[0]


def by_ffmpeg(planes, curve, folder, transfer="smpte2084"):
    return to_light(ffmpeg(
        planes.tobytes(), (WIDTH, HEIGHT), "yuv444p10le",
        f"zscale=tin={transfer}:pin=bt2020:min=bt2020nc:rin=tv:t=linear:npl=203:p=bt709:m=gbr"
        f":agamma=0,format=gbrpf32le,tonemap={curve}:desat=0:peak={1000 / 203},"
        "zscale=t=iec61966-2-1:r=pc:agamma=0,format=gbrp16le", folder))


@pytest.mark.parametrize("coding, ours, theirs, grey", [
    ("pq", "bt2390 level=1", "none", False),
    ("pq", "hable", "hable", True),
    ("hlg", "bt2390 level=1", "none", False),
])
def test_hdr_agrees_with_ffmpeg(coding, ours, theirs, grey, tmp_path):
    top, transfer = {"pq": (0.75, "smpte2084"), "hlg": (1, "arib-std-b67")}[coding]
    planes, _ = yuv10(patches(top, grey))
    light = play_planes(f"hub75tonemap operator={ours}", planes, f"bt2100-{coding}")
    error = np.abs(light - by_ffmpeg(planes, theirs, tmp_path, transfer))
    print(f"{ours}: at most {error.max():.5f}, mean {error.mean():.5f}")
    assert error.max() < 0.002


def test_in_colours_only_the_strongest_channel_agrees_with_ffmpeg(tmp_path):
    """ffmpeg puts the strongest channel through the curve and scales the others with it."""
    planes, _ = yuv10(patches(0.68))
    ours = play_planes("hub75tonemap operator=hable", planes, "bt2100-pq")
    theirs = by_ffmpeg(planes, "hable", tmp_path)
    print(f"strongest {np.abs(ours.max(2) - theirs.max(2)).max():.5f}, "
          f"others up to {(ours - theirs).max():.5f}")
    assert np.abs(ours.max(2) - theirs.max(2)).max() < 0.002
    assert (ours - theirs).min() > -0.002


@pytest.fixture(scope="module")
def hdr10_file(tmp_path_factory):
    """A grey of 300 cd/m2 that was mastered for 4000, and the light that it should give."""
    folder = tmp_path_factory.mktemp("hdr10")
    planes, coded = yuv10(np.full((HEIGHT, WIDTH, 3), to_pq(300 / 203)))
    planes.tofile(folder / "in.raw")
    run("ffmpeg", "-v", "error", "-f", "rawvideo", "-pix_fmt", "yuv444p10le", "-s",
        f"{WIDTH}x{HEIGHT}", "-i", "in.raw", "-pix_fmt", "yuv420p10le", "-c:v", "libx265",
        "-vf", "setparams=color_primaries=bt2020:color_trc=smpte2084:colorspace=bt2020nc",
        "-color_primaries", "bt2020", "-color_trc", "smpte2084", "-colorspace", "bt2020nc",
        "-x265-params", "lossless=1:pools=none:log-level=error:master-display=G(13250,34500)"
        "B(7500,3000)R(34000,16000)WP(15635,16450)L(40000000,50)", "hdr.mp4", cwd=folder)
    return folder / "hdr.mp4", mapped(from_pq(coded), 4000)[0, 0, 0]


def test_an_hdr10_file_plays_straight_from_decodebin(hdr10_file, tmp_path):
    clip, wanted = hdr10_file
    launch(f"filesrc location={clip} ! decodebin ! hub75tonemap ! filesink location=out.raw",
           cwd=tmp_path)
    red = np.fromfile(tmp_path / "out.raw", "<u2")[0]
    assert to_light(red / 65535) == pytest.approx(wanted, abs=0.001)


@pytest.mark.parametrize("filters", ["", "hub75tonemap ! "])
def test_playbin_shows_an_hdr10_file_tone_mapped_once(hdr10_file, filters, tmp_path):
    clip, wanted = hdr10_file
    wall = dict(rows=16, cols=32, row_visits=1, bit_depth=12, dither="none", fit="stretch")
    white = show(tmp_path, flat(255), **wall).light.max()
    words = " ".join(f"{name.replace('_', '-')}={value}" for name, value in wall.items())
    run("gst-launch-1.0", "playbin", f"uri={clip.as_uri()}",
        f"video-sink={filters}hub75sink {words} capture={tmp_path}/film.vcd")
    light = scope(tmp_path / "film.vcd", rows=16, cols=32).light / white
    assert np.abs(light - wanted).max() < 0.001
