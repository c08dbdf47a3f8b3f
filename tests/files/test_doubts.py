"""Files that invite a wrong reading: each is read rightly, or refused with a hint that works."""

import numpy as np
import pytest

import infantcore as ic
from infantcore.errors import TableError

TWO_AGES = {1: "0-27 days", 2: "28-364 days"}
DAYS = [0] * 12 + [3] * 9 + [10] * 6 + [100] * 9


@pytest.fixture
def read(tmp_path):
    def read(text, profile=None, **options):
        (tmp_path / "file.csv").write_text(text.replace("|", "\n"), encoding="utf-8")
        if profile:
            options["source"] = tmp_path / "own.toml"
            options["source"].write_text(profile)
        return ic.read_table(tmp_path / "file.csv", **options)

    return read


def deaths(table):
    return table[table["deaths"] > 0].set_index("age")["deaths"].to_dict()


def refusal(read, *arguments, **options):
    with pytest.raises(TableError) as error:
        read(*arguments, **options)
    return str(error.value)


def lines(header, rows):
    return "|".join([header, *map(str, rows)])


@pytest.mark.parametrize(
    ("text", "options", "total"),
    [
        ("N,IDADE|1,105|2,203|3,210|4,303", {}, 4),
        ("N,IDADE|1,105|2,203|3,210|4,303", {"deaths": "N"}, 10),
        ("N,IDADE|40,105|25,203|15,210|30,303", {}, 110),
        (lines("Number,IDADE", (f"{7 + 2 * i},105" for i in range(20))), {}, 20),
        ("N,dob,dod|1,2020-03-15,2020-03-18|2,2020-03-15,2020-03-15", {}, 2),
    ],
)
def test_a_row_number_is_no_count(read, text, options, total):
    assert read(text, **options)["deaths"].sum() == total


def test_own_ages_go_to_the_right_column(read):
    rows = "|1,1,45|1,2,15|2,1,35|2,2,15"
    assert read("sex,grp,deaths" + rows, ages=TWO_AGES)["deaths"].tolist() == [45, 15, 35, 15]
    assert "--age grp" in refusal(read, "area,grp,deaths" + rows, ages=TWO_AGES)
    table = read("area,grp,deaths" + rows, ages=TWO_AGES, age="grp")
    assert table["deaths"].tolist() == [45, 15, 35, 15]


def test_own_codes_may_be_padded_but_not_missing(read):
    assert deaths(read("grp,deaths|01,80|02,30", ages=TWO_AGES)) == {0: 80, 28: 30}
    said = refusal(read, "age_group,deaths|1,80|2,30|3,5", ages=TWO_AGES)
    assert "lacks '3'" in said
    assert "--age-unit" not in said


def test_a_profile_without_columns_still_filters(read):
    text = "kind,Age,Deaths|n,0-27 days,80|n,28-364 days,30|p,0-27 days,73|p,28-364 days,27"
    assert deaths(read(text, "[keep]\nkind = 'n'", by=[])) == {0: 80, 28: 30}
    text = "Age,Deaths|0-27 days,80|28-364 days,999|Total,110"
    with pytest.warns(UserWarning, match="The other 30"):
        assert deaths(read(text, "[missing]\nDeaths = '999'")) == {0: 80, 28: 30}


@pytest.mark.parametrize(
    ("more", "said"),
    [
        ("deaths = 'boys'\n[drop]\nknd = 'x'", "no column 'knd'"),
        ("deaths = 'boys'\npopulations = 'area'", "no column 'area'"),
        ("deaths = 'boys|girls'", "across"),
        ("deaths = { a = 1 }", "must be text"),
    ],
)
def test_a_profile_that_does_not_fit_is_refused(read, more, said):
    text = "kind,group,boys,girls|n,0-27 days,45,35|n,28-364 days,15,15"
    assert said in refusal(read, text, f"[columns]\nage = 'group'\n{more}")


def test_a_profile_may_say_that_a_column_is_optional(read):
    profile = "needs = []\n[drop]\nkind = 'x'"
    assert deaths(read("Age,Deaths|0-27 days,80|28-364 days,30", profile)) == {0: 80, 28: 30}


def test_a_named_source_says_which_headings_are_missing(read):
    assert "no column 'EDAD_TIPO', 'EDAD_CANT'" in refusal(
        read, "2024,1,63|2024,4,2", source="deis"
    )


@pytest.mark.parametrize("text", ["EDAD_TIPO,EDAD_CANT|4,1|4,20|3,2", "GRUPO_EDAD1|01|00|02"])
def test_the_first_day_is_one_group_where_its_first_hour_is_not_coded(read, text):
    assert read(text).iloc[0][["width", "deaths"]].tolist() == [1, 2]


def test_the_living_are_followed_until_last_seen(read):
    dead = "2020-03-15,2020-03-18,"
    table = read(lines("dob,dod,date_last_seen", [dead] * 3 + ["2020-01-01,,2020-01-11"]))
    assert deaths(table) == {3: 3}
    assert table.set_index("age")["at_risk"][[0, 10, 11]].tolist() == [4, 1, 0]
    with pytest.warns(UserWarning, match="1 living child has no age"):
        assert deaths(read("dob,dod|2020-03-15,2020-03-18|2020-03-15,")) == {3: 1}


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("2020-03-15T23:00:00+01:00,2020-03-16T02:00:00+01:00", {0: 1}),
        ("2020-03-28T12:00:00+01:00,2020-03-29T12:30:00+02:00", {0: 1}),
        ("2020-03-15 23:00,2020-03-17 01:00|2020-03-15 10:00,2020-03-15", {0: 1, 1: 1}),
        ("28/12/59,03/01/60|01/01/61,21/01/61", {6: 1, 20: 1}),
    ],
)
def test_times_zones_and_short_years(read, rows, expected):
    assert deaths(read(f"dob,dod|{rows}")) == expected


def test_an_order_that_gives_no_infant_is_not_offered(read):
    said = refusal(read, "dob,dod|15.03.20,18.03.20|01.01.20,11.01.20")
    assert "--date-order dmy" in said
    assert "ymd" not in said


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("manner_of_death,age_at_death_days", "{few},{days}"),
        ("N,age_at_death_days", "{serial},{days}"),
        ("age_at_death_days,previous_deaths", "{days},{few}"),
        ("age,age_at_death_days", "2{few},{days}"),
        ("mother_id,age,days_to_death", "{serial},2{few},{days}"),
    ],
)
def test_a_clear_age_at_death_needs_no_option(read, header, row):
    rows = (row.format(serial=i + 1, few=i % 3 + 1, days=days) for i, days in enumerate(DAYS))
    assert deaths(read(lines(header, rows))) == {0: 12, 3: 9, 10: 6, 100: 9}


def test_days_that_look_like_a_publishers_codes(read):
    text = "id,idade|1,3|2,105|3,110|4,210"
    assert "--source plain" in refusal(read, text, age_unit="days")
    assert deaths(read(text, age_unit="days", source="plain")) == {3: 1, 105: 1, 110: 1, 210: 1}


def test_codes_are_offered_no_unit(read):
    assert "--age-unit" not in refusal(read, lines("age_code", [105, 203, 210, 303] * 9))
    rows = (f"{code:02},5,{code}x{area}" for code in range(1, 23) for area in range(910))
    assert "--source us-age-recode-22" in refusal(read, lines("Age,Deaths,Area", rows))


@pytest.mark.parametrize("unit", [None, "days", "months"])
def test_whole_lives_are_not_infancy(read, unit):
    ages = np.repeat(np.arange(101), 1 + np.arange(101) // 20)
    said = refusal(read, lines("age", ages), age_unit=unit)
    assert "whole lives in years" in said
    assert "--age-unit" not in said
    assert read(lines("age_days", ages))["deaths"].sum() == len(ages)
    assert read(lines("age", 100 - ages), age_unit="days")["deaths"].sum() == len(ages)


def test_the_sentence_names_the_units_offered(read):
    assert "days, weeks, months or years" in refusal(read, "exit,event|0.1,1|15,0")
