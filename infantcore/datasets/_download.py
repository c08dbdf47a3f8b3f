"""Download one file into memory, verify it, and give up on a server that stalls or trickles."""

import threading
import time
import warnings
from pathlib import Path
from typing import Any, NamedTuple

from infantcore.datasets import _messages
from infantcore.datasets._dataset import DataError, DeadNetworkError, Original, UnavailableError


class Pace(NamedTuple):
    """A download is abandoned when its next ``size`` bytes take longer than ``seconds``."""

    size: int
    seconds: float


BRISK = Pace(100_000, 5.0)
PATIENT = Pace(10_000, 30.0)


def _pooch() -> Any:
    # In a notebook without ipywidgets, importing pooch warns about a bar that we do not use.
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "IProgress not found")
        import pooch
    return pooch


def default_cache() -> Path:
    return Path(_pooch().os_cache("infantcore"))


class _Transfer(threading.Thread):
    """A download that can be walked away from.

    A socket's timeout bounds neither a name look-up nor a server that sends a byte a second, so
    the caller keeps the time, and the transfer runs in a thread that cannot hold up an exit.
    """

    def __init__(self, original: Original, timeout: float) -> None:
        super().__init__(daemon=True)
        self.original = original
        self.content = bytearray()
        self.responses: list[Any] = []
        self.error: Exception | None = None
        self.abandoned = False
        self.downloader = _pooch().HTTPDownloader(timeout=timeout, hooks={"response": self._note})

    def run(self) -> None:
        try:
            self.downloader(self.original.url, self, None)
        except Exception as error:
            self.error = error
        finally:
            for response in self.responses:
                response.close()

    def _note(self, response: Any, **_: Any) -> None:
        self.responses.append(response)

    # The downloader treats this object as its output file.
    def write(self, chunk: bytes) -> None:
        self.content += chunk
        if self.abandoned or len(self.content) > self.original.size:
            raise InterruptedError

    def flush(self) -> None:
        pass


def download(original: Original, *, patient: bool) -> bytes:
    """Return the file's verified bytes."""
    pace = PATIENT if patient else BRISK
    transfer = _Transfer(original, timeout=2 * pace.seconds)
    transfer.start()
    try:
        finished = _watch(transfer, pace)
    finally:
        transfer.abandoned = True
    if not finished:
        raise _failed(original, "the connection stalled or was too slow", DeadNetworkError)
    if not transfer.responses or transfer.responses[-1].is_redirect:
        raise _failed(
            original, "the server could not be reached", DeadNetworkError
        ) from transfer.error
    response, content = transfer.responses[-1], bytes(transfer.content)
    if not response.ok:
        raise _failed(original, f"the server answered with HTTP status {response.status_code}")
    # A short file that is as long as the server promised is whole, and so is the wrong file.
    as_promised = response.headers.get("Content-Length") == str(len(content))
    if len(content) < original.size and not as_promised:
        raise _failed(original, "the transfer was cut off") from transfer.error
    if not original.matches(content):
        raise DataError(
            f"The download from {original.url} fails its checksum (expected SHA-256 "
            f"{original.sha256}) and was discarded. Try another network, set INFANTCORE_ARCHIVE "
            "to a folder with a good copy, or set INFANTCORE_DATA=stand-in."
        )
    return content


def _watch(transfer: _Transfer, pace: Pace) -> bool:
    """Show progress until the transfer ends (True) or falls behind the pace (False)."""
    milestone, deadline = pace.size, time.monotonic() + pace.seconds
    with _messages.progress(transfer.original.file, transfer.original.size) as bar:
        while True:
            transfer.join(0.05)
            received = len(transfer.content)
            bar.update(received - bar.n)
            if not transfer.is_alive():
                return True
            if received >= milestone:
                milestone, deadline = received + pace.size, time.monotonic() + pace.seconds
            elif time.monotonic() > deadline:
                return False


def _failed(
    original: Original, why: str, kind: type[UnavailableError] = UnavailableError
) -> UnavailableError:
    return kind(
        f"{original.file} could not be downloaded, because {why}",
        f"Try again, or save {original.url} as {original.file} in a folder and set "
        "INFANTCORE_ARCHIVE to that folder. INFANTCORE_DATA=stand-in needs no network.",
    )
