"""Notices and progress bars that suit both a terminal and a notebook.

A terminal gets them on stderr, which leaves stdout to results. A notebook cell never does, since
a book build counts stderr as an error.
"""

import contextlib
import functools
import sys
from collections.abc import Iterator
from typing import Any


def say(message: str) -> None:
    print(message, file=sys.stdout if _in_notebook() else sys.stderr, flush=True)


say_once = functools.cache(say)


@contextlib.contextmanager
def progress(label: str, size: int) -> Iterator[Any]:
    """Yield a tqdm bar, counting bytes, that is erased at the end."""
    from tqdm import tqdm

    # disable=None hides the bar where stderr is a log file or a pipe.
    output = {"file": _CellLine(), "ncols": 80} if _in_notebook() else {"disable": None}
    with tqdm(desc=label, total=size, unit="B", unit_scale=True, leave=False, **output) as bar:
        yield bar


def _in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


class _CellLine:
    """One cell output that is redrawn in place, so that no trail of bars reaches a page."""

    encoding = "utf-8"

    def __init__(self) -> None:
        from IPython.display import display

        self._output = display(self._bundle(""), raw=True, display_id=True)

    def write(self, text: str) -> None:
        self._output.update(self._bundle(text.strip()), raw=True)

    def flush(self) -> None:
        pass

    @staticmethod
    def _bundle(text: str) -> dict[str, str]:
        # Empty HTML takes no room on a page, where empty plain text would leave a box.
        return {"text/plain": text} if text else {"text/plain": "", "text/html": ""}
