# SPDX-License-Identifier: LGPL-2.1-or-later
"""Hidden walls for rehearsals, and the proof that a written file drives one."""
import random
import re
from dataclasses import dataclass, field

import numpy as np

from setup.person import Person, Session, interview
from support import launch, run, to_light
from support.pins import raw_source, scope

# Panels that are sold: columns, rows and multiplexing.
INDOOR = [(64, 32, 0), (64, 64, 0), (32, 32, 0), (32, 16, 0), (128, 64, 0), (80, 40, 0),
          (96, 48, 0)]
OUTDOOR = [(32, 16, kind) for kind in (1, 2, 3, 4, 5, 7, 8, 9, 11, 15, 17, 18)] + [
    (32, 32, 1), (32, 32, 6), (64, 32, 1), (64, 32, 2), (64, 32, 17), (64, 32, 21), (40, 20, 10),
    (40, 20, 16), (16, 16, 12), (16, 16, 13), (16, 16, 14), (64, 64, 20), (80, 40, 22)]
SPWM_PANELS = [(64, 32, 0), (64, 64, 0), (128, 64, 0), (80, 40, 0), (64, 32, 1)]
FULL_SCAN_PANELS = [(128, 64, 23), (172, 86, 26)]  # with more than 32 addresses
SET_UP_CHIPS = ["FM6126A", "FM6127", "FM6124", "ICN2038S", "MBI5124", "DP3246"]
SPWM_CHIPS = ["FM6353", "ICN2053", "ICND2153", "FM6363", "FM6373", "ICND1065", "ICND1065L",
              "ICN2055", "SM16380SH", "DP3264", "DP3265", "DP3364", "MBI5153"]


@dataclass
class Wall:
    cols: int = 64
    rows: int = 32
    settings: dict = field(default_factory=dict)
    # The rows of panels as they are seen: (port, number, quarter turns) for each panel.
    panels: list = field(default_factory=lambda: [[(1, 1, 0)]])
    readable: bool = True  # whether the marking on the chips is

    def chains(self):
        ports = [port for row in self.panels for port, _, _ in row]
        return [ports.count(port + 1) for port in range(max(ports))]

    def edges(self):
        rows, y = [], 0
        for row in self.panels:
            boxes, x = [], 0
            for _, _, turns in row:
                boxes.append((x, y, *((self.cols, self.rows)[::-1 if turns % 2 else 1])))
                x += boxes[-1][2]
            rows.append(boxes)
            y += max(box[3] for box in boxes)
        return rows

    def write(self, folder):
        settings = {"cols": self.cols, "rows": self.rows, "chain": max(self.chains()),
                    "parallel": len(self.chains()), **self.settings}
        text = "".join(f"{key} = {value}\n" for key, value in settings.items())
        for row, boxes in zip(self.panels, self.edges()):
            for (port, number, turns), (x, y, _, _) in zip(row, boxes):
                text += f"[panel {port}.{number}]\nx = {x}\ny = {y}\nturn = {90 * turns}\n"
        (folder / "hidden.conf").write_text(text)
        return folder / "hidden.conf"

    def person(self, **traits):
        marking = self.settings.get("panel_type", "ICN2037") if self.readable else "n"
        return Person(self.settings.get("gpio_mapping", "regular"), marking, self.chains(),
                      self.edges(), **traits)


def random_wall(seed):
    """Far more of these are unusual than in the shops, and a third have several panels."""
    dice = random.Random(seed)
    chip = dice.choices(["plain", dice.choice(SET_UP_CHIPS), dice.choice(SPWM_CHIPS)], [5, 3, 2])[0]
    is_spwm = chip in SPWM_CHIPS
    spwm_panels = SPWM_PANELS + FULL_SCAN_PANELS * (chip in SPWM_CHIPS[3:-1])
    size = dice.choice(spwm_panels if is_spwm else dice.choices([INDOOR, OUTDOOR], [3, 2])[0])
    cols, rows, multiplexing = size
    row_types = ["ac-step", "ac-shift"]
    has_binary = size not in FULL_SCAN_PANELS
    if not is_spwm:
        row_types += ["ab-shift", "sm5266"] + ["direct"] * 4 * (rows == 16 and multiplexing > 0)
    settings = {
        "gpio_mapping": dice.choice(["regular", "regular", "adafruit-hat", "adafruit-hat-pwm"]),
        "multiplexing": multiplexing,
        "row_addr_type": dice.choices(["binary", dice.choice(row_types)], [7 * has_binary, 3])[0],
        "rgb_sequence": dice.choice(["RGB", "RGB", "RBG", "GRB", "GBR", "BRG", "BGR"]),
        "inverse": not is_spwm and dice.random() < 0.05,
        **({} if chip == "plain" else {"panel_type": chip}),
    }
    ports = dice.choice([1, 2, 3]) if settings["gpio_mapping"] == "regular" else 1
    ports, chain = (1, 1) if dice.random() < 2 / 3 else (ports, dice.choice([2, 2, 3, 4]))
    sideways = dice.random() < 0.15
    panels = [(port + 1, number + 1, sideways + 2 * (dice.random() < 0.25))
              for port in range(ports) for number in range(chain)]
    dice.shuffle(panels)
    across = dice.choice([count for count in range(1, 5) if len(panels) % count == 0])
    return Wall(cols, rows, settings,
                [panels[first:first + across] for first in range(0, len(panels), across)],
                dice.random() < 0.8)


@dataclass
class Rehearsal:
    questions: int
    transcript: str
    settings: dict  # the keys of the written file that come before any section


def most_light(transcript):
    """The brightest that any LED was, in percent of what it is built for."""
    return int(re.search(r"got more than (\d+) %", transcript)[1])


def rehearse(wall, folder, interfere=None, **traits):
    with Session("--rehearse", wall.write(folder), "--output", folder / "wall.conf") as session:
        questions = interview(session, wall.person(**traits), interfere)
    text = (folder / "wall.conf").read_text().split("[")[0]
    return Rehearsal(questions, session.transcript, dict(re.findall(r"^(\S+) = (.*)", text, re.M)))


def shows_exactly(wall, folder):
    """Plays random colours and greys with the written file, and decodes the pins as the hidden
    wall would."""
    x, y, width, height = wall.edges()[-1][-1]
    codes = np.random.default_rng(1).choice(
        np.uint8([0, 156, 213, 255]), (y + height, x + width, 3))  # 0, 1/3, 2/3 and all the light
    findings = run("hub75-doctor", f"config={folder}/wall.conf").stdout
    found = re.search(r"wall +(\d+)x(\d+)", findings)
    if (int(found[2]), int(found[1])) != codes.shape[:2]:
        return False
    depth = "" if wall.settings.get("panel_type") in SPWM_CHIPS else "bit-depth=2"
    capture = folder / "capture.vcd"
    launch(f"{raw_source(folder, [codes] * 2)} ! hub75sink sync=false capture={capture} {depth} "
           f"config={folder}/wall.conf dither=none power-limit=100")
    light = scope(capture, config=folder / "hidden.conf").light
    capture.unlink()
    return light.any() and np.allclose(light / light.max(), to_light(codes / 255), atol=0.05)
