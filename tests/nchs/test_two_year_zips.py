"""From 2016 a zip holds births and deaths for two years, and the next zip repeats one."""

import shutil

import pytest

from infantcore import nchs
from infantcore.errors import TableError


def totals(table):
    by_year = table.groupby("year")
    return by_year["at_risk"].max().to_dict(), by_year["deaths"].sum().to_dict()


def counted(rows, years):
    born = rows[(rows["outcome"] != "fetal") & ~rows["foreign"] & rows["year"].isin(years)]
    return born.groupby("year").size().to_dict(), born.groupby("year")["days"].count().to_dict()


@pytest.mark.parametrize(
    ("zips", "complete"),
    [
        ([2016], [2016]),
        ([2023], [2023]),
        ([2020, 2018, 2019], [2018, 2019, 2020]),
        ([2017, 2019], [2017, 2018, 2019]),
        ([2017, 2020], [2017, 2020]),
    ],
)
def test_each_complete_cohort_is_counted_once(raw, zips, complete):
    rows = raw.deliveries(*range(2015, 2025), n=400)
    table = nchs.tabulate([raw.two_year_zip(rows, year) for year in zips], by="year")
    assert totals(table) == counted(rows, complete)
    report = "\n".join(table.attrs["report"])
    assert f"Complete birth cohorts: {str(complete)[1:-1]}." in report
    assert f"the cohort of {max(zips) + 1} is not complete" in report
    assert ("first hour" in report) == (max(zips) >= 2019)


@pytest.mark.parametrize("order", [1, -1])
def test_where_copies_differ_a_cohort_comes_from_its_own_zip(raw, order):
    first, revised = (raw.deliveries(2018, 2019, 2020, 2021, n=n) for n in (400, 500))
    zips = [raw.two_year_zip(first, 2019), raw.two_year_zip(revised, 2020)]
    pairs = zip(counted(first, [2019]), counted(revised, [2020]), strict=True)
    assert totals(nchs.tabulate(zips[::order], by="year")) == tuple(a | b for a, b in pairs)


def test_a_run_across_the_change_of_form(raw):
    rows = raw.deliveries(2015, 2016, 2017, n=400)
    files = [raw.two_year_zip(rows, 2016), raw.write(rows, "births", 2015)]
    assert totals(nchs.tabulate(files, by="year")) == counted(rows, [2015, 2016])


@pytest.mark.parametrize("order", [1, -1])
def test_a_cohorts_deaths_file_overlaps_the_next_years(raw, order):
    rows = raw.deliveries(2015, 2016, n=400)
    files = [raw.write(rows, "deaths", year) for year in (2015, 2016)]
    table = nchs.tabulate(files[::order], births=9999)
    assert table["deaths"].sum() == counted(rows, [2015])[1][2015]


def test_a_conception_cohort_from_zips(raw):
    rows = raw.deliveries(2018, 2019, 2020, 2021, n=400)
    zips = [raw.two_year_zip(rows, year) for year in (2019, 2020)]
    fetal = [raw.write(rows, "fetal", year) for year in (2019, 2020)]
    loose = {file for year in (2019, 2020) for file in raw.cohort_files(rows, year)}
    assert nchs.tabulate(zips + fetal).equals(nchs.tabulate([*loose, *fetal]))
    for given in (fetal, fetal[:1]):
        with pytest.raises(TableError, match="2021PE2020CO.zip"):
            nchs.tabulate([zips[0], *given])


def test_the_same_zip_twice_is_refused(raw, tmp_path):
    path = raw.two_year_zip(raw.deliveries(2019, 2020, n=400), 2019)
    with pytest.raises(TableError, match="given twice"):
        nchs.tabulate([path, shutil.copy(path, tmp_path / "copy.zip")])
