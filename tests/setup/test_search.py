# SPDX-License-Identifier: LGPL-2.1-or-later
"""hub75-setup finds hidden walls from the answers of a person who sees only their light."""
import random
import statistics

import pytest

from setup.person import Session, interview
from setup.walls import Wall, most_light, random_wall, rehearse, shows_exactly


def one_wrong_answer(index, seed):
    """Answers question `index` with another of its choices. Typed answers are left alone, but for
    the number of panels."""
    def interfere(count, screen, right):
        offered = [key for key in "012345678n" if f" {key}) " in screen or f"┌ {key} " in screen]
        if "How many panels" in screen:
            offered = ["1", "2", "3"]
        others = [word for word in offered if word != str(right)]
        return random.Random(seed).choice(others) if count == index and others else right
    return interfere


def find_all(seeds, folder, with_mistake=False):
    """The questions that each wall took, for single panels and for walls of several."""
    single, several = [], []
    for seed in seeds:
        wall = random_wall(seed)
        result = rehearse(wall, folder)
        if with_mistake:
            # The last two questions are about wishes, and have no wrong answer.
            index = random.Random(seed).randrange(result.questions - 2)
            result = rehearse(wall, folder, one_wrong_answer(index, seed))
        else:
            assert most_light(result.transcript) <= 100, wall
        assert shows_exactly(wall, folder), (seed, wall, result.settings)
        (single if sum(wall.chains()) == 1 else several).append(result.questions)
    for name, counts in ("one panel", single), ("several", several):
        if counts:
            print(f"{name}: {len(counts)} walls, median {statistics.median(counts)}, "
                  f"most {max(counts)} questions")
    return single


@pytest.mark.parametrize("seed", range(1, 13))
def test_a_hidden_wall_is_found(tmp_path, seed):
    find_all([seed], tmp_path)


@pytest.mark.slow
def test_200_hidden_walls_are_found_in_few_questions(tmp_path):
    assert statistics.median(find_all(range(200), tmp_path)) <= 10


@pytest.mark.slow
def test_100_hidden_walls_are_found_despite_one_wrong_answer(tmp_path):
    find_all(range(100), tmp_path, with_mistake=True)


def test_the_proof_fails_for_another_wall(tmp_path):
    rehearse(Wall(32, 16), tmp_path)
    other = Wall(32, 16, {"rgb_sequence": "RBG"})
    other.write(tmp_path)
    assert not shows_exactly(other, tmp_path)


@pytest.mark.parametrize("index", range(5))
def test_one_wrong_answer_is_survived(tmp_path, index):
    wall = Wall(32, 16, {"multiplexing": "z-stripe", "rgb_sequence": "GRB"})
    rehearse(wall, tmp_path, one_wrong_answer(index, index))
    assert shows_exactly(wall, tmp_path)


@pytest.mark.parametrize("wrong", [2, pytest.param(5, marks=pytest.mark.slow)])
def test_a_wrong_adapter_is_asked_for_again(tmp_path, wrong):
    """With the first the panel stays dark, and with the second it shows noise."""
    wall = Wall(32, 16, {"row_addr_type": "ac-shift"})
    result = rehearse(wall, tmp_path, lambda count, screen, right: right if count else wrong)
    assert result.settings["gpio-mapping"] == "regular"


def test_a_contradiction_is_named_and_its_question_is_repeated(tmp_path):
    questions = []

    def pick_another_drawing_first(count, screen, right):
        questions.append(screen.split("Question")[1].split(".", 1)[1])
        return right % 8 + 1 if count == 1 else right

    result = rehearse(Wall(), tmp_path, pick_another_drawing_first)
    assert "do not fit together" in result.transcript
    assert questions.count(questions[1]) == 2
    assert (result.settings["cols"], result.settings["rows"]) == ("64", "32")


@pytest.mark.slow
def test_an_spwm_chip_that_cannot_be_read_gets_the_values_that_fit_it(tmp_path):
    wall = Wall(64, 32, {"panel_type": "ICN2055"}, readable=False)
    rehearse(wall, tmp_path)
    assert shows_exactly(wall, tmp_path)


def test_register_values_with_too_many_bits_are_passed_over(tmp_path):
    wall = Wall(64, 32, {"panel_type": "ICN2055"})
    result = rehearse(wall, tmp_path, lambda count, screen, right: (
        "fm-6373c" if "printed on it?" in " ".join(screen.split()) else right))
    assert result.transcript.count("These are the register values") == 2
    assert shows_exactly(wall, tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize("settings", [{"row_addr_type": kind} for kind in (0, 1, 3, 4, 5)])
def test_no_chips_first_probe_overdrives_a_plain_panel_that_is_not_inverse(tmp_path, settings):
    """Somebody who always answers that nothing is lit gets to see the signals of every chip."""
    with Session("--rehearse", Wall(64, 64, settings).write(tmp_path)) as session:
        while "No known chip" not in (screen := session.read()):
            agrees = "Which board" in screen or "Send them" in screen
            session.type(1 if agrees else 0 if "drawing" in screen else "n")
        session.type("q")
        session.read()
    assert "FM6373" in session.transcript
    assert most_light(session.transcript) <= 100


@pytest.mark.parametrize("inverse", [False, True])
@pytest.mark.parametrize("row_type", [
    0, *(pytest.param(kind, marks=pytest.mark.slow) for kind in range(1, 6))])
def test_a_plain_panel_is_ruled_out_before_spwm_signals(tmp_path, row_type, inverse):
    """The person overlooks the first light, and then names an S-PWM chip."""
    wall = Wall(64, 8 if row_type == 2 else 64, {"row_addr_type": row_type, "inverse": inverse})
    with Session("--rehearse", wall.write(tmp_path)) as session:
        for answer in 1, 0, "FM6353":
            session.read()
            session.type(answer)
        warning = session.read()
        session.type(wall.person().answer(warning))
        assert "Which drawing" in session.read()
        session.type("q")
        session.read()
    assert "overdrive" in warning and "signals of FM6353" not in session.transcript
    assert 0 < most_light(session.transcript) <= 100


def write_table(folder, cols, rows, place):
    """A panel with two rows to an address. `place` gives the band and the x for a wire position."""
    addresses, lines = rows // 4, []
    for wire_y in range(2 * addresses):
        for wire_x in range(2 * cols):
            band, x = place(wire_x)
            y = wire_y // addresses * 2 * addresses + band * addresses + wire_y % addresses
            lines.append(f"{x},{y},{wire_x},{wire_y}\n")
    (folder / "odd.csv").write_text("".join(lines))
    return {"multiplex_table": "odd.csv"}


@pytest.mark.parametrize("panels", [
    [[(1, 1, 0)]], pytest.param([[(1, 2, 0)], [(1, 1, 2)]], marks=pytest.mark.slow)])
def test_a_32x16_panel_that_uses_only_the_first_lane_is_found(tmp_path, panels):
    """It is wired as the upper half of multiplexing 19. The last line gives the wire its height."""
    lines = [f"{wire_x // 32 * 8 + wire_x % 8},{12 - wire_x // 8 % 4 * 4 + address},"
             f"{wire_x},{address}\n" for address in range(4) for wire_x in range(128)]
    (tmp_path / "odd.csv").write_text("".join(lines) + "0,15,0,7\n")
    wall = Wall(32, 16, {"multiplex_table": "odd.csv"}, panels)
    assert "No known kind" not in rehearse(wall, tmp_path).transcript
    assert shows_exactly(wall, tmp_path)


def mirrored_fours(wire_x):
    band = wire_x // 4 % 2
    return band, wire_x // 8 * 4 + (wire_x % 4 if band else 3 - wire_x % 4)


@pytest.mark.parametrize("cols, rows, turns, row_type", [
    (64, 32, 0, "binary"), (40, 20, 1, "ac-step")])
def test_an_unknown_multiplexing_is_mapped_from_a_dozen_leds(tmp_path, cols, rows, turns, row_type):
    settings = {**write_table(tmp_path, cols, rows, mirrored_fours), "row_addr_type": row_type}
    wall = Wall(cols, rows, settings, [[(1, 1, turns)]])
    result = rehearse(wall, tmp_path)
    assert 0 < result.transcript.count("one lit LED") <= 12
    assert result.settings["multiplex-table"] == "multiplexing-1.csv"
    assert shows_exactly(wall, tmp_path)


def test_wiring_with_no_rule_is_mapped_in_shorter_steps(tmp_path):
    blocks = [(band, x) for band in range(2) for x in range(0, 16, 4)]
    random.Random(2).shuffle(blocks)
    wall = Wall(16, 16, write_table(
        tmp_path, 16, 16, lambda wire_x: (blocks[wire_x // 4][0],
                                          blocks[wire_x // 4][1] + wire_x % 4)))
    assert "shorter steps" in rehearse(wall, tmp_path).transcript
    assert shows_exactly(wall, tmp_path)


def test_chains_of_different_lengths(tmp_path):
    wall = Wall(32, 16, panels=[[(2, 1, 2), (1, 2, 0), (1, 1, 0)]])
    hidden = wall.write(tmp_path)
    hidden.write_text(hidden.read_text() + "[panel 2.2]\nx = 0\ny = 0\nturn = 180\n")
    with Session("--rehearse", hidden, "--output", tmp_path / "wall.conf") as session:
        # The simulated wall has a fourth panel behind the first, and the person is not told of it.
        interview(session, wall.person(), lambda count, screen, right: (
            "2.1 down, 2^ 1" if "an arrow" in screen else 1 if "How does it" in screen else right))
    written = (tmp_path / "wall.conf").read_text()
    assert "chain = 2\nparallel = 2\n" in written
    assert "[panel 2.1]\nx = 0\ny = 0\nturn = 180\n" in written
    assert "[panel 1.1]\nx = 64\ny = 0\nturn = 0\n" in written
    assert "96x16" in session.transcript
