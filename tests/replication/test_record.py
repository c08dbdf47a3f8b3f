"""Checks that hold for every paper in the record."""

import dataclasses
import io
import re
import shutil
from fnmatch import fnmatchcase

import numpy as np
import pandas as pd
import pytest

from infantcore import replication
from infantcore.replication import _record
from infantcore.replication.__main__ import main
from infantcore.replication._papers import PAPERS

every_paper = pytest.mark.parametrize("name", PAPERS)


def stale(saved, fresh):
    """Return the ids that differ by more than one machine's optimiser differs from another's."""
    count = saved["tolerance"] == "0"
    close = np.isclose(fresh["computed"], saved["computed"], rtol=np.where(count, 0, 1e-4), atol=0)
    return list(saved.loc[~close | (saved["grade"] != fresh["grade"]), "id"])


def rescored(changes):
    saved = replication.record("family").set_index("id")["computed"].to_dict()
    return _record.scored(PAPERS["family"], saved | changes)


@every_paper
def test_the_committed_record_is_up_to_date(name, archive):
    changed = stale(replication.record(name), replication.run(name))
    assert not changed, (
        f"{len(changed)} values have changed, such as {changed[0]}. If that is intended, run "
        f"`python -m infantcore.replication {name}` and commit the file it writes."
    )


def test_staleness_ignores_last_digits_but_not_a_real_change_or_one_birth():
    saved = replication.record("family")
    p, births = "family/text/shifted_power_p", "family/text/births"
    value = saved.set_index("id")["computed"]
    assert stale(saved, rescored({p: value[p] * (1 + 1e-5)})) == []
    assert stale(saved, rescored({p: value[p] * 1.001})) == [p]
    assert stale(saved, rescored({births: value[births] + 1})) == [births]


def test_a_change_of_grade_is_stale_however_small():
    key = "family/table3/decline_factor_7d/2005-2009/male/origin/non-hispanic-white"  # printed 277
    assert stale(rescored({key: 275.999}), rescored({key: 276.001})) == [key]


def test_the_grades_are_those_of_counting_the_printed_decimals():
    def expected(row):
        digits, _, exponent = row.printed.partition("e")
        unit = 10.0 ** (int(exponent or 0) - len(digits.partition(".")[2]))
        near = abs(row.computed - float(row.printed)) <= unit
        return ("reproduced" if near else "consistent") if row.agrees else "differs"

    record = replication.record()
    assert list(record["grade"]) == [expected(row) for row in record.itertuples()]


def test_a_count_with_a_tolerance_is_not_reproduced_by_its_neighbour():
    key, saved = "a0/text/hmd_observations", replication.record("a0").set_index("id")["computed"]
    rows = (_record.scored(PAPERS["a0"], saved.to_dict() | {key: n}) for n in (2851.0, 2852.0))
    assert [row.set_index("id").loc[key, "grade"] for row in rows] == ["consistent", "reproduced"]


@every_paper
def test_every_setting_and_count_names_a_number(name):
    ids, paper = replication.record(name)["id"], PAPERS[name]
    for pattern in [*paper.settings, *paper.counts]:
        assert any(fnmatchcase(id_, f"{name}/{pattern}") for id_ in ids), pattern


@every_paper
def test_every_disagreement_has_a_cause(name):
    unexplained = replication.record(name).query("not agrees and note == ''")
    assert unexplained.empty, f"Add to the paper's causes: {list(unexplained['id'])}"


@pytest.mark.parametrize("value", [1.0, np.nan])
def test_a_caveat_does_not_pass_for_the_cause_of_a_new_disagreement(value):
    row = rescored({"family/text/births": value}).set_index("id").loc["family/text/births"]
    assert not row["agrees"] and row["note"] == ""


@every_paper
def test_every_cause_and_note_still_applies(name):
    record, paper = replication.record(name), PAPERS[name]
    for agrees, texts in [(False, paper.causes), (True, paper.notes)]:
        ids = record.loc[record["agrees"] == agrees, "id"]
        for pattern in texts:
            assert any(fnmatchcase(id_, f"{name}/{pattern}") for id_ in ids), pattern


@every_paper
def test_rows_are_named_for_readers_and_have_one_rule(name):
    record = replication.record(name)
    assert record["id"].is_unique and record["id"].str.startswith(f"{name}/").all()
    assert (record["quantity"] != "").all()
    assert not record.duplicated(["section", "quantity", "group"]).any()
    assert ((record["lower"] == "") != (record["tolerance"] == "")).all()
    assert (record["agrees"] == (record["gap"].abs() <= 1)).all()
    codes = re.findall(r"\b[A-Z]\d\b", " ".join([*record["note"], PAPERS[name].method]))
    assert not codes, "Explain in words, not codes."


def test_a_stand_in_is_never_scored():
    with pytest.raises(ValueError, match="stand-in is never scored"):
        replication.run()


def test_missing_originals_are_an_error_not_a_reason_to_use_stand_ins(monkeypatch, tmp_path):
    monkeypatch.setenv("INFANTCORE_DATA", "auto")
    monkeypatch.setenv("INFANTCORE_ARCHIVE", str(tmp_path))
    with pytest.raises(ValueError, match="ilts.Rdata"):
        replication.run("family")


@pytest.mark.parametrize("papers", ["famly", [], ["family", 2]])
def test_an_unknown_paper_is_refused_with_the_choices(papers):
    with pytest.raises(ValueError, match="Choose papers from family"):
        replication.record(papers)


def test_a_value_without_a_printed_number_is_refused():
    with pytest.raises(ValueError, match="family/text/new is printed or computed, but not both"):
        rescored({"family/text/new": 1.0})


def test_csv_keeps_the_printed_digits_and_whole_counts():
    record = replication.record()
    read = pd.read_csv(io.StringIO(replication.to_csv(record)), dtype=str, keep_default_na=False)
    assert list(read["printed"]) == list(record["printed"])
    assert list(read["computed"].astype(float)) == list(record["computed"])
    assert read.set_index("id").loc["family/text/births", "computed"] == "25143288"


def test_csv_takes_a_table_that_was_saved_without_grades():
    saved = (
        "id,paper,section,quantity,group,printed,lower,upper,tolerance,computed,agrees,gap,note\n"
        "family/text/births,family,Text,Births,,25143288,,,0,25143288,True,0,\n"
    )
    assert replication.to_csv(pd.read_csv(io.StringIO(saved))) == saved
    columns = saved.splitlines()[0].split(",")
    assert list(replication.record()) == [*columns, "grade", "setting"]


@pytest.fixture
def own_folder(monkeypatch, tmp_path):
    folder = shutil.copytree(_record.FOLDER, tmp_path / "papers")
    monkeypatch.setattr(_record, "FOLDER", folder)
    return folder


def test_the_command_rewrites_the_record(own_folder, monkeypatch):
    ones = {id_.removeprefix("family/"): 1 for id_ in replication.record("family")["id"]}
    paper = dataclasses.replace(PAPERS["family"], datasets=(), compute=lambda: ones)
    monkeypatch.setitem(PAPERS, "family", paper)
    monkeypatch.setenv("INFANTCORE_DATA", "original")
    main(["family"])
    assert (replication.record("family")["computed"] == 1).all()


def test_the_command_leaves_the_record_alone_without_the_originals(own_folder, capsys):
    before = (own_folder / "family-record.csv").read_bytes()
    with pytest.raises(SystemExit, match="1"):
        main(["family"])
    assert "never scored" in capsys.readouterr().err
    assert (own_folder / "family-record.csv").read_bytes() == before
