# SPDX-License-Identifier: LGPL-2.1-or-later
"""The slow suite: the parsers of packets under libFuzzer, and udpledsrc under damaged packets."""
import random
import re
import struct
from pathlib import Path

import pytest

from net import packets
from net.ends import Display, noise, udp
from support import fuzz


@pytest.mark.slow
def test_packets(tmp_path):
    others = {
        "ddp": [packets.DDP_PUSH, packets.ddp_query(250), packets.ddp_query(251)],
        "e131": [packets.e131_sync(1), packets.e131(b"abc", options=0x40)],
        "artnet": [packets.ART_SYNC, packets.ART_POLL],
        "ft": [packets.ppm(b"abcdef", 1, -1, 3, 4) + b" 2 -1 7",
               bytes.fromhex("ffffffffffff 112233445566 0805") + bytes(100)],
    }
    seeds = []
    for index, scheme in enumerate(packets.SCHEMES):
        datagrams = packets.of_picture(scheme, noise(17, 13)) + others[scheme]
        for some in [datagrams, *([one] for one in datagrams)]:
            seeds.append(bytes([index, 0]) + b"".join(
                struct.pack(">BH", 0, len(datagram)) + datagram for datagram in some))
    assert "Done" in fuzz("tests/net/fuzz-packets", seeds, tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize("scheme", packets.SCHEMES)
def test_memory_does_not_grow(scheme):
    def resident_kilobytes():
        return int(re.search(r"VmRSS:\s*(\d+)", Path("/proc/self/status").read_text())[1])

    chance, sizes = random.Random(1), []
    good = packets.of_picture(scheme, noise()) + [packets.ART_POLL, packets.ddp_query(251)]
    with Display(scheme) as display:
        display["sink"].set_properties(drop=True, max_buffers=1)
        for _ in range(600):
            batch = [bytearray(chance.choice(good)) for _ in range(100)]
            for packet in batch[::2]:
                packet[chance.randrange(min(len(packet), 130))] = chance.randrange(256)
            with udp() as sender:
                display.send(*batch, sender=sender)
            sizes.append(resident_kilobytes())
    assert sizes[-1] - sizes[100] < 1000
