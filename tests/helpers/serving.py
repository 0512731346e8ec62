"""A real `nagnet-wdp serve` on loopback, and requests to it as the page's script makes them."""

import contextlib
import http.client
import io
import json
import os
import shlex
import signal
import subprocess
import sys
import zipfile
from decimal import Decimal
from html.parser import HTMLParser
from typing import NamedTuple
from urllib.parse import urlencode, urlsplit

from processes import PATIENCE, PROJECT, wait_until

from nagnet_wdp.cli import main

DATA = PROJECT / "nagnet_wdp" / "data"


class Text(HTMLParser):
    """What a reader sees of a page, other than the choices of its pickers."""

    def __init__(self, html):
        super().__init__()
        self.parts, self.tag = [], None
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tag = tag
        self.parts.append("" if tag in ("a", "strong", "em") else " ")

    def handle_endtag(self, tag):
        self.tag = None

    def handle_data(self, data):
        self.parts += [data] * (self.tag not in ("option", "style"))

    def __str__(self):
        return " ".join("".join(self.parts).split())


class Reply(NamedTuple):
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @property
    def text(self):
        return str(Text(self.body.decode()))

    @property
    def json(self):
        return json.loads(self.body, parse_float=Decimal)

    @property
    def files(self):
        with zipfile.ZipFile(io.BytesIO(self.body)) as archive:
            return {name: archive.read(name) for name in archive.namelist()}


class Served:
    def __init__(self, home, *flags, listen="127.0.0.1:0", opens_browser=False):
        self.folder, self.log = home / "nagnet-projects", home / "log"
        command = [sys.executable, "-m", "nagnet_wdp", "serve", *map(str, flags)]
        command += [] if opens_browser else ["--no-browser"]
        env = {"XDG_CONFIG_HOME": str(home / "config"), **os.environ, "HOME": str(home)}
        with self.log.open("a") as log:
            self.process = subprocess.Popen(
                command + ["--listen", listen] * bool(listen),
                stdout=subprocess.PIPE,
                stderr=log,
                env=env,
                cwd=home,
                text=True,
                start_new_session=True,
            )
        self.address = self.process.stdout.readline().split()[-1]
        parts = urlsplit(self.address)
        self.host, self.port, self.first = parts.netloc, parts.port, parts.path
        self.prefix = f"/{parts.path.split('/')[1]}/"

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.end()
        assert "Traceback" not in self.log.read_text()

    def end(self, number=signal.SIGKILL):
        with contextlib.suppress(ProcessLookupError):
            if self.process.poll() is None:
                os.killpg(self.process.pid, number)
        self.process.stdout.close()
        return self.process.wait(PATIENCE)

    def request(self, method, path, body=None, headers=()):
        """A path with no slash before it is below the token."""
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE)
        with contextlib.closing(connection):
            whole = path if path.startswith("/") else self.prefix + path
            connection.request(method, whole, body, dict(headers))
            response = connection.getresponse()
            return Reply(response.status, response.headers, response.read())

    def get(self, path, **query):
        reply = self.request("GET", path + f"?{urlencode(query)}" * bool(query))
        return self.get(reply.headers["Location"]) if reply.status == 303 else reply

    def post(self, path, fields=(), headers=()):
        usual = {"Accept": "application/json", "Content-Type": "application/x-www-form-urlencoded"}
        return self.request("POST", path, urlencode(fields, doseq=True), usual | dict(headers))

    def upload(self, path, files):
        body = b""
        for name, data in files.items():
            head = f'--cut\r\nContent-Disposition: form-data; name="files"; filename="{name}"'
            body += head.encode() + b"\r\n\r\n" + (data.encode() if type(data) is str else data)
            body += b"\r\n"
        headers = {
            "Accept": "application/json",
            "Content-Type": "multipart/form-data; boundary=cut",
        }
        return self.request("POST", path, body + b"--cut--\r\n", headers)

    def open(self, data, name="bids.csv"):
        files = data if isinstance(data, dict) else {name: data}
        return Project(self, self.upload("projects", files).json["next"].split("/")[-2])


class Project:
    def __init__(self, served, name):
        self.served, self.name = served, name
        self.path, self.folder = f"projects/{name}/", served.folder / name

    def wait(self):
        for progress in ("reading/progress", "progress"):
            wait_until(lambda own=progress: self.served.get(self.path + own).status != 200)

    def get(self, path, **query):
        self.wait()
        return self.served.get(self.path + path, **query)

    def post(self, path, **fields):
        self.wait()
        return self.served.post(
            self.path + path, {k.replace("_", "-"): v for k, v in fields.items()}
        )

    def do(self, path, **fields):
        reply = self.post(path, **fields)
        assert reply.status == 200, reply.json
        return reply.json["next"]

    def add_rule(self, scenario, limit, number, **fields):
        ticked = {key: fields[key] for key in ("bidders", "items") if key in fields}
        part = json.dumps(fields | {key: [] for key in ticked})
        path = f"rules/{scenario}/add"
        return self.post(path, sentence="rule", part=part, limit=limit, number=number, **ticked)

    def result(self, scenario=1):
        reply = self.get(f"take-away/{scenario}/result.json")
        assert reply.status == 200, reply.text
        return reply.json

    @property
    def saved(self):
        return json.loads((self.folder / "project.json").read_text())


def command(*arguments, cwd=None):
    """What `nagnet-wdp` prints. It has to succeed."""
    whole = [sys.executable, "-m", "nagnet_wdp", *map(str, arguments)]
    done = subprocess.run(whole, cwd=cwd, capture_output=True, text=True, timeout=PATIENCE)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def command_json(*arguments, cwd=None):
    """Of a subcommand that searches."""
    printed = command(*arguments, "--json", "--listen", "127.0.0.1:0", cwd=cwd)
    return json.loads(printed, parse_float=Decimal)


def check_certificate(archive, folder):
    """As the file in it says to."""
    zipfile.ZipFile(archive).extractall(folder)
    _, *arguments = shlex.split((folder / "README.txt").read_text().splitlines()[-1])
    assert "--certificate" in arguments
    command(*arguments, cwd=folder)


def hard_auction(path):
    """Its proof takes far longer than any test waits."""
    size = ["--goods", "300", "--bids", "3000", "--seed", "1"]
    assert main(["generate", "arbitrary", *size, "--output", str(path)]) == 0
    return path
