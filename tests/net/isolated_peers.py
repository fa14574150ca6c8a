# SPDX-License-Identifier: LGPL-2.1-or-later
"""Our elements against programs that others wrote. test_isolated.py runs this file."""
import contextlib
import re
import shutil
import tempfile
from pathlib import Path

import numpy as np
import pytest

from net import packets
from net.ends import Display, Feeding, noise, play, udp, waiting
from net.isolation import HERE, NEIGHBOUR, is_isolated, on_neighbour
from player.audience import Running
from support import run
from support.playing import eventually

pytestmark = pytest.mark.skipif(not is_isolated(), reason="test_isolated.py runs it")
PICTURE = noise(34, 10)
UNIVERSES = packets.pieces(PICTURE.tobytes(), 510)
SIZE = "width=34 height=10"


def dissect(folder, datagrams, port, *fields):
    """tshark's values of the fields, for each datagram."""
    dump = "".join(f"000000 {datagram.hex(' ')}\n" for datagram in datagrams)
    run("text2pcap", "-q", "-u", f"{port},{port}", "-", folder / "a.pcap", input=dump)
    output = run("tshark", "-r", folder / "a.pcap", "--enable-heuristic", "acn", "-o",
                 "acn.dmx_enable:TRUE", "-T", "fields", "-E", "occurrence=f",
                 *(f"-e{field}" for field in ("frame.number", *fields, "_ws.malformed"))).stdout
    return [line.split()[1:] for line in output.splitlines() if line[:1].isdigit()]


def sent(scheme, properties):
    with udp() as end:
        play(f"udpledsink uri={scheme}://127.0.0.1:{end.getsockname()[1]} {SIZE} {properties}",
             PICTURE)
        return waiting(end)


def test_tshark_reads_our_e131(tmp_path):
    datagrams = sent("e131", "universe=300 sync-universe=9 e131-priority=150")
    fields = ["source_name", "universe", "priority", "count", "reserved", "option_s"]
    rows = dissect(tmp_path, [*datagrams[:2], datagrams[-1]], 5568,
                   *(f"acn.dmx.{field}" for field in fields))
    assert [[*row[:4], int(row[4], 0), row[5] in ("1", "True"), *row[6:]] for row in rows] == [
        ["gst-hub75", universe, "150", "511", 9, terminated]
        for universe, terminated in [("300", False), ("301", False), ("301", True)]]


def test_tshark_reads_our_art_net(tmp_path):
    rows = dissect(tmp_path, sent("artnet", "universe=291")[:3], 6454, "artnet.header.opcode",
                   "artnet.output.universe", "artnet.output.sequence", "artnet.output.length")
    assert rows == [["0x5000", "291", "1", "510"], ["0x5000", "292", "1", "510"], ["0x5200"]]


def test_tshark_reads_our_poll_reply(tmp_path):
    with Display("artnet", "universe=292", size=(34, 10), host=HERE) as display:
        display.send(packets.ART_POLL)
        replies = waiting(display.sender)
    fields = ["ip_address", "port_nr", "num_ports", "swout_1_universe", "swout_2_universe"]
    rows = dissect(tmp_path, replies, 6454, *(f"artnet.poll_reply.{field}" for field in fields))
    assert rows == [[HERE, "6454", "2", "292", "293"]]


def shows_picture(display):
    return eventually(lambda: np.array_equal(display.frame(), PICTURE))


@contextlib.contextmanager
def ola(folder, plugin, direction):
    """olad on the other host, with one plugin whose first two ports are universes 1 and 2."""
    with tempfile.TemporaryDirectory() as name:
        shutil.chown(name, "nobody")
        known = ["artnet", "dummy", "e131", "espnet", "ftdidmx", "gpio", "karate", "kinet",
                 "milinst", "opendmx", "openpixelcontrol", "osc", "pathport", "renard", "sandnet",
                 "shownet", "spi", "stageprofi", "uartdmx", "usbdmx", "usbserial"]
        for other in known:
            settings = Path(name, f"ola-{other}.conf")
            settings.write_text(f"enabled = {str(other == plugin).lower()}\nip = {NEIGHBOUR}\n")
            shutil.chown(settings, "nobody")
        (folder / "olad").mkdir()
        with Running(folder / "olad", *on_neighbour(), "setpriv", "--reuid=nobody",
                     "--regid=nogroup", "--clear-groups", "olad", "-c", name, "--no-http",
                     "--no-register-with-dns-sd") as daemon:
            daemon.wait_for(lambda: ":9010" in run(*on_neighbour(), "ss", "-tln").stdout)
            daemon.wait_for(lambda: "Device 1" in run(*on_neighbour(), "ola_dev_info").stdout)
            for port in 0, 1:
                run(*on_neighbour(), "ola_patch", "-d", 1, "-p", port, *direction, "-u", port + 1)
            yield


@pytest.mark.parametrize("scheme, host", [
    ("artnet", NEIGHBOUR), ("e131", NEIGHBOUR), ("e131", "239.255.0.1")])
def test_sending_with_ola(tmp_path, scheme, host):
    show = tmp_path / "show.txt"
    wanted = [f"{i} {','.join(map(str, data))}\n" for i, data in enumerate(UNIVERSES, 1)]
    with ola(tmp_path, scheme, ["-i"]), \
            Feeding(f"udpledsink uri={scheme}://{host} {SIZE}") as sink, \
            Running(tmp_path, *on_neighbour(), "ola_recorder", "-r", show, "-u", "1,2") as recorder:
        sink.show(PICTURE)
        recorder.wait_for(lambda: show.exists()
                          and all(line in show.read_text() for line in wanted))


@pytest.mark.parametrize("scheme", ["artnet", "e131"])
def test_receiving_with_ola(tmp_path, scheme):
    """OLA sends Art-Net only to nodes that have answered its poll, and E1.31 only by multicast."""
    with Display(scheme, size=(34, 10), host="0.0.0.0", port=packets.PORTS[scheme]) as display, \
            ola(tmp_path, scheme, []):
        def send():
            for universe, data in enumerate(UNIVERSES, 1):
                run(*on_neighbour(), "ola_set_dmx", "-u", universe, "-d", ",".join(map(str, data)))
            return display.count("frames") >= 3
        eventually(send)
        shows_picture(display)


RECEIVERS = {
    "e131": f"""new (require('sacn').Receiver)({{universes: [1, 2], iface: '{NEIGHBOUR}'}})
        .on('packet', p => console.log(p.universe, p.payloadAsBuffer.toString('hex')))""",
    "artnet": """const node = new (require('dmxnet').dmxnet)();
        for (const universe of [1, 2]) node.newReceiver({universe})
            .on('data', data => console.log(universe, Buffer.from(data).toString('hex')))""",
}
SENDERS = {
    "e131": """universes.forEach((data, i) => {
        const sender = new (require('sacn').Sender)({universe: i + 1, useUnicastDestination: to});
        const payload = Object.fromEntries(data.map((value, at) => [at + 1, value]));
        setInterval(() => sender.send({payload, useRawDmxValues: true}), 100) })""",
    "artnet": """const node = new (require('dmxnet').dmxnet)();
        universes.forEach((data, i) => {
            const sender = node.newSender({ip: to, universe: i + 1, base_refresh_interval: 100});
            data.forEach((value, at) => sender.prepChannel(at, value)) })""",
}


@pytest.mark.parametrize("scheme, host", [
    ("artnet", NEIGHBOUR), ("e131", NEIGHBOUR), ("e131", "239.255.0.1")])
def test_npm_receivers(tmp_path, scheme, host):
    wanted = [f"{i} {data.hex()}" for i, data in enumerate(UNIVERSES, 1)]
    with Running(tmp_path, *on_neighbour(), "node", "-e", RECEIVERS[scheme]) as node, \
            Feeding(f"udpledsink uri={scheme}://{host} {SIZE}") as sink:
        sink.show(PICTURE)
        node.wait_for(lambda: all(re.search(f"(?m)^{line}", node.output) for line in wanted))


@pytest.mark.parametrize("scheme", ["artnet", "e131"])
def test_npm_senders(tmp_path, scheme):
    script = f"const to = '{HERE}', universes = {list(map(list, UNIVERSES))}; {SENDERS[scheme]}"
    with Display(scheme, size=(34, 10), host=HERE, port=packets.PORTS[scheme]) as display, \
            Running(tmp_path, *on_neighbour(), "node", "-e", script):
        shows_picture(display)
