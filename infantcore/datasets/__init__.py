"""The book's data sets: the authors' original tables, or labelled simulated stand-ins.

Three environment variables apply, and each is read at every call:

``INFANTCORE_DATA``
    ``auto`` (the default), ``original`` or ``stand-in``.
``INFANTCORE_ARCHIVE``
    A folder that already holds the original files. When it is set, nothing is downloaded.
``INFANTCORE_CACHE``
    The folder that keeps downloads, by default in the user's cache directory.
"""

from infantcore.datasets._api import fetch, load, names, status
from infantcore.datasets._dataset import DataError

__all__ = ["DataError", "fetch", "load", "names", "status"]
