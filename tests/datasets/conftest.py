"""A loopback server that misbehaves on request, and a toy catalogue that points at it."""

import contextlib
import functools
import gzip
import hashlib
import io
import ssl
import subprocess
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import pandas as pd
import pytest

from infantcore.datasets import _api, _download, _messages, _store
from infantcore.datasets._dataset import Dataset, Original

CONTENT = ("deaths\n" + "".join(f"{n}\n" for n in range(50_000))).encode()


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        with contextlib.suppress(OSError):  # The client may have hung up.
            getattr(self, self.server.behaviour)()

    def log_message(self, *_):
        pass

    def send(self, body, promised=None, status=200, **headers):
        self.send_response(status)
        if promised is not None:
            headers["Content_Length"] = promised
        for name, value in headers.items():
            self.send_header(name.replace("_", "-"), str(value))
        self.end_headers()
        self.wfile.write(body)

    def drip(self, data, step, pause):
        for start in range(0, len(data), step):
            if self.server.closing.wait(pause):
                return
            self.wfile.write(data[start : start + step])

    def good(self, body=CONTENT):
        self.send(body, len(body))

    def compressed(self):
        body = gzip.compress(CONTENT)
        self.send(body, len(body), Content_Encoding="gzip")

    def redirect(self):
        if self.path == "/moved":
            self.good()
        else:
            self.send(b"", 0, 302, Location="/moved")

    def slow_but_steady(self):
        self.send(b"", len(CONTENT))
        self.drip(CONTENT, 10_000, 0.05)

    def together(self):
        self.server.barrier.wait(60)
        self.good()

    def cut_off(self):
        self.send(CONTENT[:5_000], len(CONTENT))

    def cut_off_without_length(self):
        self.send(CONTENT[:5_000])

    def cut_off_compressed(self):
        body = gzip.compress(CONTENT)
        self.send(body[:5_000], len(body), Content_Encoding="gzip")

    def altered(self):
        self.good(CONTENT.replace(b"7", b"8"))

    def shorter(self):
        self.good(b"<html>Please sign in</html>")

    def endless(self):
        self.send(b"")
        while not self.server.closing.is_set():
            self.wfile.write(CONTENT)

    def not_found(self):
        self.send(b"", 0, 404)

    def broken(self):
        self.send(b"", 0, 500)

    def busy(self):
        """Give each of the server's refusals, a status and a Retry-After, and then the file."""
        if not self.server.refusals:
            return self.good()
        status, after = self.server.refusals.pop(0)
        return self.send(b"", 0, status, **({} if after is None else {"Retry_After": after}))

    def hang_up(self):
        pass

    def silent(self):
        self.server.closing.wait()

    def stall_midway(self):
        self.send(CONTENT[:150_000], len(CONTENT))
        self.server.midway.set()
        self.silent()

    def trickle(self):
        self.send(b"", len(CONTENT))
        self.drip(CONTENT, 1, 0.02)

    def trickle_headers(self):
        self.drip(b"HTTP/1.0 200 OK\r\nPadding: " + b"x" * 50_000, 1, 0.02)


@pytest.fixture(scope="session")
def certificate(tmp_path_factory):
    """A self-signed certificate for the loopback address, with key.pem beside it."""
    folder = tmp_path_factory.mktemp("tls")
    command = (
        "openssl req -x509 -newkey rsa:2048 -nodes -days 2 -keyout key.pem -out certificate.pem "
        "-subj /CN=loopback -addext subjectAltName=IP:127.0.0.1"
    )
    subprocess.run(command.split(), cwd=folder, check=True, capture_output=True)
    return folder / "certificate.pem"


@pytest.fixture
def server(request, monkeypatch):
    """Speaks HTTPS to a test that also asks for ``certificate``."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.behaviour, server.requests, server.content = "good", [], CONTENT
        server.closing, server.midway = threading.Event(), threading.Event()
        scheme = "https" if "certificate" in request.fixturenames else "http"
        if scheme == "https":
            certificate = request.getfixturevalue("certificate")
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            context.load_cert_chain(certificate, certificate.with_name("key.pem"))
            server.socket = context.wrap_socket(server.socket, server_side=True)
        server.url = f"{scheme}://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.closing.set()
        server.shutdown()


@pytest.fixture
def cache(server, tmp_path, monkeypatch):
    """Start afresh in auto mode with data sets "one" (a.csv) and "two" (b.csv and a.csv)."""
    digest = hashlib.sha256(CONTENT).hexdigest()
    a, b = (Original(f, f"{server.url}/{f}", digest, len(CONTENT)) for f in ("a.csv", "b.csv"))

    def read(*contents):
        return pd.concat(pd.read_csv(io.BytesIO(content)) for content in contents)

    def simulate(rng):
        return pd.DataFrame({"deaths": rng.poisson(5, 3)})

    toys = {"one": Dataset((a,), read, simulate), "two": Dataset((b, a), read, simulate)}
    monkeypatch.setattr(_api, "CATALOGUE", toys)
    monkeypatch.setattr(_store, "_unsaved", {})
    monkeypatch.setattr(_store, "_failures", {})
    monkeypatch.setenv(_store._NETWORK_FAILED, "")
    monkeypatch.setattr(_messages, "say_once", functools.cache(_messages.say_once.__wrapped__))
    monkeypatch.delenv("INFANTCORE_DATA", raising=False)
    monkeypatch.delenv("INFANTCORE_ARCHIVE", raising=False)
    monkeypatch.setenv("INFANTCORE_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def short_waits(monkeypatch):
    monkeypatch.setattr(_download, "BRISK", _download.BRISK._replace(seconds=0.3))
    monkeypatch.setattr(_download, "PATIENT", _download.PATIENT._replace(seconds=0.3))


@pytest.fixture
def pauses(monkeypatch):
    """Record the downloader's pauses in place of taking them, at 2001-09-09 01:46:40 GMT."""
    taken = []
    clock = SimpleNamespace(sleep=taken.append, time=lambda: 1e9, monotonic=time.monotonic)
    monkeypatch.setattr(_download, "time", clock)
    return taken


@pytest.fixture
def toy_script(cache):
    """Code for another process, which loads "one" from the loopback server as ``table``."""
    original = _api.CATALOGUE["one"].originals[0]
    return f"""
import io
import pandas as pd
from infantcore.datasets import _api, load
from infantcore.datasets._dataset import Dataset, Original

read = lambda content: pd.read_csv(io.BytesIO(content))
_api.CATALOGUE = {{"one": Dataset(({original!r},), read, lambda rng: pd.DataFrame())}}
table = load("one")
"""
