"""Real clusters, on loopback."""

import logging
import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import infantcore as ic
from infantcore import nchs
from infantcore.cli import main
from infantcore.errors import TableError

distributed = pytest.importorskip("distributed", reason="needs the dask extra")
pytestmark = pytest.mark.slow
# Even without a dashboard a scheduler serves HTTP, by default on port 8787 of every interface.
LOOPBACK = {
    "host": "127.0.0.1",
    "dashboard_address": "127.0.0.1:0",
    "scheduler_kwargs": {"dashboard": False},
    "silence_logs": logging.CRITICAL,
}


@pytest.fixture(scope="module")
def client():
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **LOOPBACK) as cluster,
        distributed.Client(cluster) as client,
    ):
        yield client


@pytest.fixture
def files(raw):
    rows = raw.deliveries(2009, 2010, 2011)
    return [raw.write(rows, kind, y) for kind in ("births", "fetal") for y in (2009, 2010, 2011)]


def test_a_cluster_gives_the_one_process_result(client, files, tmp_path):
    for name, where in {"one": [], "many": ["--scheduler", client.scheduler.address]}.items():
        arguments = [
            *map(str, files),
            "--by",
            "sex",
            "--out",
            str(tmp_path / f"{name}.csv"),
            *where,
        ]
        assert CliRunner().invoke(main, ["nchs", *arguments]).exit_code == 0
    assert (tmp_path / "one.csv").read_bytes() == (tmp_path / "many.csv").read_bytes()


def test_a_worker_may_be_killed_midway(client, files, tmp_path):
    marker = tmp_path / "killed"

    def die_once_in_the_middle_of_a_file():
        from infantcore.nchs._layout_checks import Proof

        conclude = Proof.conclude

        def conclude_or_die(proof):
            if proof.layout.year == 2010 and proof.layout.kind == "births" and not marker.exists():
                marker.touch()
                os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))
            conclude(proof)

        Proof.conclude = conclude_or_die

    client.run(die_once_in_the_middle_of_a_file)
    table, expected = nchs.tabulate(files, client=client), nchs.tabulate(files)
    assert marker.exists()
    assert table.equals(expected)
    assert table.attrs == expected.attrs


def test_a_refusal_comes_back_from_the_cluster(client, raw):
    path = raw.write(raw.deliveries(2009), "births", 2009, sex="M")
    with pytest.raises(TableError, match="share of boys"):
        nchs.tabulate(path, client=client)


def test_a_run_of_zips_on_a_cluster(client, raw):
    rows = raw.deliveries(2018, 2019, 2020, 2021, n=300)
    zips = [raw.two_year_zip(rows, year) for year in (2019, 2020)]
    table, expected = nchs.tabulate(zips, client=client), nchs.tabulate(zips)
    assert table.equals(expected)
    assert table.attrs == expected.attrs


@pytest.fixture
def empty_cluster():
    with distributed.LocalCluster(n_workers=0, **LOOPBACK) as cluster:
        yield cluster


def test_no_worker_is_said_within_seconds(empty_cluster, files, tmp_path):
    start, address = time.monotonic(), empty_cluster.scheduler_address
    arguments = [str(files[0]), "--scheduler", address, "--out", str(tmp_path / "out.csv")]
    result = CliRunner().invoke(main, ["nchs", *arguments])
    assert (result.exit_code, f"'dask worker {address}'" in result.output) == (1, True)
    assert time.monotonic() - start < 15


def test_the_loss_of_every_worker_is_said(empty_cluster, files, monkeypatch):
    monkeypatch.setattr("infantcore.nchs._run.require_ready", lambda client: None)
    monkeypatch.setattr("infantcore.nchs._cluster._LOST_WORKER_SECONDS", 1)
    with distributed.Client(empty_cluster) as client, pytest.raises(ValueError, match="no worker"):
        nchs.tabulate(files[0], client=client)


def test_an_adaptive_cluster_may_start_empty(empty_cluster, files):
    empty_cluster.adapt(minimum=0, maximum=1)
    with distributed.Client(empty_cluster) as client:
        assert nchs.tabulate(files[0], client=client).equals(nchs.tabulate(files[0]))


@pytest.mark.parametrize("role", ["scheduler", "worker"])
@pytest.mark.parametrize("fault", ["cannot import", "has another version of"])
def test_a_missing_or_different_package_is_named(files, tmp_path, role, fault):
    if fault == "cannot import":
        prelude = "import sys; sys.modules['infantcore'] = None"
    else:
        copy = shutil.copytree(Path(ic.__file__).parent, tmp_path / "other" / "infantcore")
        with (copy / "nchs" / "layouts.csv").open("a") as file:
            file.write("fetal,2030,2030,year,11,14\n")
        prelude = f"import sys; sys.path.insert(0, {str(copy.parent)!r})"
    contact = str(tmp_path / "scheduler.json")
    common = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with ExitStack() as stack:
        for name, own in {"scheduler": ["--port", "0"], "worker": ["--no-nanny"]}.items():
            code = (
                f"{prelude * (name == role)}\nfrom distributed.cli.dask_{name} import main; main()"
            )
            command = [sys.executable, "-c", code, "--scheduler-file", contact, *common, *own]
            process = stack.enter_context(subprocess.Popen(command, cwd=tmp_path))
            stack.callback(process.kill)
        client = stack.enter_context(distributed.Client(scheduler_file=contact, timeout=60))
        client.wait_for_workers(1, timeout=60)
        start = time.monotonic()
        with pytest.raises(ValueError, match=f"The Dask {role} .*{fault} infantcore.*Install"):
            nchs.tabulate(files, client=client)
        assert time.monotonic() - start < 20


def test_episodes_in_a_dask_frame(client):
    import dask.dataframe as dd

    random = np.random.default_rng(0)
    episodes = pd.DataFrame({"entry": np.sort(random.uniform(0, 9, 500)), "age_unit": "days"})
    episodes = episodes.assign(
        exit=episodes["entry"] + random.exponential(2, 500),
        origin=np.where(episodes["entry"] < 2, "a", "b"),
        destination=np.where(episodes["entry"] < 7, "lost", "dead"),
        sex=random.choice(["f", "m"], 500),
    )
    table = ic.aggregate_transitions(dd.from_pandas(episodes, npartitions=5), range(9), by="sex")
    expected = ic.aggregate_transitions(episodes, range(9), by="sex")
    pd.testing.assert_frame_equal(table, expected, check_dtype=False)
