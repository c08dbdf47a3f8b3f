"""Simulated records give back the tables that made them."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import infantcore as ic
from infantcore import nchs
from infantcore.errors import TableError
from infantcore.nchs._layouts import CODES, Layout

GESTATION = list(
    ic.datasets.load("us-neonatal-strata", source="stand-in")["gestation"].cat.categories[:4]
)
WEIGHT = ["Extremely low", "Very low", "Low", "Regular or high"]


def live(rows, year):
    rows = rows[(rows["outcome"] != "fetal") & ~rows["foreign"] & (rows["year"] == year)]
    within = np.select([rows["first_hour"], rows["days"] == 0], [1 / 48, 25 / 48], 0.5)
    return rows.assign(exit=(rows["days"] + within).fillna(400), event=rows["days"].notna())


def assert_same(table, records, breaks, by):
    expected = ic.life_table_from_records(records, breaks, by=by)
    ours, expected = (
        t.astype(dict.fromkeys(by, str)).sort_values([*by, "age"]) for t in (table, expected)
    )
    assert ours[by].to_numpy().tolist() == expected[by].to_numpy().tolist()
    columns = ["age", "width", "deaths", "at_risk", "exposure"]
    assert_allclose(ours[columns], expected[columns], atol=1e-9)
    assert table["deaths"].sum() + table["censored"].sum() == len(records)


def banded(values, edges, labels):
    return pd.cut(values, edges, right=False, labels=[*labels, "Missing"]).astype(str)


@pytest.mark.parametrize("year", [1989, 1991, 1995, 2002, 2003, 2004, 2013, 2014, 2015, 2016, 2023])
def test_daily_and_neonatal_tables_in_every_layout(raw, year):
    rows = raw.deliveries(*([year - 1, year, year + 1] if year > 2015 else [year]))
    files, records, by = (
        raw.cohort_files(rows, year),
        live(rows, year),
        ["sex", "maternal_origin", "education"],
    )
    assert_same(nchs.tabulate(files, by=by), records, [0, 1 / 24, *range(1, 366)], by)
    records = records.assign(
        gestation=banded(records["weeks"], [0, 28, 32, 37, 99, 100], GESTATION),
        birthweight=banded(records["grams"], [0, 1000, 1500, 2500, 9999, 10000], WEIGHT),
        apgar=records["apgar5"].replace(99, "Missing").astype(str),
    )
    assert_same(
        nchs.tabulate(files, "neonatal"), records, range(29), ["gestation", "birthweight", "apgar"]
    )


def test_daily_strata_have_the_labels_of_the_books_data(raw):
    rows = raw.deliveries(2009, 2010)
    files = [raw.write(rows, "births", year) for year in (2010, 2009)]
    table = nchs.tabulate(files, by=["year", "apgar", "gestation", "origin", "education"])
    labels = {*table["apgar"], *table["gestation"], *table["maternal_origin"], *table["education"]}
    assert labels == {*ic.datasets.load("us-daily-strata")["group"], "Missing"}
    born = table.query("age == 0 and year == 2009")
    records = live(rows, 2009)
    assert (
        born.query("apgar == 'Low [5,9)'")["at_risk"].sum() == records["apgar5"].between(5, 8).sum()
    )
    assert (
        born.query("gestation == 'Term 37w+'")["at_risk"].sum()
        == records["weeks"].between(37, 47).sum()
    )


@pytest.mark.parametrize("year", [1989, 2002, 2004, 2006, 2008, 2013, 2015, 2017, 2022])
def test_fetoinfant_tables_in_every_layout(raw, year):
    rows = raw.deliveries(year, year + 1, year + 2)
    # The day of the month is drawn, so keep those whose cohort does not depend on it.
    first = pd.to_datetime(rows[["year", "month"]].assign(day=1))
    conceived = [
        (first + pd.to_timedelta(d - 7 * (rows["weeks"] - 2), "D")).dt.year for d in (0, 30)
    ]
    rows = rows.assign(cohort=conceived[0])[conceived[0] == conceived[1]]
    files = {
        file
        for y in (year, year + 1)
        for file in [*raw.cohort_files(rows, y), raw.write(rows, "fetal", y)]
    }
    table = nchs.tabulate(files, by="sex")
    assert set(table["cohort"]) == {year}
    assert set(table["age_unit"]) == {"weeks since week 24"}
    kept = rows[
        (rows["cohort"] == year) & ~rows["foreign"] & ~rows["early"] & rows["weeks"].between(24, 47)
    ]
    for sex, part in kept.groupby("sex"):
        ours = table[table["sex"] == sex]
        assert ours["at_risk"].iloc[0] == len(part)
        # A fetal death stays in its week; an infant's moves up by at most 8 days.
        earliest = (part["weeks"] - 24 + part["days"].fillna(0) / 7)[part["outcome"] != "alive"]
        latest = earliest + np.where(part.loc[earliest.index, "outcome"] == "fetal", 0, 8 / 7)
        ends, reached = np.arange(1, 54)[:, None], ours["deaths"].cumsum().to_numpy()
        assert ((latest.to_numpy() < ends).sum(axis=1) <= reached).all()
        assert (reached <= (earliest.to_numpy() < ends).sum(axis=1)).all()


@pytest.fixture
def two_years(raw):
    rows = raw.deliveries(2014, 2015, n=4000)
    return rows, [
        raw.write(rows, kind, year) for kind in ("births", "fetal") for year in (2014, 2015)
    ]


def test_the_seed_alone_decides_the_draws(two_years):
    table = nchs.tabulate(two_years[1], seed=3)
    assert table.equals(nchs.tabulate(two_years[1][::-1], seed=3))
    assert not table.equals(nchs.tabulate(two_years[1], seed=4))


def test_causes_by_chapter_and_by_a_users_list(two_years, tmp_path):
    files = two_years[1]
    mapping = tmp_path / "causes.csv"
    mapping.write_text(
        "code;group\nP00-P96;Perinatal\np07.2;Prematurity\nQ;Malformations\n", "utf-8-sig"
    )
    chapters, own = (nchs.tabulate(files, causes=causes) for causes in ("chapter", mapping))
    assert chapters.groupby("age")["at_risk"].nunique().eq(1).all()
    chapters, own = (t.groupby("cause", observed=True)["deaths"].sum() for t in (chapters, own))
    assert len(chapters) == 4
    assert set(own.index) == {"Perinatal", "Prematurity", "Malformations", "Other causes"}
    share = own / own.sum()
    assert_allclose(share[["Perinatal", "Prematurity", "Other causes"]], [0.2, 0.2, 0.4], atol=0.06)
    assert_allclose(chapters["Perinatal conditions"] / chapters.sum(), 0.4, atol=0.06)


@pytest.mark.parametrize("year", [1990, 1999, 2003, 2009, 2015, 2019])
def test_deaths_alone_give_the_table_of_the_births_file(raw, year):
    rows = raw.deliveries(year - 1, year, year + 1)
    whole = nchs.tabulate(raw.cohort_files(rows, year))
    deaths = [raw.write(rows, "deaths", y) for y in ([year, year + 1] if year > 2015 else [year])]
    assert nchs.tabulate(deaths, births=len(live(rows, year))).equals(whole)
    with pytest.raises(TableError, match="number of births"):
        nchs.tabulate(deaths, births=5)


def test_nber_csv_equals_fixed_width(raw, tmp_path):
    rows = raw.deliveries(2015)
    born = rows[rows["outcome"] != "fetal"]
    values = raw.fields(born, Layout("births", 2015))
    copy = pd.DataFrame({name.upper(): values[field] for name, field in CODES["nber"].items()})
    copy.assign(note='a, "b"').to_csv(tmp_path / "den.csv", index=False, encoding="utf-8-sig")
    expected = nchs.tabulate(raw.write(rows, "births", 2015), "neonatal")
    assert nchs.tabulate(tmp_path / "den.csv", "neonatal").equals(expected)
    copy.drop(columns=["AGED", "AGER5", "UCOD"]).to_csv(tmp_path / "den.csv", index=False)
    copy[copy["AGED"] != ""].to_csv(tmp_path / "num.csv", index=False)
    assert nchs.tabulate([tmp_path / "den.csv", tmp_path / "num.csv"], "neonatal").equals(expected)
    (tmp_path / "num.csv").write_bytes((tmp_path / "num.csv").read_bytes()[:-20])
    with pytest.raises(TableError, match=r"line \d+ has \d+ columns"):
        nchs.tabulate(tmp_path / "num.csv", births=9999)


def test_the_report_counts_records_and_compares_totals(two_years):
    rows, files = two_years
    report = "\n".join(nchs.tabulate(files).attrs["report"])
    fetal = rows[(rows["outcome"] == "fetal") & (rows["year"] == 2014)]
    foreign, early = fetal["foreign"].sum(), (fetal["early"] & ~fetal["foreign"]).sum()
    assert (
        f"{len(fetal)} records; left out {foreign} foreign residents; left out {early} fetal"
        in report
    )
    assert f"2014: {len(fetal) - foreign - early} fetal deaths, NOT the published 23,980." in report
    assert "deliveries: unknown gestation" in report


def test_the_real_deaths_of_2015(user_files):
    table = nchs.tabulate(user_files / "linkco2015usnum.zip", births=3_978_497)
    deaths = table.set_index("age")["deaths"]
    assert [deaths.sum(), *deaths.iloc[:2], deaths.loc[28:].sum()] == [23_326, 3_373, 6_028, 7_772]
    assert round(np.average(np.floor(deaths.index), weights=deaths), 2) == 42.89
    assert table["at_risk"].iloc[0] == 3_978_497
