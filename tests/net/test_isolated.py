# SPDX-License-Identifier: LGPL-2.1-or-later
"""Starts the tests that must run in a network namespace of their own."""
import shutil
import sys
from pathlib import Path

import pytest

from net.isolation import run_isolated
from network.rig import Unavailable
from support import ROOT, run


def run_file(name, *flags):
    try:
        output = run_isolated(sys.executable, "-m", "pytest", "-p", "no:cacheprovider",
                              "--tb=short", Path(__file__).with_name(name), *flags, cwd=ROOT,
                              timeout=150).stdout
    except Unavailable as reason:
        pytest.skip(str(reason))
    print(output)
    assert " passed" in output and " skipped" not in output, output


def need(*programs):
    if missing := [name for name in programs if not shutil.which(name)]:
        pytest.skip(f"it needs {', '.join(missing)}")


def test_multicast_and_broadcast():
    run_file("isolated_lan.py")


def test_colorlight_cards():
    need("setcap")
    run_file("isolated_cards.py")


@pytest.mark.slow
def test_tshark():
    need("tshark", "text2pcap")
    run_file("isolated_peers.py", "-k", "tshark")


@pytest.mark.slow
def test_ola():
    need("olad")
    run_file("isolated_peers.py", "-k", "with_ola")


@pytest.mark.slow
def test_npm_packages(tmp_path, monkeypatch):
    need("node", "npm")
    run("npm", "install", "--ignore-scripts", "--no-audit", "--no-fund", "--prefix", tmp_path,
        "sacn@4.6.2", "dmxnet@0.9.0", timeout=600)
    monkeypatch.setenv("NODE_PATH", str(tmp_path / "node_modules"))
    run_file("isolated_peers.py", "-k", "npm")
