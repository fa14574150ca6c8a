# SPDX-License-Identifier: LGPL-2.1-or-later
"""Fresh Debian systems in folders, from the mirror that this machine's apt uses."""
import os
import re
import shutil
from pathlib import Path

import pytest

from support import ROOT, run

HOUR = 3600
APT = "apt-get -qq -y --no-install-recommends"

# The mounts belong to a namespace that ends with the command, so none can be left behind.
ENTER = """
mount --bind "$1" "$1"
cd "$1"
mount -t proc proc proc
mount -t sysfs -o ro sys sys
mount -t tmpfs shm dev/shm
mount -t devpts -o newinstance,ptmxmode=666 pts dev/pts
mount --move . /
shift
exec chroot . env -i PATH=/usr/sbin:/usr/bin LC_ALL=C.UTF-8 DEBIAN_FRONTEND=noninteractive "$@"
"""


def need(*programs):
    """Skips the test unless it runs as root with these programs."""
    missing = [name for name in programs if not shutil.which(name)]
    if missing or os.geteuid() != 0:
        pytest.skip(f"it needs root, and {', '.join(programs)}")


def mirror():
    sources = run("apt-get", "indextargets", "--format", "$(LABEL) $(REPO_URI)").stdout
    for line in sources.splitlines():
        label, _, address = line.partition(" ")
        if label == "Debian" and " " not in address:
            return address
    pytest.skip("apt knows no Debian mirror; run apt-get update")


def bootstrap(suite):
    """A minimal system with git and sudo, kept for the next run in the folder HUB75_ROOTS."""
    need("debootstrap", "unshare", "git")
    base = Path(os.environ.get("HUB75_ROOTS", Path.home() / ".cache/gst-hub75/roots")) / suite
    if not (base / "usr/bin/git").exists() or (base / "debootstrap").exists():
        shutil.rmtree(base, ignore_errors=True)
        base.mkdir(parents=True)
        run("unshare", "--mount", "debootstrap", "--variant=minbase",
            "--include=git,ca-certificates,sudo", suite, base, mirror(), timeout=HOUR)
    return base


class Root:
    """A copy of a minimal system, with the user `pi` who may use sudo."""

    def __init__(self, base, path):
        self.path = path
        self.home = path / "home/pi"
        run("cp", "-a", base, path, timeout=HOUR)
        settings = re.findall(r"(?m)^Acquire::(?:\w+::Proxy|Check-).*\n",
                              run("apt-config", "dump").stdout)
        (path / "etc/apt/apt.conf.d/from-outside").write_text("".join(settings))
        (path / "etc/dpkg/dpkg.cfg.d/unsafe-io").write_text("force-unsafe-io\n")
        (path / "usr/sbin/policy-rc.d").write_text("#!/bin/sh\nexit 101\n")
        (path / "usr/sbin/policy-rc.d").chmod(0o755)
        (path / "etc/sudoers.d/pi").write_text("pi ALL=(ALL) NOPASSWD: ALL\n")
        shutil.copy("/etc/hosts", path / "etc")
        self.as_root("useradd --create-home pi")

    def enter(self, *command):
        return run("unshare", "--mount", "--pid", "--fork", "--kill-child", "sh", "-ec", ENTER,
                   "sh", self.path, *command, timeout=HOUR).stdout

    def as_root(self, script):
        return self.enter("HOME=/root", "sh", "-ec", script)

    def as_user(self, script):
        # The outer shell stays as process 1, and reaps orphans such as hub75-guard.
        return self.enter("sh", "-c", 'runuser -u pi -- env -C /home/pi sh -ec "$1"; exit',
                          "sh", script)

    def clone(self):
        """Clones what is committed here into ~/gst-hub75, by a URL."""
        run("git", "clone", "--bare", "--single-branch", "--no-local", ROOT,
            self.path / "srv/gst-hub75.git")
        self.as_root("chown -R pi: /srv/gst-hub75.git")
        self.as_user("git clone file:///srv/gst-hub75.git")

    def build_package(self, architecture=None):
        """Builds as the manual says."""
        if not (self.home / "gst-hub75").exists():
            self.clone()
        flags = "-Pnocheck"
        if architecture:
            flags = f"-a{architecture} -Pcross,nocheck"
            self.as_root(f"dpkg --add-architecture {architecture}; apt-get update -qq; "
                         f"{APT} install crossbuild-essential-{architecture}")
        self.as_root(f"apt-get update -qq; {APT} build-dep {flags} /home/pi/gst-hub75")
        self.as_user(f"cd gst-hub75; dpkg-buildpackage --no-sign {flags}")
        self.package = next(self.home.glob("gstreamer1.0-hub75_*.deb"))

    def install(self, deb, *others):
        shutil.copy(deb, self.path / "tmp")
        self.as_root(f"apt-get update -qq; {APT} install /tmp/{deb.name} {' '.join(others)}")
