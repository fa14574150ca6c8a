# SPDX-License-Identifier: LGPL-2.1-or-later
"""Pin maps, row drivers, chips, multiplexing and arrangements, judged from captures."""
import csv
import gzip
import os

import numpy as np
import pytest
from PIL import Image

from support import ROOT, reference, refusal
from support.pins import scope, show

FAST = dict(bit_depth=1, row_visits=1, dither="none")


def listed(folder):
    """The lines of a reference index; one empty line, to be skipped, if there is none."""
    if not os.environ.get("HUB75_REFERENCE"):
        return [pytest.param({}, id="unavailable")]
    with open(ROOT / os.environ["HUB75_REFERENCE"] / folder / "index.csv") as index:
        return [pytest.param(line, id=next(iter(line.values()))) for line in csv.DictReader(index)]


def noise(width, height):
    return np.random.default_rng(width).integers(0, 2, (height, width, 3), dtype=np.uint8) * 255


def wire_order(folder, width, height, wire_width, wire_height, **properties):
    """For each place on the wire, the number of the canvas pixel that it shows, or -1.

    The pixels' numbers are shown three bits a frame, and decoded as if the wall were one plain
    panel on each port, so the layout under test has no part in the decoding.
    """
    numbers = np.arange(1, width * height + 1).reshape(height, width)
    bits = np.arange(15).reshape(5, 1, 1, 3)
    show(
        folder,
        ((numbers[None, ..., None] >> bits & 1) * 255).astype(np.uint8),
        **FAST,
        **properties,
    )
    ports = int(properties.get("parallel", 1))
    seen = scope(folder / "capture.vcd", cols=wire_width, rows=wire_height // ports, parallel=ports)
    assert not seen.faults
    return ((seen.periods > 0) << bits).sum((0, 3)) - 1


@pytest.mark.parametrize("line", listed("mappings"))
def test_reference_mappings(tmp_path, line):
    path = reference("mappings") / line["file"]
    table = np.loadtxt(gzip.open(path), int, delimiter=",", skiprows=1)
    width, height, wire_width, wire_height = (
        int(line[key]) for key in ("visible_width", "visible_height", "wire_width", "wire_height")
    )
    flags = {
        key: line[key]
        for key in ("cols", "rows", "chain", "parallel", "multiplexing", "pixel_mapper")
        if line[key]
    }
    expected = np.full((wire_height, wire_width), -1)
    expected[table[:, 3], table[:, 2]] = table[:, 1] * width + table[:, 0]
    assert (
        wire_order(tmp_path, width, height, wire_width, wire_height, fit="none", **flags)
        == expected
    ).all()


@pytest.mark.parametrize("line", listed("captures"))
def test_reference_captures(tmp_path, line):
    folder = reference("captures")
    flags = {
        key.replace("-", "_"): value
        for key, value in line.items()
        if value and key not in ("name", "planes")
    }
    (tmp_path / "theirs.vcd").write_bytes(
        gzip.decompress((folder / f"{line['name']}.vcd.gz").read_bytes())
    )
    picture = np.asarray(Image.open(folder / f"{line['name']}.png").convert("RGB"))
    theirs = scope(tmp_path / "theirs.vcd", **flags)
    ours = show(tmp_path, picture, dither="none", **flags)
    assert not ours.faults
    if line["planes"] == "1":
        assert ((theirs.light > 0) == (picture > 0)).all()
        assert (ours.light == picture / 255 * ours.light.max()).all()
    else:
        lightness = picture / 2.55
        levels = np.round(
            2047 * np.where(lightness <= 8, lightness / 902.3, ((lightness + 16) / 116) ** 3)
        ).astype(int)
        pulses = [150, 300, 550, 1050, 2100, 4250, 8400, 16700, 33350, 66650, 133200]
        lit_ns = (levels[..., None] >> np.arange(11) & 1) @ pulses
        assert theirs.light * 1e9 / theirs.figures["period-hz"] / 16 == pytest.approx(lit_ns, abs=1)
        assert (
            np.abs(np.asarray(Image.open(tmp_path / "capture.vcd.png"), int) - picture).max() <= 1
        )
    assert ours.figures["registers"] == theirs.figures["registers"]
    assert bool(ours.figures["registers"]) == ("panel_type" in flags)


# OE, CLK, LAT, A to D, and then R1, G1, B1, R2, G2 and B2 of each port.
ADAPTERS = {
    "regular": [
        18,
        17,
        4,
        22,
        23,
        24,
        25,
        11,
        27,
        7,
        8,
        9,
        10,
        12,
        5,
        6,
        19,
        13,
        20,
        14,
        2,
        3,
        26,
        16,
        21,
    ],
    "adafruit-hat": [4, 17, 21, 22, 26, 27, 20, 5, 13, 6, 12, 16, 23],
    "adafruit-hat-pwm": [18, 17, 21, 22, 26, 27, 20, 5, 13, 6, 12, 16, 23],
    "regular-pi1": [18, 17, 4, 22, 23, 24, 25, 11, 21, 7, 8, 9, 10],
    "classic": [
        27,
        11,
        4,
        7,
        8,
        9,
        10,
        17,
        18,
        22,
        23,
        24,
        25,
        12,
        5,
        6,
        19,
        13,
        20,
        14,
        2,
        3,
        15,
        26,
        21,
    ],
    "classic-pi1": [2, 3, 4, 7, 8, 9, 10, 17, 18, 22, 23, 24, 25],
    "compute-module": [18, 16, 17, 2, 3, 4, 5, *range(7, 16), *range(19, 46)],
}


@pytest.mark.parametrize("adapter", ADAPTERS)
def test_adapters_use_their_pins(tmp_path, adapter):
    pins = ADAPTERS[adapter]
    ports = (len(pins) - 7) // 6
    lines = [f"{name}={pin}" for name, pin in zip(["oe", "clk", "lat", *"abcd"], pins)]
    lines += [
        f"port{port + 1}={str(pins[7 + 6 * port:13 + 6 * port])[1:-1]}" for port in range(ports)
    ]
    (tmp_path / "pins.conf").write_text("\n".join(["[pins]", *lines]))
    picture = noise(32, 32 * ports)
    show(
        tmp_path,
        picture,
        rows=32,
        cols=32,
        parallel=ports,
        gpio_mapping=adapter,
        backend="bcm",
        **FAST,
    )
    seen = scope(
        tmp_path / "capture.vcd", rows=32, cols=32, parallel=ports, config=tmp_path / "pins.conf"
    )
    assert ((seen.light > 0) == (picture > 0)).all() and not seen.faults


@pytest.mark.parametrize("backend", ["rio", "bcm"])
@pytest.mark.parametrize("row_type, rows", [(0, 64), (1, 64), (2, 8), (3, 128), (4, 64), (5, 64)])
def test_row_drivers(tmp_path, backend, row_type, rows):
    picture = noise(16, rows)
    seen = show(
        tmp_path,
        [picture] * 2,
        rows=rows,
        cols=16,
        row_addr_type=row_type,
        backend=backend,
        bit_depth=3,
        row_visits=4,
    )
    assert (
        (seen.periods == picture / 255 * seen.light.max()).all()
        and seen.light.max() > 0
        and not seen.faults
    )


@pytest.mark.parametrize(
    "chip, writes",
    {
        "FM6126A": [(0x7FFF, 11), (0x0040, 12)],
        "fm6127": [(0xFFCE, 11), (0xE062, 12), (0x5F00, 10)],
        "FM6124": [(0x07E0, 11), (0x0040, 12)],
        "ICN2038S": [(0x07E0, 11), (0x0040, 12)],
        "MBI5124": [],
        "DP3246": [(0x00FF, 11), (0xFF00, 12)],
    }.items(),
)
def test_chips_are_set_up_on_every_port(tmp_path, chip, writes):
    picture = noise(64, 24)
    seen = show(tmp_path, picture, rows=8, cols=32, chain=2, parallel=3, panel_type=chip, **FAST)
    assert ((seen.light > 0) == (picture > 0)).all() and not seen.faults
    assert seen.figures["registers"] == [
        {"word": word, "latch-clocks": clocks, "pins": 18} for word, clocks in writes
    ]
    assert seen.figures["clock-hz"] <= (18.9e6 if chip == "MBI5124" else 20e6)


def test_a_chip_that_is_not_set_up_stays_dark(tmp_path):
    show(tmp_path, noise(32, 8), rows=8, cols=32, **FAST)
    seen = scope(tmp_path / "capture.vcd", rows=8, cols=32, panel_type="FM6126A")
    assert seen.light.max() == 0 and "not-set-up" in seen.faults


def test_a_panel_that_is_powered_late_comes_up(tmp_path):
    wall = dict(rows=8, cols=32, panel_type="FM6126A")
    show(tmp_path, [noise(32, 8)] * 70, **wall, **FAST)
    header, body = (tmp_path / "capture.vcd").read_text().split("$enddefinitions $end\n")
    (tmp_path / "late.vcd").write_text(
        f"{header}$enddefinitions $end\n{body[body.index('#', len(body) // 3):]}"
    )
    seen = scope(tmp_path / "late.vcd", **wall)
    assert seen.periods[1].max() == 0 and ((seen.periods[-2] > 0) == (noise(32, 8) > 0)).all()


def test_rgb_sequence_and_inverse(tmp_path):
    picture = noise(32, 8)
    show(tmp_path, picture, rows=8, cols=32, rgb_sequence="gbr", inverse="true", **FAST)
    assert (
        (scope(tmp_path / "capture.vcd", rows=8, cols=32).light > 0)
        == (picture[..., [1, 2, 0]] == 0)
    ).all()


def test_stripes_in_a_chain(tmp_path):
    order = wire_order(tmp_path, 32, 8, 64, 4, rows=8, cols=16, chain=2, multiplexing="stripe")
    canvas = np.arange(32 * 8).reshape(8, 32)
    assert list(order[0]) == [*canvas[2, :16], *canvas[0, :16], *canvas[2, 16:], *canvas[0, 16:]]


def test_u_mapper_keeps_widths_that_are_no_multiple_of_32(tmp_path):
    order = wire_order(tmp_path, 80, 16, 160, 8, rows=8, cols=40, chain=4, pixel_mapper="u-mapper")
    canvas = np.arange(80 * 16).reshape(16, 80)
    assert (order == np.hstack([np.rot90(canvas[8:], 2), canvas[:8]])).all()


def test_mappers_stack(tmp_path):
    order = wire_order(tmp_path, 8, 16, 16, 8, rows=8, cols=16, pixel_mapper="Rotate:90;Mirror:H")
    assert (order == np.rot90(np.fliplr(np.arange(128).reshape(16, 8)), -1)).all()


def as_a_spreadsheet_saves(text):
    lines = [";".join(f'"{field}"' for field in line.split(",")[::-1]) for line in text.split()]
    return "\r\n".join(["My panel;;;", ";;;", *lines]).upper().encode("utf-16")


@pytest.mark.parametrize("saved", [str.encode, as_a_spreadsheet_saves])
def test_a_users_table(tmp_path, saved):
    table = tmp_path / "table.csv"
    table.write_bytes(saved((ROOT / "tests/sink/kept/version-1.csv").read_text()))
    order = wire_order(tmp_path, 16, 8, 32, 4, rows=8, cols=8, chain=2, multiplex_table=table)
    y, x = np.indices((8, 16))
    assert (order[y // 4 * 2 + y % 2, x // 8 * 16 + x % 8 * 2 + y // 2 % 2] == y * 16 + x).all()


@pytest.mark.parametrize(
    "text, words",
    [
        ("0,0,0,0\n1,0,zero,0", ["table.csv:2", "wire_x", "zero"]),
        ("0,0,0", ["table.csv:1", "wire_y"]),
        ("x,y,column,wire_y\n0,0,0,0", ["table.csv:2", "wire_x"]),
        ("", ["no pixel"]),
        ("0,0,0,3\n1,0,0,3", ["0,3"]),
        ("70,0,0,3", ["70"]),
        ("0,0,4096,0", ["4095"]),
    ],
)
def test_bad_tables(tmp_path, text, words):
    (tmp_path / "table.csv").write_text(text)
    output = refusal(f"hub75testsrc num-buffers=1 ! hub75sink multiplex-table={tmp_path}/table.csv")
    assert all(word in output for word in words), output
