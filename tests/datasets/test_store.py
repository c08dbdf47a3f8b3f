"""The archive, the cache, and the choice of source."""

import errno
import shutil
from pathlib import Path

import pytest

from infantcore.datasets import DataError, _api, fetch, load, status
from infantcore.datasets._dataset import Dataset


def refuse(*_, **__):
    raise OSError(errno.EROFS, "Read-only file system")


@pytest.fixture(params=["mkdir", "open", "replace", "a file in the way"])
def unwritable(request, cache, monkeypatch):
    """Break each step of a save in turn. Permissions would not bind a superuser."""
    if request.param == "a file in the way":
        cache.write_text("")
        return
    real = getattr(Path, request.param)

    def guarded(path, *args, **kwargs):
        return (refuse if path.is_relative_to(cache) else real)(path, *args, **kwargs)

    monkeypatch.setattr(Path, request.param, guarded)


def test_an_unwritable_cache_still_gives_the_original(server, cache, unwritable):
    assert [load("one").attrs["source"] for _ in range(2)] == ["original", "original"]
    assert server.requests == ["/a.csv"]
    assert list(cache.glob("*")) == []
    with pytest.raises(DataError, match="Set INFANTCORE_CACHE"):
        fetch()


def test_a_full_cache_is_only_read(server, cache, monkeypatch):
    fetch()
    monkeypatch.setattr(Path, "mkdir", refuse)
    assert load("two").attrs["source"] == "original"
    assert fetch() == cache
    assert server.requests == ["/a.csv", "/b.csv"]


def test_a_copy_of_the_cache_is_an_archive(server, cache, tmp_path, monkeypatch):
    copy = shutil.move(fetch(), tmp_path / "usb stick")
    server.requests.clear()
    monkeypatch.setenv("INFANTCORE_ARCHIVE", str(copy))
    assert len(load("two", source="original")) == 100_000
    assert fetch() == copy
    assert set(status()["location"]) == {"archive"}
    assert server.requests == []
    assert not cache.exists()


def test_an_incomplete_archive_never_downloads(server, cache, tmp_path, monkeypatch):
    load("one")
    monkeypatch.setenv("INFANTCORE_ARCHIVE", str(tmp_path / "typo"))
    assert load("one").attrs["source"] == "original"
    assert load("two").attrs["reason"] == "b.csv is not in the folder named by INFANTCORE_ARCHIVE."
    for attempt in (lambda: load("two", source="original"), fetch):
        with pytest.raises(DataError, match="Copy it to .*typo"):
            attempt()
    assert server.requests == ["/a.csv"]


@pytest.mark.parametrize(("location", "fix"), [("cache", "Delete it"), ("archive", "Replace it")])
def test_a_damaged_file_is_an_error_even_after_a_good_load(cache, monkeypatch, location, fix):
    load("one")
    (cache / "a.csv").write_bytes(b"deaths\n1\n")
    if location == "archive":
        monkeypatch.setenv("INFANTCORE_ARCHIVE", str(cache))
    for attempt in (lambda: load("one"), lambda: load("one", source="original"), fetch):
        with pytest.raises(DataError, match=f"a.csv fails its checksum.*{fix}"):
            attempt()
    assert load("one", source="stand-in").attrs["source"] == "stand-in"
    assert (cache / "a.csv").read_bytes() == b"deaths\n1\n"


def test_an_unreadable_file_gives_a_reason(cache, monkeypatch):
    load("one")
    monkeypatch.setattr(Path, "read_bytes", refuse)
    assert "could not be read" in load("one").attrs["reason"]


def test_stand_in_mode_touches_no_network(server, cache, monkeypatch, capsys):
    monkeypatch.setenv("INFANTCORE_DATA", "stand-in")
    assert load("one").attrs["reason"] == "The stand-in was requested."
    with pytest.raises(DataError, match="Unset INFANTCORE_DATA"):
        fetch()
    assert server.requests == []
    assert capsys.readouterr() == ("", "")
    assert load("one", source="auto").attrs["source"] == "original"


def test_a_survey_names_the_source_and_the_files_within_reach(server, cache, monkeypatch):
    load("one")
    server.behaviour, lines = "not_found", []
    assert _api.survey(lines.append) == "auto: a.csv"
    monkeypatch.setenv("INFANTCORE_DATA", "original")
    with pytest.raises(DataError, match="b.csv could not be downloaded"):
        _api.survey(lines.append)
    monkeypatch.setenv("INFANTCORE_DATA", "stand-in")
    assert _api.survey(lines.append) == "stand-in: "
    assert ["b.csv" in line for line in lines] == [True]
    assert server.requests == ["/a.csv", "/b.csv", "/b.csv"]


def test_status_lists_each_file_once_and_downloads_nothing(server, cache):
    load("one")
    size = len(server.content)
    assert status().to_dict("list") == {
        "file": ["a.csv", "b.csv"],
        "datasets": ["one, two", "two"],
        "bytes": [size, size],
        "location": ["cache", "missing"],
        "path": [str(cache / "a.csv"), str(cache / "b.csv")],
    }
    assert server.requests == ["/a.csv"]


@pytest.mark.parametrize("source", ["original", "stand-in"])
def test_a_table_is_made_once_and_each_load_is_a_copy(cache, source):
    one, calls = _api.CATALOGUE["one"], []

    def counted(function):
        return lambda argument: calls.append(1) or function(argument)

    _api.CATALOGUE["one"] = Dataset(one.originals, counted(one.read), counted(one.simulate))
    first = load("one", source=source)
    first.iloc[0, 0], first.attrs["source"] = -1, "changed"
    second = load("one", source=source)
    assert second.iloc[0, 0] >= 0
    assert second.attrs["source"] == source
    assert len(calls) == 1


def test_bad_names_and_sources_list_the_choices(cache, monkeypatch):
    for name in ("three", None, ["one"]):
        with pytest.raises(ValueError, match="Choose from one, two"):
            load(name)
    with pytest.raises(DataError, match="source is 'real'.*auto, original, stand-in"):
        load("one", source="real")
    monkeypatch.setenv("INFANTCORE_DATA", "standin")
    with pytest.raises(DataError, match="INFANTCORE_DATA is 'standin'"):
        load("one")
