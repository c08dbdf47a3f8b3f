"""What a user stored with a release still opens, and its chapters still run."""

import json
import pickle
import pkgutil
import shutil
import tarfile
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner
from numpy.testing import assert_allclose

import infantcore as ic
from infantcore import replication
from infantcore.cli import main

ROOT = Path(__file__).parents[2]
FITS = {"daily": lambda table: ic.fit_hazard(table, "shifted-power"), "weekly": ic.fit_birth_hump}


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("released")
    with tarfile.open(Path(__file__).with_name("files-0.1.0.tar.xz")) as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)  # from Python 3.11.4
        archive.extractall(folder)
    return folder


@pytest.fixture(scope="module")
def results(stored):
    return pickle.loads((stored / "results.pickle").read_bytes())


@pytest.mark.parametrize("name", FITS)
def test_a_saved_table_gives_the_same_fit(stored, results, name):
    tables = [pd.read_csv(stored / f"{name}.csv"), pd.read_parquet(stored / f"{name}.parquet")]
    if name == "daily":  # read_table takes days only
        tables.append(ic.read_table(stored / "daily.csv"))
    for table in tables:
        assert_allclose(FITS[name](table).params, results[name], rtol=1e-5)


def test_small_results_and_fits_to_files_open(results):
    for value, shown in results["objects"]:
        assert repr(value) == shown
    for name, value in results["names"].items():
        assert value is pkgutil.resolve_name(name)
    for fit, params in results["fits"]:
        assert_allclose(fit.params, params)


def paths(value, path=()):
    """Every key in nested JSON."""
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from [(*path, key), *paths(inner, (*path, key))]
    elif isinstance(value, list):
        for inner in value:
            yield from paths(inner, path)


def test_the_report_keeps_its_keys_and_their_meaning(stored):
    old = json.loads((stored / "report.json").read_bytes())
    new = json.loads(CliRunner().invoke(main, ["analyze", "--example", "--json"]).stdout)
    assert set(paths(old)) <= set(paths(new))
    for before, after in zip(old, new, strict=True):
        for key in ("births", "deaths", "q0", "a0_days"):
            assert after[key] == pytest.approx(before[key])


def test_the_record_keeps_its_columns(stored):
    old = pd.read_csv(stored / "record.csv")
    (stored / "now.csv").write_text(replication.to_csv(replication.record()[:3]), "utf-8")
    pd.testing.assert_frame_equal(pd.read_csv(stored / "now.csv")[list(old)], old, rtol=1e-5)


def test_the_cache_keeps_its_files(stored):
    assert set(json.loads((stored / "cache.json").read_bytes())) <= set(
        ic.datasets.status()["file"]
    )


@pytest.mark.slow
def test_the_released_chapters_build_with_their_own_settings(stored, python, tmp_path):
    shutil.copy(ROOT / "book" / "_static" / "birth-hump.png", stored / "book" / "_static")
    run = python("-m", "infantcore", "book", "--source", stored, "--out", tmp_path)
    assert run.returncode == 0, run.stdout + run.stderr
    assert len(list(tmp_path.glob("html/book/0*.html"))) == 8
