"""The public functions, and the choice between an original and its stand-in."""

import functools
import os
import zlib
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from infantcore.datasets import _messages, _store
from infantcore.datasets._catalogue import CATALOGUE
from infantcore.datasets._dataset import DataError, Dataset, Original, UnavailableError

SOURCES = ("auto", "original", "stand-in")


def names() -> list[str]:
    """Return the name of every data set.

    Examples
    --------
    >>> "us-daily" in ic.datasets.names()
    True
    """
    return list(CATALOGUE)


def load(name: str, *, source: str | None = None) -> pd.DataFrame:
    """Return a data set as a table of your own, which you may change freely.

    Parameters
    ----------
    name
        One of :func:`names`.
    source
        ``"original"`` gives the published table, downloading it if need be, or fails.
        ``"stand-in"`` gives a seeded simulation and touches no network. ``"auto"`` gives the
        original where it can be had, and otherwise the stand-in and a line that says why.
        The default is ``INFANTCORE_DATA`` or, where that is not set, ``"auto"``.

    Returns
    -------
    pandas.DataFrame
        Its ``attrs`` hold ``"name"`` and ``"source"`` (``"original"`` or ``"stand-in"``), and for
        a stand-in ``"reason"``, a sentence on why it was used.

    Raises
    ------
    DataError
        If the name or source is unknown, if a file fails its checksum, or if the source is
        ``"original"`` and a file cannot be had.

    Examples
    --------
    >>> table = ic.datasets.load("us-daily", source="stand-in")
    >>> list(table.columns)
    ['age', 'width', 'deaths', 'exposure', 'at_risk', 'censored']
    >>> table.attrs["source"]
    'stand-in'
    """
    if name not in names():
        raise DataError(f"There is no data set {name!r}. Choose from {', '.join(names())}.")
    dataset, source = CATALOGUE[name], chosen_source(source)
    if source == "stand-in":
        reason = "The stand-in was requested."
    else:
        try:
            contents = [_store.read(f, patient=source == "original") for f in dataset.originals]
        except UnavailableError as error:
            if source == "original":
                raise DataError(str(error)) from error
            reason = f"{error.cause}."
            _messages.say_once(f"Using a simulated stand-in for {name!r}. {reason}")
        else:
            return _labelled(_parsed(dataset, *contents), name=name, source="original")
    return _labelled(_simulated(dataset, name), name=name, source="stand-in", reason=reason)


def status() -> pd.DataFrame:
    """Say where each original file is, without reading or downloading it.

    Returns
    -------
    pandas.DataFrame
        One row per file: ``file``, ``datasets`` (the names that use it, joined by commas),
        ``bytes`` (its published size), ``location`` (``"archive"``, ``"cache"`` or ``"missing"``)
        and ``path`` (where it is or, if missing, where it belongs).

    Examples
    --------
    >>> list(ic.datasets.status().columns)
    ['file', 'datasets', 'bytes', 'location', 'path']
    """
    rows = []
    for original, users in _originals().items():
        location, path = _store.locate(original)
        rows.append((original.file, ", ".join(users), original.size, location, str(path)))
    return pd.DataFrame(rows, columns=["file", "datasets", "bytes", "location", "path"])


def fetch() -> Path:
    """Download the original files that are missing, and verify them all.

    Nothing is downloaded if ``INFANTCORE_ARCHIVE`` is set or ``INFANTCORE_DATA`` is ``stand-in``.

    Returns
    -------
    pathlib.Path
        The folder that holds every file: the archive if one is set, otherwise the cache. A copy
        of it serves as ``INFANTCORE_ARCHIVE`` on a machine without a network.

    Raises
    ------
    DataError
        If a file cannot be had, fails its checksum or cannot be saved.
    """
    return _store.gather(_originals(), may_download=chosen_source() != "stand-in")


def survey(report: Callable[[str], None]) -> str:
    """Try for every original as :func:`load` would, and name the source and the files found."""
    source, files = chosen_source(), []
    for original in _originals() if source != "stand-in" else ():
        try:
            _store.read(original, patient=source == "original")
        except UnavailableError as error:
            if source == "original":
                raise
            report(f"Using simulated stand-ins. {error}")
        else:
            files.append(original.file)
    return f"{source}: {', '.join(files)}"


def chosen_source(source: str | None = None) -> str:
    setting = "source"
    if source is None:
        setting, source = "INFANTCORE_DATA", os.environ.get("INFANTCORE_DATA") or "auto"
    if source not in SOURCES:
        raise DataError(f"{setting} is {source!r}. Choose from {', '.join(SOURCES)}.")
    return source


def _originals() -> dict[Original, list[str]]:
    """Return each file in the catalogue, with the names of the data sets that use it."""
    users: dict[Original, list[str]] = {}
    for name, dataset in CATALOGUE.items():
        for original in dataset.originals:
            users.setdefault(original, []).append(name)
    return users


@functools.cache
def _parsed(dataset: Dataset, *contents: bytes) -> pd.DataFrame:
    return dataset.read(*contents)


@functools.cache
def _simulated(dataset: Dataset, name: str) -> pd.DataFrame:
    # Seeding by name keeps each stand-in the same when others are added.
    return dataset.simulate(np.random.default_rng(zlib.crc32(name.encode())))


def _labelled(table: pd.DataFrame, **attrs: str) -> pd.DataFrame:
    table = table.copy()
    table.attrs.update(attrs)
    return table
