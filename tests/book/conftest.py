"""The real book built once, a browser, and a checkout in miniature with toy chapters and data."""

import functools
import hashlib
import os
import shutil
from pathlib import Path
from typing import NamedTuple

import nbformat
import pytest
from bs4 import BeautifulSoup

ROOT = Path(__file__).parents[2]
EXISTING_SITE = os.environ.get("INFANTCORE_TEST_SITE")
CHROMIUM_NAMES = ("chromium", "chromium-browser", "google-chrome")
CHROMIUM_OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
]
ORIGINAL = b"7"
CATALOGUE = f"""
import pandas as pd

from infantcore.datasets._dataset import Dataset, Original

FILE = Original("toy.txt", "http://127.0.0.1/toy.txt", "{hashlib.sha256(ORIGINAL).hexdigest()}", 1)
CATALOGUE = {{
    "toy": Dataset(
        (FILE,),
        read=lambda content: pd.DataFrame({{"deaths": [int(content)]}}),
        simulate=lambda generator: pd.DataFrame({{"deaths": [5]}}),
    )
}}
"""


class Checkout:
    def __init__(self, root, python):
        self.root, self.python = root, python
        self.site = root / "_build" / "html"
        self.archive = root / "archive"
        self.archive.mkdir()
        leftovers = shutil.ignore_patterns("__pycache__")
        shutil.copytree(ROOT / "infantcore", root / "infantcore", ignore=leftovers)
        shutil.copytree(ROOT / "book" / "_static", root / "book" / "_static")
        shutil.copy(ROOT / "_config.yml", root)
        self.write("infantcore/datasets/_catalogue.py", CATALOGUE)
        self.write("book/references.bib", "")
        self.write("book/index.md", "# Front\n")

    def write(self, name, text):
        (self.root / name).write_text(text, encoding="utf-8")

    def contents(self, *pages):
        listed = "".join(f"  - file: book/{page}\n" for page in pages)
        self.write("_toc.yml", f"format: jb-book\nroot: book/index\nchapters:\n{listed}")

    def chapter(self, name, code, prose=""):
        self.write(
            f"book/{name}.py",
            f"# %% [markdown]\n# # {name}\n\n# %%\n{code}\n\n# %% [markdown]\n# {prose}\n",
        )

    def provide_original(self, content=ORIGINAL):
        (self.archive / "toy.txt").write_bytes(content)

    def run(self, *arguments, **environment):
        environment |= {"INFANTCORE_ARCHIVE": "archive"}  # relative on purpose
        return self.python("-m", "infantcore", *arguments, cwd=self.root, **environment)

    def build(self, *options, **environment):
        return self.run("book", *options, **environment)

    def page(self, name):
        return (self.site / "book" / f"{name}.html").read_text(encoding="utf-8")


@pytest.fixture
def checkout(tmp_path, python):
    root = tmp_path / "a check-out é"
    root.mkdir()
    return Checkout(root, python)


class Built(NamedTuple):
    data: str
    site: Path

    def page(self, name):
        return BeautifulSoup((self.site / f"{name}.html").read_bytes(), "html.parser")

    def code_cells(self, name):
        notebook = nbformat.read(self.site / "_sources" / f"{name}.ipynb", as_version=4)
        return [cell for cell in notebook.cells if cell.cell_type == "code"]


@pytest.fixture(scope="session")
def build_book(request, tmp_path_factory, python):
    """``build_book(data)`` builds the real book from nothing, once for each kind of data.

    INFANTCORE_TEST_SITE names a site on stand-ins that is already built.
    """

    @functools.cache
    def attempt(data):
        environment = {}
        if data == "original":
            environment["INFANTCORE_ARCHIVE"] = request.getfixturevalue("archive_folder")
        out = tmp_path_factory.mktemp("book")
        run = python("-m", "infantcore", "book", "--out", out, "--data", data, **environment)
        return run, Built(data, out / "html")

    def build(data):
        if data == "stand-in" and EXISTING_SITE:
            return Built(data, Path(EXISTING_SITE).resolve())
        run, book = attempt(data)  # a failed build is not tried again either
        assert run.returncode == 0, run.stdout + run.stderr
        return book

    return build


@pytest.fixture(scope="session", params=["stand-in", "original"])
def built(request, build_book):
    return build_book(request.param)


@pytest.fixture(scope="module")
def browser():
    """Playwright's handle on the Chromium found on PATH, which can resolve only loopback."""
    executable = next(filter(None, map(shutil.which, CHROMIUM_NAMES)), None)
    if executable is None:
        pytest.skip(f"needs a browser: none of {', '.join(CHROMIUM_NAMES)} is on PATH")
    sync_api = pytest.importorskip("playwright.sync_api")
    with sync_api.sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=executable, args=CHROMIUM_OFFLINE)
        yield chromium
        chromium.close()
