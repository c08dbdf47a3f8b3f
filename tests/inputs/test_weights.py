"""Weights and entry ages, in data frames and in files."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.stats import binomtest

import infantcore as ic
from infantcore._report import run
from infantcore.errors import TableError

BREAKS = [0, 7, 28, 365]
TALLY = pd.DataFrame(
    {
        "exit": [0, 3, 15, 60, 130, 250, 365],
        "event": [1] * 6 + [0],
        "weight": [204, 187, 129, 148, 131, 142, 47809],
    }
)
LIFE = ic.Law("pareto", a=0.002, c=0.1).lifetimes(8000, seed=1, horizon=365)
SAMPLE = pd.DataFrame({"exit": np.minimum(LIFE, 365), "event": (LIFE < 365).astype(int)})
DESIGN = np.random.default_rng(0).lognormal(0, 0.5, 8000)
GRAMS = np.random.default_rng(0).normal(3300 - 1500 * SAMPLE["event"], 450).round()


def limits(records, **options):
    return ic.fit_hazard(
        ic.life_table_from_records(records, BREAKS, **options), "pareto"
    ).intervals()


@pytest.fixture
def saved(tmp_path):
    def saved(records):
        records.rename(columns={"exit": "exit_days"}).to_csv(tmp_path / "a.csv", index=False)
        return tmp_path / "a.csv"

    return saved


def analysed(path, **options):
    report = run.analyze(run.read(path, None, **options), "a")
    return report.populations[0].mortality["q0"], " ".join(report.warnings)


@pytest.mark.parametrize("scale", [1e-4, 3, 3000, 1e6])
def test_the_scale_of_sampling_weights_changes_no_limit(scale, saved):
    expected = limits(SAMPLE.assign(weight=DESIGN), weights="sampling")
    scaled = SAMPLE.assign(weight=scale * DESIGN)
    assert_allclose(limits(scaled, weights="sampling"), expected, rtol=1e-5)
    assert_allclose(limits(SAMPLE.assign(weight=scale), weights="sampling"), limits(SAMPLE), 1e-5)
    read = ic.read_table(saved(scaled), weights="sampling")
    assert read["deaths"].sum() == pytest.approx(SAMPLE["event"].sum())
    assert analysed(saved(scaled))[0] == pytest.approx(
        analysed(saved(SAMPLE.assign(weight=DESIGN)))[0]
    )


def test_weights_in_the_millions_need_no_word():
    assert_allclose(limits(SAMPLE.assign(weight=1e6)), limits(SAMPLE), rtol=1e-5)
    stored = SAMPLE.assign(weight=(1e6 * DESIGN).round())
    assert_allclose(limits(stored), limits(stored, weights="sampling"))


@pytest.mark.parametrize("weight", [20, 50 * DESIGN, (3000 * DESIGN).round()])
def test_other_weighted_totals_stay_with_a_warning(weight):
    records = SAMPLE.assign(weight=weight)
    with pytest.warns(UserWarning, match='weights="sampling"'):
        table = ic.life_table_from_records(records, BREAKS)
    assert table["deaths"].sum() == pytest.approx(records["weight"] @ records["event"])


def test_a_tally_is_its_children_one_by_one(saved):
    children = TALLY.loc[TALLY.index.repeat(TALLY["weight"]), ["exit", "event"]]
    tables = (ic.life_table_from_records(rows, BREAKS) for rows in (TALLY, children))
    pd.testing.assert_frame_equal(*tables)
    expected = [941 / 48750, *binomtest(941, 48750).proportion_ci()]
    assert list(analysed(saved(TALLY))[0]) == pytest.approx(expected)


def test_whole_weights_that_are_no_plain_tally_need_a_word(saved):
    path = saved(pd.concat([TALLY, TALLY]))
    assert "--weights" in analysed(path)[1]
    found, said = analysed(path, weights="frequency")
    assert found[1:] == pytest.approx(tuple(binomtest(1882, 97500).proportion_ci()))
    assert not said


@pytest.mark.parametrize(
    "weight",
    [GRAMS, GRAMS / 1000, *(np.where(np.arange(8000) % 99, GRAMS, gap) for gap in (9999, np.nan))],
)
def test_a_birth_weight_is_no_case_weight(weight, saved):
    records = SAMPLE.assign(weight=weight)
    with pytest.warns(UserWarning, match="looks like a birth weight"):
        table = ic.life_table_from_records(records, [0, 365])
    assert table["probability"][0] == pytest.approx(SAMPLE["event"].mean())
    with pytest.raises(TableError, match="could be a birth weight"):
        ic.read_table(saved(records))


def test_weights_under_another_name_are_warned_of():
    with pytest.warns(UserWarning, match="'Sample_Weight' is not used"):
        ic.life_table_from_records(SAMPLE.assign(Sample_Weight=DESIGN), BREAKS)


def test_the_option_is_refused_where_it_has_no_use(saved):
    for rows in SAMPLE, ic.life_table_from_records(SAMPLE, BREAKS):
        with pytest.raises(TableError, match=r"--weights\) does not apply"):
            ic.read_table(saved(rows), weights="sampling")
    with pytest.raises(ValueError, match='"frequency" or "sampling"'):
        ic.life_table_from_records(TALLY, BREAKS, weights="survey")


@pytest.mark.parametrize("name", ["enter", "Entry", "ENTRY_AGE", "age at entry", "EntryAge"])
def test_an_entry_age_under_another_name_is_used(name, saved):
    records = pd.DataFrame({name: [200.5, 300.5], "exit": 365.5, "event": 0})
    assert ic.life_table_from_records(records, [0, 365])["exposure"][0] == 229
    assert ic.read_table(saved(records))["exposure"].sum() == pytest.approx(229)


@pytest.mark.parametrize(
    ("name", "value"),
    [("start", 9), ("t0", 9), ("entry_months", 9), ("Entry", 2020), ("enter", "x")],
)
def test_what_only_may_be_an_entry_age_is_warned_of(name, value):
    records = pd.DataFrame({name: value, "exit": [365], "event": 0})
    with pytest.warns(UserWarning, match=f"'{name}' is not used"):
        assert ic.life_table_from_records(records, [0, 365])["exposure"][0] == 365


def test_a_file_warns_of_it_too(saved):
    with pytest.warns(UserWarning, match="'tstart' is not used"):
        ic.read_table(saved(SAMPLE.assign(tstart=0.5)))
