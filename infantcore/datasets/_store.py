"""Find an original in the archive or the cache, or download it. Every read is verified.

A file enters the cache whole, verified and by an atomic rename. So builds that run at the same
time need no lock, and one that is killed leaves nothing under a name that another would read.
"""

import os
from collections.abc import Iterable
from pathlib import Path

from infantcore._output import write_whole
from infantcore.datasets._dataset import DataError, DeadNetworkError, Original, UnavailableError
from infantcore.datasets._download import default_cache, download

# What this process has learnt: downloads that the cache would not take, and those that failed.
_unsaved: dict[Original, bytes] = {}
_failures: dict[Original, UnavailableError] = {}
# Holds why, in the environment, so that the chapters of a build do not each wait and give up again.
_NETWORK_FAILED = "_INFANTCORE_NETWORK_FAILED"


def locate(original: Original) -> tuple[str, Path]:
    """Return "archive", "cache" or "missing", and where the file is or belongs."""
    archive = _folder("INFANTCORE_ARCHIVE")
    if archive and _is_file(archive / original.file):
        return "archive", archive / original.file
    if _is_file(_cache() / original.file):
        return "cache", _cache() / original.file
    return "missing", (archive or _cache()) / original.file


def read(original: Original, *, patient: bool) -> bytes:
    """Return a file's verified bytes. Only a patient caller tries again after a failure."""
    location, path = locate(original)
    if location != "missing":
        return _verified(original, location, path)
    if _folder("INFANTCORE_ARCHIVE"):
        raise _not_in_archive(original)
    content = _unsaved.get(original) or _downloaded(original, patient)
    try:
        _save(content, path)
    except OSError:
        _unsaved[original] = content
    return content


def gather(originals: Iterable[Original], *, may_download: bool) -> Path:
    """Return one folder that holds a verified copy of every file."""
    archive = _folder("INFANTCORE_ARCHIVE")
    for original in originals:
        location, path = locate(original)
        if archive and location != "archive":
            raise _not_in_archive(original)
        if location != "missing":
            _verified(original, location, path)
        elif not may_download:
            raise DataError(
                f"{original.file} is not in the cache, and INFANTCORE_DATA=stand-in forbids "
                "downloads. Unset INFANTCORE_DATA."
            )
        else:
            content = _unsaved.get(original) or _downloaded(original, patient=True)
            try:
                _save(content, path)
            except OSError as error:
                raise DataError(
                    f"{path} could not be written ({error.strerror}). "
                    "Set INFANTCORE_CACHE to a folder that you can write to."
                ) from error
    return archive or _cache()


def _is_file(path: Path) -> bool:
    # Path.is_file raises on a folder that may not be entered.
    return os.path.isfile(path)  # noqa: PTH113


def _folder(variable: str) -> Path | None:
    value = os.environ.get(variable)
    return Path(value).expanduser().absolute() if value else None


def _cache() -> Path:
    return _folder("INFANTCORE_CACHE") or default_cache()


def _not_in_archive(original: Original) -> UnavailableError:
    return UnavailableError(
        f"{original.file} is not in the folder named by INFANTCORE_ARCHIVE",
        f"Copy it to {_folder('INFANTCORE_ARCHIVE')}, or unset INFANTCORE_ARCHIVE to download it.",
    )


def _verified(original: Original, location: str, path: Path) -> bytes:
    try:
        content = path.read_bytes()
    except OSError as error:
        raise UnavailableError(
            f"{original.file} is in the {location} but could not be read ({error.strerror})",
            f"Check the permissions of {path}.",
        ) from error
    if not original.matches(content):
        fix = (
            "Delete it, and it will be downloaded again"
            if location == "cache"
            else f"Replace it with a fresh copy from {original.url}"
        )
        raise DataError(
            f"{path} fails its checksum: it is damaged or is another version "
            f"(expected SHA-256 {original.sha256}). {fix}."
        )
    return content


def _downloaded(original: Original, patient: bool) -> bytes:
    if not patient:
        if original in _failures:
            raise _failures[original]
        if why := os.environ.get(_NETWORK_FAILED):
            raise UnavailableError(
                f"{original.file} was not downloaded, because the network had already failed: {why}"
            )
    try:
        content = download(original, patient=patient)
    except UnavailableError as error:
        _failures[original] = error
        if isinstance(error, DeadNetworkError):
            os.environ[_NETWORK_FAILED] = error.why
        raise
    if patient:  # The network is back.
        _failures.clear()
        os.environ.pop(_NETWORK_FAILED, None)
    return content


def _save(content: bytes, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        write_whole(path, content)
    except OSError:
        # Windows refuses to replace a file that a faster build is already reading.
        if not path.is_file():
            raise
