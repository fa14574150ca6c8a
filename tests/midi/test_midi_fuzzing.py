# SPDX-License-Identifier: LGPL-2.1-or-later
"""A damaged mapping file is read or refused, and nothing else."""
import random
import re
import sys

import pytest

from support import ROOT, gst

WORDS = ["nan", "inf", "-1", "1e999", "0x7f", "²", '"', ".", "::", "#", "\n", "\0", "channel",
         "range", "hold", "choose", "next", "set", "program", "9" * 5000, "hub75sink.fit", ""]


@pytest.mark.parametrize("rounds", [200, pytest.param(20000, marks=pytest.mark.slow)])
def test_mutated_mapping_files(tmp_path, monkeypatch, rounds):
    pipeline = gst().parse_launch("hub75dither ! hub75sink")
    monkeypatch.setattr(sys, "path", [*sys.path, str(ROOT / "tools/python")])
    from hub75tools import midimap, program
    clean = re.sub(r"#.*", "", (ROOT / "tools/python/launch-control-xl.midimap").read_text())
    chance, refused = random.Random(rounds), 0
    for _ in range(rounds):
        words = re.split(r"(\s+|\.)", clean)
        for _ in range(chance.randint(1, 2)):
            words[chance.randrange(len(words))] = chance.choice(WORDS + words[:20])
        data = bytearray("".join(words).encode(chance.choice(["utf-8", "utf-16"])))
        if chance.random() < 0.3:
            data[chance.randrange(len(data))] = chance.randrange(256)
        (tmp_path / "map").write_bytes(data)
        try:
            for rule in midimap.read_rules(tmp_path / "map"):
                for binding in midimap.bind(rule, pipeline):
                    value = binding.respond(chance.choice([0, 64, 127]))
                    if value is not None:
                        binding.target.set(value)
        except program.Refusal:
            refused += 1
    assert 0 < refused < rounds
