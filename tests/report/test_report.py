"""``analyze`` in Python: many populations at once, years, places and the hand-over."""

import io
import json

import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup
from click.testing import CliRunner
from numpy.testing import assert_allclose
from scipy.stats import binom

import infantcore as ic
from infantcore._report.funnel import funnels
from infantcore.cli import main

BREAKS = np.array([0, 1, 7, 28, 91, 182, 365.0])
SHARES = np.array([0.35, 0.17, 0.14, 0.14, 0.11, 0.09])


def populations(births, risk=0.01, seed=0, **labels):
    births = np.asarray(births)
    deaths = np.random.default_rng(seed).poisson(np.outer(births * risk, SHARES))
    table = pd.DataFrame({**labels, "births": births})
    ages = pd.DataFrame({"age": BREAKS[:-1], "width": np.diff(BREAKS)})
    return table.merge(ages, how="cross").assign(deaths=deaths.ravel())


def years():
    return populations(
        np.linspace(9e4, 5e4, 9), np.linspace(0.02, 0.005, 9), year=range(2011, 2020)
    )


def places(count=40):
    risk = np.where(np.arange(count) == 33, 0.03, 0.01)
    return populations(
        np.geomspace(30, 30_000, count).round(), risk, place=range(1901, 1901 + count)
    )


def command(*arguments):
    return CliRunner().invoke(main, ["analyze", *map(str, arguments)], catch_exceptions=False)


def test_working_on_all_at_once_changes_no_result():
    table = ic.life_table(places(12))
    coarse = ic.life_table(table.query("place == 1912"), breaks=[0, 7, 28, 365]).assign(place=7)
    table = pd.concat([table, coarse], ignore_index=True)
    report = json.loads(ic.analyze(table).to_json())
    assert sum(found["deaths"] == 0 for found in report) > 0
    for found in report[::2]:
        rows = table[table["place"] == found["population"]["place"]]
        if found["a0_days"]:
            limits = ic.mean_age_interval(rows)[["lower", "upper"]]
            assert_allclose(found["intervals"]["a0_days"], limits)
        if found["exogenous"] and found["endogenous"] > 0:
            split = ic.fit_biometric_table(rows).summary().loc["exogenous_probability"]
            assert_allclose(found["intervals"]["exogenous"], split[["lower", "upper"]])
        for name, law in found["laws"].items():
            fit = ic.fit_hazard(rows, name)
            assert law["deviance"] == pytest.approx(fit.deviance, abs=1e-4)
            if found["deaths"] > 50:
                assert law["notes"] == list(fit.notes)


def test_the_first_row_agrees_with_itself():
    row = ic.analyze(places()).summary()
    assert_allclose(row["q0"], row["m0"] / (1 + (1 - row["a0"]) * row["m0"]))
    assert_allclose(row["L0"], 1 - row["q0"] + row["a0"] * row["q0"])
    assert_allclose(365 * row["a0"][row["deaths"] > 0], row["a0_days"].dropna())


def test_the_adjusted_q0_recovers_the_cohorts_risk_when_births_fall():
    random, law = np.random.default_rng(1), ic.Law("shifted-power", a=0.02, c=1, p=0.5)
    born = np.append(random.uniform(-365, 0, 600_000), random.uniform(0, 365, 400_000))
    age = law.lifetimes(len(born), seed=random)
    counted = (age < 365) & (born + age >= 0) & (born + age < 365)
    table = pd.DataFrame({"age": BREAKS[:-1], "width": np.diff(BREAKS)})
    table["deaths"] = np.histogram(age[counted], BREAKS)[0]
    row = ic.analyze(table, 400_000, previous_births=600_000).summary().iloc[0]
    assert row["q0"] == pytest.approx(counted.sum() / 400_000)
    assert row["q0"] / (1 - law.survival(365)) > 1.1
    assert row["q0_adjusted"] == pytest.approx(1 - law.survival(365), rel=0.02)


def test_years_supply_the_births_before_and_cohorts_need_none():
    summary = ic.analyze(years().query("year != 2015")).summary().set_index("year")
    assert summary.index[summary["q0_adjusted"].isna()].tolist() == [2011, 2016]
    last = summary.loc[2019]
    assert last["q0_adjusted"] == pytest.approx(last["deaths"] / (50_000 + last["a0"] * 5000))
    cohorts = ic.analyze(years().rename(columns={"year": "cohort"}))
    assert cohorts.summary()["q0_adjusted"].isna().all()
    assert "not a cohort" not in cohorts.to_json() + cohorts.to_html()


@pytest.mark.parametrize(
    "text",
    [
        "Age,Deaths|0-27 days,60|28-364 days,40|1-4 years,25|5-9 years,9",
        "Age,Deaths|0-27 days,60|28-364 days,40|1 year,12|2-4 years,13|1-4 years,25",
        "Age,Deaths|0-27 days,60|28-364 days,40|Under 5 years,125",
        "age,width,deaths|0,28,60|28,337,40|365,1460,25",
        "age_at_death_days" + "|3" * 60 + "|90" * 40 + "|400" * 24 + "|1800|2000",
        "age_at_death" + "|3 days" * 60 + "|2 months" * 40 + "|1 year" * 25 + "|70 years",
    ],
    ids=range(6),
)
def test_deaths_at_one_to_four_let_the_alexander_root_rule_apply(tmp_path, text):
    (tmp_path / "a.csv").write_text(text.replace("|", "\n"))
    (found,) = json.loads(ic.analyze(tmp_path / "a.csv", 5000).to_json())
    assert (found["q0"], found["q5"]) == pytest.approx((0.02, 0.025))
    days = 365 * ic.a0("alexander-root", q0=0.02, q5=0.025, sex="both")
    assert found["a0_rules"]["alexander-root"]["days"] == pytest.approx(days)


def test_a_table_to_age_five_gives_q5_and_one_to_age_two_does_not():
    table = pd.DataFrame({"age": [0, 28, 365, 730], "width": [28, 337, 365, 1095]})
    table["deaths"] = [60, 40, 12, 13]
    whole, short = (ic.analyze(rows, 5000).summary().iloc[0] for rows in (table, table[:3]))
    assert (whole["deaths"], whole["q0"], whole["q5"]) == pytest.approx((100, 0.02, 0.025))
    assert np.isnan(short["q5"]) and short["q0"] == pytest.approx(0.02)


def test_every_population_is_compared_as_compare_does():
    table = ic.life_table(pd.concat([years().assign(sex=sex) for sex in "fm"], ignore_index=True))
    summary = ic.analyze(table, compare=2011).summary().set_index(["year", "sex"])
    assert summary.loc[(2019, "m"), "against"] == "year 2011, m"
    alone = ic.compare(*(table.query(f"sex == 'm' and year == {year}") for year in (2011, 2019)))
    for name in ("q0", "a0_days"):
        gaps = summary.loc[(2019, "m"), f"{name}_difference" : f"{name}_ratio_upper"]
        assert_allclose(gaps.astype(float), alone.summary().loc[name, "difference":])
    assert ic.analyze(table, compare="2011, F").summary()["against"].nunique() == 1
    with pytest.raises(ValueError, match="names 1990, but the populations are '2011, f'"):
        ic.analyze(table, compare=1990)


def test_the_funnel_marks_what_the_binomial_law_does():
    report = ic.analyze(places())
    (funnel,) = funnels(report._analysis.populations)
    law = binom(funnel.births.round().astype(int), funnel.level)
    for chance in (0.002, 0.05, 0.5):
        above, below = law.sf(funnel.deaths - 1) < chance / 2, law.cdf(funnel.deaths) < chance / 2
        low, high = funnel.limits(funnel.births, chance)
        assert funnel.sides(chance).tolist() == (above.astype(int) - below).tolist()
        assert (funnel.deaths / funnel.births > high).tolist() == above.tolist()
        assert (funnel.deaths / funnel.births < low).tolist() == below.tolist()
    assert funnel.outliers()[0].name == "place 1934"


def test_the_page_leads_with_the_findings_and_the_latest_year(tmp_path):
    years().to_csv(tmp_path / "a.csv", index=False)
    page = BeautifulSoup(ic.analyze(tmp_path / "a.csv").to_html(), "html.parser")
    assert page.h2.text == "What was found" and page.li.text.startswith("2019: Infant mortality")
    assert "by year" in page.figcaption.text
    assert page.select_one("tbody th").text == page.select_one("summary h2").text == "year 2019"
    assert not page.select_one("#reading details").has_attr("open")
    (tmp_path / "b.csv").write_text("Age,Deaths\n0-27 days,60\n28-364 days,40\nUnknown,3")
    page = BeautifulSoup(ic.analyze(tmp_path / "b.csv").to_html(), "html.parser")
    assert page.select_one("#reading details").has_attr("open")


def test_labels_stay_text_in_the_csv_and_the_notebook(tmp_path):
    table = populations([5000] * 3, q0=["=1+1", "<b>x</b>", "@a"])
    table.to_csv(tmp_path / "a.csv", index=False)
    table = table.rename(columns={"q0": "+place"})
    assert "<b>x" not in ic.analyze(table)._repr_html_()
    assert list(ic.analyze(table.rename(columns={"+place": "q0"})).summary())[0] == "q0_label"
    table.to_csv(tmp_path / "a.csv", index=False)
    printed = pd.read_csv(io.StringIO(command(tmp_path / "a.csv", "--csv").stdout))
    assert printed.iloc[:, 0].tolist() == ["<b>x</b>", "'=1+1", "'@a"]
    assert_allclose(printed["q0"], ic.analyze(table).summary()["q0"])


def test_the_csv_replaces_only_an_earlier_report(tmp_path):
    for _ in range(2):
        assert (
            command("--example", "--compare", "coast", "--csv", tmp_path / "a.csv").exit_code == 0
        )
    assert pd.read_csv(tmp_path / "a.csv")["q0_ratio"][1] == pytest.approx(
        941 / 48_750 / 452 * 124_300
    )
    (tmp_path / "b.csv").write_text("mine")
    assert "no earlier report" in command("--example", "--csv", tmp_path / "b.csv").output
    assert (tmp_path / "b.csv").read_text() == "mine"


def test_a_faulty_population_in_a_table_does_not_stop_the_rest():
    table = populations([5000, 5000, 0, 5000, 5000], place=list("abcde"))
    table.loc[table["place"] == "b", "births"] = 3
    table.loc[20, "deaths"] = np.nan
    summary = ic.analyze(table).summary().set_index("place")
    assert summary.index[summary["error"] == ""].tolist() == ["a", "e"]
    assert summary.loc["e", "q0"] == pytest.approx(table["deaths"][-6:].sum() / 5000)


def test_a_run_of_years_needs_only_the_births_before_its_first():
    for given in (95_000, {2011: 95_000}):
        first = ic.analyze(years(), previous_births=given).summary().iloc[0]
        assert first["q0_adjusted"] == pytest.approx(first["deaths"] / (9e4 + first["a0"] * 5000))


@pytest.mark.parametrize(
    ("labels", "start"),
    [
        ({"period": ["2000-2004", "2005-2009"]}, "2005-2009: Infant"),
        ({"period": ["2020-01", "2020-02"]}, "period 2020-01: Infant"),
        ({"place": list("aab"), "year": [2000.0, 2001, 2000]}, "a, 2001: Infant"),
        ({"place": list("abcde") * 2, "sex": ["female"] * 5 + ["male"] * 5}, "Infant deaths per"),
    ],
)
def test_the_first_sentence_says_of_whom_it_speaks(labels, start):
    table = populations([5000] * len(next(iter(labels.values()))), **labels)
    assert BeautifulSoup(ic.analyze(table).to_html(), "html.parser").li.text.startswith(start)
