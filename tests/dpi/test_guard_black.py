# SPDX-License-Identifier: LGPL-2.1-or-later
"""What the guard does to the pins after a kill, store by store."""
import ctypes
import os

import numpy as np
import pytest

from dpi.standin import Pi, guard_of, mask, needs_dpi, wait_until

OE, CLK, LAT, DATA = mask(18), mask(17), mask(4), mask(11, 27, 7, 8, 9, 10)
COLUMNS = 16
PTRACE_SINGLESTEP, PTRACE_ATTACH, PTRACE_DETACH = 9, 16, 17


def ptrace(request, pid):
    return ctypes.CDLL(None).ptrace(request, pid, None, None) == 0


def levels_while_stepping(pi, guard, levels):
    """Runs the guard an instruction at a time, and gives the pins' levels after each store."""
    words = np.memmap(pi.registers, np.uint32).view(np.ndarray)
    raising, lowering = (0x12000 // 4, 0x13000 // 4) if pi.rp1 else (0x1C // 4, 0x28 // 4)
    words[raising] = words[lowering] = 0
    while ptrace(PTRACE_SINGLESTEP, guard) and os.WIFSTOPPED(os.waitpid(guard, 0)[1]):
        if words[raising] or words[lowering]:
            levels = (levels | int(words[raising])) & ~int(words[lowering])
            words[raising] = words[lowering] = 0
            yield levels


@pytest.mark.parametrize(
    "model, properties, black, latch_clocks",
    [
        (5, "priority=0", 0, 0),
        (4, "priority=0 panel-type=FM6126A inverse=true", DATA, 3),
        pytest.param(5, "backend=dpi", 0, 0, marks=needs_dpi),
    ],
)
def test_black_is_latched_after_a_kill(tmp_path, model, properties, black, latch_clocks):
    """A reboot lets OE fall, and the row that is latched then burns."""
    pi = Pi(tmp_path, model)
    if "dpi" not in properties:
        del pi.env["LD_PRELOAD"]
    sink = f"hub75sink rows=16 cols={COLUMNS} {properties}"
    with pi.running(f"videotestsrc pattern=white ! {sink}") as process:
        wait_until(lambda: pi.pins("dpi") & OE if "dpi" in properties else pi.last_raised() == CLK)
        guard = guard_of(process)
        if not ptrace(PTRACE_ATTACH, guard):
            pytest.skip("processes may not be traced here")
        os.waitpid(guard, 0)

    shifted, before = [], CLK | DATA & ~black
    try:
        for now in levels_while_stepping(pi, guard, before):
            assert now & OE
            if now & ~before & CLK:
                shifted.append((now & DATA, bool(now & LAT)))
            if before & ~now & LAT:
                break
            before = now
        else:
            pytest.fail("nothing was latched")
    finally:
        ptrace(PTRACE_DETACH, guard)
    assert shifted == [(black, False)] * (COLUMNS - latch_clocks) + [(black, True)] * latch_clocks
