# SPDX-License-Identifier: LGPL-2.1-or-later
"""Stills and animations of each format, seen at the pins as a browser would show them."""
import gzip
import io
import random
import re
import struct
import subprocess

import numpy as np
import pytest
from PIL import Image, ImageCms, ImageOps, PngImagePlugin

from player.audience import COLOURS, FRAME_LOG, Running, ffmpeg, frame_times, gif, play, started
from player.audience import still
from support import fuzz, run, words

LINEAR = dict(rows=16, cols=32, bit_depth=8, row_visits=1, gamma=1, dither="none")
ORANGE = (200, 120, 40)


def card():
    """A picture of the wall's size, whose four corners differ."""
    picture = Image.new("RGB", (32, 16), "white")
    picture.paste(ORANGE, (0, 0, 16, 8))
    picture.paste((60, 60, 60), (0, 8, 16, 16))
    picture.paste((40, 90, 180), (16, 0, 32, 8))
    return picture


def corners(codes):
    return np.asarray(codes, float)[2::11, 3::25, :3]


def codes_shown(folder, *names, **wall):
    """Each frame as codes from 0 to 255, by comparison with a white one."""
    white = still(folder / "white.png", "white", (32, 16))
    seen = play(folder, white, *names, wall={**LINEAR, **wall})
    assert "Skipped" not in seen.stdout, seen.stdout
    return seen.periods[1:] / seen.periods[0].max() * 255


def assert_all_show(folder, names, expected, tolerance=4):
    frames = codes_shown(folder, *names)
    assert len(frames) == len(names)
    for name, frame in zip(names, frames):
        assert np.abs(corners(frame) - corners(expected)).max() <= tolerance, (name, corners(frame))


def convert(folder, name, *flags, source="card.png"):
    run("ffmpeg", "-v", "error", "-i", source, *flags, name, cwd=folder)
    return name


def heif(folder, name, *flags, source="large.png"):
    run("heif-enc", "-q", "95", *flags, "-o", name, source, cwd=folder)
    return name


def big_tiff(path):
    pixels = card().tobytes()
    tags = {256: 32, 257: 16, 258: 8, 259: 1, 262: 2, 273: 16, 277: 3, 279: len(pixels)}
    header = struct.pack("<2sHHHQ", b"II", 43, 8, 0, 16 + len(pixels))
    entries = b"".join(struct.pack("<HHQQ", tag, 3, 1, value) for tag, value in tags.items())
    path.write_bytes(header + pixels + struct.pack("<Q", len(tags)) + entries + bytes(8))
    return path.name


def targa_without_alpha_bits(path):
    header = struct.pack("<3B9xHHBB", 0, 0, 2, 32, 16, 32, 0x20)
    path.write_bytes(header + card().tobytes("raw", "BGRX"))
    return path.name


def test_every_still_format_shows_its_colours(tmp_path):
    card().save(tmp_path / "card.png")
    large = card().resize((128, 64), Image.NEAREST)
    large.save(tmp_path / "large.png")
    names = [f"a.{suffix}" for suffix in "bmp gif pcx tga tiff ppm jp2 dds sgi".split()]
    for name in names:
        card().save(tmp_path / name)
    saved = {
        "a.webp": (large, dict(quality=95)),
        "a.ico": (card(), dict(sizes=[(32, 16), (16, 8)])),
        "progressive.jpg": (large, dict(progressive=True, quality=95)),
        "cmyk.jpg": (large.convert("CMYK"), dict(quality=95)),
        "huge.jpg": (card().resize((2403, 1201), Image.NEAREST), {}),
        "jpeg.tiff": (large, dict(compression="jpeg", quality=95)),
        "cmyk.tiff": (card().convert("CMYK"), {}),
        "palette.png": (card().quantize(4), {}),
        "misnamed.jpg": (card(), dict(format="PNG")),
        "misnamed.mp4": (card(), dict(format="WEBP", lossless=True)),
    }
    for name, (picture, options) in saved.items():
        picture.save(tmp_path / name, **options)
    names += [
        *saved,
        convert(tmp_path, "deep.png", "-pix_fmt", "rgb48be"),
        convert(tmp_path, "deep.tiff", "-pix_fmt", "rgb48le"),
        convert(tmp_path, "a.qoi"),
        convert(tmp_path, "a.ras"),
        big_tiff(tmp_path / "big.tiff"),
        targa_without_alpha_bits(tmp_path / "unused-byte.tga"),
        convert(tmp_path, "a.jxl", "-distance", "0"),
        convert(tmp_path, "a.avif", "-crf", "5", "-cpu-used", "8", source="large.png"),
        heif(tmp_path, "a.heic"),
    ]
    convert(tmp_path, "large16.png", "-pix_fmt", "rgb48be", source="large.png")
    names.append(heif(tmp_path, "deep.heic", "-b", "10", source="large16.png"))
    assert_all_show(tmp_path, names, card())


def test_sixteen_bits_are_kept(tmp_path):
    ramp = np.tile(np.arange(32, dtype=np.uint16) * 64, (16, 1))  # only 8 steps in 8 bits
    ramp[:, 31] = 65535
    Image.fromarray(ramp).save(tmp_path / "a.png")
    row = codes_shown(tmp_path, "a.png", bit_depth=12)[0, 0, :, 1]
    assert len(set(row)) == 32 and row == pytest.approx(ramp[0] / 257, abs=0.2)


@pytest.mark.parametrize("suffix", ["jpg", "png", "webp", "tiff"])
def test_all_eight_orientations_stand_upright(tmp_path, suffix):
    inverse = {6: 8, 8: 6}
    for orientation in range(1, 9):
        picture = card().resize((128, 64), Image.NEAREST)
        picture.getexif()[274] = inverse.get(orientation, orientation)
        exif = Image.Exif()
        exif[274] = orientation
        stored = Image.fromarray(np.asarray(ImageOps.exif_transpose(picture)))
        options = {} if suffix == "tiff" else {"quality": 95}
        stored.save(tmp_path / f"{orientation}.{suffix}", exif=exif, **options)
    if suffix == "jpg":
        for name, stray in ("6.jpg", b"\xff\xff"), ("8.jpg", bytes(3)):
            data = (tmp_path / name).read_bytes()
            (tmp_path / name).write_bytes(data[:20] + stray + data[20:])
    assert_all_show(tmp_path, [f"{number}.{suffix}" for number in range(1, 9)], card())


def test_transparent_parts_are_dark(tmp_path):
    picture, expected = card().resize((128, 64), Image.NEAREST).convert("RGBA"), card()
    picture.paste((0, 255, 0, 0), (0, 32, 64, 64))
    expected.paste("black", (0, 8, 16, 16))
    names = [f"a.{suffix}" for suffix in "png gif webp tiff tga".split()]
    for name in names:
        picture.save(tmp_path / name, lossless=True)
    names += [heif(tmp_path, "a.heic", source="a.png")]
    assert_all_show(tmp_path, names, expected)


def test_half_transparent_tiff_is_dimmed_once(tmp_path):
    Image.new("RGBA", (32, 16), (255, 255, 255, 128)).save(tmp_path / "plain.tiff")
    Image.new("RGBA", (32, 16), (128, 128, 128, 128)).save(tmp_path / "multiplied.tiff")
    extra_samples = struct.pack("<HHI", 338, 3, 1)
    data = (tmp_path / "multiplied.tiff").read_bytes()
    data = data.replace(extra_samples + b"\2", extra_samples + b"\1")
    (tmp_path / "multiplied.tiff").write_bytes(data)
    Image.open(tmp_path / "plain.tiff").save(tmp_path / "jpeg.tiff", compression="jpeg")
    names = ["plain.tiff", "multiplied.tiff", "jpeg.tiff"]
    assert_all_show(tmp_path, names, Image.new("RGB", (32, 16), (128, 128, 128)))


def linear_grey_profile():
    curve = b"curv" + struct.pack(">IIH2x", 0, 1, 256)
    header = struct.pack(">I4xI12s12x4s", 144 + len(curve), 2 << 24, b"mntrGRAYXYZ ", b"acsp")
    return header.ljust(128, b"\0") + struct.pack(">I4sII", 1, b"kTRC", 144, len(curve)) + curve


def test_the_curve_of_a_grey_profile_or_of_a_png_is_obeyed(tmp_path):
    def gamma(value, *more):
        chunks = PngImagePlugin.PngInfo()
        for chunk in (b"gAMA", struct.pack(">I", value)), *more:
            chunks.add(*chunk)
        return dict(pnginfo=chunks)

    files = {
        "linear.png": (55, gamma(100000)),
        "common.png": (128, gamma(45455)),
        "overruled.png": (128, gamma(100000, (b"sRGB", b"\0"))),
        "profile.png": (55, dict(icc_profile=linear_grey_profile())),
        "profile.jpg": (55, dict(icc_profile=linear_grey_profile())),
    }
    for name, (code, options) in files.items():
        Image.new("L", (32, 16), code).save(tmp_path / name, **options)
    assert_all_show(tmp_path, files, Image.new("RGB", (32, 16), (128, 128, 128)), tolerance=2)


def profile_with_red_and_blue_exchanged():
    srgb = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    return srgb.replace(b"rXYZ", b"????").replace(b"bXYZ", b"rXYZ").replace(b"????", b"bXYZ")


def test_a_colour_profile_is_obeyed(tmp_path):
    stored = Image.merge("RGB", card().resize((128, 64), Image.NEAREST).split()[::-1])
    names = ["a.png", "a.jpg", "a.webp", "a.tiff"]
    for name in names:
        options = {} if name == "a.tiff" else {"quality": 95}
        stored.save(tmp_path / name, icc_profile=profile_with_red_and_blue_exchanged(), **options)
    assert_all_show(tmp_path, [*names, heif(tmp_path, "a.heic", source="a.jpg")], card())


@pytest.mark.parametrize("suffix", ["gif", "png", "webp"])
def test_animations_keep_their_times_as_in_a_browser(tmp_path, suffix):
    colours = ["red", "lime", "blue", "white"]
    name = gif(tmp_path / f"a.{suffix}", colours, [20, 10, 0, 130], loop=1, lossless=True)
    seen = play(tmp_path, "--duration=0.4", name, env=FRAME_LOG)
    one_round = [(0, 20), (20, 100), (120, 100), (220, 130)]
    assert frame_times(seen.stdout) == one_round + [(350 + at, ms) for at, ms in one_round]
    assert set(seen.colours) <= set(colours) and len(set(seen.colours)) > 1


def test_an_animated_avif_moves_and_has_transparency(tmp_path):
    first, second = Image.new("RGBA", (64, 32), "red"), Image.new("RGBA", (64, 32), "blue")
    second.paste((0, 255, 0, 0), (0, 0, 32, 32))
    first.save(tmp_path / "1.png")
    second.save(tmp_path / "2.png")
    flags = "-r 4 -i %d.png -map 0 -map 0 -filter:1 alphaextract -cpu-used 8 -crf 5 a.avif"
    run("ffmpeg", "-v", "error", *flags.split(), cwd=tmp_path)
    frames = codes_shown(tmp_path, "a.avif")
    assert frames[:, 8, [3, 28]] == pytest.approx(
        np.array([[[255, 0, 0], [255, 0, 0]], [[0, 0, 0], [0, 0, 255]]]), abs=6
    )


@pytest.mark.parametrize("suffix", ["gif", "png", "webp"])
def test_an_animation_that_is_cut_short_plays_its_whole_frames(tmp_path, suffix):
    path = gif(tmp_path / f"a.{suffix}", ["red", "lime", "blue"], 250, lossless=True)
    path.write_bytes(path.read_bytes()[: -24 if suffix == "png" else -10])
    assert play(tmp_path, path).colours[:2] == ["red", "lime"]


def test_stills_with_small_damage_are_shown(tmp_path):
    pixels = np.array(card().resize((256, 128), Image.NEAREST))
    pixels[112:] = np.random.default_rng(1).integers(0, 256, (16, 256, 3))

    def saved(kind, **options):
        Image.fromarray(pixels).save(file := io.BytesIO(), kind, **options)
        return file.getvalue()

    png, jpeg = saved("PNG"), saved("JPEG", quality=95)
    exif = Image.Exif()
    exif[274] = 1
    thumbnail = still(tmp_path / "small.jpg", "lime").read_bytes()
    files = {
        "no-end.png": png[:-12],
        "cut.png": png[:-600],
        "checksum.png": png[:-13] + bytes([png[-13] ^ 1]) + png[-12:],
        "trailer.png": png + b"some text that a program left here",
        "no-end.jpg": jpeg[:-2],
        "cut.jpg": jpeg[:-600],
        "trailer.jpg": jpeg + b"MotionPhoto_Data" + jpeg,
        "phone.jpg": saved("JPEG", quality=95, exif=exif) + (b"Dual_Shot" + jpeg) * 2,
        "preview.jpg": jpeg + thumbnail,
        "two-views.mpo": saved("MPO", save_all=True, append_images=[Image.new("RGB", (256, 128))]),
        "cut.gif": saved("GIF", interlace=False)[:-600],
        "cut.webp": saved("WEBP", lossless=True)[:-600],
    }
    for name, data in files.items():
        (tmp_path / name).write_bytes(data)
    frames = codes_shown(tmp_path, *files)
    assert len(frames) == len(files)
    for name, frame in zip(files, frames):
        assert frame[2, 3] == pytest.approx(ORANGE, abs=4), name
        assert frame[10, 28] == pytest.approx((255, 255, 255), abs=4), name


def svg(attributes, body):
    return f'<svg xmlns="http://www.w3.org/2000/svg" {attributes}>{body}</svg>'


def test_svg_is_drawn_at_the_size_of_the_wall(tmp_path):
    """A line that is one LED wide is sharp only if nothing is scaled."""
    line = '<rect x="{0}%" width="3.125%" height="100%" fill="#fff"/>'.format(5 * 3.125)
    plain = svg('width="4" height="2"', line)
    files = {
        "small.svg": plain.encode(),
        "vast.svg": svg('width="200000" height="100000"', line).encode(),
        "view-box.svg": svg('viewBox="0 0 2 1"', line).encode(),
        "millimetres.svg": svg('width="20mm" height="10mm" viewBox="0 0 8 4"', line).encode(),
        "no-size.svg": svg("", line).encode(),
        "nested.svg": svg('width="4" height="2"', f"<svg>{line}</svg>" + "<g/>" * 3000).encode(),
        "comment": f'<?xml version="1.0"?><!-- {"x" * 9000} -->{plain}'.encode("utf-8-sig"),
        "wide.svg": plain.encode("utf-16"),
        "packed.svgz": gzip.compress(plain.encode()),
    }
    for name, data in files.items():
        (tmp_path / name).write_bytes(data)
    frames = codes_shown(tmp_path, *files)
    assert len(frames) == len(files)
    for name, frame in zip(files, frames):
        assert frame[8, :, 0] == pytest.approx(255 * (np.arange(32) == 5), abs=2), name


@pytest.mark.parametrize("fit, lit", [("contain", 16), ("cover", 32), ("stretch", 32), ("none", 4)])
def test_svg_follows_the_fit(tmp_path, fit, lit):
    square = svg('width="4" height="4"', '<rect width="4" height="4" fill="#fff"/>')
    (tmp_path / "a.svg").write_text(square)
    assert (codes_shown(tmp_path, "a.svg", fit=fit)[0, 8, :, 0] > 250).sum() == lit


def frame_bytes(colour, kind):
    Image.new("RGB", (64, 48), colour).save(file := io.BytesIO(), kind)
    return file.getvalue()


@pytest.mark.parametrize("kind", ["JPEG", "PNG", "PPM"])
def test_a_run_of_pictures_in_a_file_is_video(tmp_path, kind):
    frames = [frame_bytes(colour, kind) for colour in ["red"] * 5 + ["blue"] * 5]
    (tmp_path / "run").write_bytes(b"".join(frames))
    seen = play(tmp_path, "--duration=1000", "run", env=FRAME_LOG)
    assert frame_times(seen.stdout) == [(40 * number, 40) for number in range(1, 10)]
    assert seen.colours == ["red", "blue"]


def test_stray_bytes_or_an_animation_do_not_stop_a_run(tmp_path):
    frames = [frame_bytes(colour, "JPEG") for colour in ["red"] * 2 + ["lime"] * 4]
    (tmp_path / "webcam").write_bytes(b"\x12\x34".join(frames))
    files = still(tmp_path / "a.png", "blue", (15, 9)), gif(tmp_path / "b.png", COLOURS[6:], 20)
    (tmp_path / "joined").write_bytes(b"".join(file.read_bytes() for file in files))
    seen = play(tmp_path, "webcam", "joined", timeout=60)
    assert seen.colours[:3] == ["red", "lime", "blue"] and seen.colours[-1] == "white"


def test_jpegs_in_a_pipe_are_shown_as_they_arrive(tmp_path):
    command = ["hub75-play", "fd://0", "backend=null", "show-stats=true", *words(LINEAR)]
    with Running(tmp_path, *command, stdin=subprocess.PIPE) as player:
        noise = ffmpeg(tmp_path / "a.jpg", "testsrc=s=320x240", "-frames", "1").read_bytes()
        for count, damage in enumerate([b"", b"", noise[:20] + b"\r\n"], 1):
            player.process.stdin.write(damage + noise)
            player.process.stdin.flush()
            player.wait_for(lambda: f"frames=(guint64){count}," in player.output)
        player.process.stdin.close()
        assert player.process.wait(60) == 0 and started(player.output) == ["fd://0"]


def test_a_picture_that_cannot_be_read_is_named_by_its_format(tmp_path):
    card().resize((128, 64)).save(tmp_path / "large.png")
    whole = (tmp_path / heif(tmp_path, "whole.heic")).read_bytes()
    header = struct.pack(">4sIIBB", b"qoif", 20000, 20, 3, 0)
    files = {
        "a": (whole[:100], "HEIC .* is damaged"),
        "b": (b"RIFF\x20\0\0\0WEBPVP8 " + bytes(30), "WebP picture is damaged"),
        "c": (b"<svg><g></svg>", "SVG picture is damaged"),
        "d": (header + bytes(100), "16384 pixels a side"),
    }
    for name, (data, _) in files.items():
        (tmp_path / name).write_bytes(data)
    output = play(tmp_path, *files, check=False).stdout
    for name, (_, reason) in files.items():
        assert re.search(f"Skipped {name}: .*{reason}", output), output


@pytest.mark.slow
def test_no_damaged_picture_stops_the_list(tmp_path):
    card().resize((128, 64)).save(tmp_path / "large.png")
    card().save(tmp_path / "card.png")
    (tmp_path / "a.svg").write_text(svg('width="4" height="2"', '<circle r="2" fill="#fff"/>'))
    names = ["a.svg", heif(tmp_path, "a.heic"), convert(tmp_path, "a.avif", "-cpu-used", "8")]
    names += [convert(tmp_path, f"a.{kind}") for kind in "bmp ico jpg jxl qoi tiff webp".split()]
    for kind in "gif", "png", "webp":
        names.append(gif(tmp_path / f"b.{kind}", ["red", "blue"], 20).name)
    chance = random.Random(13)
    (tmp_path / "damaged").mkdir()
    for number, name in enumerate(names * 20):
        data = bytearray((tmp_path / name).read_bytes())
        if number % 3:
            data[chance.randrange(len(data))] ^= 1 << chance.randrange(8)
        else:
            data = data[: chance.randrange(len(data))]
        (tmp_path / "damaged" / f"{number}{name}").write_bytes(data)
    output = run("hub75-play", "--mute", "--duration=0.05", "--timeout=5", "damaged", "card.png",
                 "backend=null", *words(LINEAR), cwd=tmp_path, timeout=600).stdout
    assert started(output)[-1] == "card.png"
    assert len(set(re.findall(r"damaged/(\d+)", output))) == 20 * len(names)


@pytest.mark.slow
def test_fuzz_the_structure_of_pictures(tmp_path):
    seeds = [frame_bytes("red", kind) for kind in ("JPEG", "PNG", "TIFF")] + [b"P5 1 1 255 x"]
    assert "Done" in fuzz("tests/player/fuzz-picture", seeds, tmp_path)
