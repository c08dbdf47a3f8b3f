"""The installed wheel works in an empty folder. It borrows this environment's dependencies."""

import json
import os
import socket
import subprocess
import sys
import time
import urllib.request
from pathlib import Path

import pytest

from infantcore._book.sources import read_folder, read_sources

pytestmark = pytest.mark.slow
ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def installed(tmp_path_factory, python):
    folder = tmp_path_factory.mktemp("wheel")
    # By way of the source distribution, which must then be complete too.
    python("-m", "hatchling", "build", "-t", "sdist", "-d", folder, cwd=ROOT).check_returncode()
    offline = ["--isolated", "--no-index", "--no-deps", "--no-build-isolation", "--no-cache-dir"]
    source = next(folder.glob("*.tar.gz"))
    install = python("-m", "pip", "install", *offline, "--target", folder / "lib", source)
    assert install.returncode == 0, install.stderr
    return folder / "lib"


@pytest.fixture
def command(installed, tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(installed), prepend=os.pathsep)
    monkeypatch.chdir(tmp_path)
    return installed / "bin" / ("infantcore.exe" if os.name == "nt" else "infantcore")


def test_the_wheel_carries_the_whole_book(command, installed, python):
    found = python("-c", "from infantcore._book.sources import book_root; print(book_root())")
    bundled = Path(found.stdout.strip())
    assert bundled.is_relative_to(installed.resolve())
    assert read_sources(bundled) == read_sources(ROOT)


def test_the_wheel_carries_every_file_of_the_package(installed):
    assert read_folder(ROOT / "infantcore").keys() <= read_folder(installed / "infantcore").keys()


def test_data(command, python):
    assert "ilts.Rdata" in python(command, "data").stdout


def test_book(command, python, tmp_path):
    build = python(command, "book", "--only", "replication")
    assert build.returncode == 0, build.stdout + build.stderr
    assert "cell_output" in (tmp_path / "_build/html/book/replication.html").read_text("utf-8")
    assert [path.name for path in tmp_path.iterdir()] == ["_build"]


def test_lab(command, tmp_path, monkeypatch):
    for name in ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR"):
        monkeypatch.setenv(name, str(tmp_path / "home"))
    monkeypatch.setenv("JUPYTER_TOKEN", "test")
    edited = tmp_path / "mine" / "index.md"
    edited.parent.mkdir()
    edited.write_text("my own notes")
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]

    def ask(path):
        with urllib.request.urlopen(f"http://127.0.0.1:{port}/{path}token=test") as answer:
            return json.load(answer)

    options = ["mine", "--no-browser", f"--port={port}"]
    with subprocess.Popen([sys.executable, command, "lab", *options]) as lab:
        try:
            wait_until_listening(port, lab)
            kernel = ask("api/kernelspecs?")["kernelspecs"]["python3"]["spec"]
            settings = ask("lab/api/settings/@jupyterlab/docmanager-extension:plugin?")
            chapter = ask("api/contents/replication.py?type=notebook&")
            # The network guard fails the test if one of these makes the server reach out.
            news, update = ask("lab/api/news?"), ask("lab/api/update?")
            extensions = ask("lab/api/extensions?query=&")
        finally:
            lab.terminate()
    assert Path(kernel["argv"][0]).parent == Path(sys.executable).parent
    viewers = settings["schema"]["properties"]["defaultViewers"]["default"]
    assert viewers == {"python": "Jupytext Notebook", "markdown": "Markdown Preview"}
    assert {cell["cell_type"] for cell in chapter["content"]["cells"]} == {"code", "markdown"}
    assert (news, update, extensions) == ({"news": []}, {"notification": None}, [])
    assert edited.read_text() == "my own notes"
    assert not list((tmp_path / "home").rglob("*overrides*"))


def wait_until_listening(port, process):
    for _ in range(600):
        assert process.poll() is None
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                return
        time.sleep(0.2)
    pytest.fail("JupyterLab did not start.")
