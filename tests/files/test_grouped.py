"""Tables of deaths by age group, as people write them."""

import numpy as np
import pandas as pd
import pytest

import infantcore as ic
from infantcore._files import limits
from infantcore.errors import TableError


@pytest.fixture
def read(tmp_path):
    """Read a text in which "|" ends a line. Births given as text become a second file."""

    def read_text(text, births=None, **options):
        (tmp_path / "deaths.csv").write_text(text.replace("|", "\n"), encoding="utf-8")
        if isinstance(births, str):
            (tmp_path / "births.csv").write_text(births.replace("|", "\n"), encoding="utf-8")
            births = tmp_path / "births.csv"
        return ic.read_table(tmp_path / "deaths.csv", births, **options)

    return read_text


def groups(table):
    return table[["age", "width", "deaths"]].round(6).to_numpy().tolist()


MONTHS = [0, 365 / 12, 365 / 4]
THREE = [[0, 7, 50], [7, 21, 20], [28, 337, 30]]
ROWS = "0-6 days,50|7-27 days,20|28-364 days,30"
SEXES = "Age,Boys,Girls,Both sexes|0-27 days,30,20,50|28-364 days,12,9,21"


@pytest.mark.parametrize(
    "text",
    [
        ROWS,
        f"Deaths under 1 year, 2020||Age,Deaths|{ROWS}||Source: the office, 2021",
        "Age,Deaths|Total,100|Neonatal,70|0-6 days,50|7-27 days,20|Post-neonatal,30",
        "Age,Deaths|0-6 days,50|7-27 days,20|Subtotal,70|1-11 months,30|Total,100",
        f"Age,Deaths|Under 1 year,100|{ROWS}|1-4 years,15|All ages,115",
        "Age (days),Deaths|0-7,50|7-28,20|28-365,30",
        "Age,Deaths|0-6,50|7-27,20|28-364,30",
        "Age,Unit,Deaths|0-6,days,50|7-27,days,20|1-11,months,30",
        "Age,Deaths|Under 1 week,50|1-4 weeks,20|4 weeks and over,30",
        "Code,Age,%,Deaths,Rate|1,0-6 days,50,50,5.1|2,7-27 days,20,20,2.1|3,28-364 days,30,30,3.1",
        ",age,deaths|0,0-6 days,50|1,7-27 days,20|2,28-364 days,30",
        "Age of infant at death,Deaths|0-6 days,50|7-27 days,20|28-364 days,30",
        "0-6 days,7-27 days,28-364 days,Total,Neonatal rate|50,20,30,100,4.2",
        "Age,Measure,Value|0-6 days,Deaths,50|0-6 days,Rate,1.5|7-27 days,Deaths,20|"
        "28-364 days,Deaths,30",
        "Âge;Décès|0 à 6 jours;50|7 à 27 jours;20|28 à 364 jours;30|Ensemble;100",
        "age,width,deaths|0,7,50|7,21,20|28,,30",
        "Age,Deaths|0-6 days,50|7-27 days,20|Over 27 days,30",
        "Age,Deaths|0-1 wks,50|1-4 wks,20|4-52 wks,30",
        "From,To,Age,Deaths|0,6,0-6 days,50|7,27,7-27 days,20|28,364,28-364 days,30",
        "age,width,deaths|0,7,50|7,21,20|28,337,30|365,1460,9",
        "age,width,deaths,mx,lx|0,7,50,0.2,900|7,21,20,0.1,850|28,337,30,0.1,830",
        "deaths_0_6_days,deaths_7_27_days,deaths_28_364_days|50,20,30",
    ],
)
@pytest.mark.filterwarnings("ignore:The deaths add up to 100")
def test_layouts_give_the_same_groups(read, text):
    table = read(text)
    assert groups(table) == THREE
    assert list(table) == ["age", "width", "deaths"]


@pytest.mark.parametrize(
    ("text", "births"),
    [
        (SEXES, "Sex,Births|F,900|M,1000|Total,1900"),
        (SEXES, "Girls,Boys|900,1000"),
        (SEXES, "Sex,Total births,Live births|F,905,900|M,1006,1000"),
        (SEXES, "Male deaths,Male births,Female deaths,Female births|42,1000,29,900"),
        (SEXES, "Sex,Births|Unknown,n/a|F,900|M,1000"),
        ("Boys,Girls,Age|30,20,0-27 days|12,9,28-364 days", "Girls,Boys|900,1000"),
        (
            "Sex,Age,Width,Deaths,Live births|Boys,0,28,30,1000|Boys,28,337,12,|"
            "Girls,0,28,20,900|Girls,28,337,9,900",
            None,
        ),
        (SEXES, "Live births, 2020||Year,Male births,Female births|2020,1000,900"),
        (SEXES + "|Live births,1000,900,1900", None),
        ("Sex,Births,0-27 days,28-364 days|Boys,1000,30,12|Girls,900,20,9|All,1900,50,21", None),
        (
            "Age,Boys,,Girls,|,Deaths,Births,Deaths,Births|0-27 days,30,1000,20,900|"
            "28-364 days,12,1000,9,900",
            None,
        ),
        (
            "Sex,Age,Deaths,Births|Boys,0-27 days,30,1000|,28-364 days,12,|"
            "Girls,0-27 days,20,900|,28-364 days,9,",
            None,
        ),
    ],
)
def test_births_meet_their_population(read, text, births):
    table = read(text, births)
    assert table[["sex", "deaths", "at_risk"]].to_numpy().tolist() == [
        ["Boys", 30, 1000],
        ["Boys", 12, 970],
        ["Girls", 20, 900],
        ["Girls", 9, 880],
    ]
    counts = table[["sex", "age", "width", "deaths"]]
    expected = ic.life_table(counts, {"Boys": 1000, "Girls": 900})
    assert sorted(table["exposure"]) == pytest.approx(sorted(expected["exposure"]))


def test_labels_keep_one_spelling(read):
    rows = "2020.0,Male,5,3|2020.0,Female,4,2|2021,male.,6,1|Total,,15,6"
    table = read(f"Year,Sex,0-27 days,28-364 days|{rows}")
    assert list(table.attrs["populations"]) == [(2020, "Male"), (2020, "Female"), (2021, "Male")]


def test_pooling_counts_nobody_twice(read):
    assert groups(read(SEXES, 1900, by=[])) == [[0, 28, 50], [28, 337, 21]]
    causes = "Cause,Births,0-27 days,28-364 days|Infection,900,3,4|Other,900,5,6"
    assert read(causes, by=[])["at_risk"].tolist() == [900, 892]
    causes = "Sex,Underlying cause,Births,0-27 days,28-364 days|F,A,900,3,4|F,B,900,5,6|M,A,950,1,2"
    assert read(causes, by=[])["at_risk"].tolist() == [1850, 1841]
    with pytest.warns(UserWarning, match="same number of births"):
        read("Autopsy,Births,0-27 days,28-364 days|Yes,900,3,4|No,900,5,6", by=[])


@pytest.mark.parametrize(
    ("labels", "unit", "edges"),
    [
        ("0-1 days|1-2 days|2-365 days", None, [0, 1, 2, 365]),
        ("0-1|1-2|2-6|6-12", "months", np.array([0, 1, 2, 6, 12]) * 365 / 12),
        ("0-7 days|7-28 days", None, [0, 7, 28]),
        ("0-7 days|8-28 days|>28 days", None, [0, 8, 29, 365]),
        ("0-7 days|7-28 days|>28 days", None, [0, 7, 28, 365]),
    ],
)
@pytest.mark.filterwarnings("ignore:The ages end at day 28")
def test_neighbours_tell_whether_an_upper_end_is_included(read, labels, unit, edges):
    rows = [f"{label},{50 - place}" for place, label in enumerate(labels.split("|"))]
    table = read("|".join(["Age,Deaths", *rows]), age_unit=unit)
    assert [0, *table["width"].cumsum()] == pytest.approx(list(edges))
    assert table["deaths"].tolist() == list(range(50, 50 - len(rows), -1))


def test_a_range_beside_its_single_days_is_a_subtotal(read):
    table = read("Age,Deaths|0-1 days,9|0 days,6|1 day,3|2-364 days,4")
    assert groups(table) == [[0, 1, 6], [1, 1, 3], [2, 363, 4]]


@pytest.mark.parametrize(
    ("text", "unit", "starts"),
    [
        ("Age from (months),Age to (months),Deaths|0,0,50|1,2,20|3,11,31|Total,,101", None, MONTHS),
        ("sex,start_day,end_day,deaths|f,0,7,50|f,7,28,20|f,28,365,31", None, [0, 7, 28]),
        ("from,to,deaths|0,6,50|7,27,20|28,364,31", None, [0, 7, 28]),
        ("from,to,deaths|0,7,50|0,28,70|0,365.25,101", "days", [0, 7, 28]),
        ("Table 1||From,To,All|0 days,6 days,50|7 days,27 days,20|28 days,,31", None, [0, 7, 28]),
        ("age,age_end,deaths|0,1,50|1,3,20|3,12,31", "months", MONTHS),
        ("Alter von;Alter bis;Gestorbene|0;0;50|1;2;20|3;11;31", "months", MONTHS),
    ],
)
def test_ages_in_two_columns(read, text, unit, starts):
    table = read(text, age_unit=unit)
    assert table["deaths"].tolist() == [50, 20, 31]
    assert [*table["age"], table["width"].sum()] == pytest.approx([*starts, 365])


def test_years_in_two_columns_are_not_ages(read):
    table = read("From,To,Age in months,Deaths|2015,2019,0,50|2015,2019,1-11,20")
    assert table["deaths"].tolist() == [50, 20]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (f"Age,Deaths|{ROWS}", {"pool_heaping": True}),
        ("0-27 days,28-364 days|5,3", {"deaths": "Boys"}),
        ("age,width,deaths,later|0,365,5,6", {"deaths": "later"}),
    ],
)
def test_an_option_is_never_ignored(read, text, options):
    with pytest.raises(TableError, match=f"{min(options)}=.* does not apply"):
        read(text, **options)


def test_births_in_thousands_are_not_used(read):
    table = read("Age,Deaths,Births (thousands)|0-27 days,30,780|28-364 days,10,780")
    assert "at_risk" not in table


def test_accents_match_however_they_are_stored(read):
    table = read("Region,0-27 days,28-364 days|C\u00f4te,5,3", "Region,Births|Co\u0302te,900")
    assert table["at_risk"].tolist() == [900, 895]


@pytest.mark.parametrize(
    ("text", "said", "deaths"),
    [
        (
            "Age,Deaths|0-27 days,30|28-364 days,10|Unknown,4|Total,44",
            "4 deaths are of unk",
            [33, 11],
        ),
        ("Age,Deaths|0-6 days,50|7-27 days,<10|28-364 days,30|Total,87", "other 7", [50, 7, 30]),
        ("Age,Deaths|0-6 days,50|28-364 days,30|Under 1 year,87", "other 7", [50, 7, 30]),
        ("Age,Deaths|0-27 days,30|28-364 days,10|Total,41", "add up to 40", [30, 10]),
        ("Age,Deaths|0-6 days,30|7-27 days,10|Total,40", "end at day 28", [30, 10]),
        ("Age (days),Deaths|0,9|1,8|7,7|28,6", "start of a group", [9, 8, 7, 6]),
        ("Rates per 1,000||Year,Neonatal,Post-neonatal|1920,45,38", "are counts", [45, 38]),
        ("Year,Neonatal mortality,Post-neonatal mortality|1920,45,38", "are counts", [45, 38]),
        (SEXES.replace("21", "25"), "sum of its parts", [30, 12, 20, 9]),
    ],
)
def test_flaws_are_reported(read, text, said, deaths):
    with pytest.warns(UserWarning, match=said):
        table = read(text)
    assert table["deaths"].tolist() == pytest.approx(deaths)


@pytest.mark.parametrize(
    ("text", "cause", "options", "expected"),
    [
        ("Age;Deaths|0-27 days;1,204|28-364 days;300", "--decimal", {"decimal": "."}, [28, 1204]),
        ("Age,Deaths|0,9|1-5,4|6-11,2", "--age-unit", {"age_unit": "months"}, [365 / 12, 9]),
        ("Age,Deaths|0,9|4-Jan,4|5-364 days,2", "--age-unit", {"age_unit": "days"}, [1, 9]),
        ("Age,Deaths|<1 day,9|6-Jan,4|Jul-27,3|28-364,2", "date", {"age_unit": "days"}, [1, 9]),
        ("Age,Kenya|0-27 days,2.5|28-364 days,1.5", "--deaths", {"deaths": "Kenya"}, [28, 2.5]),
        ("0-27 days,28-364 days|2.5,1.5", "--deaths", {"deaths": "all"}, [28, 2.5]),
        ("X,Y|0,9|1-11,4", "--age", {"age": "X", "age_unit": "months"}, [365 / 12, 9]),
        ("age,width,deaths|0,1,9|1,11,4", "--age-unit", {"age_unit": "months"}, [365 / 12, 9]),
    ],
)
def test_a_doubt_names_the_option_that_settles_it(read, text, cause, options, expected):
    with pytest.raises(TableError, match=cause):
        read(text)
    table = read(text, **options)
    assert table.loc[0, ["width", "deaths"]].tolist() == pytest.approx(expected)
    assert table["width"].sum() == pytest.approx(365)


@pytest.mark.parametrize(("total", "first"), [("1,504", 1204), ("301,204", 1.204)])
def test_a_total_settles_the_decimal_mark(read, total, first):
    table = read(f"Age;Deaths|0-27 days;1,204|28-364 days;300|Total;{total}")
    assert table["deaths"].tolist() == [first, 300]
    assert any("Only that reading" in sentence for sentence in table.attrs["how"])


@pytest.mark.parametrize(
    ("text", "births", "cause"),
    [
        ("Age,Deaths|0-6 days,50|28-364 days,30", None, "day 7 up to 28"),
        ("Age,Deaths|0-27 days,50|28-364 days,x", None, "suppressed"),
        ("Age,Deaths|0-9 days,5|7-27 days,3|28-364 days,3", None, "overlaps"),
        (f"Age,Deaths|{ROWS}|{ROWS}", None, "twice"),
        (f"Age,Deaths|Soon after,4|{ROWS}", None, "line 2, 'Soon after' is not an age"),
        ("Age,Deaths|0-27 days,-5|28-364 days,3", None, "line 2 is negative"),
        ("Age,Deaths per 1000|0-27 days,5|28-364 days,3", None, "not counts"),
        ("Age,Share|0-27 days,60%|28-364 days,40%", None, "not counts"),
        (f"Age,Deaths|{ROWS}", 60, "cannot come from 60 births"),
        (f"Age,Deaths|{ROWS}", -1, "positive"),
        (SEXES, 1900, "2 populations"),
        (SEXES, "Year,Births|2020,1900", "by 'sex'"),
        ("Year,0-27 days,28-364 days|2020,5,3", "Year,Births|2019,1900", "no row for '2020'"),
        ("age,width,deaths,age_unit|0,1,5,weeks since week 24", None, "not days since birth"),
        ("Age,Deaths|0-27 days,1,204|28-364 days,300", None, "Line 2 has more numbers"),
        ("age,width,deaths|0,28,1,204|28,337,300", None, "Line 2 has more numbers"),
        (f"Age,Deaths|{ROWS}", "Year,Births|2020,52,300", "Line 2 has more numbers"),
        (f"Age,Deaths|{ROWS}", "Year,Births in thousands|2020,780", "in full"),
        ("Age,Deaths ('000)|0-27 days,3.2|28-364 days,1.1", None, "not counts"),
        ("Age,Deaths/1000|0-27 days,3.2|28-364 days,1.1", None, "not counts"),
        ("Age,Deaths [%]|0-27 days,70|28-364 days,28", None, "not counts"),
        ("Area,0-27 days,28-364 days|North,5,3", "Area,Births|South,900", "no row for 'north'"),
        ("Sex,0-27 days,28-364 days|Male,5,3", "Sex,Births|Total,900", "no row for 'male'"),
        ("Sexo,0-27 días,28-364 días|H,5,3|M,4,2", "Sexo,N|Hombres,99|Mujeres,90", "mujer"),
        ("age,width,deaths,births|0,28,5,900|28,337,3,9000", None, "line 3, the births differ"),
        ("age,width,deaths|0,7,5|28,337,3", None, "line 3, the ages just before are absent"),
        ("age,width,deaths|0,30,5|28,337,3", None, "line 3, the ages overlap"),
        ("Name,Height|Oak,20", None, "No ages"),
    ],
)
def test_what_cannot_be_read_is_refused(read, text, births, cause):
    with pytest.raises(TableError, match=cause):
        read(text, births)


def test_one_bad_population_does_not_stop_the_others(read):
    with pytest.warns(UserWarning, match="1 of 2 populations could not be read"):
        table = read("Area,0-27 days,28-364 days|North,5,3|South,..,4")
    assert set(table["area"]) == {"North"}
    assert "suppressed" in table.attrs["populations"]["South",]["error"]


def test_populations_are_limited(read, monkeypatch):
    monkeypatch.setattr(limits, "MAX_POPULATIONS", 2)
    with pytest.raises(TableError, match="3 populations.*limit is 2"):
        read(SEXES)


@pytest.mark.parametrize("index", [True, False])
def test_a_saved_table_comes_back(tmp_path, index):
    counts = pd.DataFrame(
        {"sex": list("ffmm"), "age": [0, 1 / 24] * 2, "width": [1 / 24, 365 - 1 / 24] * 2}
    )
    saved = ic.life_table(counts.assign(deaths=[3, 4.5, 0, 7]), {"f": 900, "m": 1000})
    saved.to_csv(tmp_path / "table.csv", index=index)
    pd.testing.assert_frame_equal(ic.life_table(ic.read_table(tmp_path / "table.csv")), saved)


def test_weeks_are_not_days(read):
    table = read("age,width,deaths,age_unit|0,1,5,weeks|1,3,2,weeks")
    assert groups(table) == [[0, 7, 5], [7, 21, 2]]


SPELLINGS = [
    ("Age", "Deaths", "Births", "Total", "Under {} days", "{}-{} days"),
    ("AGE AT DEATH", "Number of deaths", "Live births", "All ages", "<{} days", "{} to {} days"),
    ("Âge", "Décès", "Naissances", "Ensemble", "moins de {} jours", "{} à {} jours"),
    ("Alter", "Gestorbene", "Lebendgeborene", "Insgesamt", "unter {} Tage", "{} bis {} Tage"),
    ("Edad", "Defunciones", "Nacimientos", "Total", "menos de {} días", "de {} a {} días"),
    ("Idade", "Óbitos", "Nascidos vivos", "Total", "menos de {} dias", "{} a {} dias"),
]


@pytest.mark.parametrize("seed", range(150))
def test_random_tables_are_read_back(tmp_path, seed):
    random = np.random.default_rng(seed)

    def pick(*choices):
        return choices[random.integers(len(choices))]

    age, deaths_word, births_word, total, under, between = pick(*SPELLINGS)
    edges = [0, *sorted(random.choice(np.arange(2, 360, 3), random.integers(1, 7), False)), 365]
    labels = [under.format(edges[1])]
    labels += [between.format(a, b - 1) for a, b in zip(edges[1:], edges[2:], strict=False)]
    names = ["North", "South", "Islands"][: random.integers(2, 4)]
    deaths = random.integers(0, 3000, (len(names), len(labels)))
    births = random.integers(50_000, 900_000, len(names))
    separator, thousands = pick((",", ""), (";", "."), (";", " "), ("\t", ","), ("\t", ""))

    def written(counts):
        return [f"{count:,}".replace(",", thousands) for count in counts]

    labels, counts = [*labels, total], np.column_stack([deaths, deaths.sum(axis=1)])
    order = random.permutation(len(labels))
    labels, counts = [labels[i] for i in order], counts[:, order]
    layout = pick("long", "down", "across")
    if layout == "long":
        rows = [["Region", age, deaths_word, births_word]]
        for name, row, born in zip(names, counts, births, strict=True):
            rows += [[name, a, *written([d, born])] for a, d in zip(labels, row, strict=True)]
    elif layout == "down":
        rows = [[age, *names], [births_word, *written(births)]]
        rows += [[label, *written(row)] for label, row in zip(labels, counts.T, strict=True)]
    else:
        rows = [["Region", births_word, *labels]]
        rows += [[n, *written([b, *row])] for n, b, row in zip(names, births, counts, strict=True)]
    lines = [pick(separator, f" {separator} ").join(row) for row in rows]
    lines.insert(random.integers(1, len(lines)), "")
    lines = [*pick([], ["Table 4", ""]), *lines, *pick([], ["", "Source: made up"])]
    path = tmp_path / "random.txt"
    path.write_bytes(pick("\n", "\r\n").join(lines).encode(pick("utf-8", "utf-8-sig", "utf-16")))

    table = ic.read_table(path)
    assert table.iloc[:, 0].unique().tolist() == names
    assert table["deaths"].tolist() == deaths.ravel().tolist()
    assert table["age"].tolist() == edges[:-1] * len(names)
    assert table.loc[table["age"] == 0, "at_risk"].tolist() == births.tolist()


@pytest.mark.parametrize("seed", range(30))
def test_hidden_cells_keep_the_total_and_the_cells_shown(read, seed):
    random = np.random.default_rng(seed)
    deaths = random.integers(1, 30, 365)
    rows = [
        f"{day},{count if count > 9 else 'Suppressed'}"
        for day, count in enumerate(deaths)
        if count > 4
    ]
    with pytest.warns(UserWarning, match=f"other {deaths[deaths < 10].sum():,} belong"):
        table = read("|".join(["Age in days,Deaths", *rows, f"Total,{deaths.sum()}"]))
    assert table["deaths"].sum() == pytest.approx(deaths.sum())
    shown = np.flatnonzero(deaths > 9)
    assert table.set_index("age").loc[shown, "deaths"].tolist() == deaths[shown].tolist()


def test_wonder_totals_by_group(read):
    header = (
        "Notes\tSex\tSex Code\tAge of Infant at Death\tAge of Infant at Death Code\tDeaths\tBirths"
    )
    rows = [
        "\tFemale\tF\t0 - 27 days\t1\t20\t900",
        "\tFemale\tF\t28 - 364 days\t2\tSuppressed\tSuppressed",
        "Total\tFemale\tF\t\t\t29\t900",
        "\tMale\tM\t0 - 27 days\t1\t30\t1000|\tMale\tM\t28 - 364 days\t2\t12\t1000",
        'Total\tMale\tM\t\t\t42\t1000|Total\t\t\t\t\t71\t1900|"---"|"Dataset: made up"',
    ]
    with pytest.warns(UserWarning) as caught:
        table = read("|".join([header, *rows]))
    assert "terms forbid publishing" in str(caught[0].message)
    assert "other 9" in str(caught[1].message)
    assert table["deaths"].tolist() == [20, 9, 30, 12]
    assert list(table.attrs["populations"]) == [("Female",), ("Male",)]


def test_wonder_with_its_suppressed_days_shown(read):
    header = "Notes\tAge of Infant at Death in days\tAge of Infant at Death in days Code\tDeaths"
    rows = [f"\t{day} days\t{day}\t{10 if day < 300 else 'Suppressed'}" for day in range(366)]
    with pytest.warns(UserWarning, match="other 130"):
        table = read("|".join([header, *rows, "Total\t\t\t3130"]))
    assert groups(table)[-1] == [300, 65, 130]


def test_published_wonder_export(user_files):
    with pytest.warns(UserWarning, match="18,844 of the 19,578 .* other 734"):
        table = ic.read_table(user_files / "wonder-2020-by-day.txt")
    assert table["at_risk"].iloc[0] == 3_613_647
    assert table["deaths"].sum() == pytest.approx(19_578)
    assert table["deaths"].min() > 0
    assert table["width"].sum() == 365


def test_published_ons_workbook(user_files):
    with pytest.raises(TableError, match="--sheet"):
        ic.read_table(user_files / "ons-2022.xlsx")
    table = ic.read_table(user_files / "ons-2022.xlsx", sheet="1")
    latest = table[table["year"] == 2022]
    assert latest["deaths"].tolist() == [977, 408, 379, 317, 151, 117]
    assert latest["at_risk"].iloc[0] == 605_479
    assert table["year"].nunique() == 43


def test_pooling_warns_of_a_population_that_is_the_sum_of_the_rest(read):
    text = "Country,0-27 days,28-364 days|England,30,12|UK,{},{}|Wales,5,3"
    with pytest.warns(UserWarning, match="'UK' is, age by age, the sum.*counted twice"):
        read(text.format(35, 15), by=[])
    assert read(text.format(36, 14), by=[]).attrs["warnings"] == []
    assert read(text.format(35, 15)).attrs["warnings"] == []
