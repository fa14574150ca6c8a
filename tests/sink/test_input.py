# SPDX-License-Identifier: LGPL-2.1-or-later
"""Whatever a decoder or a camera gives comes out right."""
import numpy as np
import pytest
from PIL import Image

from support import gst, launch, refusal, run, to_light
from support.pins import raw_source, scope, show
from support.playing import Playing

SMALL = dict(rows=16, cols=32, row_visits=1, bit_depth=12, dither="none")
RANDOM = np.random.default_rng(1).integers(0, 256, (16, 32, 3), dtype=np.uint8)


def formats():
    factory = gst().ElementFactory.find("videoconvert")
    offered = factory.get_static_pad_templates()[0].get_caps().to_string()
    return offered.split("{")[1].split("}")[0].replace("(string)", "").replace(",", " ").split()


@pytest.fixture(scope="module")
def seen(tmp_path_factory):
    """Shows something on a small panel, and gives the light with 1 for white."""
    folder = tmp_path_factory.mktemp("input")
    white = show(folder, np.full((16, 32, 3), 255, np.uint8), **SMALL).light.max()

    def look(source, every=False, **properties):
        result = show(folder, source, **{**SMALL, **properties})
        assert not result.faults
        return (result.periods if every else result.light) / white

    look.white = white
    return look


def near(light, codes, levels=0.6):
    return np.abs(light - to_light(np.asarray(codes) / 255)).max() <= levels / 4095


@pytest.mark.parametrize("name", formats())
def test_every_format_has_true_black_white_and_colour(seen, tmp_path, name):
    colours = np.array([[0, 0, 0], [255, 255, 255], [204, 102, 0], [51, 102, 204]], np.uint8)
    picture = np.repeat(np.repeat(colours[None], 64, 0), 32, 1)
    light = seen(
        f"{raw_source(tmp_path, picture)} ! videoconvert dither=none ! video/x-raw,format={name}"
    )[8, 4::8]
    expected = to_light(colours / 255)
    # The converter before the sink itself misses black and white in deep formats by a little.
    assert light[0].max() <= 0.001 and light[1].min() >= 0.975
    if name.startswith("GRAY"):
        assert np.ptp(light, axis=1).max() == 0 and 0 < light[2, 0] < 1
    else:
        assert np.abs(light - expected).max() < (
            0.04 if name in ("RGB15", "BGR15", "RGB16", "BGR16") else 0.025
        )


@pytest.mark.parametrize(
    "name, bits, colorimetry, black, white",
    [
        ("i420", 8, "bt709", 16, 235),
        ("i420", 8, "1:4:0:0", 0, 255),
        ("i420-10le", 10, "bt709", 64, 940),
        ("i420-10be", 10, "bt2020", 64, 940),
    ],
)
def test_black_is_off_and_white_is_full(seen, tmp_path, name, bits, colorimetry, black, white):
    kind = np.uint8 if bits == 8 else ">u2" if name.endswith("be") else "<u2"
    planes = [np.full(320 * 160 * 3 // 2, 1 << bits - 1, kind) for _ in range(2)]
    planes[0][: 320 * 160], planes[1][: 320 * 160] = black, white
    (tmp_path / "yuv").write_bytes(b"".join(plane.tobytes() for plane in planes))
    light = seen(
        f"filesrc location={tmp_path}/yuv ! rawvideoparse width=320 height=160 format={name} "
        f"! capssetter caps=video/x-raw,colorimetry=(string){colorimetry}",
        every=True,
        dither="spatial",
    )
    assert (light[0] == 0).all() and (light[1] == 1).all()


def test_deep_input_keeps_its_depth(seen):
    ramp = (60000 + 10 * np.arange(512)).astype(np.uint16).reshape(16, 32)
    light = seen(np.dstack([ramp] * 3))
    assert len(np.unique(light)) == 512 and near(light[..., 0], ramp / 257)


def test_the_last_halving_averages_light(seen):
    chequer = (np.indices((32, 64)).sum(0) % 2 * 255).astype(np.uint8)
    assert np.abs(seen(np.dstack([chequer] * 3)) - 0.5).max() < 0.001


@pytest.mark.parametrize("name", ["I420", "RGBx", "P010_10LE"])
def test_fine_detail_does_not_alias(seen, tmp_path, name):
    # Waves from 4 to 24 pixels long, all far too fine for LEDs that are 60 apart.
    waves = (128 + 100 * np.sin(2 * np.pi * np.cumsum(1 / np.linspace(4, 24, 1920)))).astype(
        np.uint8
    )
    picture = np.broadcast_to(waves[None, :, None], (960, 1920, 3))
    light = seen(f"{raw_source(tmp_path, picture)} ! videoconvert ! video/x-raw,format={name}")
    assert np.ptp(light[:, 1:-1], axis=1).max() < 0.02


def test_chroma_stays_as_fine_as_the_wall(seen, tmp_path):
    stripes = np.tile(
        np.repeat(np.array([[200, 80, 80], [80, 80, 200]], np.uint8), 10, 0), (160, 16, 1)
    )
    light = seen(f"{raw_source(tmp_path, stripes)} ! videoconvert ! video/x-raw,format=I420")
    assert (light[:, 0::2, 0] > 2 * light[:, 0::2, 2]).all() and (
        light[:, 1::2, 2] > 2 * light[:, 1::2, 0]
    ).all()


@pytest.mark.parametrize("scale", [1, 3])
def test_alpha_is_laid_over_black(seen, scale):
    picture = np.full((16 * scale, 32 * scale, 4), 255, np.uint8)
    picture[:, : 12 * scale, 3], picture[:, 12 * scale:24 * scale, 3] = 0, 128
    assert near(seen(picture)[:, [4, 18, 28], 1], [0, 128, 255], levels=2)


TURNS = {
    "rotate-90": lambda p: np.rot90(p, -1),
    "rotate-180": lambda p: np.rot90(p, 2),
    "rotate-270": np.rot90,
    "flip-rotate-0": np.fliplr,
    "flip-rotate-180": np.flipud,
    "flip-rotate-270": lambda p: p.transpose(1, 0, 2),
    "flip-rotate-90": lambda p: np.rot90(p, 2).transpose(1, 0, 2),
}


@pytest.mark.parametrize("tag", TURNS)
@pytest.mark.parametrize("deep", [False, True])
def test_orientation_tags_are_obeyed_as_videoflip_does(seen, tmp_path, tag, deep):
    picture = RANDOM if TURNS[tag](RANDOM).shape == RANDOM.shape else RANDOM.reshape(32, 16, 3)
    inject = f"taginject tags=image-orientation={tag}"
    flipped = seen(
        f"{raw_source(tmp_path, picture)} ! {inject} ! videoflip video-direction=auto",
        video_direction="identity",
    )
    ours = seen(
        f"{raw_source(tmp_path, picture.astype(np.uint16) * 257 if deep else picture)} ! {inject}"
    )
    assert np.abs(ours - flipped).max() < 1.1 / 4095 and not near(
        ours, picture.reshape(ours.shape), 99
    )


def test_video_direction_overrides_the_tag(seen, tmp_path):
    source = f"{raw_source(tmp_path, RANDOM)} ! taginject tags=image-orientation=rotate-90"
    assert near(seen(source, video_direction="180"), np.rot90(RANDOM, 2))


def test_fits(seen):
    small = RANDOM[:8, :8]
    bars = np.zeros((16, 32, 3))
    bars[:, 8:24] = small.repeat(2, 0).repeat(2, 1)
    assert near(seen(small), bars)
    assert near(seen(small, fit="cover"), small[2:6].repeat(4, 0).repeat(4, 1))
    assert near(seen(small, fit="stretch"), small.repeat(2, 0).repeat(4, 1))
    assert near(seen(small, fit="none"), np.pad(small, ((4, 4), (12, 12), (0, 0))))
    assert near(seen(np.pad(RANDOM, ((3, 3), (5, 5), (0, 0))), fit="none"), RANDOM)


def test_pixel_aspect_ratio(seen, tmp_path):
    source = raw_source(tmp_path, RANDOM[:, :16]) + " pixel-aspect-ratio=2/1"
    assert near(seen(source), RANDOM[:, :16].repeat(2, 1))


def test_padded_rows(seen, tmp_path):
    np.pad(RANDOM, ((0, 0), (0, 5), (0, 0)), constant_values=255).tofile(tmp_path / "rgb")
    assert near(
        seen(
            f"filesrc location={tmp_path}/rgb ! rawvideoparse width=32 height=16 format=rgb "
            "plane-strides=<111> frame-size=1776"
        ),
        RANDOM,
    )


@pytest.mark.parametrize(
    "size", ["width=1,height=1", "width=16384,height=2", "width=3,height=4001"]
)
def test_extreme_sizes(seen, size):
    assert (
        seen(
            f"videotestsrc num-buffers=1 pattern=white ! video/x-raw,format=I420,{size}",
            fit="stretch",
        )
        == 1
    ).all()


def test_larger_video_is_refused():
    assert "could not link" in refusal("videotestsrc ! video/x-raw,width=16385 ! hub75sink")


@pytest.mark.parametrize("rate, frames", [("0/1", 1), ("1000/1", 5)])
def test_each_frame_gets_one_period(seen, rate, frames):
    light = seen(
        f"hub75testsrc pattern=pixel speed=1000 num-buffers=5 ! video/x-raw,framerate={rate}",
        every=True,
    )
    assert [tuple(np.flatnonzero(period[..., 0])) for period in light] == [
        (x,) for x in range(frames)
    ]


def test_caps_may_change_in_mid_stream(seen, tmp_path):
    capture = tmp_path / "capture.vcd"
    with Playing(
        "appsrc name=src ! hub75sink rows=16 cols=32 row-visits=1 bit-depth=12 dither=none "
        f"capture={capture}"
    ) as playing:
        playing.push(RANDOM, "video/x-raw,format=RGB,width=32,height=16,framerate=0/1")
        playing.push(
            bytes([128]) * 20000, "video/x-raw,format=GRAY8,width=200,height=100,framerate=5/1"
        )
        playing.push(RANDOM, "video/x-raw,format=BGR,width=32,height=16,framerate=0/1")
        playing["src"].emit("end-of-stream")
        playing.finish()
    first, second, third = scope(capture, **SMALL).periods / seen.white
    assert near(first, RANDOM) and near(second, 128) and near(third, RANDOM[..., ::-1])


def test_generators_render_at_the_walls_size():
    output = launch(
        "videotestsrc num-buffers=1 ! hub75sink backend=null chain=3 parallel=2", "-v"
    ).stdout
    assert (
        "format=(string)RGBx" in output
        and "width=(int)192" in output
        and "height=(int)128" in output
    )


def test_a_buffer_that_is_too_short_is_an_error():
    with Playing("appsrc name=src ! hub75sink backend=null") as playing:
        playing.push(bytes(100), "video/x-raw,format=RGB,width=32,height=16,framerate=0/1")
        assert "100 bytes" in playing.message(gst().MessageType.ERROR).parse_error()[0].message


@pytest.mark.parametrize("turn", [0, 90])
def test_a_film_with_sound_plays_through_playbin(tmp_path, turn):
    picture = np.asarray(Image.fromarray(RANDOM[:3, :4]).resize((640, 640), Image.BICUBIC))
    Image.fromarray(picture).save(tmp_path / "still.png")
    run(
        "ffmpeg",
        "-loop",
        "1",
        "-r",
        "10",
        "-i",
        "still.png",
        "-f",
        "lavfi",
        "-i",
        "sine",
        "-t",
        "0.3",
        "-crf",
        "5",
        "-vf",
        "scale=out_color_matrix=bt709,format=yuv420p",
        "-colorspace",
        "bt709",
        "-c:v",
        "libx264",
        "upright.mp4",
        cwd=tmp_path,
    )
    turning = (
        ["-display_rotation", turn, "-i", "upright.mp4"]
        if "display_rotation" in run("ffmpeg", "-h", "full").stdout
        else ["-i", "upright.mp4", "-metadata:s:v", f"rotate={turn}"]
    )
    run("ffmpeg", *turning, "-c", "copy", "clip.mp4", cwd=tmp_path)
    run(
        "gst-launch-1.0",
        "playbin",
        f"uri=file://{tmp_path}/clip.mp4",
        "audio-sink=fakesink",
        f"video-sink=hub75sink sync=false capture={tmp_path}/capture.vcd",
        env={"GST_DEBUG": "hub75sink:5,GST_EVENT:4", "GST_DEBUG_FILE": f"{tmp_path}/log"},
    )
    # From the log, since gst-launch-1.0 -v sometimes leaves caps out under playbin.
    output = (tmp_path / "log").read_text(errors="replace")
    arrived = [line for line in output.splitlines() if " showing video/" in line]
    assert "audio/x-raw" in output and "I420" in arrived[0] and "width=(int)640" in arrived[0]
    result = scope(tmp_path / "capture.vcd")
    assert len(result.periods) == 3 and not result.faults
    decoded = np.asarray(Image.open(tmp_path / "capture.vcd.png"), float)
    expected = np.rot90(picture, turn // 90).reshape(64, 10, 64, 10, 3).mean((1, 3))
    assert np.abs(decoded - expected).mean() < 2
