"""Downloads from a loopback server, good and bad."""

import dataclasses
import re
import signal
import socket
import subprocess
import sys

import pytest

from infantcore.datasets import DataError, _api, _download, fetch, load

FAILURES = {
    "cut_off": "cut off",
    "cut_off_without_length": "cut off",
    "cut_off_compressed": "cut off",
    "not_found": "HTTP status 404",
    "broken": "HTTP status 500",
    "hang_up": "could not be reached",
}
STALLS = ["silent", "stall_midway", "trickle", "trickle_headers"]


@pytest.mark.parametrize("behaviour", ["good", "compressed", "redirect"])
def test_a_good_file_is_downloaded_once_and_in_silence(server, cache, behaviour, capsys):
    server.behaviour = behaviour
    for _ in range(2):
        table = load("one")
        assert table.attrs == {"name": "one", "source": "original"}
        assert table["deaths"].tolist() == list(range(50_000))
    assert server.requests.count("/a.csv") == 1
    assert {f.name: f.read_bytes() for f in cache.iterdir()} == {"a.csv": server.content}
    assert capsys.readouterr() == ("", "")


def test_a_download_that_keeps_pace_may_outlast_the_wait(server, cache, monkeypatch):
    monkeypatch.setattr(_download, "BRISK", _download.Pace(5_000, 1.0))
    server.behaviour = "slow_but_steady"  # 29 pauses of 0.05 s
    assert load("one").attrs["source"] == "original"


@pytest.mark.parametrize(("behaviour", "why"), FAILURES.items())
def test_a_failed_download_is_explained_and_leaves_nothing(server, cache, behaviour, why, capsys):
    server.behaviour = behaviour
    for _ in range(2):
        attrs = load("one").attrs
        assert attrs["source"] == "stand-in"
        assert why in attrs["reason"]
    assert len(server.requests) == 1
    assert capsys.readouterr() == ("", f"Using a simulated stand-in for 'one'. {attrs['reason']}\n")
    for attempt in (lambda: load("one", source="original"), fetch):
        with pytest.raises(DataError, match=f"{why}.*INFANTCORE_ARCHIVE"):
            attempt()
    assert not cache.exists()


@pytest.mark.parametrize("behaviour", STALLS)
def test_a_stalled_server_is_given_up_once(server, cache, short_waits, behaviour):
    server.behaviour = behaviour
    assert "stalled" in load("one").attrs["reason"]
    assert "already failed" in load("two").attrs["reason"]
    assert "/b.csv" not in server.requests
    with pytest.raises(DataError, match="stalled"):
        load("one", source="original")
    assert not cache.exists()


def test_a_refused_connection_is_a_dead_network(server, cache):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        one = _api.CATALOGUE["one"]
        url = f"http://127.0.0.1:{deaf.getsockname()[1]}/a.csv"
        moved = dataclasses.replace(one.originals[0], url=url)
        _api.CATALOGUE["one"] = dataclasses.replace(one, originals=(moved,))
        assert load("one").attrs["source"] == "stand-in"
    assert "already failed" in load("two").attrs["reason"]
    assert server.requests == []


def test_one_absent_file_does_not_condemn_the_network(server, cache):
    server.behaviour = "not_found"
    assert load("two").attrs["source"] == "stand-in"
    server.behaviour = "good"
    assert load("one").attrs["source"] == "original"


def test_asking_for_the_original_tries_again(server, cache):
    server.behaviour = "hang_up"
    assert load("one").attrs["source"] == "stand-in"
    server.behaviour = "good"
    assert load("one", source="original").attrs["source"] == "original"
    assert load("two").attrs["source"] == "original"


@pytest.mark.parametrize("source", ["auto", "original"])
@pytest.mark.parametrize("behaviour", ["altered", "shorter", "endless"])
def test_a_wrong_checksum_is_an_error_and_is_not_kept(server, cache, behaviour, source):
    server.behaviour = behaviour
    with pytest.raises(DataError, match="fails its checksum"):
        load("one", source=source)
    assert not cache.exists()


@pytest.mark.parametrize("status", [429, 503])
@pytest.mark.parametrize(
    ("retry_after", "seconds"),
    [
        ("3", 3),
        ("3 ", 3),
        ("Sun, 09 Sep 2001 01:46:44 GMT", 4),
        ("Sunday, 09-Sep-01 01:46:44 GMT", 4),
        ("Sun Sep  9 01:46:44 2001", 4),
        ("Sat, 08 Sep 2001 00:00:00 GMT", 1),
        ("Sun, 09 Sep 99999999999999999999 01:46:44 GMT", 1),
        *[(useless, 1) for useless in (None, "", "0", "-3", "nan", "soon", "²")],
    ],
)
def test_a_busy_server_is_waited_for(server, cache, pauses, capsys, status, retry_after, seconds):
    server.behaviour, server.refusals = "busy", [(status, retry_after)]
    assert load("one").attrs["source"] == "original"
    assert pauses == [seconds]
    out, err = capsys.readouterr()
    assert out == ""
    assert err.startswith(f"Waiting {seconds} s to ask again for a.csv")
    assert f"HTTP status {status}" in err


@pytest.mark.parametrize(
    ("retry_after", "brisk", "patient", "why"),
    [
        (None, [1, 2], [5, 15, 60, 120], "even after"),
        ("4", [4], [4, 4, 4, 4], "limiting requests"),
        ("120", [], [120, 120], "would exceed"),
        ("9" * 400, [], [], "would exceed"),
        ("Fri, 31 Dec 9999 23:59:59 GMT", [], [], "would exceed"),
    ],
    ids=["absent", "short", "long", "huge", "distant"],
)
def test_a_server_that_stays_busy_is_given_up(
    server, cache, pauses, retry_after, brisk, patient, why
):
    server.behaviour, server.refusals = "busy", [(429, retry_after)] * 20
    for name in ("one", "two"):
        reason = load(name).attrs["reason"]
        assert "HTTP status 429" in reason
        assert why in reason
    assert pauses == brisk
    assert server.requests == ["/a.csv"] * (len(brisk) + 1)
    for attempt in (lambda: load("one", source="original"), fetch):
        pauses.clear()
        with pytest.raises(DataError, match=f"{why}.*Try again later.*INFANTCORE_ARCHIVE"):
            attempt()
        assert pauses == patient
    assert not cache.exists()


def test_fetch_outwaits_a_limit_that_auto_does_not(server, cache, pauses):
    server.behaviour, server.refusals = "busy", [(429, "60")] * 2
    assert load("one").attrs["source"] == "stand-in"
    fetch()
    assert pauses == [60]
    assert load("two").attrs["source"] == "original"


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send SIGINT to one process")
def test_ctrl_c_ends_a_wait(server, cache, toy_script, monkeypatch):
    server.behaviour, server.refusals = "busy", [(429, "290")]
    monkeypatch.setenv("INFANTCORE_DATA", "original")
    # A process started in the background inherits a SIGINT that is ignored.
    listen = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)"
    command = [sys.executable, "-c", listen + toy_script]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            assert process.stderr.readline().startswith("Waiting 290 s")
            process.send_signal(signal.SIGINT)
            assert process.wait(120) == -signal.SIGINT
        finally:
            process.kill()
    assert server.requests == ["/a.csv"]


@pytest.mark.parametrize("bundle", [None, "missing.pem", "key.pem"])
def test_a_certificate_failure_is_named_with_a_fix_that_works(
    certificate, server, cache, monkeypatch, bundle
):
    monkeypatch.delenv("REQUESTS_CA_BUNDLE", raising=False)
    if bundle:
        monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(certificate.with_name(bundle)))
    advice = "certificate could not be verified.*REQUESTS_CA_BUNDLE.*INFANTCORE_ARCHIVE"
    for name in ("one", "two"):
        reason = load(name).attrs["reason"]
        assert re.search(advice, reason)
        assert str(certificate.parent) not in reason
    for attempt in (lambda: load("one", source="original"), fetch):
        with pytest.raises(DataError, match=advice):
            attempt()
    assert server.requests == []
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(certificate))
    assert len(load("one", source="original")) == 50_000
