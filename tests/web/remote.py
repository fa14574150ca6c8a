# SPDX-License-Identifier: LGPL-2.1-or-later
"""Runs hub75-play --web on loopback, and talks to it as curl or Home Assistant would."""
import contextlib
import http.client
import io
import json
import re
import socket
import time
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote, urlsplit

import numpy as np
import pytest
from PIL import Image

from player.audience import Running, colour_of
from support import BUILD, words
from support.playing import eventually

WALL = dict(rows=16, cols=32, backend="null", fit="stretch")
needs_web = pytest.mark.skipif(
    not (BUILD / "tools/play/web/page.c").exists(), reason="the web page is not built"
)
needs_shaders = pytest.mark.skipif(
    not (BUILD / "gst/gl/libgsthub75gl.so").exists(), reason="the shader plugin is not built"
)


def private_env(folder):
    """Keeps the player's token and its temporary files within `folder`."""
    (folder / "tmp").mkdir(exist_ok=True)
    return {"XDG_STATE_HOME": str(folder / "state"), "TMPDIR": str(folder / "tmp")}


def png(colour, size=(20, 10)):
    data = io.BytesIO()
    Image.new("RGB", size, colour).save(data, "PNG")
    return data.getvalue()


def plain_shader(rgb):
    return f"void mainImage(out vec4 c, vec2 p)\n{{\n    c = vec4({rgb}, 1);\n}}\n"


def file_path(name):
    return f"api/files/{quote(name, safe='')}"


def slowly(condition):
    """eventually(), for a condition that makes a request."""
    return eventually(lambda: condition() or time.sleep(0.03), 60)


def server_wakeups(player):
    """How often the server's thread has slept and woken again; 0 if there is none."""
    for path in Path(f"/proc/{player.process.pid}/task").glob("*/status"):
        with contextlib.suppress(OSError):
            if "web-server" in (status := path.read_text()):
                return int(re.search(r"\nvoluntary_ctxt_switches:\s+(\d+)", status)[1])
    return 0


@dataclass
class Answer:
    status: int
    headers: object
    body: bytes

    @property
    def json(self):
        return json.loads(self.body)

    @property
    def pixels(self):
        assert self.status == 200, self.body
        return np.asarray(Image.open(io.BytesIO(self.body)))

    def is_refusal(self, status, text):
        assert self.status == status and text in self.json["error"], self
        return True


def answer_on(connection):
    response = http.client.HTTPResponse(connection)
    response.begin()
    return Answer(response.status, response.headers, response.read())


class Remote(Running):
    """The player runs in `folder`, and by default plays its subfolder `media`."""

    def __init__(self, folder, *arguments, wall=WALL, web="--web=127.0.0.1:0", before=(), env=None):
        self.media = folder / "media"
        self.media.mkdir(exist_ok=True)
        self.link_file = folder / "state/gst-hub75/web-link"
        self.link_file.unlink(missing_ok=True)
        super().__init__(
            folder, *before, "hub75-play", *words(wall), web,
            *(arguments or ["--duration=1000", "media"]), env={**private_env(folder), **(env or {})}
        )
        try:
            self.wait_for(self.link_file.exists)
        except AssertionError:
            self.__exit__()
            raise
        self.link = re.search(r"http://\S+", self.link_file.read_text())[0]
        parts = urlsplit(self.link)
        self.address, self.token = (parts.hostname, parts.port), parts.path.strip("/")

    def __exit__(self, kind=None, *exception):
        try:
            if kind is None and self.process.returncode is None:
                self.stop()
        finally:
            super().__exit__()

    def ask(self, method, path, body=None, headers=None):
        """A path that begins with a slash is sent as it is, and any other below the link."""
        if isinstance(body, dict):
            body = json.dumps(body)
        connection = http.client.HTTPConnection(*self.address, timeout=120)
        try:
            connection.request(
                method, path if path.startswith("/") else f"/{self.token}/{path}",
                body.encode() if isinstance(body, str) else body, headers or {}
            )
            response = connection.getresponse()
            return Answer(response.status, response.headers, response.read())
        finally:
            connection.close()

    def do(self, method, path, body=None):
        answer = self.ask(method, path, body)
        assert answer.status == 200, answer.body
        return answer.json

    def connect(self):
        return socket.create_connection(self.address, timeout=120)

    def begin(self, method, path, length, *headers):
        """A connection on which only the headers have been sent."""
        connection = self.connect()
        lines = [f"{method} /{self.token}/{path} HTTP/1.1", "Host: localhost",
                 f"Content-Length: {length}", *headers, "", ""]
        connection.sendall("\r\n".join(lines).encode())
        return connection

    def begin_accepted(self, method, path, length):
        """The same, once the player has said that it awaits the body."""
        connection = self.begin(method, path, length, "Expect: 100-continue")
        said = b""
        while not said.endswith(b"\r\n\r\n"):
            said += connection.recv(1) or pytest.fail(f"the connection ended after {said}")
        assert said.startswith(b"HTTP/1.1 100"), said
        return connection

    def put(self, name, data, query=""):
        return self.ask("PUT", file_path(name) + query, data)

    def status(self):
        return self.do("GET", "api/status")

    def names(self):
        return [item["name"] for item in self.do("GET", "api/items")["items"]]

    def picture(self):
        return self.ask("GET", "api/picture").pixels

    def colour(self):
        return colour_of(self.picture() / 255)

    def wait_for_colour(self, colour):
        slowly(lambda: self.colour() == colour)

    def files(self):
        return sorted(path.name for path in self.media.iterdir())
