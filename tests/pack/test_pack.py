# SPDX-License-Identifier: LGPL-2.1-or-later
"""hub75pack, judged by the bytes that it writes."""
import ast
import shutil

import numpy as np
import pytest
from PIL import Image

from support import gst, launch, reference, refusal, run, to_light
from support.pins import grey_codes, raw_source

SIGNAL_BITS = [(4, 6, 7), (0, 1, 3)]


def pack(folder, source, settings=""):
    start = source if isinstance(source, str) else raw_source(folder, source)
    launch(f"{start} ! hub75pack {settings} ! filesink location={folder}/out")
    return (folder / "out").read_bytes()


def levels(packed, width=64, height=32, depth=6):
    """[picture, y, x, colour]: the scans for which the firmware lights each LED."""
    planes = np.frombuffer(packed, np.uint8).reshape(-1, depth, height // 2, width).astype(int)
    assert not (planes & 0b00100100).any()
    scans = 2 ** np.arange(depth)[::-1, None, None]
    return np.concatenate([np.stack([((planes >> bit & 1) * scans).sum(1) for bit in half], -1)
                           for half in SIGNAL_BITS], 1)


def noise(*shape):
    return np.random.default_rng(1).integers(0, 256, shape, np.uint8)


def truncated(codes, depth=6):
    return np.floor(255 * (codes / 255) ** 2.8 + 0.5).astype(int) >> (8 - depth)


def test_it_writes_what_the_firmwares_script_writes(tmp_path):
    packed = pack(tmp_path, f"filesrc location={reference('vectors/hub75esp-64x32.png')} ! pngdec")
    assert packed == reference("vectors/hub75esp-64x32-6bit.planes").read_bytes()


def test_it_writes_what_the_script_writes_for_the_larger_panel(tmp_path):
    picture = np.array(Image.open(reference("vectors/hub75esp-64x32.png")).convert("RGB"))
    picture = np.pad(picture.repeat(2, 0).repeat(2, 1)[1:-1, 1:-1], ((1, 1), (1, 1), (0, 0)))
    assert (pack(tmp_path, picture, "width=128 height=64")
            == reference("vectors/hub75esp-128x64-6bit-edges.planes").read_bytes())


@pytest.mark.parametrize("width, height, depth",
                         [(64, 32, 6), (1, 2, 1), (37, 10, 5), (128, 64, 3), (33, 128, 8)])
def test_every_picture_is_packed_and_alpha_is_dropped(tmp_path, width, height, depth):
    pictures = noise(3, height, width, 4)
    packed = pack(tmp_path, pictures, f"width={width} height={height} depth={depth}")
    assert np.array_equal(levels(packed, width, height, depth), truncated(pictures[..., :3], depth))


@pytest.mark.parametrize("layout", ["GRAY8", "BGRx", "GBR"])
def test_every_code_is_on_the_scripts_curve(tmp_path, layout):
    picture = grey_codes(64, 32)
    picture[..., 0].tofile(tmp_path / "codes")
    packed = pack(tmp_path, f"filesrc location={tmp_path}/codes ! rawvideoparse format=gray8 "
                  "width=64 height=32" if layout == "GRAY8" else
                  f"{raw_source(tmp_path, picture)} ! videoconvert ! video/x-raw,format={layout}",
                  "depth=8")
    assert np.array_equal(levels(packed, depth=8)[0], truncated(picture, 8))


def test_a_phones_video_is_turned_upright(tmp_path):
    picture = noise(64, 32, 3)
    packed = pack(tmp_path,
                  f"{raw_source(tmp_path, picture)} ! taginject tags=image-orientation=rotate-90")
    assert np.array_equal(levels(packed)[0], truncated(np.rot90(picture, -1)))


def test_nearest_rounds_the_chosen_curve(tmp_path):
    picture = grey_codes(64, 32)
    assert np.array_equal(levels(pack(tmp_path, picture, "gamma=0 rounding=nearest"))[0],
                          np.round(to_light(picture / 255) * 63))


def test_dither_keeps_the_shadows_that_truncation_loses(tmp_path):
    codes = np.array([0, 20, 40, 55, 130, 255], np.uint8)
    pictures = np.broadcast_to(codes[:, None, None, None], (6, 64, 64, 3))
    assert not levels(pack(tmp_path, pictures[:4], "height=64"), height=64).any()
    shown = levels(pack(tmp_path, pictures, "height=64 rounding=dither"), height=64)
    assert shown.mean((1, 2, 3)) == pytest.approx(63 * (codes / 255) ** 2.8, abs=0.002)
    assert np.ptp(shown, (1, 2, 3)).tolist() == [0, 1, 1, 1, 1, 0]


@pytest.mark.parametrize("caps, lit", [
    ("format=I420,width=320,height=320", np.s_[:, 16:48]),
    ("format=NV12,width=640,height=160", np.s_[8:24, :]),
    ("format=YUY2,width=100,height=100,pixel-aspect-ratio=2/1", np.s_[:, :]),
    ("format=BGRx,width=1,height=1", np.s_[:, 16:48]),
    ("format=I420,width=320,height=160,interlace-mode=interleaved", np.s_[:, :]),
])
def test_any_video_is_fitted_between_black_bars(tmp_path, caps, lit):
    shown = levels(pack(tmp_path, f"videotestsrc pattern=white num-buffers=2 ! video/x-raw,{caps}"))
    wanted = np.zeros((32, 64, 3), bool)
    wanted[lit] = True
    assert len(shown) == 2 and (shown[:, wanted] == 63).all() and not shown[:, ~wanted].any()


def test_a_source_of_no_fixed_size_draws_at_the_panels(tmp_path):
    shown = levels(pack(tmp_path, "videotestsrc pattern=checkers-1 num-buffers=1"))
    assert set(np.unique(shown)) == {0, 63}


def test_the_c_array_compiles_to_the_same_bytes(tmp_path):
    pictures, size, name = noise(3, 10, 37, 3), "width=37 height=10", "fire_" + "x" * 43
    (tmp_path / "fire.h").write_bytes(
        pack(tmp_path, pictures, f"{size} format=c-array array-name={name}"))
    (tmp_path / "main.c").write_text(f"""
        #include "fire.h"
        #include <stdio.h>
        #define THE(figure) {name.upper()}_##figure
        int main(void) {{
            return !fwrite({name}, THE(WIDTH) * THE(HEIGHT) / 2 * THE(DEPTH), THE(PICTURES),
                           fopen("bytes", "w"));
        }}""")
    run("cc", "-Wall", "-Wextra", "-pedantic", "-Werror", "main.c", cwd=tmp_path,
        env={"LD_PRELOAD": ""})
    run("./a.out", cwd=tmp_path, env={"LD_PRELOAD": ""})
    assert (tmp_path / "bytes").read_bytes() == pack(tmp_path, pictures, size)


def test_the_rust_array_holds_the_same_bytes(tmp_path):
    pictures = noise(2, 32, 64, 3)
    text = pack(tmp_path, pictures, "format=rust-array").decode()
    array = text.split("pub static ANIMATION: &[[u8; 6144]] = &")[1].split(";")[0]
    assert bytes(sum(ast.literal_eval(array), [])) == pack(tmp_path, pictures)


@pytest.mark.skipif(not shutil.which("rustc"), reason="rustc is not installed")
def test_the_rust_array_compiles(tmp_path):
    (tmp_path / "planes.rs").write_bytes(pack(tmp_path, noise(2, 32, 64, 3), "format=rust-array"))
    (tmp_path / "main.rs").write_text("""
        mod planes;
        use planes::*;
        fn main() {
            assert_eq!(ANIMATION.len(), ANIMATION_PICTURES);
            assert_eq!(ANIMATION[1].len(),
                       ANIMATION_WIDTH * ANIMATION_HEIGHT / 2 * ANIMATION_DEPTH);
        }""")
    run("rustc", "-Dwarnings", "main.rs", cwd=tmp_path, env={"LD_PRELOAD": ""})
    run("./main", cwd=tmp_path, env={"LD_PRELOAD": ""})


def test_a_change_of_size_stays_in_one_array(tmp_path):
    source = "videotestsrc num-buffers=2 ! video/x-raw,width={},height=40 ! c."
    text = pack(tmp_path, f"{source.format(40)} {source.format(90)} concat name=c",
                "format=c-array")
    assert text.count(b"static const") == 1 and text.endswith(b"ANIMATION_PICTURES 4\n")


def test_a_seek_and_a_restart_each_begin_the_text_again(tmp_path):
    Gst = gst()
    source = raw_source(tmp_path, noise(3, 32, 64, 3))
    wanted = pack(tmp_path, source, "format=c-array")
    pipeline = Gst.parse_launch(
        f"{source} ! hub75pack format=c-array ! filesink location={tmp_path}/again")
    for _ in range(2):
        pipeline.set_state(Gst.State.PAUSED)
        pipeline.get_state(30 * Gst.SECOND)
        assert pipeline.seek_simple(Gst.Format.TIME, Gst.SeekFlags.FLUSH, 0)
        pipeline.set_state(Gst.State.PLAYING)
        ended = pipeline.get_bus().timed_pop_filtered(30 * Gst.SECOND, Gst.MessageType.EOS)
        pipeline.set_state(Gst.State.NULL)
        assert ended and (tmp_path / "again").read_bytes() == wanted


@pytest.mark.parametrize("settings, cause", [
    ("height=33", "two equal halves"),
    ("array-name=9lives", "Begin with a letter"),
    ("array-name=a;b", "Begin with a letter"),
    ("array-name=" + "x" * 49, "at most 48"),
])
def test_bad_settings_are_refused(settings, cause):
    assert cause in refusal(f"videotestsrc num-buffers=1 ! hub75pack {settings} ! fakesink")
