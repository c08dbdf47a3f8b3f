"""Download one file into memory, verify it, and give up on a server that stalls or trickles."""

import email.utils
import math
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


class Retries(NamedTuple):
    """The seconds before each retry where a busy server names none, and the most to wait in all."""

    pauses: tuple[int, ...]
    limit: int


BRISK_RETRIES = Retries((1, 2), 5)
PATIENT_RETRIES = Retries((5, 15, 60, 120), 300)
_BUSY = {429: "is limiting requests", 503: "is busy"}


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
    pace, retries = (PATIENT, PATIENT_RETRIES) if patient else (BRISK, BRISK_RETRIES)
    pauses, waited = list(retries.pauses), 0
    while True:
        transfer = _request(original, pace)
        response = transfer.responses[-1]
        if response.status_code not in _BUSY:
            return _verified(transfer)
        why = f"the server {_BUSY[response.status_code]} (HTTP status {response.status_code})"
        if not pauses:
            raise _dead(original, f"{why}, even after {len(retries.pauses) + 1} tries")
        default = pauses.pop(0)
        pause = _retry_after(response.headers.get("Retry-After", "")) or default
        waited += pause
        if waited > retries.limit:
            raise _dead(original, f"{why}, and the wait would exceed {retries.limit} seconds")
        _messages.say(f"Waiting {pause} s to ask again for {original.file}, because {why}.")
        time.sleep(pause)


def _retry_after(header: str) -> int:
    """Return the seconds that the header asks for, or 0 if it is malformed or in the past."""
    try:
        if header.strip().isdecimal():
            return int(header)
        date = email.utils.parsedate_tz(header)
        return max(0, math.ceil(email.utils.mktime_tz(date) - time.time())) if date else 0
    except (ValueError, OverflowError):
        return 0


def _request(original: Original, pace: Pace) -> _Transfer:
    """Return a finished transfer that the server has answered."""
    transfer = _Transfer(original, timeout=2 * pace.seconds)
    transfer.start()
    try:
        finished = _watch(transfer, pace)
    finally:
        transfer.abandoned = True
    if not finished:
        raise _dead(original, "the connection stalled or was too slow")
    if transfer.responses and not transfer.responses[-1].is_redirect:
        return transfer
    why = "the server could not be reached"
    # No one exception covers an unknown signer, a wrong name and a missing or unreadable bundle.
    if "certificate" in str(transfer.error).lower():
        why = (
            "the server's certificate could not be verified (behind a proxy, name the proxy's "
            "certificate file in REQUESTS_CA_BUNDLE, or a folder of the data in INFANTCORE_ARCHIVE)"
        )
    raise _dead(original, why) from transfer.error


def _verified(transfer: _Transfer) -> bytes:
    original, response, content = transfer.original, transfer.responses[-1], bytes(transfer.content)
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


def _failed(original: Original, why: str) -> UnavailableError:
    return UnavailableError(*_explanation(original, why))


def _dead(original: Original, why: str) -> DeadNetworkError:
    return DeadNetworkError(*_explanation(original, why), why=why)


def _explanation(original: Original, why: str) -> tuple[str, str]:
    return (
        f"{original.file} could not be downloaded, because {why}",
        f"Try again later, or save {original.url} as {original.file} in a folder and set "
        "INFANTCORE_ARCHIVE to that folder. INFANTCORE_DATA=stand-in needs no network.",
    )
