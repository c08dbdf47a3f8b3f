"""``infantcore analyze``, from the file to the terminal, the JSON and the page."""

import json
from base64 import b64decode
from pathlib import Path
from xml.etree import ElementTree

import pytest
from bs4 import BeautifulSoup
from click.testing import CliRunner

from infantcore.cli import main

GROUPS = {"Under 1 day": 171, "1-6 days": 86, "7-27 days": 63, "28-364 days": 132}


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = "".join(f"{age},{deaths}\n" for age, deaths in GROUPS.items())
    Path("deaths.csv").write_text(f"Age,Deaths\n{rows}")

    def invoke(*arguments):
        return CliRunner().invoke(main, ["analyze", *map(str, arguments)], catch_exceptions=False)

    return invoke


@pytest.fixture
def analyzed(run):
    def as_json(*arguments):
        result = run(*arguments, "--json")
        assert result.exit_code == 0, result.output
        return json.loads(result.stdout, parse_constant=pytest.fail)

    return as_json


def regions(births):
    rows = [
        f'"{region}",{age},{deaths},{born}'
        for region, born in births.items()
        for age, deaths in GROUPS.items()
    ]
    Path("regions.csv").write_text("\n".join(["Region,Age,Deaths,Births", *rows]), "utf-8")
    return "regions.csv"


def test_the_example_runs_anywhere_without_heavy_libraries(python, tmp_path):
    code = (
        "import sys; from infantcore.cli import main\n"
        "main(['analyze', '--example'], standalone_mode=False); print(*sys.modules)"
    )
    done = python("-c", code, cwd=tmp_path)
    assert done.stderr == ""
    assert done.stdout.startswith("How example.csv was read")
    assert "Highlands: 48,750 births, 941 deaths" in done.stdout
    loaded = set(done.stdout.splitlines()[-1].split())
    assert "pandas" in loaded
    assert not loaded & {"matplotlib", "scipy.stats", "statsmodels", "lifelines"}


@pytest.mark.parametrize("births", ["124300", "124,300", "124.300", "124 300"])
def test_births_may_be_grouped_in_thousands(analyzed, births):
    (found,) = analyzed("deaths.csv", "--births", births)
    assert (found["births"], found["deaths"]) == (124_300, 452)
    assert found["q0"] == pytest.approx(452 / 124_300, rel=1e-12)


def test_without_births_there_is_a0_and_a_reason_for_the_rest(analyzed):
    (found,) = analyzed("deaths.csv")
    assert found["births"] is found["q0"] is None
    assert found["a0_days"] == pytest.approx(analyzed("deaths.csv", "--births", 9999)[0]["a0_days"])
    assert "--births" in found["left_out"]["mortality"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "FILE or --example"),
        (["deaths.csv", "--example"], "FILE or --example"),
        (["absent.csv"], "does not exist"),
        (["deaths.csv", "--births", "nan"], "above 0"),
        (["deaths.csv", "--births", "0"], "above 0"),
        (["deaths.csv", "--births", "many"], "neither a number nor a file"),
        (["deaths.csv", "--cohort", "1990"], "Human Mortality Database"),
        (["deaths.csv", "--html", "deaths.csv"], "a file to be read"),
        (["--example", "--births", "deaths.csv", "--html", "./deaths.csv"], "a file to be read"),
        (["--example", "--html", "deaths.csv"], "no web page"),
        (["deaths.csv", "--html", "absent/page.html"], "no folder"),
        (["deaths.csv", "--deaths", "Tote", "--html", "page.html", "--json"], "Tote"),
    ],
)
def test_a_refusal_is_a_message_and_writes_nothing(run, arguments, message):
    before = Path("deaths.csv").read_bytes()
    result = run(*arguments)
    assert result.exit_code and message in result.stderr and not result.stdout
    assert [path.read_bytes() for path in Path().iterdir()] == [before]


def test_one_bad_population_does_not_stop_the_others(run, analyzed):
    file = regions({"North": 10, "South": 50_000})
    found = {one["population"]["region"]: one for one in analyzed(file, "--html", "page.html")}
    assert found["North"]["error"] and found["North"]["q0"] is None
    assert found["South"]["q0"] == pytest.approx(452 / 50_000)
    assert "Not analysed" in run(file).stdout


def test_many_populations_get_a_short_summary(run):
    output = run(regions({f"Region {i}": 50_000 + i for i in range(60)})).stdout
    assert "60 populations" in output
    assert len(output.splitlines()) < 50


@pytest.mark.parametrize("populations", [1, 4])
def test_the_summary_fits_a_terminal(run, populations):
    name = "The northern and western highlands and their many islands, number {}"
    ages = [*(f"{day} days" for day in range(28)), "28-90 days", "91-364 days"]
    rows = [
        f'"{name.format(i)}",{age},{900_000 // (place + 1)},123456789'
        for i in range(populations)
        for place, age in enumerate(ages)
    ]
    Path("wide.csv").write_text("\n".join(["Region,Age,Deaths,Births", *rows]))
    output = run("wide.csv").stdout
    assert "123,456,789" in output and "number 0" in output
    assert max(map(len, output.splitlines())) < 80


def test_one_cohort_of_an_hmd_file(run, analyzed):
    rows = [f"{2000 + i // 2} 0 {1999 + (i + 1) // 2} {i} {i} {2 * i}" for i in range(1, 5)]
    Path("hmd.txt").write_text("\n".join(["Year Age Cohort Female Male Total", *rows]))
    assert "--cohort" in run("hmd.txt", "--births", 900).stderr
    cohort = analyzed("hmd.txt", "--births", 900, "--cohort", 2001, "--encoding", "ascii")
    found = labelled(cohort, "both")
    assert (found["q0"], found["a0_days"]) == pytest.approx((14 / 900, 365 * 8 / 14))


def test_labels_stay_text(run):
    labels = ["<script>x</script>", r"$\bad{$ & co", "red\x1b[31m\u202e", "東京"]
    result = run(regions(dict.fromkeys(labels, 50_000)), "--html", "page.html")
    assert r"red\x1b[31m\u202e" in result.stdout
    page = BeautifulSoup(Path("page.html").read_text("utf-8"), "html.parser")
    assert not page.select("script, link, a")
    images = [image["src"].removeprefix("data:image/svg+xml;base64,") for image in page("img")]
    assert len(images) == 2 + 2 * len(labels)
    drawn = "".join(ElementTree.fromstring(b64decode(images[0])).itertext())
    for text in (result.stdout, page.get_text(), drawn):
        assert not {"\x1b", "\u202e"} & set(text)
        assert all(label[-12:] in text for label in labels if "\x1b" not in label)


def test_a_narrow_terminal_encoding_is_no_error(run, python):
    file = regions({"東京": 50_000, "Kyoto": 50_000})
    done = python("-m", "infantcore", "analyze", file, PYTHONIOENCODING="cp1252")
    assert (done.returncode, done.stderr) == (0, "")
    assert r"\u6771\u4eac" in done.stdout


def labelled(populations, *values):
    (found,) = [
        one for one in populations if {*map(str, one["population"].values())} >= set(values)
    ]
    return found


def test_cdc_wonder(analyzed, user_files):
    (found,) = analyzed(user_files / "wonder-2020-by-day.txt")
    assert (found["births"], found["deaths"]) == pytest.approx((3_613_647, 19_578))
    assert found["q0"] == pytest.approx(19_578 / 3_613_647)
    assert "734" in " ".join(found["warnings"])


@pytest.mark.slow
def test_the_ons_workbook(analyzed, user_files):
    found = labelled(analyzed(user_files / "ons-2022.xlsx", "--sheet", "1"), "2022")
    assert (found["births"], found["deaths"]) == (605_479, 2_349)
    assert found["neonatal"] == pytest.approx((977 + 408 + 379) / 605_479)


def test_nchs_deaths(analyzed, user_files):
    (found,) = analyzed(user_files / "linkco2015usnum.zip", "--births", "3,978,497")
    assert found["deaths"] == 23_326
    assert found["postneonatal"] == pytest.approx(7_772 / 3_978_497)
    assert 42.89 < found["a0_days"] < 42.89 + 0.5  # the mean in completed days, and at mid-day


@pytest.mark.slow
def test_a_birth_history(analyzed, user_files):
    (found,) = analyzed(user_files / "dhs-model-births.rda")
    (pooled,) = analyzed(user_files / "dhs-model-births.rda", "--pool-heaping")
    assert "--pool-heaping" in " ".join(found["warnings"])
    assert "2,848" in " ".join(found["notes"])
    assert found["deaths"] / found["births"] < found["q0"] < pooled["q0"]


def test_hmd_input_files(analyzed, user_files):
    cohorts = analyzed(user_files / "HUNdeath.txt", "--births", user_files / "HUNbirth.txt")
    girls, boys = (labelled(cohorts, "1990", sex) for sex in ("female", "male"))
    assert girls["a0_days"] == pytest.approx(365 * 88 / 806)
    assert boys["a0_days"] == pytest.approx(365 * 133 / 1064)
    assert girls["q0"] == pytest.approx(806 / girls["births"])


def test_hmd_output_files(analyzed, user_files):
    cohorts = analyzed(user_files / "HUN_Deaths_lexis.txt", "--html", "page.html")
    found = labelled(cohorts, "1990", "both")
    assert round(found["a0_days"] / 365, 5) == 0.11818
    assert found["q0"] is None
    assert "mean age at infant death by year" in Path("page.html").read_text("utf-8")


def test_hmd_births_alone_are_refused(run, user_files):
    result = run(user_files / "HUNbirth.txt")
    assert result.exit_code == 1
    assert "file of births" in result.stderr and "--births" in result.stderr


def test_an_empty_by_pools_the_populations():
    apart, pooled = (
        json.loads(CliRunner().invoke(main, ["analyze", "--example", "--json", *by]).stdout)
        for by in ([], ["--by", ""])
    )
    assert [one["deaths"] for one in pooled] == [sum(one["deaths"] for one in apart)]
