# SPDX-License-Identifier: LGPL-2.1-or-later
"""How far a sender's clock is ahead of ours, as GStreamer's network clock measures it."""
import functools
from collections import deque
from typing import NamedTuple

from gi.repository import Gst, GstNet

POLL_INTERVAL = 100 * Gst.MSECOND
MIN_READINGS = 3
MAX_READINGS = 50
MAX_DRIFT = 100e-6  # The largest relative drift between two machines' clocks.


class Reading(NamedTuple):
    time: int  # on our clock
    offset: int
    round_trip: int


@functools.cache
def readings_bus() -> Gst.Bus:
    """All clocks share one bus, because GstNetClientClock never releases its bus."""
    return Gst.Bus()


class SenderClock:
    """GstNetClientClock fits a line to its readings. While they are few, one slow reply tilts that
    line by tens of milliseconds a second. This class instead uses the recent reading with the
    shortest round trip."""

    def __init__(self, host: str, port: int) -> None:
        self.bus = readings_bus()
        self.bus.set_flushing(False)
        self.client = GstNet.NetClientClock.new(None, host, port, 0)
        self.client.props.bus = self.bus
        self.client.props.internal_clock.set_timeout(POLL_INTERVAL)
        self.readings: deque[Reading] = deque(maxlen=MAX_READINGS)

    def close(self) -> None:
        self.bus.set_flushing(True)
        del self.client  # GStreamer ends its thread a minute later.

    def offset(self) -> int | None:
        """Returns the sender's time minus the local time, or None while there are few readings."""
        while message := self.bus.pop():
            if message.src != self.client.props.internal_clock:
                continue
            figures = message.get_structure()
            local, remote, round_trip = map(figures.get_value, ["local", "remote", "rtt"])
            self.readings.append(Reading(local, remote - local, round_trip))
        if len(self.readings) < MIN_READINGS:
            return None
        return min(self.readings,
                   key=lambda reading: reading.round_trip / 2 - reading.time * MAX_DRIFT).offset
