# SPDX-License-Identifier: LGPL-2.1-or-later
"""Turns one sender's packets into the frames of a tile, each with its time on the local clock."""
import socket
from typing import Callable

from gi.repository import Gst

from hub75tools import wallstream
from hub75tools.program import Refusal, build, describe, require, say
from hub75tools.senderclock import SenderClock
from hub75tools.wallstream import Address, Area

PACKET_TIMEOUT = Gst.SECOND // 2  # After this much silence, the sender counts as gone.
FRAME_TIMEOUT = 3 * Gst.SECOND  # The longest wait for a whole frame, or for the sender's clock.
REORDER_MS = 20
MAX_DELAY = 2 * wallstream.MAX_LATENCY_MS * Gst.MSECOND

DECODERS = {"video/x-raw": "identity", "image/jpeg": "jpegdec",
            "video/x-h264": "avdec_h264 thread-type=slice"}
RTP_CAPS = ("application/x-rtp,media=application,clock-rate=90000,encoding-name=X-GST,"
            f'extmap-{wallstream.TIME_EXTENSION_ID}="{wallstream.TIME_EXTENSION}"')


def is_stream_packet(packet: bytes) -> bool:
    """Checks for RTP version 2 with a header extension and hub75-send's payload type."""
    return (len(packet) >= 12 and packet[0] & 0xD0 == 0x90
            and packet[1] & 0x7F == wallstream.PAYLOAD_TYPE)


def crop_elements(canvas: Area, tile: Area) -> str:
    """Describes elements that cut out the tile as RGB. Any part outside the canvas is black."""
    right, bottom = canvas.width - tile.x - tile.width, canvas.height - tile.y - tile.height
    return (f"videocrop left={tile.x} top={tile.y} right={max(right, 0)} bottom={max(bottom, 0)} "
            "! videoconvert dither=none ! video/x-raw,format=RGB "
            f"! videobox right={min(right, 0)} bottom={min(bottom, 0)} ! video/x-raw,format=RGB")


class Reception:
    """Receives one run of one sender. `udp` is connected to that sender, so others are ignored."""

    def __init__(self, udp: socket.socket, tile: Area | None,
                 show: Callable[[Gst.Sample, int], None], warn: Callable[[str], None]) -> None:
        self.sender = Address(*udp.getpeername())
        self.tile, self.show, self.warn = tile, show, warn
        self.own_clock = Gst.SystemClock.obtain()
        self.began = self.last_frame = self.own_clock.get_time()
        self.sender_clock: SenderClock | None = None
        self.late_frames = 0
        self.in_step = self.refused = False

        self.pipeline = build(
            f"udpsrc name=net timeout={PACKET_TIMEOUT} retrieve-sender-address=false "
            "auto-multicast=false "
            f"! rtpjitterbuffer latency={REORDER_MS} ! rtpgstdepay "
            "! queue name=frames leaky=downstream max-size-buffers=16 max-size-bytes=0 "
            "max-size-time=0")
        net = self.pipeline.get_by_name("net")
        net.props.caps = Gst.Caps.from_string(RTP_CAPS)
        wallstream.give_socket(udp, net)
        self.frames = self.pipeline.get_by_name("frames").get_static_pad("src")
        self.probe = self.frames.add_probe(Gst.PadProbeType.EVENT_DOWNSTREAM, self.watch_caps)
        self.decoding: Gst.Bin = None
        self.pipeline.set_state(Gst.State.PLAYING)

    def has_ended(self) -> bool:
        """Tells whether the sender is silent or sends no usable frames. The caller polls this."""
        bus = self.pipeline.get_bus()
        while message := bus.pop_filtered(Gst.MessageType.ELEMENT | Gst.MessageType.ERROR):
            if message.type == Gst.MessageType.ERROR:
                if not self.refused:
                    self.warn(f"The stream from {self.sender.host} fails. {describe(message)}")
                return True
            if message.has_name("GstUDPSrcTimeout"):
                return True
        if self.own_clock.get_time() - self.last_frame > FRAME_TIMEOUT:
            self.warn(f"Packets come from {self.sender.host}, but no whole frames. Lower the "
                      "stream's rate with hub75-send --codec h264, or raise net.core.rmem_max.")
            return True
        return False

    def close(self) -> None:
        self.pipeline.set_state(Gst.State.NULL)
        # The callbacks refer to this object, in a cycle that the garbage collector cannot see.
        self.frames.remove_probe(self.probe)
        if self.sender_clock:
            self.sender_clock.close()
        if self.decoding:
            self.decoding.get_by_name("out").disconnect_by_func(self.on_frame)

    def watch_caps(self, pad: Gst.Pad, info: Gst.PadProbeInfo) -> Gst.PadProbeReturn:
        event = info.get_event()
        if event.type == Gst.EventType.CAPS and not self.decoding:
            try:
                self.start_decoding(event.parse_caps())
            except Refusal as refusal:
                self.refused = True
                self.warn(str(refusal))
        return Gst.PadProbeReturn.OK

    def start_decoding(self, caps: Gst.Caps) -> None:
        stream = caps.get_structure(0)
        canvas = Area(stream.get_int("width")[1], stream.get_int("height")[1])
        clock_port = stream.get_int(wallstream.CLOCK_PORT_FIELD)[1]
        if (stream.get_name() not in DECODERS or not 0 < clock_port < 65536
                or not all(0 < side <= wallstream.MAX_SIDE for side in canvas[:2])):
            raise Refusal(f"What {self.sender.host} sends is not from hub75-send. "
                          "Use another port.")
        tile = self.tile or canvas
        if tile.x >= canvas.width or tile.y >= canvas.height:
            raise Refusal(f"--tile {tile} lies outside the canvas of {canvas.width}x"
                          f"{canvas.height}. Check it against hub75-send's --size.")
        if stream.get_name() == "video/x-h264":
            require("avdec_h264")
        self.sender_clock = SenderClock(self.sender.host, clock_port)
        self.decoding = build(
            f"{DECODERS[stream.get_name()]} ! {crop_elements(canvas, tile)} "
            "! appsink name=out emit-signals=true sync=false async=false", as_bin=True)
        self.decoding.get_by_name("out").connect("new-sample", self.on_frame)
        self.pipeline.add(self.decoding)
        self.decoding.sync_state_with_parent()
        self.frames.link(self.decoding.get_static_pad("sink"))

    def on_frame(self, sink: Gst.Element) -> Gst.FlowReturn:
        sample = sink.emit("pull-sample")
        stamp = sample and sample.get_buffer().get_reference_timestamp_meta(None)
        if not stamp or not self.sender_clock:
            return Gst.FlowReturn.OK
        now = self.last_frame = self.own_clock.get_time()
        offset = self.sender_clock.offset()
        if offset is not None:
            if not self.in_step:
                say(f"In step with {self.sender.host}.")
            self.in_step = True
            due = stamp.timestamp - offset
            self.late_frames = self.late_frames + 1 if due < now else 0
            if self.late_frames == 10:
                self.warn("Frames come too late to be shown in step. Raise hub75-send's --latency.")
            self.show(sample, due if now < due < now + MAX_DELAY else now)
        elif now - self.began > FRAME_TIMEOUT:
            self.warn(f"The clock of {self.sender.host} does not answer, so frames are shown as "
                      "they come. Let UDP from this machine through its firewall.")
            self.show(sample, now)
        return Gst.FlowReturn.OK
