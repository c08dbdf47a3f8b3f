"""Count files on a Dask cluster, which left to itself waits for ever on one that is not ready."""

from collections.abc import Callable
from typing import Any, cast

from infantcore.nchs._parts import Part
from infantcore.nchs._request import Request
from infantcore.nchs._tally import Tally, tally

# A worker that was lost gets longer, as it may be starting again.
_FIRST_WORKER_SECONDS, _LOST_WORKER_SECONDS = 5, 30


def require_ready(client: Any) -> None:
    """Refuse a cluster without a worker, or one that would not run the code that is here."""

    # Being local, this is sent as code, and so runs where the package is missing.
    def installed() -> tuple[str, str] | str:
        import zlib
        from importlib import import_module, metadata, resources

        try:
            folder = resources.files(import_module("infantcore.nchs"))
        except ImportError as error:
            return str(error)
        files = [f for f in folder.iterdir() if f.name.endswith((".py", ".toml", ".csv"))]
        code = "".join(sorted(file.read_text("utf-8") for file in files))
        version = next((d.version for d in metadata.distributions(name="infantcore")), "")
        return version, f"{zlib.crc32(code.encode()):08x}"

    _require_worker(client, _FIRST_WORKER_SECONDS)
    places = {"The Dask scheduler": client.run_on_scheduler(installed)}
    places |= {f"The Dask worker {at}": found for at, found in client.run(installed).items()}
    version, checksum = cast(tuple[str, str], installed())
    for place, found in places.items():
        if isinstance(found, str):
            fault = f"cannot import infantcore ({found})"
        # A copy that was never installed has no version, and a checkout may keep an old one.
        elif found[1] != checksum or len({found[0], version} - {""}) > 1:
            fault = (
                f"has another version of infantcore: {found[0]} with reader {found[1]}, where "
                f"this one is {version} with reader {checksum}"
            )
        else:
            continue
        raise ValueError(
            f"{place} {fault}. Install this version on the scheduler and on every worker, and "
            "start them again."
        )


def tally_on_cluster(
    client: Any, parts: list[Part], wanted: Request, advance: Callable[[int], object]
) -> list[Tally]:
    """Dask reruns the files of a worker that is lost."""
    from distributed import wait

    futures = client.map(tally, parts, request=wanted, pure=False)
    waiting, done = set(futures), {}
    try:
        while waiting:
            try:
                finished, waiting = wait(waiting, timeout=1, return_when="FIRST_COMPLETED")
            except TimeoutError:
                _require_worker(client, _LOST_WORKER_SECONDS)
                continue
            for future in finished:
                done[future.key] = future.result()
                advance(done[future.key].part.source.size)
        return [done[future.key] for future in futures]
    except FileNotFoundError as error:
        raise ValueError(
            f"A Dask worker cannot see {error.filename}. Put the files where every worker has "
            "them under the same path."
        ) from None
    finally:
        client.cancel(futures)


def _require_worker(client: Any, seconds: int) -> None:
    # An adaptive cluster starts its workers only once it has work.
    if getattr(client.cluster, "_adaptive", None):
        return
    try:
        client.wait_for_workers(1, timeout=seconds)
    except TimeoutError:
        address = client.scheduler.address
        raise ValueError(
            f"The Dask scheduler at {address} has had no worker for {seconds} seconds. Start one "
            f"with 'dask worker {address}', or wait until yours have started."
        ) from None
