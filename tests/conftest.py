"""Every test gets stand-in data, an empty cache and no network, unless it asks for the archive."""

import functools
import os
import runpy
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

import pytest

OFFLINE = Path(__file__).parent / "offline"
ARCHIVE = pytest.StashKey[Path | None]()
NETWORK_LOG = pytest.StashKey[Path]()


def pytest_configure(config):
    """Set the environment before collection, so that fixtures of any scope inherit it."""
    scratch = Path(tempfile.mkdtemp(prefix="infantcore-tests-"))
    patch = pytest.MonkeyPatch()
    config.add_cleanup(lambda: shutil.rmtree(scratch, ignore_errors=True))
    config.add_cleanup(patch.undo)

    # A parallel worker inherits the environment as changed here, so it is told the archive.
    archive = getattr(config, "workerinput", os.environ).get("INFANTCORE_ARCHIVE")
    config.stash[ARCHIVE] = Path(archive).expanduser().resolve() if archive else None
    patch.delenv("INFANTCORE_ARCHIVE", raising=False)
    patch.delenv("GITHUB_REPOSITORY", raising=False)
    patch.setenv("INFANTCORE_DATA", "stand-in")
    patch.setenv("INFANTCORE_CACHE", str(scratch / "cache"))
    patch.setenv("MPLBACKEND", "agg")
    patch.setenv("OPENBLAS_NUM_THREADS", "1")  # The workers already fill the cores.

    guard = runpy.run_path(str(OFFLINE / "network_guard.py"))
    config.stash[NETWORK_LOG] = scratch / "network.log"
    patch.setenv(guard["LOG_VARIABLE"], str(config.stash[NETWORK_LOG]))
    patch.setenv("PYTHONPATH", str(OFFLINE), prepend=os.pathsep)
    # A proxy on loopback would carry requests past the guard.
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        patch.delenv(name)
    guard["install"]()


@pytest.hookimpl(optionalhook=True)
def pytest_configure_node(node):
    node.workerinput["INFANTCORE_ARCHIVE"] = str(node.config.stash[ARCHIVE] or "")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """One worker takes each file, and one all the tests that share a build of the book."""
    for item in items:
        shared = "build_book" in item.fixturenames
        item.add_marker(pytest.mark.xdist_group("book" if shared else item.path.stem))


def pytest_terminal_summary(terminalreporter, config):
    """One line on what did not run, however many tests that is."""
    skipped = terminalreporter.stats.get("skipped", [])
    reasons = Counter(report.longrepr[2].removeprefix("Skipped: ") for report in skipped)
    parts = [f"{count} for want of {why.removeprefix('needs ')}" for why, count in reasons.items()]
    if config.option.markexpr == "not slow":
        parts.append("the browser, whole-book, install and longest tests (make test-all)")
    if parts:
        terminalreporter.write_line(f"Not run: {'; '.join(parts)}.")


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport(item):
    report = yield
    log = item.config.stash[NETWORK_LOG]
    if log.exists():
        _fail(report, f"Tried to reach beyond loopback:\n{log.read_text(encoding='utf-8')}")
        log.unlink()
    return _forbid_skip(report)


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _forbid_skip((yield))


def _forbid_skip(report):
    if report.skipped and os.environ.get("INFANTCORE_NO_SKIPS"):
        vars(report).pop("wasxfail", None)
        _fail(report, "INFANTCORE_NO_SKIPS is set, so no test may be skipped.")
    return report


def _fail(report, reason):
    report.outcome = "failed"
    report.longrepr = f"{reason}\n{report.longrepr or ''}"


@pytest.fixture(autouse=True)
def _own_environment(monkeypatch, tmp_path_factory):
    """An empty cache for each test, and the data mode put back if the test changes it."""
    monkeypatch.setenv("INFANTCORE_CACHE", str(tmp_path_factory.mktemp("cache")))
    monkeypatch.setenv("INFANTCORE_DATA", "stand-in")


@pytest.fixture(scope="session")
def archive_folder(pytestconfig):
    """The folder of original files, for fixtures that outlive one test."""
    folder = pytestconfig.stash[ARCHIVE]
    if folder is None:
        pytest.skip("needs the originals (INFANTCORE_ARCHIVE)")
    return folder


@pytest.fixture
def archive(archive_folder, _own_environment, monkeypatch):
    """The folder of original files, which this test's ``datasets.load`` reads."""
    _use_originals(monkeypatch, archive_folder)
    return archive_folder


@pytest.fixture(scope="session")
def load_original(archive_folder):
    """``load_original(name)`` gives a copy of an original table, which is read only once."""
    from infantcore import datasets

    @functools.cache
    def read(name):
        with pytest.MonkeyPatch.context() as patch:
            _use_originals(patch, archive_folder)
            return datasets.load(name)

    return lambda name: read(name).copy()


@pytest.fixture(scope="session")
def user_files():
    """The folder of real files as statistical offices publish them."""
    folder = os.environ.get("INFANTCORE_USER_FILES")
    if not folder:
        pytest.skip("needs published files (INFANTCORE_USER_FILES)")
    return Path(folder).expanduser().resolve()


def _use_originals(patch, folder):
    patch.setenv("INFANTCORE_ARCHIVE", str(folder))
    patch.setenv("INFANTCORE_DATA", "original")


@pytest.fixture(scope="session")
def python():
    """``python(*arguments, cwd=None, **environment)`` runs this Python and captures its output."""

    def run(*arguments, cwd=None, **environment):
        return subprocess.run(
            [sys.executable, *map(str, arguments)],
            cwd=cwd,
            env=os.environ | {name: str(value) for name, value in environment.items()},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            timeout=1200,
        )

    return run
