"""A chapter opens, runs and saves in real JupyterLab, by ``make lab`` and from the wheel."""

import contextlib
import json
import os
import re
import shutil
import subprocess
import sys
import time
from pathlib import Path
from urllib.parse import urlsplit

import nbformat
import pytest

from infantcore._book.notebooks import standalone_notebook

expect = pytest.importorskip("playwright.sync_api").expect

pytestmark = pytest.mark.slow
ROOT = Path(__file__).parents[2]
CHAPTER = "04_birth_hump.py"
PATIENCE = 300_000  # milliseconds; only a failure waits this long
OPTIONS = ["--data", "stand-in", "--no-browser"]
LOOPBACK = ("localhost", "127.0.0.1")


@pytest.fixture(params=["make", "wheel"])
def launch(request, tmp_path, monkeypatch, python):
    """The command that starts Lab from the working directory, and the folder that it opens."""
    work = tmp_path / "work"
    work.mkdir()
    monkeypatch.chdir(work)
    if request.param == "wheel":
        python("-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path, cwd=ROOT)
        (wheel,), installed = tmp_path.glob("*.whl"), tmp_path / "lib"
        offline = ["--isolated", "--no-index", "--no-deps", "--no-compile"]
        python("-m", "pip", "install", *offline, "--target", installed, wheel).check_returncode()
        monkeypatch.setenv("PYTHONPATH", str(installed), prepend=os.pathsep)
        script = installed / "bin" / ("infantcore.exe" if os.name == "nt" else "infantcore")
        return [sys.executable, script, "lab", *OPTIONS], work / "infantcore-chapters"
    if not shutil.which("make"):
        pytest.skip("needs make")
    for name in ("infantcore", "book"):
        shutil.copytree(ROOT / name, work / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("Makefile", "pyproject.toml", "_config.yml", "_toc.yml"):
        shutil.copy(ROOT / name, work)
    # This environment takes the place of the one that make would install.
    ready = [f"VENV={sys.prefix}", f"--old-file={sys.prefix}/book.installed"]
    monkeypatch.delenv("MAKEFLAGS", raising=False)  # those of `make test`
    return ["make", "lab", *ready, f"ARGS={' '.join(OPTIONS)}"], work / "book"


@pytest.fixture
def address(launch, tmp_path, monkeypatch):
    """Where a JupyterLab with no user settings is listening."""
    home = tmp_path / "home"
    for name in ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"):
        monkeypatch.setenv(name, str(home))
    monkeypatch.setenv("XDG_CONFIG_HOME", str(home))  # hides any global Jupytext configuration
    monkeypatch.setenv("JUPYTER_PORT", "0")  # any free one
    with subprocess.Popen(launch[0], stdin=subprocess.DEVNULL) as lab:
        try:
            server = announcement(home, lab)
            assert server["hostname"] in LOOPBACK
            yield f"{server['url']}lab?token={server['token']}"
        finally:
            lab.terminate()


def announcement(home, process):
    """What the server writes about itself as it starts."""
    deadline = time.monotonic() + PATIENCE / 1000
    while process.poll() is None and time.monotonic() < deadline:
        with contextlib.suppress(StopIteration, json.JSONDecodeError):
            return json.loads(next(home.glob("jpserver-*.json")).read_text("utf-8"))
        time.sleep(0.2)
    pytest.fail("JupyterLab did not start.")


@pytest.fixture
def page(browser, address):
    """A page on Lab. Its requests beyond loopback are aborted, and fail the test."""
    outside = []

    def refuse(route):
        outside.append(route.request.url)
        route.abort()

    with browser.new_context() as context:
        context.set_default_timeout(PATIENCE)
        context.route(re.compile(r"^https?://(?!(localhost|127\.0\.0\.1)[:/])"), refuse)
        page = context.new_page()
        page.goto(address)
        yield page
    assert outside == []


def test_a_chapter_opens_runs_and_saves_unchanged(launch, page):
    chapter = launch[1] / CHAPTER
    published = chapter.read_bytes()
    expressions = re.findall(r"\{eval\}`([^`]+)`", published.decode())

    open_and_run(page, CHAPTER, expressions)
    move_slider(page)
    collapsed = page.locator(".jp-CodeCell .jp-InputPlaceholder")
    expect(collapsed).to_have_count(published.count(b'"source_hidden": true'))

    cells = save(page)
    assert chapter.read_bytes() == published

    values = inline_values(page, cells)
    assert set(values) == set(expressions)
    assert any(re.search(r"\d", value) for value in values.values())


@pytest.mark.parametrize("launch", ["wheel"], indirect=True)
def test_a_student_notebook_runs_with_the_wheel(launch, page):
    notebook = standalone_notebook(ROOT / "book" / "01_ontogenescence.py", {}, solutions=False)
    nbformat.write(notebook, launch[1] / "student.ipynb")
    page.locator(".jp-FileBrowser [data-command='filebrowser:refresh']").click()
    open_and_run(page, "student.ipynb", re.findall(r"\{eval\}`(\w+)`", nbformat.writes(notebook)))
    expect(page.get_by_role("heading", name="Exercise 1.6")).to_be_visible()
    expect(page.locator(".jp-Notebook")).not_to_contain_text("Solution")
    expect(page.locator(".verdict").first).to_contain_text("Not answered yet")
    answer_by_keyboard(page)


def answer_by_keyboard(page):
    """An arrow key must pick the next choice, and not move to the next cell."""
    question = page.locator(".question").first
    expect(question.locator(".reason:visible")).to_have_count(0)
    question.locator("input").first.press("ArrowDown")
    expect(question.locator("input").nth(1)).to_be_checked()
    expect(question.locator(".reason:visible")).to_have_count(1)
    expect(question.locator(".reason").nth(1)).to_be_visible()


def open_and_run(page, name, expressions):
    """Run a notebook from the top. It must not complain, and must fill in its inline numbers."""
    page.locator(".jp-DirListing-item", has_text=name).dblclick()
    page.get_by_text("Python 3 (ipykernel) | Idle").wait_for()
    # Until it has a value, an inline expression shows as its own code.
    pattern = "|".join(map(re.escape, expressions))
    pending = page.locator(".jp-MarkdownCell .myst code", has_text=re.compile(f"^({pattern})$"))
    pending.first.wait_for()

    run_all_cells(page)
    assert page.locator("[data-mime-type$='jupyter.stderr']").all_inner_texts() == []
    expect(page.locator(".stand-in-banner")).to_be_visible(timeout=PATIENCE)
    expect(pending).to_have_count(0, timeout=PATIENCE)


def run_all_cells(page):
    """Return once the last cell has run, or any has raised."""
    page.locator(".lm-MenuBar").get_by_text("Run", exact=True).click()
    page.locator(".lm-Menu").get_by_text("Run All Cells", exact=True).click()
    written = page.locator(".jp-CodeCell", has=page.locator(".cm-line", has_text=re.compile(r"\S")))
    last = written.last.locator(".jp-InputPrompt", has_text=re.compile(r"\d"))
    last.or_(page.locator(".jp-OutputArea-output", has_text="Traceback")).first.wait_for()


def move_slider(page):
    """Move the first slider, which must swap the curve that is drawn."""
    slider = page.frame_locator("iframe.slider")
    curve = slider.locator("svg [id^='frame-']:visible").first
    before = curve.get_attribute("id")
    slider.locator("input").first.press("Home")
    expect(curve).not_to_have_id(before, timeout=PATIENCE)
    expect(slider.locator(f"#{before}")).to_be_hidden(timeout=PATIENCE)


def save(page):
    """Press the save button, and return the cells that Lab sent."""

    def is_save(response):
        return response.request.method == "PUT" and urlsplit(response.url).path.endswith(CHAPTER)

    with page.expect_response(is_save) as saving:
        page.locator(".jp-NotebookPanel-toolbar [data-command='docmanager:save']").click()
    assert saving.value.ok
    return saving.value.request.post_data_json["content"]["cells"]


def inline_values(page, cells):
    """The kernel's value for each inline expression, which its cell must show."""
    values = {}
    for number, cell in enumerate(cells):
        for inline in cell["metadata"].get("user_expressions", []):
            assert inline["result"]["status"] == "ok", inline
            value = inline["result"]["data"]["text/plain"].strip("'\"")
            prose = page.locator(".jp-Cell").nth(number).locator(".myst")
            expect(prose).to_contain_text(value, timeout=PATIENCE)
            values[inline["expression"]] = value
    return values
