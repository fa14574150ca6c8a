# SPDX-License-Identifier: LGPL-2.1-or-later
"""Who gets in, what stays out of reach, and the limits."""
import contextlib
import json
import os
import re
import shutil
import socket
import time
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from player.audience import clip, shader, still
from player.test_player_terminal import Terminal
from support import ROOT, run
from web.remote import (Remote, answer_on, file_path, needs_shaders, needs_web, plain_shader, png,
                        private_env, slowly)

pytestmark = needs_web
MIB = 1 << 20
EXPECT = "Expect: 100-continue"


@pytest.fixture(scope="module")
def wall(tmp_path_factory):
    """Beside the media folder are private files, and in it are links to them."""
    folder = tmp_path_factory.mktemp("guarded")
    still(folder / "media/a.png", "red")
    still(folder / "private/secret.png", "blue")
    still(folder / "named.png", "lime")
    shader(folder / "private/secret.glsl", "0, 0, 1")
    for link, target in {"link.png": "secret.png", "link.glsl": "secret.glsl", "linked": "",
                         "dangling.png": "new.png", "side.channel0": "secret.png",
                         "a_3.png": "secret.png"}.items():
        (folder / "media" / link).symlink_to(folder / "private" / target)

    def contents():
        return {path: path.is_file() and path.read_bytes()
                for name in ("media", "private") for path in (folder / name).iterdir()}

    before = contents()
    with Remote(folder, "--duration=1000", "media", "named.png") as remote:
        remote.wait_for_colour("red")
        yield remote
        assert remote.colour() == "red"
    assert contents() == before and (folder / "named.png").exists()


def test_every_request_needs_the_token(wall):
    almost = wall.token[:-1] + ("0" if wall.token[-1] != "0" else "1")
    for start in ["", f"/{almost}", f"/{wall.token[:-1]}", f"/{wall.token}0"]:
        for method, path, body in [
            ("GET", "", None), ("GET", "main.js", None), ("GET", "api/picture", None),
            ("POST", "api/status", {"off": True}), ("PUT", file_path("b.png"), png("red")),
            ("DELETE", file_path("a.png"), None),
        ]:
            assert wall.ask(method, f"{start}/{path}", body).is_refusal(401, "whole link")
    for token, status in [(wall.token, 200), (almost, 401), ("", 401)]:
        headers = {"Authorization": f"Bearer {token}"}
        assert wall.ask("GET", "/api/status", headers=headers).status == status
    assert wall.ask("GET", f"/{wall.token}").headers["Location"].endswith(f"/{wall.token}/")


def test_other_sites_are_refused_even_with_the_token(wall):
    own = socket.gethostname().split(".")[0]
    for host in ["wall.example", f"{own}.example", "127.0.0.1.example", "localhost.example"]:
        assert wall.ask("GET", "api/status", headers={"Host": host}).is_refusal(403, "IP address")
    for host in ["localhost:80", "[::1]:8075", own, f"{own.upper()}.local:8075"]:
        headers = {"Host": host, "Origin": f"http://{host}"}
        assert wall.ask("GET", "api/status", headers=headers).status == 200
    for origin in ["http://site.example", "null", "http://127.0.0.1:1"]:
        answer = wall.ask("POST", "api/status", {"off": True}, {"Origin": origin})
        assert answer.is_refusal(403, "other sites")
    assert "default-src 'self'" in wall.ask("GET", "").headers["Content-Security-Policy"]


def test_no_name_leads_out_of_the_folder(wall):
    private = wall.media.parent / "private"
    for name in ["../b.png", f"{private}/b.png", "linked/b.png", "..\\b.png", ".b.png", "b\n.png",
                 "b" * 200 + ".png", ""]:
        assert wall.put(name, png("red")).is_refusal(400, "no slash")
    for name in ["b%00.png", "b%ff.png", "b%.png"]:
        assert wall.ask("PUT", f"api/files/{name}", png("red")).status == 400
    for name in ["../private/secret.glsl", f"{private}/secret.glsl"]:
        assert wall.ask("GET", file_path(name)).status == 404
        assert wall.ask("DELETE", file_path(name)).status == 404
        assert wall.ask("GET", file_path(name).replace("files", "thumbnails")).status == 404
        assert wall.ask("POST", "api/play", {"name": name}).status == 404
    assert wall.ask("GET", "..%2f..%2fprivate/secret.png").status == 404


def test_no_link_leads_out_of_the_folder(wall):
    items = wall.do("GET", "api/items")["items"]
    assert [item["name"] for item in items if item["in-folder"]] == ["a.png"]
    for name in ["link.glsl", "linked/secret.glsl", "linked/secret.png", "named.png"]:
        assert wall.ask("GET", file_path(name)).is_refusal(403, "outside")
        assert wall.ask("DELETE", file_path(name)).is_refusal(403, "outside")
    for name in ["link.png", "linked/secret.png"]:
        assert wall.ask("GET", f"api/thumbnails/{name}").is_refusal(404, "links")
    for name in ["link.png", "dangling.png"]:
        assert wall.put(name, png("red"), "?replace").is_refusal(403, "link")


def test_no_playlist_leads_out_of_the_folder_under_any_name(wall, tmp_path):
    for name in ["a.m3u", "a.M3U8", "a.pls", "a.txt"]:
        assert wall.put(name, "../private/secret.png\n").is_refusal(415, "playlist")
    assert wall.put("a.sh", "true").is_refusal(415, ".mp4")

    outside = clip(tmp_path / "outside.ts", "blue").as_uri()
    with socket.create_server(("127.0.0.1", 0)) as bystander:
        served = f"http://127.0.0.1:{bystander.getsockname()[1]}/a.ts"
        hls = "#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\n%s\n#EXT-X-ENDLIST\n"
        id3 = "ID3\3\0\0\0\0\0\x10TIT2\0\0\0\6\0\0\0title"
        dash = ('<?xml version="1.0"?><MPD xmlns="urn:mpeg:dash:schema:mpd:2011" type="static">'
                '<Period><AdaptationSet mimeType="video/mp2t"><Representation bandwidth="1">'
                f"<BaseURL>{served}</BaseURL></Representation></AdaptationSet></Period></MPD>")
        for text in [hls % outside, hls % served, id3 + hls % served, dash]:
            assert wall.put("clip.mp4", text).is_refusal(422, "playlist")
        bystander.setblocking(False)
        with pytest.raises(BlockingIOError):
            bystander.accept()


@needs_shaders
def test_no_shader_leads_out_of_the_folder(wall):
    code = plain_shader("texture(iChannel0, p).rgb")
    secret = wall.media.parent / "private/secret.png"
    for channel, reason in [
        ("../private/secret.png", "without a path"), (f"{secret} clamp", "without a path"),
        (f"{secret}.absent", "without a path"), ("linked/secret.png", "without a path"),
        ("link.png", "is a link"), ("a.png cubemap", "a_3.png is a link"),
    ]:
        text = f"// A title\r\t# PRAGMA Channel0 {channel}\n{code}"
        assert wall.ask("POST", "api/shader", text).is_refusal(403, reason)
        assert wall.put("b.glsl", text.encode("utf-16")).is_refusal(403, reason)
    assert wall.put("side.glsl", code).is_refusal(403, "is a link")
    inputs = [{"channel": 0, "type": "texture", "filepath": "/media/a/link.png"}]
    export = json.dumps({"renderpass": [{"type": "image", "code": code, "inputs": inputs}]})
    assert wall.put("b.json", export.replace("link", "\\u006cink")).is_refusal(403, "is a link")


def test_what_cannot_be_played_is_not_kept(wall):
    assert wall.put("b.png", b"").is_refusal(400, "empty")
    assert wall.put("b.png", png("red")[:30]).is_refusal(422, "damaged")
    assert wall.put("a.png", "<script>alert(1)</script>" * 9, "?replace").status == 422


def test_sizes_are_refused_before_the_body_is_sent(wall):
    for method, path, length, limit in [
        ("PUT", file_path("b.mp4"), 2048 * MIB + 1, "2.0"),
        ("PUT", file_path("b.glsl"), MIB + 1, "1 MiB"),
        ("POST", "api/shader", MIB + 1, "1.0"),
        ("POST", "api/text", 8193, "8.0"),
    ]:
        with wall.begin(method, path, length, EXPECT) as connection:
            assert answer_on(connection).is_refusal(413, limit)
    assert wall.ask("POST", "api/text", b" " * MIB).is_refusal(413, "limit")
    assert wall.ask("POST", "api/text", iter([b"{}"])).is_refusal(411, "Content-Length")
    with pytest.raises(ConnectionError):
        wall.ask("GET", "api/status", headers={"Padding": "x" * MIB})


def test_idle_strangers_cannot_lock_the_owner_out(wall):
    with contextlib.ExitStack() as stack:
        strangers = [stack.enter_context(wall.connect()) for _ in range(50)]
        assert wall.status()["name"] == "a.png"
        assert all(stranger.recv(1) == b"" for stranger in strangers[:18])


def test_clients_and_uploads_are_limited_and_stuck_ones_do_not_stop_the_wall(tmp_path):
    clip(tmp_path / "long.mp4", "red", seconds=100, rate=20)
    with Remote(tmp_path, "long.mp4", "media") as wall, contextlib.ExitStack() as stack:
        for number in range(4):
            stack.enter_context(wall.begin_accepted("PUT", file_path(f"{number}.png"), 100))
        assert wall.put("more.png", png("red")).is_refusal(503, "4 uploads")
        for _ in range(27):
            stack.enter_context(wall.begin_accepted("POST", "api/text", 100))
        frames = wall.status()["stats"]["frames"]
        slowly(lambda: wall.status()["stats"]["frames"] > frames + 3)
        with wall.begin_accepted("POST", "api/text", 100), wall.connect() as one_too_many:
            assert answer_on(one_too_many).is_refusal(503, "32 requests")
        wall.stop()
    assert wall.files() == []


def open_uploads(wall):
    targets = []
    for descriptor in Path(f"/proc/{wall.process.pid}/fd").iterdir():
        with contextlib.suppress(OSError):
            targets.append(os.readlink(descriptor))
    return [target for target in targets if target.startswith(f"{wall.media}/")]


def test_a_broken_upload_leaves_nothing_and_keeps_the_old_file(tmp_path):
    still(tmp_path / "named.png", "lime")
    old = still(tmp_path / "media/a.png", "red").read_bytes()
    arguments = ["--duration=1000", "named.png", "media"]
    with Remote(tmp_path, *arguments) as wall:
        with wall.begin_accepted("PUT", file_path("a.png") + "?replace", MIB) as connection:
            connection.sendall(png("blue"))
            assert open_uploads(wall) and wall.names() == ["named.png", "a.png"]
        slowly(lambda: not open_uploads(wall))
        with wall.begin_accepted("PUT", file_path("b.png"), MIB) as connection:
            connection.sendall(png("blue"))
            wall.process.kill()
            wall.process.wait()
    # On FAT, this is what a killed player leaves.
    (wall.media / "._hub75-upload-1").write_bytes(b"part")
    with Remote(tmp_path, *arguments) as wall:
        assert wall.files() == ["a.png"] and (wall.media / "a.png").read_bytes() == old


def test_a_full_disk_leaves_no_partial_file(tmp_path):
    (tmp_path / "media").mkdir()
    mount = "mount -t tmpfs -o size=70m none media"
    if run("unshare", "-rm", "sh", "-c", mount, cwd=tmp_path, check=False).returncode:
        pytest.skip("it needs a mount namespace")
    small_disk = ["unshare", "-rm", "sh", "-c", mount + ' && exec "$@"', "-"]
    with Remote(tmp_path, before=small_disk) as wall:
        wall.media = Path(f"/proc/{wall.process.pid}/cwd/media")
        with wall.begin("PUT", file_path("a.png"), 7 * MIB, EXPECT) as connection:
            assert answer_on(connection).is_refusal(507, "room for only 6.0")
        with wall.begin_accepted("PUT", file_path("a.png"), 2 * MIB) as connection:
            (wall.media / "filler").write_bytes(bytes(69 * MIB))
            connection.sendall(png("red").ljust(2 * MIB))
            assert answer_on(connection).is_refusal(507, "disk is full")
        assert wall.files() == ["filler"] and shutil.disk_usage(wall.media).free == MIB


def test_without_a_folder_nothing_can_be_uploaded(tmp_path):
    still(tmp_path / "a.png", "red")
    with Remote(tmp_path, "a.png") as wall:
        assert wall.put("b.png", png("red")).is_refusal(403, "Name one")
        assert wall.ask("DELETE", file_path("a.png")).status == 403


@pytest.mark.slow
def test_stuck_clients_are_dropped(tmp_path):
    with Remote(tmp_path) as wall:
        start = time.monotonic()
        with wall.connect() as silent, wall.begin_accepted("PUT", file_path("a.png"), 9) as stalled:
            assert silent.recv(1) == b"" and time.monotonic() - start >= 10
            assert stalled.recv(1) == b"" and time.monotonic() - start >= 30
        slowly(lambda: not open_uploads(wall))


def start_refused(folder, *arguments):
    return run("hub75-play", "backend=null", ".", *arguments, cwd=folder, env=private_env(folder),
               check=False)


def test_the_token_is_private_and_lasts(tmp_path):
    file = tmp_path / "state/gst-hub75/web-token"
    with Remote(tmp_path) as first:
        first.wait_for(lambda: first.link in first.output)
    assert re.fullmatch("[0-9a-f]{32}", first.token) and file.read_text() == first.token + "\n"
    assert file.stat().st_mode & 0o777 == first.link_file.stat().st_mode & 0o777 == 0o600
    with Remote(tmp_path, "--quiet", "media") as second:
        assert second.status() and second.token == first.token
    assert second.token not in second.output

    file.chmod(0o644)
    refused = start_refused(tmp_path, "--web=0")
    assert refused.returncode == 1 and "Delete it" in refused.stdout
    file.unlink()
    with Remote(tmp_path) as third:
        assert third.token != first.token
    file.write_text("short\n")
    assert "32 or more" in start_refused(tmp_path, "--web=0").stdout
    file.write_text("0123456789abcdef" * 2 + "\r\n")
    with Remote(tmp_path) as fourth:
        assert fourth.token == "0123456789abcdef" * 2


@pytest.mark.slow
def test_the_link_stays_in_view_below_a_simulated_wall(tmp_path, monkeypatch):
    for name, value in private_env(tmp_path).items():
        monkeypatch.setenv(name, value)
    (tmp_path / "media").mkdir()
    with contextlib.closing(Terminal(tmp_path, "--web=0", "media", wall=dict(rows=16))) as terminal:
        slowly(lambda: "http://127.0.0.1:" in terminal.read())
    terminal = Terminal(tmp_path, "--web=0", "missing.mp4", still(tmp_path / "a.png", "red"),
                        wall=dict(rows=16))
    with contextlib.closing(terminal):
        slowly(lambda: "http://127.0.0.1:" in terminal.read().partition("Skipped missing")[2])


def test_an_empty_media_folder_is_no_problem(tmp_path):
    with Remote(tmp_path, "--loop", "media") as wall:
        slowly(lambda: not wall.status()["name"])
        still(wall.media / "a.png", "red")
        wall.wait_for_colour("red")
    assert "hub75-play:" not in wall.output


def test_it_listens_on_loopback_unless_told_otherwise(tmp_path):
    still(tmp_path / "media/a.png", "red")
    with Remote(tmp_path, "media", web="--web") as wall:
        assert wall.address == ("127.0.0.1", 8075) and wall.names() == ["a.png"]
        listening = [line.split()[1] for line in Path("/proc/net/tcp").read_text().splitlines()
                     if line.split()[3] == "0A" and line.split()[1].endswith(f":{8075:04X}")]
        assert listening == [f"0100007F:{8075:04X}"]
        taken = start_refused(tmp_path, "--web=8075")
        assert taken.returncode == 1 and "free port" in taken.stdout
    for address in ["", "127.0.0.1:65536", "wall:80", "127.0.0.1:x"]:
        mistaken = start_refused(tmp_path, f"--web={address}")
        assert mistaken.returncode == 2 and "IP address and a port" in mistaken.stdout


def test_the_qr_code_holds_the_link(tmp_path):
    if not shutil.which("zbarimg"):
        pytest.skip("it needs zbar-tools")
    with Remote(tmp_path) as wall:
        wall.wait_for(lambda: wall.link in wall.output)
    rows = re.findall("\033\\[97;40m(.*)\033", wall.output)
    lit = np.array([[cell in half for cell in row] for row in rows for half in ("█▀", "█▄")])
    Image.fromarray(np.pad(lit, 4).repeat(6, 0).repeat(6, 1)).save(tmp_path / "code.png")
    # zbarimg hangs if a sanitizer's library is preloaded.
    read = run("zbarimg", "--nodbus", "--raw", tmp_path / "code.png", env={"LD_PRELOAD": ""})
    assert wall.link in read.stdout.split()


def test_the_kiosks_line_turns_the_page_on_with_a_folder_that_it_may_write(tmp_path):
    unit = (ROOT / "data/hub75-kiosk.service.in").read_text()
    example = (ROOT / "data/kiosk.conf").read_text()
    option, folder = re.search("\n#WEB=(.*)", example)[1].split()
    assert os.path.relpath(folder, "/var/lib") in re.search("StateDirectory=(.*)", unit)[1].split()
    still(tmp_path / "shown/a.png", "red")
    line = re.search("ExecStart=@bindir@/hub75-play (.*)", unit)[1]
    arguments = line.replace("$WEB", "media").replace("$PLAY", "shown").split()
    with Remote(tmp_path, *arguments, web=option.replace("0.0.0.0:8075", "127.0.0.1:0")) as wall:
        assert wall.put("b.png", png("blue")).status == 200
        assert wall.files() == ["b.png"] and wall.names() == ["b.png", "shown/a.png"]
