# SPDX-License-Identifier: LGPL-2.1-or-later
"""Instruction counts under qemu-user, for the benchmarks."""
import os
import shutil
import subprocess
from pathlib import Path

from support import BUILD, ROOT

# QEMU lists a block's instructions once, just before its first run, and logs every run.
ADD_UP_BLOCKS = """
/^Trace/ { if (listed) size[$3] = listed; listed = 0; total += size[$3]; next }
/^0x/ && !/^0x[0-9a-f]+: +([0-9a-f][0-9a-f] *)+$/ { listed++ }
END { printf "%.0f", total }
"""
EMULATORS = {
    "AVX2": (["qemu-x86_64", "-cpu", "max"], BUILD),
    "AArch64": (["qemu-aarch64", "-L", "/usr/aarch64-linux-gnu"], ROOT / "build-aarch64"),
}


def count_instructions(command: list[str | Path]) -> int:
    logging = [command[0], "-d", "in_asm,exec,nochain", "-D", "/dev/stdout", *command[1:]]
    with subprocess.Popen(logging, stdout=subprocess.PIPE) as process:
        return int(subprocess.check_output(["awk", ADD_UP_BLOCKS], stdin=process.stdout))


def instructions_a_frame(machine: str, program: str, *arguments: str) -> int | None:
    """The difference between a run of two frames and a run of one. `program` is a path in the
    build, and takes the number of frames first. None if there is no emulator or no such build."""
    emulator, build = EMULATORS[machine]
    if not (shutil.which(emulator[0]) and (build / program).exists()
            and os.uname().machine == "x86_64"):
        return None
    one, two = (count_instructions([*emulator, build / program, frames, *arguments])
                for frames in "12")
    return two - one
