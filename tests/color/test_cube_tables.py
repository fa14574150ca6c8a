# SPDX-License-Identifier: LGPL-2.1-or-later
"""A user's own .cube tables."""
import threading

import numpy as np
import pytest

from color.harness import Chain, Gst, ffmpeg, flat, noise, through
from support import fuzz, refusal, to_light

INVERT = "LUT_1D_SIZE 2\n1 1 1\n0 0 0\n"
SWAP = 'TITLE "grün"\n# red and blue change places\nLUT_3D_SIZE 2\n' + "".join(
    f"{b}.0 {g}.0 {r}.0\n" for b in (0, 1) for g in (0, 1) for r in (0, 1))


def random_table(dimensions, size, header=""):
    rows = np.random.default_rng(size).uniform(0, 1, (size ** dimensions, 3))
    return f"LUT_{dimensions}D_SIZE {size}\n{header}" + "".join(
        f"{r:.6f} {g:.6f} {b:.6f}\n" for r, g, b in rows)


def saved(folder, text):
    path = folder / "table.cube"
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return path


@pytest.mark.parametrize("dimensions, size", [(1, 2), (1, 1024), (3, 2), (3, 17), (3, 33)])
def test_tables_agree_with_ffmpeg(dimensions, size, tmp_path):
    picture = np.random.default_rng(1).integers(0, 65536, (32, 128, 3), np.uint16)
    picture[0, :8] = [[r, g, b] for r in (0, 65535) for g in (0, 65535) for b in (0, 65535)]
    path = saved(tmp_path, random_table(dimensions, size))
    theirs = ffmpeg(np.moveaxis(picture[..., [1, 2, 0]], 2, 0).tobytes(), (128, 32), "gbrp16le",
                    f"lut{dimensions}d=table.cube", tmp_path)
    error = np.abs(through(f"hub75tonemap lut={path}", picture) - theirs).max() * 65535
    print(f"at most {error:.0f} of 65535")
    assert error <= 5  # ffmpeg rounds down, and places a code on a table of 1024 in a float


@pytest.mark.parametrize("text, wanted", [
    ("DOMAIN_MIN 0 0 0.5\nDOMAIN_MAX 2 1 1\n" + INVERT,
     lambda x: 1 - np.clip((x - [0, 0, 0.5]) / [2, 1, 0.5], 0, 1)),
    ("LUT_1D_INPUT_RANGE -1 1\n" + INVERT, lambda x: (1 - x) / 2),
    ("LUT_3D_INPUT_RANGE 0 0.5\n" + SWAP, lambda x: np.minimum(2 * x, 1)[..., ::-1]),
    ("LUT_1D_SIZE 2\n-1 -1 -1\n2 2 2", lambda x: np.clip(3 * x - 1, 0, 1)),
    (SWAP.replace("1.0", "2").replace("0.0", "-1"), lambda x: np.clip(3 * x - 1, 0, 1)[..., ::-1]),
    (SWAP.replace("SIZE 2\n", "SIZE 2\nLUT_1D_SIZE 2\nLUT_3D_INPUT_RANGE 0 4\n0 0 0\n4 2 1\n"),
     lambda x: (x * [1, 0.5, 0.25])[..., ::-1]),
], ids=["domain", "1d-range", "3d-range", "1d-overshoot", "3d-overshoot", "shaper"])
def test_domains_and_shapers(text, wanted, tmp_path):
    got = through(f"hub75tonemap lut={saved(tmp_path, text)}", noise())
    assert np.abs(got - wanted(noise() / 255)).max() < 1e-4


@pytest.mark.parametrize("text", [
    SWAP.encode("utf-8-sig"), SWAP.encode("utf-16"), SWAP.encode("cp1252"), SWAP.lower(),
    SWAP.replace("\n", "\r\n"), SWAP.replace("\n", "\r"), SWAP.replace("\n", " \n\n\t"),
    SWAP.replace(" ", "\t"), SWAP.replace(" ", "\u00a0"), SWAP.strip(), SWAP + "\x1a",
    SWAP.replace("1.0", "+10E-1").replace("0.0", ".0"), SWAP.replace(".0\n", ".0 # note\n"),
], ids=range(13))
def test_a_file_reads_the_same_however_it_was_saved(text, tmp_path):
    got = through(f"hub75tonemap lut={saved(tmp_path, text)}", noise())
    assert np.array_equal(np.round(got * 65535), noise()[..., ::-1] * 257.0)


@pytest.mark.parametrize("text, words", [
    ("", "has no LUT_1D_SIZE"),
    ("0 0 0\n", "before any size"),
    ("LUT_3D_SIZE 130\n", "from 2 to 129"),
    ("LUT_1D_SIZE 1\n0 0 0\n", "from 2 to 65536"),
    ("LUT_1D_SIZE 2\n" + INVERT, "given once"),
    ("LUT_3D_SIZE 2\n0 0 0\n", "after 1 of its 8 rows"),
    (INVERT + "0 0 0\n", "only 2 rows"),
    ("LUT_1D_SIZE 2\n0,5 0,5 0,5\n", 'line 2 ("0,5 0,5 0,5"): expected 3 numbers'),
    ("LUT_1D_SIZE 2\n0 0\n0 0 0 0\n", "line 2"),
    ("LUT_1D_SIZE 2\n0 0 0\n #REF! 0 0\n1 1 1\n", "line 3: #REF! is a spreadsheet's error"),
    ("LUT_1D_SIZE 2\n0 #N/A 0\n1 1 1\n", 'line 2 ("0 #N/A 0")'),
    ("LUT_1D_SIZE 2\n0 nan 0\n1 1 1\n", "expected 3 numbers"),
    ("LUT_1D_SIZE 2\n0 1e999 0\n1 1 1\n", "too large"),
    ("DOMAIN_MAX 1 0 1\n" + INVERT, "empty domain"),
    ("LUT_IN_VIDEO_RANGE\n" + INVERT, "video levels"),
    ("<html>\n", "neither a keyword"),
    (b"\x89PNG\0\0\0", "not a text file"),
])
def test_a_bad_file_is_refused_with_its_cause(text, words, tmp_path):
    output = refusal(f"videotestsrc ! hub75tonemap lut={saved(tmp_path, text)} ! fakesink")
    assert words in output and "table.cube" in output


def test_a_missing_or_huge_file_is_refused(tmp_path):
    line = f"videotestsrc ! hub75tonemap lut={tmp_path}/table.cube ! fakesink"
    assert "No such file" in refusal(line)
    with open(tmp_path / "table.cube", "wb") as file:
        file.truncate((96 << 20) + 1)
    assert "larger than the limit of 96" in refusal(line)


def test_the_table_comes_after_the_curve(tmp_path):
    got = through(f"hub75tonemap operator=reinhard lut={saved(tmp_path, INVERT)}", flat(255))
    assert to_light(1 - got) == pytest.approx(0.5, abs=1e-4)


def test_an_application_changes_tables_while_playing(tmp_path):
    picture = noise()
    with Chain(f"hub75tonemap name=it lut={saved(tmp_path, SWAP)}") as chain:
        assert np.allclose(chain.push(picture), picture[..., ::-1] / 255)
        chain["it"].props.lut_data = INVERT
        assert chain["it"].props.lut is None
        assert np.allclose(chain.push(picture), 1 - picture / 255)
        chain["it"].props.lut_data = "LUT_1D_SIZE two"
        assert np.allclose(chain.push(picture), 1 - picture / 255)
        assert "lut-data, line 1" in chain.messages(Gst.MessageType.WARNING)[0]
        chain["it"].props.lut_data = None
        assert np.allclose(chain.push(picture), picture / 255) and chain.passed_through


def test_the_table_that_was_set_last_wins_over_one_that_is_still_being_read(tmp_path):
    path = str(saved(tmp_path, "LUT_3D_SIZE 65\n" + "0.000000 0.000000 0.000000\n" * 65 ** 3))
    with Chain("hub75tonemap name=it") as chain:
        reader = threading.Thread(target=chain["it"].set_property, args=("lut", path))
        reader.start()
        while chain["it"].props.lut != path:
            pass
        chain["it"].props.lut = None
        reader.join()
        assert chain.push(flat(255)).min() == 1


@pytest.mark.slow
def test_fuzz_the_reader(tmp_path):
    seeds = [INVERT, SWAP, SWAP.encode("utf-16"), "DOMAIN_MIN 0 0 0\nDOMAIN_MAX 2 1 1\n" + SWAP,
             "LUT_1D_SIZE 2\nLUT_1D_INPUT_RANGE 0 1\nLUT_3D_INPUT_RANGE 0 4\n"
             + SWAP + "1 1 1\n" * 2]
    assert "Done " in fuzz("tests/color/fuzz-cube", seeds, tmp_path)
