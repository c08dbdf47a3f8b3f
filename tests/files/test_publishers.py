"""A made-up file in each publisher's form. Most hold 40, 25, 15 and 30 deaths in 25,000 births."""

import gzip
import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import infantcore as ic
from infantcore._files import profile
from infantcore.cli import main
from infantcore.errors import TableError

pytestmark = pytest.mark.filterwarnings("ignore:The survey samples clusters")

FOLDER = Path(__file__).with_name("made-up")
FOUR, THREE, TWO = [40, 25, 15, 30], [65, 15, 30], [80, 30]
#: Each file's births, if it has its own, and the deaths of each of its populations.
EXPECTED = {
    **dict.fromkeys(
        [
            *("brazil_sim.csv", "brazil_sim_age_only.csv", "chile_deis.csv", "mexico_inegi.csv"),
            *("eurostat_labels.csv", "eurostat_sdmx.csv", "undata.csv", "sex_by_area.csv"),
            *("menor_without_de.csv", "records_many_columns.csv", "records_with_labels.csv"),
        ],
        (None, [FOUR]),
    ),
    "statcan.csv": (None, [TWO]),
    "stacked_header.csv": (None, [TWO]),
    "eurostat_bulk.tsv": (None, [FOUR, FOUR]),
    "who_mortality.csv": (None, [FOUR, THREE, [110]]),
    "nested_totals.csv": (25_000, [THREE]),
    "daily_life_table.csv": (25_000, [FOUR]),
    "wonder_by_cause.txt": (25_000, [[40, 25, 14, 10], [0, 0, 1, 18], [0, 0, 0, 2], FOUR]),
    "mics_bh.csv": (1000, [FOUR]),
    **dict.fromkeys(
        ["dhs_without_b5.csv", "ipums_dhs.csv", "fractions_of_year.dat"], (1000, [TWO])
    ),
}


def grouped(table):
    """Each population's deaths at 0, 1-6, 7-27 and 28-364 days, as far as its groups allow."""
    labels = list(table.columns[: table.columns.get_loc("age")])
    populations = table.groupby(labels or np.zeros(len(table)), sort=False)
    assert (populations["width"].sum().round(9) == 365).all()
    return [
        rows["deaths"]
        .groupby(np.searchsorted([1, 7, 28], rows["age"], "right"))
        .sum()
        .round(9)
        .tolist()
        for _, rows in populations
    ]


@pytest.fixture
def read(tmp_path):
    def read(text, *births, **options):
        (tmp_path / "file.csv").write_text(text.replace("|", "\n"), encoding="utf-8")
        return ic.read_table(tmp_path / "file.csv", *births, **options)

    return read


@pytest.mark.parametrize("name", EXPECTED)
def test_a_file_reads_with_no_option_but_the_births(name):
    births, deaths = EXPECTED[name]
    given = 25_000 if births is None and len(deaths) == 1 else None
    table = ic.read_table(FOLDER / name, given)
    assert grouped(table) == deaths
    if births or given:
        assert set(table.loc[table["age"] == 0, "at_risk"].round(6)) == {births or given}


@pytest.mark.parametrize("name", EXPECTED)
def test_resaving_changes_nothing(name, tmp_path):
    text = (FOLDER / name).read_text("utf-8").replace("\n", "\r\n") + "\r\n\r\n"
    (tmp_path / name).write_bytes(gzip.compress(text.encode("utf-16")))
    pd.testing.assert_frame_equal(ic.read_table(tmp_path / name), ic.read_table(FOLDER / name))


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("hmd_life_table.txt", "per 100,000.*no ages within infancy"),
        ("cumulative_q.csv", "probabilities"),
        ("pcaxis.px", "PC-Axis.*CSV"),
        ("us_age_recode_22.csv", "could be codes.*us-age-recode-22"),
    ],
)
def test_a_refusal_gives_its_reason_and_no_unit(name, reason):
    with pytest.raises(TableError, match=reason) as refusal:
        ic.read_table(FOLDER / name)
    assert "--age-unit" not in str(refusal.value)


def test_a_source_names_the_codes():
    assert grouped(ic.read_table(FOLDER / "us_age_recode_22.csv", source="us-age-recode-22")) == [
        FOUR
    ]


def test_tabnet_with_its_births(tmp_path):
    deaths, births = FOLDER / "tabnet_deaths.csv", FOLDER / "tabnet_births.csv"
    table = ic.read_table(deaths, births)
    assert grouped(table) == [[60, 15, 28], [5, 0, 2], [0, 0, 0]]
    assert table.query("age == 0")["at_risk"].tolist() == [23_000, 1900, 100]
    assert ic.read_table(deaths, births, by=[])["at_risk"].tolist() == [25_000, 24_935, 24_920]
    # A place this large would have had deaths, so it lies outside the table.
    (tmp_path / "wider.csv").write_bytes(births.read_bytes().replace(b";100", b";90000"))
    assert len(grouped(ic.read_table(deaths, tmp_path / "wider.csv"))) == 2


def test_a_total_that_disagrees_is_said_to_be_the_one_used():
    with pytest.warns(UserWarning, match=r"110 deaths.*\(111\). The total is used"):
        assert grouped(ic.read_table(FOLDER / "total_disagrees.csv", 25_000, by=[])) == [THREE]


def test_the_who_database_by_cause():
    table = ic.read_table(FOLDER / "who_mortality.csv", by=["Year", "Cause"])
    assert table.query("cause == 'P072'")["deaths"].tolist() == [20, 10, 5, 2]


def test_fetal_deaths_and_rough_and_unknown_ages_among_records(read):
    rows = ["1;105", "2;030", "2;201", "2;201", "2;210", "2;200", "2;305", "2;470", "2;999"]
    with pytest.warns(UserWarning, match="1 death has no known age, and is left out"):
        table = read("|".join(["TIPOBITO;IDADE", *rows]))
    assert grouped(table)[0] == pytest.approx([1, 2 + 2 / 3, 1 + 1 / 3, 1])


def test_a_womens_file_points_to_the_births(read):
    with pytest.raises(TableError, match="women's file.*BR"):
        read("v005,v008,b3_01,b5_01,b7_01|1,1300,1200,1,")


def test_a_profile_of_your_own(read, tmp_path):
    own = tmp_path / "office.toml"
    own.write_text(
        "[columns]\nage = 'klasse'\ndeaths = 'aantal'\npopulations = 'regio'\n"
        "[keep]\nsoort = 'n'\n[ages]\n'K(\\d+)_(\\d+)' = '\\1-\\2 days'\n"
    )
    text = "regio,soort,klasse,aantal|N,n,K0_27,80|N,p,K0_27,0.7|N,n,K28_364,30"
    assert grouped(read(text, source=own)) == [TWO]
    for fault, said in {
        "colums = 1": "has a key 'colums'",
        "[ages]\n'(' = 'x'": "missing \\)",
        "[ages]\nA = 3": "must be text",
        "[ages]\nA = '\\1 days'": "invalid group",
        "[columns]\ndeath = 'x'": "the columns are",
        "rows =": "Invalid value",
    }.items():
        own.write_text(fault)
        with pytest.raises(TableError, match=f"office.toml is faulty: .*{said}"):
            read(text, source=own)
    with pytest.raises(TableError, match="one of argentina-deis, dane"):
        read(text, source="nowhere")


def test_the_docs_name_every_profile_and_key():
    book = Path(__file__).parents[2] / "book"
    assert set(profile.names()) <= set(
        re.findall(r"`(.+?)`", (book / "reading.md").read_text("utf-8"))
    )
    keys = re.findall(r"`\[?(\w+)", (book / "profiles.md").read_text("utf-8"))
    assert set(vars(profile.PLAIN)) <= set(keys)


@pytest.mark.parametrize(
    "text",
    [
        "code,deaths|1,65|2,15|3,30",
        "place,1,2,3|North,65,15,30",
        "|".join(["child,age", *(f"{i},{1 + (i >= 65) + (i >= 80)}" for i in range(110))]),
    ],
)
def test_ages_of_your_own(read, text):
    assert grouped(read(text, ages={1: "0-6 days", "2": (7, 28), 3: "post-neonatal"})) == [THREE]


@pytest.mark.parametrize(
    ("text", "condition", "deaths"),
    [
        ("Age,Deaths|0,80|1-11,30", "they are months", 110),
        (
            "age_days,cases,area|"
            + "|".join(f"{a},{n},{i}" for i in range(9) for a, n in [(0, 8), (i + 1, 1)]),
            "each row is one",
            18,
        ),
        ("dob,dod|01/02/2020,03/02/2020|01/02/2020,01/05/2020", "the day comes first", 2),
    ],
)
def test_a_doubt_gives_a_command_that_runs(read, text, condition, deaths):
    with pytest.raises(TableError, match="The columns found are") as doubt:
        read(text, 5000)
    command = re.search(f"If {condition}.*?: infantcore (.+)", str(doubt.value))[1]
    result = CliRunner().invoke(main, shlex.split(command))
    assert f"5,000 births, {deaths} deaths" in result.output
