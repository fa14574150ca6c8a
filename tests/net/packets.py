# SPDX-License-Identifier: LGPL-2.1-or-later
"""The packets of the lighting protocols, built by hand so that they share no code with ours."""
import struct

SCHEMES = ["ddp", "e131", "artnet", "ft"]
PORTS = {"ddp": 4048, "e131": 5568, "artnet": 6454, "ft": 1337}
ACN = b"\x00\x10\x00\x00ASC-E1.17\0\0\0"
ART_SYNC = b"Art-Net\0\x00\x52\x00\x0e\0\0"
ART_POLL = b"Art-Net\0\x00\x20\x00\x0e\0\0"
DDP_PUSH = bytes.fromhex("41 00 80 01 00 00 00 00 00 00")


def ddp(data, offset=0, push=False, sequence=0, kind=0x0B, flags=0x40, to=1):
    return struct.pack(">BBBBIH", flags | push, sequence, kind, to, offset, len(data)) + data


def ddp_query(subject):
    return ddp(b"", kind=0, flags=0x42, to=subject)


def layer(content):
    return struct.pack(">H", 0x7000 + 2 + len(content)) + content


def e131(data, universe=1, sequence=0, sync=0, priority=100, options=0, cid=b"a" * 16,
         name=b"test", start_code=0):
    dmp = layer(struct.pack(">BBHHHB", 2, 0xA1, 0, 1, len(data) + 1, start_code) + data)
    framing = struct.pack(">I64sBHBBH", 2, name, priority, sync, sequence, options, universe)
    return ACN + layer(struct.pack(">I", 4) + cid + layer(framing + dmp))


def e131_sync(universe, sequence=0, cid=b"a" * 16):
    framing = layer(struct.pack(">IBHH", 1, sequence, universe, 0))
    return ACN + layer(struct.pack(">I", 8) + cid + framing)


def art_dmx(data, universe=1, sequence=0):
    return (b"Art-Net\0\x00\x50\x00\x0e" + struct.pack("<BBH", sequence, 0, universe)
            + struct.pack(">H", len(data)) + data)


def ppm(data, width, x=0, y=0, level=0):
    return f"P6\n{width} {len(data) // 3 // width}\n#FT: {x} {y} {level}\n255\n".encode() + data


def pieces(data, size):
    return [data[at:at + size] for at in range(0, len(data), size)]


def of_picture(scheme, picture, number=1, size=510, first=1):
    """A picture as xLights would send it, with no sync packet."""
    data, width = picture.tobytes(), picture.shape[1]
    if scheme == "ddp":
        parts = pieces(data, 1410)
        return [ddp(part, 1410 * i, i == len(parts) - 1, (number * len(parts) + i) % 15 + 1, 1)
                for i, part in enumerate(parts)]
    if scheme == "ft":
        return [ppm(part, width, 0, 4 * i) for i, part in enumerate(pieces(data, 12 * width))]
    pack = e131 if scheme == "e131" else art_dmx
    return [pack(part, first + i, number % 256) for i, part in enumerate(pieces(data, size))]
