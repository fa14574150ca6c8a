# SPDX-License-Identifier: LGPL-2.1-or-later
"""Runs code that uses multicast, broadcast or raw Ethernet in a network with no way out.

A thread cannot be relied on to stay in a namespace, because GStreamer reuses its threads. So whole
processes run there: the files isolated_*.py, which test_isolated.py starts.
"""
import os
import socket

from network.rig import Network, wait_for
from support import run

HERE, NEIGHBOUR = Network.address(0), Network.address(1)
BROADCAST = "192.0.2.255"


def run_isolated(*command, **options):
    """Runs a command on one of two hosts. Raises network.rig.Unavailable if that cannot be done."""
    with Network(2) as network:
        for holder in network.holders:
            network.configure(holder, "link set lo up")
        return run(*network.on(0), *command,
                   env={"HUB75_NEIGHBOUR": " ".join(network.on(1))}, **options)


def is_isolated():
    names = {name for _, name in socket.if_nameindex()}
    return "HUB75_NEIGHBOUR" in os.environ and "lan" in names


def on_neighbour():
    """The prefix of a command that is to run on the other host."""
    return os.environ["HUB75_NEIGHBOUR"].split()


def ip(*commands):
    assert is_isolated()
    run("ip", "-batch", "-", input="\n".join(commands))


def plug_in():
    """Makes a cable from the interface wall0 to card0."""
    ip("link add name wall0 type veth peer name card0", "link set wall0 up", "link set card0 up")
    wait_for(lambda: "state UP" in run("ip", "link", "show", "wall0").stdout, "the link")
