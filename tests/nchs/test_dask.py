"""A real cluster of two worker processes, on loopback."""

import logging
import os
import signal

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


@pytest.fixture(scope="module")
def client():
    options = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": logging.CRITICAL}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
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
