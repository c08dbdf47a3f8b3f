"""Time ``infantcore analyze`` on a country's municipalities, beside release 74d4ac3.

Run it in a git checkout, on Linux or macOS. Each run is a new process, and start-up is subtracted.
"""

import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

import numpy as np
from _timing import machine

ROOT, PEER = Path(__file__).parents[1], "74d4ac3"
DEATHS = {
    "Under 1 hour": 80,
    "1-23 hours": 150,
    "1-6 days": 75,
    "7-13 days": 35,
    "14-20 days": 24,
    "21-27 days": 19,
    "28-90 days": 85,
    "91-181 days": 62,
    "182-272 days": 27,
    "273-364 days": 15,
}


def made_up(folder: Path, populations: int) -> Path:
    """Every place has some 570 deaths, so that every method runs."""
    generator = np.random.default_rng(0)
    rows = [
        f"Region {region},{age},{generator.poisson(mean)},98500"
        for region in range(populations)
        for age, mean in DEATHS.items()
    ]
    path = folder / f"{populations}.csv"
    path.write_text("\n".join(["Region,Age,Deaths,Births", *rows]))
    return path


def cost(package: Path, *arguments: object) -> np.ndarray:
    """Return one run's processor seconds and peak megabytes."""
    command = [sys.executable, "-m", "infantcore", "analyze", *map(str, arguments)]
    run = subprocess.Popen(
        command, cwd=package, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    _, run.returncode, used = os.wait4(run.pid, 0)
    if run.returncode:
        raise subprocess.CalledProcessError(run.returncode, command)
    kilobyte = 1024 if sys.platform == "darwin" else 1
    return np.array([used.ru_utime + used.ru_stime, used.ru_maxrss / kilobyte / 1024])


def main() -> None:
    print(machine())
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        archive = ["git", "archive", "-o", str(folder / "peer.tar"), PEER, "infantcore"]
        subprocess.run(archive, cwd=ROOT, check=True)
        with tarfile.open(folder / "peer.tar") as packed:
            packed.extractall(folder, filter="data")
        one = made_up(folder, 1)
        start = {
            package: np.min([cost(package, one, "--json") for _ in range(3)], axis=0)
            for package in (folder, ROOT)
        }
        print(f"one population: {start[ROOT][0]:.1f} s, {start[ROOT][1]:.0f} MB")
        peer = (cost(folder, made_up(folder, 101), "--json") - start[folder])[0] / 100
        print(f"{PEER}, --json: {1000 * peer:.0f} ms a population")
        for size in 557, 5570:
            file = made_up(folder, size)
            for options in ["--json"], ["--html", folder / "page.html"]:
                seconds, megabytes = cost(ROOT, file, *options) - start[ROOT]
                each = seconds / (size - 1)
                print(
                    f"{size} populations, {options[0]}: {seconds:.1f} s and {megabytes:.0f} MB "
                    f"more; {1000 * each:.1f} ms each, {peer / each:.1f} times less"
                )
        print(f"The last page has {(folder / 'page.html').stat().st_size / 1e6:.1f} MB.")


if __name__ == "__main__":
    main()
