# SPDX-License-Identifier: LGPL-2.1-or-later
"""hub75-setup's dialogue, its last steps, its files, and its way with real pins."""
import signal

import pytest

from setup.person import Session, interview
from setup.walls import Wall, rehearse, shows_exactly
from support import run
from support.playing import Board, eventually

SMALL = Wall(32, 16)


def test_back_returns_to_the_same_question_from_every_question(tmp_path):
    wall = Wall(32, 16, {"panel_type": "FM6126A"}, [[(1, 1, 0), (1, 2, 2)]])
    screens = {}

    def step_back_once(count, screen, right):
        number, text = screen.split("Question ")[1].split(".", 1)
        is_new = number not in screens
        assert screens.setdefault(number, text) == text
        return "b" if is_new and number != "1" else right

    rehearse(wall, tmp_path, step_back_once)
    assert shows_exactly(wall, tmp_path)


def test_back_at_the_first_question_says_so(tmp_path):
    with Session("--rehearse", SMALL.write(tmp_path)) as session:
        assert "This is a rehearsal" in session.read()
        session.type("b")
        assert "first question" in session.read()


@pytest.mark.parametrize("junk", ["99 1 1 1 1", "-1", "%s%n", "1.1u 1.1u", "é" * 5000, "9" * 30])
def test_an_answer_that_makes_no_sense_is_asked_for_again(tmp_path, junk):
    wall = Wall(32, 16, panels=[[(1, 2, 0), (1, 1, 0)]])
    person = wall.person()
    with Session("--rehearse", wall.write(tmp_path)) as session:
        while screen := session.read():
            session.type(junk)
            complaint = session.read()
            assert "Question" not in complaint and len(complaint) > 20
            session.type(person.answer(screen))
    assert session.process.returncode == 0
    assert "chain = 2\n" in session.transcript


def test_the_clock_keeps_a_margin_below_the_fastest_clean_one(tmp_path):
    result = rehearse(Wall(32, 16, {"pixel_clock": 11_000_000}), tmp_path)
    assert result.settings["pixel-clock"] == "8000000"


@pytest.mark.parametrize("limits, cure", [
    ({}, (None, None)), ({"row_visits": 8}, ("8", None)), ({"row_blank": 900}, ("8", "1000"))])
def test_ghosts_get_the_mildest_cure(tmp_path, limits, cure):
    settings = rehearse(Wall(32, 16, limits), tmp_path).settings
    assert (settings.get("row-visits"), settings.get("row-blank")) == cure


@pytest.mark.parametrize("amperes, limit", [("4 A", "42"), ("2,5", "24"), ("10", None)])
def test_the_supply_sets_the_power_limit(tmp_path, amperes, limit):
    """The manual's rule for 64 columns: 7 A when white, and 0.35 A when black."""
    assert rehearse(Wall(), tmp_path, amperes=amperes).settings.get("power-limit") == limit


def test_hardware_timing_is_offered(tmp_path):
    assert "dtoverlay=hub75-dpi" in rehearse(SMALL, tmp_path, backend="(dpi)").transcript
    assert rehearse(SMALL, tmp_path, backend="(pio)").settings["backend"] == "pio"


def test_every_earlier_file_is_kept_and_a_link_stays_a_link(tmp_path):
    (tmp_path / "real.conf").write_bytes(b"\xff broken")
    (tmp_path / "wall.conf").symlink_to("real.conf")
    rehearse(SMALL, tmp_path)
    rehearse(Wall(32, 32), tmp_path)
    assert (tmp_path / "wall.conf").is_symlink()
    assert (tmp_path / "real.conf.old-1").read_bytes() == b"\xff broken"
    assert "rows = 16" in (tmp_path / "real.conf.old-2").read_text()


def test_settings_that_are_not_asked_about_are_kept(tmp_path):
    kept = {"gamma": "2.2", "red-gain": "0.85", "brightness": "40", "dither": "none", "cpu": "-1",
            "bit-depth": "2", "show-stats": "true", "hardware-pulse": '"false"'}
    (tmp_path / "wall.conf").write_text(
        "--led-rows=64 --led-pixel-mapper=Rotate:90 --inverse --power-limit=9\n" +
        "".join(f"{key} = {value}\n" for key, value in kept.items()) +
        "[panel 1.1]\nturn = 90\nblue-gain = 0.5\n[panel 1.2]\nred-gain = 0.1\n")
    settings = rehearse(SMALL, tmp_path).settings
    assert kept.items() <= settings.items() and settings["rows"] == "16"
    assert not {"pixel-mapper", "inverse", "power-limit"} & settings.keys()
    assert (tmp_path / "wall.conf").read_text().endswith("\n\n[panel 1.1]\nblue-gain = 0.5\n")
    assert "32x16" in run("hub75-doctor", f"config={tmp_path}/wall.conf").stdout


@pytest.mark.slow
@pytest.mark.parametrize("chip, is_kept", [("FM6353", True), ("FM6373", False)])
def test_register_values_are_kept_only_for_the_same_chip(tmp_path, chip, is_kept):
    (tmp_path / "wall.conf").write_text(f"panel-type = {chip}\npanel-registers = 'my #1.txt'\n")
    settings = rehearse(Wall(64, 32, {"panel_type": "FM6353"}), tmp_path).settings
    assert settings.get("panel-registers") == (f'"{tmp_path}/my #1.txt"' if is_kept else None)


def test_a_rehearsal_offers_the_users_own_pins_and_leaves_the_users_file(tmp_path):
    pins = "[pins]\noe = 2\nclk = 3\nlat = 4\na = 5\nb = 6\nc = 7\nport1 = 8, 9, 10, 11, 12, 13\n"
    own = tmp_path / "gst-hub75/wall.conf"
    own.parent.mkdir()
    own.write_text("cols = 32\nrows = 16\n" + pins)
    with Session("--rehearse", own, env={"XDG_CONFIG_HOME": str(tmp_path)}) as session:
        interview(session, SMALL.person(), lambda count, screen, right: right if count else 8)
    assert pins in session.transcript and "rp2040" not in session.transcript
    assert [path.read_text() for path in own.parent.iterdir()] == ["cols = 32\nrows = 16\n" + pins]


@pytest.mark.parametrize("arguments, words", [
    ([], "--rehearse FILE"),
    (["rows=32"], "takes no settings"),
    (["--rehearse", "missing.conf"], "missing.conf"),
    (["--rehearse", "hidden.conf", "--output", "."], "not an ordinary file"),
    (["--rehearse", "hidden.conf", "--output", "hidden.conf/wall.conf"], "Not a directory"),
])
def test_what_cannot_work_is_refused_before_any_question(tmp_path, arguments, words):
    SMALL.write(tmp_path)
    result = run("hub75-setup", *arguments, check=False, cwd=tmp_path)
    assert result.returncode == 1 and words in result.stdout and "Question" not in result.stdout


def on_board(board, folder):
    return Session(env={**board.env, "XDG_CONFIG_HOME": str(folder / "config")})


@pytest.mark.parametrize("model, ending", [(5, "SIGINT"), (4, "SIGHUP"), (5, "end of input")])
def test_stopping_leaves_the_pins_dark_and_writes_nothing(tmp_path, model, ending):
    board = Board(tmp_path, model)
    with on_board(board, tmp_path) as session:
        session.read()
        session.type(1)
        assert "Which drawing" in session.read()
        eventually(board.is_scanning)
        if ending.startswith("SIG"):
            session.process.send_signal(getattr(signal, ending))
        else:
            session.process.stdin.close()
            session.process.stdin = None
        assert session.read() is None
    assert session.process.returncode == 1 and "No file was changed" in session.transcript
    assert board.is_dark() and not board.is_scanning()
    assert not (tmp_path / "config").exists()


def test_the_guard_darkens_a_probe_after_a_kill(tmp_path):
    board = Board(tmp_path)
    with on_board(board, tmp_path) as session:
        session.read()
        session.type(1)
        session.read()
        eventually(board.is_scanning)
    eventually(lambda: board.last_raised() == 1 << 18)


def test_spwm_signals_stop_by_themselves_and_leave_a_plain_panel_dark(tmp_path):
    """At rest an S-PWM panel has OE low, which lights a row of a plain one."""
    board = Board(tmp_path)
    with on_board(board, tmp_path) as session:
        for answer in 1, 0, "FM6353", 1:
            session.read()
            session.type(answer)
        assert "lit for 3 seconds" in session.read()
        eventually(board.is_scanning)
        eventually(lambda: board.is_dark() and not board.is_scanning())
        session.type("")
        session.read()
        eventually(board.is_scanning)
        session.process.send_signal(signal.SIGINT)
        assert session.read() is None
    assert board.is_dark() and not board.is_scanning()


def test_the_first_probe_leaves_lines_d_and_e_low(tmp_path):
    board, raised = Board(tmp_path), set()

    def has_seen_address_7():
        raised.update(board.last_raised() for _ in range(3000))
        return any(word >> 22 & 7 == 7 for word in raised)

    with on_board(board, tmp_path) as session:
        session.read()
        session.type(1)
        session.read()
        eventually(has_seen_address_7)
    assert not any(word & (1 << 25 | 1 << 15) for word in raised)


def test_the_answers_of_a_rehearsal_give_the_same_file_on_a_pi(tmp_path):
    typed = []
    rehearse(SMALL, tmp_path, lambda count, screen, right: typed.append(right) or right)
    with on_board(Board(tmp_path), tmp_path) as session:
        while session.read():
            session.type(typed.pop(0))
    assert (tmp_path / "config/gst-hub75/wall.conf").read_text() == \
        (tmp_path / "wall.conf").read_text()


def test_a_problem_that_the_doctor_finds_comes_before_any_light(tmp_path):
    board = Board(tmp_path)
    board.words[1 + 2 * 10], board.words[0x8001 + 10] = 0, 0x56  # SPI has GPIO10.
    with on_board(board, tmp_path) as session:
        session.read()
        session.type(1)
        assert session.read() is None
    assert session.process.returncode == 1 and "dtparam=spi=off" in session.transcript
    assert board.last_raised() == 0
