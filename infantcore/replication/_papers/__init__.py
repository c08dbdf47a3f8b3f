"""The papers in the record. Each has three files in this folder, and one line below.

``NAME.py``
    Defines ``PAPER``: how our numbers are computed, and the words that explain them.
``NAME-printed.csv``
    ``id,group,printed,lower,upper,tolerance``, with the digits as printed. An id reads
    ``NAME/section/quantity/group...``. A row has either an interval or a tolerance.
``NAME-record.csv``
    Our values, written by ``python -m infantcore.replication NAME``.

The tests and the book's replication page pick up every paper listed here.
"""

from importlib import import_module

from infantcore.replication._paper import Paper

# In the order of the book's chapters.
_NAMES = [
    "family",
    "selection",
    "fetoinfant",
    "a0",
    "logcube",
    "underfive",
]

PAPERS: dict[str, Paper] = {name: import_module(f"{__name__}.{name}").PAPER for name in _NAMES}
