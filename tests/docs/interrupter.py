# SPDX-License-Identifier: LGPL-2.1-or-later
"""Usage: interrupter.py SECONDS PROGRAM [ARGUMENT...]

Runs a gst-launch-1.0 or hub75-play command that may play for ever, and interrupts it, as a user
would, once the sink reports that it has shown a frame. A command that writes a file must end by
itself. The exit status is 1 if neither happens within SECONDS."""
import re
import signal
import subprocess
import sys
import threading

seconds, program, *arguments = sys.argv[1:]
writes_file = any("filesink" in word or "capture=" in word for word in arguments)
if program.endswith("hub75-play"):
    arguments.append("show-stats=true")
elif not writes_file:
    arguments = ["-m", *(re.sub(r"\bhub75sink\b", r"\g<0> show-stats=true", w) for w in arguments)]
    # gst-launch-1.0 would take an element and its property in one argument as a single name.
    arguments = [p for w in arguments for p in (w.split() if w.startswith("hub75sink ") else [w])]

child = subprocess.Popen(
    [program, *arguments],
    stdout=subprocess.PIPE,
    preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
)
signal.signal(signal.SIGTERM, lambda *_: child.terminate())
deadline = threading.Timer(float(seconds), child.kill)
deadline.start()
interrupted = False
for line in child.stdout:
    sys.stdout.buffer.write(line)
    if not (writes_file or interrupted) and re.search(rb"\bframes=(\(\w+\))?[1-9]", line):
        interrupted = True
        child.send_signal(signal.SIGINT)
status = child.wait()
deadline.cancel()
if status == -signal.SIGKILL:
    sys.exit("The command did not end." if interrupted or writes_file else "No frame was shown.")
sys.exit(0 if interrupted and status in (130, -signal.SIGINT) else status)
