"""The suite's own guards can fail a test.

Outside addresses are only announced, through ``sys.audit``: no socket is ever aimed at one.
"""

import re
import shutil
import socket
from pathlib import Path

import pytest

TESTS = Path(__file__).parent
SUITE = '''
import contextlib, os, socket, subprocess, sys
import nbclient, nbformat, pytest

CAUGHT_ATTEMPT = """
import contextlib, sys
with contextlib.suppress(OSError):
    sys.audit("socket.connect", None, ("192.0.2.1", 80))
"""

def test_here():
    exec(CAUGHT_ATTEMPT)

def test_lookup():
    with contextlib.suppress(OSError):
        sys.audit("socket.getaddrinfo", "example.invalid", 80, 0, 0, 0)

def test_subprocess():
    subprocess.run([sys.executable, "-c", CAUGHT_ATTEMPT])

def test_kernel(tmp_path, monkeypatch):
    from infantcore._book.kernel import kernel_environment
    for name, value in kernel_environment(tmp_path).items():
        monkeypatch.setenv(name, value)
    cells = [nbformat.v4.new_code_cell(CAUGHT_ATTEMPT)]
    nbclient.execute(nbformat.v4.new_notebook(cells=cells))

def test_loopback():
    with socket.create_server(("127.0.0.1", 0)) as server:
        socket.create_connection(server.getsockname()).close()

def test_skip(archive):
    pass
'''


@pytest.fixture
def suite(tmp_path, python):
    shutil.copy(TESTS / "conftest.py", tmp_path)
    shutil.copytree(TESTS / "offline", tmp_path / "offline")
    (tmp_path / "test_inner.py").write_text(SUITE)
    return lambda *options, **environment: python(
        "-m", "pytest", "-rA", *options, cwd=tmp_path, COLUMNS=200, **environment
    )


def test_an_attempt_fails_its_test_even_when_caught(suite):
    report = suite(INFANTCORE_NO_SKIPS="").stdout
    blamed = re.findall(r"^_+ test_(\w+) _+\nTried to reach", report, re.MULTILINE)
    assert blamed == ["here", "lookup", "subprocess", "kernel"], report
    assert "4 failed, 1 passed, 1 skipped" in report
    assert "\nNot run: 1 for want of the originals (INFANTCORE_ARCHIVE).\n" in report


def test_skips_can_be_forbidden(suite, tmp_path):
    (tmp_path / "test_module.py").write_text("import pytest\npytest.importorskip('absent')")
    result = suite("-k", "skip", "--continue-on-collection-errors", INFANTCORE_NO_SKIPS=1)
    assert result.returncode == 1
    assert "2 errors" in result.stdout
    assert "no test may be skipped" in result.stdout


def test_real_sockets_announce_themselves_as_the_guard_expects(python, tmp_path):
    """With loopback declared foreign, a real connection to our own server is refused."""
    log = tmp_path / "log"
    with socket.create_server(("127.0.0.1", 0)) as server:
        attempt = python(
            "-c",
            "import network_guard, socket; network_guard.is_local = lambda host: False\n"
            f"socket.socket().connect({server.getsockname()})",
            NETWORK_GUARD_LOG=log,
        )
    assert "Tests may not reach 127.0.0.1" in attempt.stderr
    assert log.read_text() == "socket.connect 127.0.0.1\n"
