"""Build the site as a transaction: it is replaced whole, or left as it was.

Sphinx works on a copy of its state from the last good build. A failed build discards the copy,
so its warnings come back on the next run, while the chapters that had passed stay cached.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from infantcore._book import BookError
from infantcore._book.fingerprint import digest, fingerprint
from infantcore._book.kernel import kernel_environment
from infantcore._book.sources import Sources, files_under, keep_only, read_sources, write_missing

Report = Callable[[str], None]


def build_book(root: Path, out: Path, *, only: Sequence[str] = (), report: Report) -> Path:
    """Build the book under `root` into ``out/html`` and return its front page."""
    root, out = root.resolve(), out.resolve()
    site, state = out / "html", out / ".infantcore"
    _check_destination(root, site)
    sources = read_sources(root)
    if only:
        sources = keep_only(sources, only)
    state.mkdir(parents=True, exist_ok=True)
    try:
        with FileLock(state / "lock", timeout=0):
            context = fingerprint(report)
            inputs = _inputs(root, sources, context)
            if _is_current(out, inputs):
                report("Nothing has changed since the last build.")
                return site / "index.html"
            with _transaction(state, site) as work:
                _stage(sources, work / "source")
                _run_sphinx(root, work, context, partial=bool(only), report=report)
            (state / "good" / "stamp").write_text(inputs + _listing(site))
    except Timeout as error:
        raise BookError(
            f"Another build is writing to {out}. Wait for it, or choose another --out."
        ) from error
    return site / "index.html"


def student_edition(root: Path, out: Path, *, report: Report) -> Sources:
    """The students' notebooks, from the build in `out` if it is up to date, or else a new one."""
    with tempfile.TemporaryDirectory(prefix="infantcore-") as scratch:
        sources = read_sources(root)
        if not (out.is_dir() and _is_current(out, _inputs(root, sources, fingerprint(report)))):
            report("Running the chapters, for the numbers in their text. This takes some minutes.")
            out = build_book(root, Path(scratch), report=report).parents[1]
        return {path.name: path.read_bytes() for path in sorted(out.glob("html/student/*.ipynb"))}


def repository(root: Path) -> str:
    """The book's ``owner/name`` on GitHub, from a workflow or the clone's origin, or nothing."""
    if (root / ".git").exists() and shutil.which("git") and "GITHUB_REPOSITORY" not in os.environ:
        command = ["git", "-C", str(root), "remote", "get-url", "origin"]
        origin = subprocess.run(command, capture_output=True, text=True).stdout.strip()
        found = re.search(r"[/@]github\.com[:/]([\w-]+/[\w.-]+?)(?:\.git)?/?$", origin)
        return found[1] if found else ""
    return os.environ.get("GITHUB_REPOSITORY", "")


def _inputs(root: Path, sources: Sources, context: str) -> str:
    return digest(sources) + context + repository(root)


def _is_current(out: Path, inputs: str) -> bool:
    stamp = out / ".infantcore" / "good" / "stamp"
    return stamp.is_file() and stamp.read_text() == inputs + _listing(out.resolve() / "html")


def _check_destination(root: Path, site: Path) -> None:
    if site.is_relative_to(root / "book"):
        raise BookError(f"{site.parent} is among the book's sources. Choose another --out.")
    if site.exists() and not (site / ".buildinfo").exists() and any(site.iterdir()):
        raise BookError(
            f"{site} holds files that no build made, and would be replaced. "
            "Move them, or choose another --out."
        )


def _listing(site: Path) -> str:
    """A hash that changes when a file of the site is lost or edited."""
    files = files_under(site) if site.is_dir() else []
    return digest({str(path): b"%d" % path.stat().st_mtime_ns for path in files})


@contextmanager
def _transaction(state: Path, site: Path) -> Iterator[Path]:
    """Lend a copy of the last good state, and keep it and its site only if all goes well."""
    good, work = state / "good", state / "work"
    shutil.rmtree(work, ignore_errors=True)
    try:
        if (good / "stamp").is_file():
            shutil.copytree(good, work, ignore=shutil.ignore_patterns("stamp"))
        yield work
        _replace(site, work / "html", spare=state / "old")
        _replace(good, work, spare=state / "old")
    finally:
        shutil.rmtree(work, ignore_errors=True)


def _stage(sources: Sources, folder: Path) -> None:
    """Write only what differs, since Sphinx runs again whichever page has a new date."""
    folder.mkdir(parents=True, exist_ok=True)
    for path in list(files_under(folder)):
        if sources.get(path.relative_to(folder).as_posix()) != path.read_bytes():
            path.unlink()
    write_missing(sources, folder)


def _run_sphinx(root: Path, work: Path, context: str, *, partial: bool, report: Report) -> None:
    environment = kernel_environment(work / "jupyter")
    # The reader's own IPython start-up files have no say in the results.
    environment |= {"IPYTHONDIR": str(work / "ipython"), "PYTHONIOENCODING": "utf-8"}
    environment["GITHUB_REPOSITORY"] = repository(root)
    command = [sys.executable, "-P", "-u", "-m", "infantcore._book.runner", str(work), context]
    with subprocess.Popen(
        [*command, *(["--partial"] if partial else [])],
        env=environment,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
    ) as sphinx:
        try:
            for line in sphinx.stdout or ():
                # Point at the file to edit, not at its staged copy.
                report(line.rstrip().replace(str(work / "source"), str(root)))
        except BaseException:
            sphinx.terminate()
            sphinx.wait()
            raise
    if sphinx.returncode:
        raise BookError("The book was not built, for the reasons above. Warnings count as errors.")


def _replace(target: Path, new: Path, *, spare: Path) -> None:
    shutil.rmtree(spare, ignore_errors=True)
    if target.exists():
        target.rename(spare)
    new.rename(target)
    shutil.rmtree(spare, ignore_errors=True)
