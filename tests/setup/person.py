# SPDX-License-Identifier: LGPL-2.1-or-later
"""A scripted person at hub75-setup. It reads the terminal, and knows only what is printed on the
hardware and where the panels' edges are. All else comes from the light of the simulated wall."""
import os
import re
import subprocess
from dataclasses import dataclass, field

import numpy as np

ADAPTERS = ["regular", "adafruit-hat", "adafruit-hat-pwm", "regular-pi1", "classic",
            "classic-pi1", "compute-module"]
COLOURS = ["red", "green", "blue"]
CELL = re.compile(r"(?:\x1b\[38;2;([\d;]+)m)?(?:\x1b\[48;2;([\d;]+)m)?▀")
LETTERS = {0o75557: "0", 0o26227: "1", 0o71747: "2", 0o71317: "3", 0o55711: "4", 0o74717: "5",
           0o74757: "6", 0o71122: "7", 0o75757: "8", 0o75717: "9", 0o00002: "."}


class Session:
    """hub75-setup on pipes, in a window that is large enough to draw every LED."""

    def __init__(self, *arguments, env=None):
        self.process = subprocess.Popen(
            ["hub75-setup", *map(str, arguments)], stdin=subprocess.PIPE, stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            env={**os.environ, "COLUMNS": "2000", "LINES": "2000", **(env or {})})
        self.transcript = ""

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.process.kill()
        self.process.communicate()

    def read(self):
        """All up to the next prompt; None if the program ends first."""
        text = b""
        while not text.endswith(b"\n> ") and (more := self.process.stdout.read1()):
            text += more
        self.transcript += text.decode()
        if text.endswith(b"\n> "):
            return text.decode()
        self.process.wait(60)
        return None

    def type(self, line):
        self.transcript += f"{line}\n"
        self.process.stdin.write(f"{line}\n".encode())
        self.process.stdin.flush()


def images_on(screen):
    """The colour pictures, as arrays of y, x, RGB."""
    images = []
    for frame in re.findall(r"^┌─+┐\n(.*?)^└", screen, re.M | re.S):
        rows = []
        for line in frame.splitlines():
            pairs, upper, lower = [], None, None
            for new_upper, new_lower in CELL.findall(line):
                upper = [*map(int, new_upper.split(";"))] if new_upper else upper
                lower = [*map(int, new_lower.split(";"))] if new_lower else lower
                pairs.append((upper, lower))
            rows += zip(*pairs)
        images.append(np.array(rows))
    return images


def sketches_on(screen):
    """{number: array of lit cells}"""
    lines, sketches = screen.splitlines(), {}
    for top, line in enumerate(lines):
        for found in re.finditer(r"┌ (\d) ─*┐", line):
            rows = []
            for inside in lines[top + 1:]:
                if inside[found.start()] != "│":
                    break
                cells = inside[found.start() + 1:found.end() - 1]
                rows += [[cell in "▀█" for cell in cells], [cell in "▄█" for cell in cells]]
            sketches[int(found[1])] = np.array(rows)
    return sketches


def is_lit(image):
    """Ghosts are too faint to count."""
    return image.max(2) > 100


def glances(lit, shape, dotted):
    """Ways to take in a panel roughly: all of each cell, or only its middle in one direction."""
    for axis in 0, 1:
        joined = lit.copy()
        # Dots that are four LEDs apart read as a line.
        pairs = lit & np.roll(lit, -4, axis) & dotted
        for step in 1, 2, 3:
            joined |= np.roll(pairs, step, axis)
        places = (np.array(np.nonzero(joined)).T + 0.5) * shape / lit.shape
        for kept in places, places[abs(places[:, axis] % 1 - 0.5) <= 0.25]:
            glance = np.zeros(shape, bool)
            glance[tuple(kept.astype(int).T)] = True
            yield glance


def pick_sketch(image, sketches, dotted):
    lit = image.any(2)
    if not lit.any():
        return 0
    best, likeness = "n", 0.65
    for number, sketch in sketches.items():
        if not 0.8 < lit.shape[1] * sketch.shape[0] / (lit.shape[0] * sketch.shape[1]) < 1.25:
            continue
        own = max(1 - (glance ^ sketch).sum() / ((glance | sketch).sum() + 4)
                  for glance in glances(lit, sketch.shape, dotted))
        if own > likeness:
            best, likeness = number, own
    return best


def choice(screen, words):
    found = re.search(rf"^.* (\d)\) .*{re.escape(words)}", screen, re.M)
    return found[1] if found else "n"


def pick_colours(screen, seen, expected):
    if seen.shape != expected.shape or (is_lit(seen) != is_lit(expected)).any():
        return "n"
    names = [COLOURS[third.sum((0, 1)).argmax()] for third in np.array_split(seen, 3, 1)]
    return choice(screen, ", ".join(names))


def judge_picture(screen, seen, expected):
    """Parts of the drawing that no panel shows are not held against the wall."""
    if seen.shape != expected.shape:
        return "n"
    wanted = expected > 0
    missing, stray = wanted & (seen <= 100), ~wanted & (seen > 100)
    if (missing.any(2) & seen.any(2)).any() or stray.sum() > 0.03 * stray[..., 0].size or \
            (missing.any() and stray.sum() > 0.026 * stray[..., 0].size):
        return "n"
    return choice(screen, "sparkle" if stray.any() else "faint" if seen[~wanted].any() else "clean")


def read_label(panel):
    """The label and the arrow's direction, such as 1.2d; None if there is none."""
    for turns, direction in enumerate("urdl"):
        upright = np.rot90(panel, turns)[1:-1, 1:-1]
        white = upright.min(2) > 200
        arrow = (upright[..., 0] > 200) & (upright[..., 2] < 50)
        if not white.any() or not arrow.any() or \
                np.nonzero(arrow)[0].max() >= np.nonzero(white)[0].min():
            continue
        y, x = np.nonzero(white)
        scale = max((y.max() + 1 - y.min()) // 5, 1)
        text = white[y.min():y.max() + 1:scale, x.min():x.max() + 1:scale]
        label = "".join(
            LETTERS.get(int("".join("01"[int(dot)] for dot in text[:, left:left + 3].flat), 2), "?")
            for left in range(0, text.shape[1], 4))
        return label + direction if re.fullmatch(r"\d\.\d+", label) else None
    return None


def count_lines(screen, image):
    lit = is_lit(image)
    for lines, words in ((lit, "left to right"), (lit.T, "top to bottom")):
        whole = lines.all(1).sum()
        if whole and whole * lines.shape[1] == lit.sum():
            return choice(screen, f"{whole} line{'s' * int(whole > 1)} from {words}")
    return "n"


def is_ramp(image):
    rows = np.nonzero(image.any((1, 2)))[0]
    if len(rows) != 1:
        return False
    steps = [part[len(part) // 2] for part in np.array_split(image[rows[0]], 8)]
    return (np.diff(steps, axis=0) > 15).all()


@dataclass
class Person:
    adapter: str = "regular"
    marking: str = "n"  # as printed on the chips, or n if it cannot be read
    chains: list = field(default_factory=lambda: [1])
    edges: list = None  # the rows of the wall, each a list of its panels' (x, y, width, height)
    amperes: str = "n"
    backend: str = "As in these tests"

    def answer(self, screen):
        question = " ".join(screen[screen.rindex("Question"):].split())
        images = images_on(screen)
        if "The wall stays dark" in screen:
            return 0 if "nothing is lit" in screen else "n"
        if "Which board" in question:
            return ADAPTERS.index(self.adapter) + 1
        if "Which drawing" in question:
            return pick_sketch(images[0], sketches_on(screen), "dotted" in question)
        if "S-PWM chips come next" in question:
            return choice(screen, "steadily lit" if images[0].any() else "Send them")
        if "printed on it?" in question:
            return self.marking
        if "which colours" in question:
            return pick_colours(screen, *images)
        if "steps of grey" in question:
            return 1 if is_ramp(images[0]) else "n"
        if "How many panels" in question:
            return " ".join(map(str, self.chains))
        if "label and an arrow" in question:
            return self.read_labels(images[0])
        if "How does it look" in question:
            return judge_picture(screen, *images)
        if "amperes" in question:
            return self.amperes
        if "What shall drive it" in question:
            return choice(screen, self.backend)
        return self.walk(screen, question, images)

    def read_labels(self, wall):
        rows = [[read_label(wall[y:y + height, x:x + width]) for x, y, width, height in row]
                for row in self.edges]
        return " / ".join(map(" ".join, rows)) if all(map(all, rows)) else "n"

    def walk(self, screen, question, images):
        if "No known kind" in question:
            return choice(screen, "walking pixel")
        if "across and down" in question:
            return "{2}x{3}".format(*self.edges[0][0])
        if "thin lines" in question:
            return count_lines(screen, images[0])
        assert "one lit LED" in question, screen
        y, x = np.nonzero(is_lit(images[0]))
        return f"{x[0] + 1},{y[0] + 1}" if len(x) == 1 else "n"


def interview(session, person, interfere=None, most=400):
    """Answers to the end, and returns the number of questions. `interfere` gets each question's
    index, its screen and the right answer, and returns what is typed."""
    count, answer = 0, None
    while screen := session.read():
        if "Question" in screen:
            answer = person.answer(screen)
            answer = interfere(count, screen, answer) if interfere else answer
            count += 1
        else:
            assert answer != "n", screen
            answer = "n"  # The last answer was refused.
        assert count <= most, "The questions do not end."
        session.type(answer)
    assert session.process.returncode == 0, session.transcript[-2000:]
    return count
