"""The commands' output, and that each failure is a message and not a traceback."""

import errno
import os
import sys

import pandas as pd
import pytest
from click.testing import CliRunner

import infantcore as ic
from infantcore import replication
from infantcore.cli import main


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: CliRunner().invoke(main, arguments, catch_exceptions=False)


@pytest.fixture
def recorded(monkeypatch):
    """Answer from the committed record; the replication's own tests compute it."""
    monkeypatch.setattr(replication, "run", replication.record)


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["book", "--data", "real"], 2, "stand-in"),
        (["book", "--out", "file"], 2, "is a file"),
        (["book", "--out", "file/site"], 1, "file"),
        (["book", "--source", "absent"], 1, "absent"),
        (["lab", "file"], 2, "is a file"),
        (["lab", "file/chapters"], 1, "file"),
        (["lab", "--port", "0"], 2, "range"),
        (["data", "fetc"], 2, "No such command"),
        (["data", "fetch"], 1, "INFANTCORE_DATA"),
        (["replicate", "--out", "absent/record.csv"], 2, "no folder absent"),
        (["replicate", "--out", "."], 2, "is a directory"),
        (["replicate", "--out", "record.csv"], 1, "stand-in"),
    ],
)
def test_bad_input_is_explained_and_writes_nothing(run, tmp_path, arguments, status, message):
    (tmp_path / "file").touch()
    result = run(*arguments)
    assert result.exit_code == status
    assert message in result.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["file"]


def test_a_bad_data_mode_in_the_environment_is_named(run, monkeypatch):
    monkeypatch.setenv("INFANTCORE_DATA", "real")
    result = run("book")
    assert result.exit_code == 2
    assert "INFANTCORE_DATA" in result.stderr


@pytest.mark.parametrize(("command", "module"), [("book", "jupyter_book"), ("lab", "jupyterlab")])
def test_a_missing_extra_is_named(run, monkeypatch, command, module):
    monkeypatch.setitem(sys.modules, module, None)
    result = run(command)
    assert result.exit_code == 1
    assert module in result.stderr
    assert '".[book]"' in result.stderr


def test_data_lists_what_is_missing(run):
    lines = run("data").stdout.splitlines()
    for file in ic.datasets.status()["file"]:
        assert any(line.startswith(file) and line.endswith("missing") for line in lines)
    assert "infantcore data fetch" in lines[-1]


def test_data_finds_the_archive(run, archive):
    assert "missing" not in run("data").stdout
    assert run("data", "fetch").stdout.strip() == str(archive)


def test_replicate_writes_the_record_and_lists_disagreements(run, recorded):
    result = run("replicate", "--out", "record.csv")
    written = pd.read_csv("record.csv")
    assert {"id", "printed", "computed", "agrees"} <= set(written)
    assert f"{written['agrees'].sum()} of {len(replication.record())} " in result.stdout
    grades, summary = written["grade"].value_counts(), result.stdout.splitlines()[0]
    assert f" {grades['reproduced']} are reproduced" in summary
    assert f" {grades['consistent']} are only consistent" in summary
    assert f" {grades['differs']} differ" in summary
    assert f" {written['setting'].notna().sum()} need a setting" in summary
    listed = [line.split(": ")[0].strip() for line in result.stdout.splitlines()[1:-1]]
    assert listed == list(written.loc[~written["agrees"], "id"])


@pytest.mark.parametrize(
    ("mishap", "status", "message"),
    [
        (OSError(errno.ENOSPC, "No space left"), 1, "record.csv: No space left"),
        (PermissionError(errno.EACCES, "Permission denied"), 1, "record.csv: Permission denied"),
        (KeyboardInterrupt(), 130, "Interrupted"),
    ],
)
def test_a_broken_write_keeps_the_old_file(
    run, recorded, tmp_path, monkeypatch, mishap, status, message
):
    def write_half(descriptor):
        os.ftruncate(descriptor, os.fstat(descriptor).st_size // 2)
        raise mishap

    (tmp_path / "record.csv").write_text("old")
    monkeypatch.setattr(os, "fsync", write_half)
    result = run("replicate", "--out", "record.csv")
    assert result.exit_code == status
    assert message in result.stderr
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"record.csv": "old"}
