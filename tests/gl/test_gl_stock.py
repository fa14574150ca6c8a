# SPDX-License-Identifier: LGPL-2.1-or-later
"""The generated stand-ins for Shadertoy's stock textures."""
import numpy as np
import pytest

from gl.test_gl_channels import beside, export, render_pass, source
from gl.toys import Show, draw, evaluate, image, numbers, picture, refusal

# The word for each texture, its file on Shadertoy, its side, and whether it has only red.
STOCK = [
    ("noise", "f735bee5b64ef98879dc618b016ecf7939a5756040c2cde21ccb15e69a6e1cfb.png", 256, False),
    ("small-noise", "3083c722c0c738cad0f468383167a0d246f91af2bfa373e9c5c094fb8c8413e0.png", 64,
     False),
    ("gray-noise", "0c7bf5fe9462d5bffbd11126e82908e39be3ce56220d900f633d58fb432e56f5.png", 256,
     True),
    ("small-gray-noise", "0a40562379b63dfb89227e6d172f39fdce9022cba76623f1054a2c83d6c0ba5d.png", 64,
     True),
    ("blue-noise", "cb49c003b454385aa9975733aff4571c62182ccdda480aaba9a8d250014f00ec.png", 1024,
     False),
    ("bayer", "85a6d68622b36995ccb98a89bbb119edf167c914660e4450d313de049320005c.png", 8, True),
    ("bayer", "tex15.png", 8, True),
    ("font", "08b42b43ae9d3c0605da11d0eac86618ea888e62cdd9518ee8b9097488b31560.png", 1024, False),
]
FETCH = image("c = texelFetch(iChannel0, ivec2(p), 0);")


def texels(word, side):
    """The whole texture as rows of RGBA, top first."""
    shader = image("c = texelFetch(iChannel0, ivec2(p), 0); if (iFrame == 1) c = c.aaaa;")
    with Show(shader, size=(side, side), channel0=f"{word} nearest") as show:
        return np.dstack([show.frame(), show.frame()[..., 0]])


@pytest.mark.parametrize("word, file, side, is_red", STOCK, ids=[each[0] for each in STOCK])
def test_a_missing_stock_file_gets_its_own_kind(tmp_path, word, file, side, is_red):
    shader = export(render_pass("image", FETCH, source(0, "texture", path=f"/media/a/{file}")))
    with Show(beside(tmp_path, shader), size=(side, side)) as show:
        drawn = show.frame()
        assert f"{file} is missing" in show.warnings()[0]
    assert drawn[..., 0].std() > 50 and drawn[..., 1:].any() != is_red
    with Show(image("c = texture(iChannel0, p / iChannelResolution[0].xy);"), size=(side, side),
              channel0=f"{word.upper()} nearest") as show:
        assert (show.frame() == drawn).all() and not show.warnings()


def test_the_real_file_wins(tmp_path):
    picture(tmp_path / "tex15.png", [[[51, 0, 0]]])
    shader = export(render_pass("image", FETCH, source(0, "texture", path="/presets/tex15.png")))
    assert draw(beside(tmp_path, shader), size=(1, 1)).tolist() == [[[51, 0, 0]]]
    picture(tmp_path / "font", [[[0, 51, 0]]])
    (tmp_path / "a.glsl").write_text("#pragma channel0 font" + FETCH)
    assert draw(tmp_path / "a.glsl", size=(1, 1)).tolist() == [[[0, 51, 0]]]


def test_noise_volumes(tmp_path):
    shown = numbers("iChannelResolution[0].z", "AT(0).r != AT(1).r", "AT(0).g + AT(1).g > 0.",
                    above="#define AT(z) texelFetch(iChannel0, ivec3(3, 4, z), 0)")
    for file, has_green in [("27012b4eadd0c3ce1249.bin", 0), ("aea6b99da1d530551079.bin", 1)]:
        shader = export(render_pass("image", shown, source(0, "volume", path=f"/media/a/{file}")))
        with Show(beside(tmp_path, shader)) as show:
            assert show.numbers(3) == [32, 1, has_green]
    assert evaluate("textureSize(iChannel0, 0).x", channel0="gray-noise cubemap") == [32]
    assert "font is flat" in refusal(image(""), channel0="font volume")


def test_bayer_spreads_every_quarter_of_its_levels_evenly():
    ranks = texels("bayer", 8)[..., 0] // 4
    assert sorted(ranks.ravel()) == list(range(64))
    assert (ranks // 16 == np.tile([[0, 2], [3, 1]], (4, 4))).all()
    assert (ranks[:4, :4] // 4 == ranks[4:, 4:] // 4).all()


def test_blue_noise_has_no_low_frequencies_and_independent_components():
    noise = texels("blue-noise", 256).astype(float)
    assert abs(noise.mean() - 127.5) < 1 and abs(noise.std() - 73.9) < 1
    # White noise would leave 73.9 / 8 in the means of 8x8 blocks.
    assert noise.reshape(32, 8, 32, 8, 4).mean(axis=(1, 3)).std() < 4
    assert abs(np.corrcoef(noise.reshape(-1, 4).T) - np.eye(4)).max() < 0.1


def test_the_font_has_its_characters_in_place_with_distance_and_slope():
    cells = texels("font", 1024).reshape(16, 64, 16, 64, 4).swapaxes(1, 2).reshape(256, 64, 64, 4)
    ink = cells[..., 0] >= 128
    assert not ink[ord(" ")].any() and (cells[ord(" "), ..., 3] == 255).all()
    assert len({ink[code].tobytes() for code in range(32, 127)}) == 95

    rows, columns = np.nonzero(ink[ord("L")])
    assert rows.max() == 48 and 17 < columns.min() < columns.max() < 48
    assert ink[ord("L"), 47].sum() > 2 * ink[ord("L"), 20].sum() > 0

    y, x = np.mgrid[:64, :64]
    for code in map(ord, "Lo@é"):
        def nearest(mask):
            return np.hypot(y[..., None] - y[mask], x[..., None] - x[mask]).min(axis=-1) - 0.5
        expected = np.where(ink[code], -nearest(~ink[code]), nearest(ink[code]))
        distance = (cells[code, ..., 3] - 127.5) / 4
        # The expected values come from whole texels, which blunt the sharp tips of an outline.
        errors = abs(distance - np.minimum(expected, 32))
        assert errors.mean() < 0.4 and errors.max() < 1.5

    bar = cells[ord("-")]
    row = int(np.nonzero(ink[ord("-")])[0].mean())
    slopes = np.array([bar[row, 8], bar[row, 56], bar[row - 12, 32], bar[row + 12, 32]])[:, 1:3]
    assert np.round((slopes - 128) / 126, 1).tolist() == [[-1, 0], [1, 0], [0, -1], [0, 1]]
