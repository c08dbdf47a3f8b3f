"""What a data set is made of, and the ways in which getting one can fail."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd


class DataError(ValueError):
    """A data set is unknown, or its original file is damaged or cannot be had."""


class UnavailableError(DataError):
    """An original cannot be had: the only failure for which a stand-in may be used.

    The cause may be printed on a published page, so local paths belong in the fix.
    """

    def __init__(self, cause: str, fix: str = "") -> None:
        super().__init__(f"{cause}. {fix}".strip())
        self.cause = cause


class DeadNetworkError(UnavailableError):
    """The connection failed, or the server is turning us away: other downloads would fail too."""

    def __init__(self, cause: str, fix: str = "", *, why: str = "") -> None:
        super().__init__(cause, fix)
        self.why = why


@dataclass(frozen=True)
class Original:
    """A published file, pinned by its address, SHA-256 and size in bytes."""

    file: str
    url: str
    sha256: str
    size: int

    def matches(self, content: bytes) -> bool:
        return hashlib.sha256(content).hexdigest() == self.sha256


@dataclass(frozen=True)
class Dataset:
    """A table that can be read from its original files or simulated.

    ``read`` is given the verified bytes of each of ``originals``, in order. ``simulate`` is given
    a seeded generator, and returns the same columns, dtypes and categories as ``read``.
    """

    originals: tuple[Original, ...]
    read: Callable[..., pd.DataFrame]
    simulate: Callable[[np.random.Generator], pd.DataFrame]
