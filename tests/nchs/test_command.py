import pandas as pd
import pytest
from click.testing import CliRunner

import infantcore as ic
from infantcore import nchs
from infantcore.cli import main
from infantcore.cli._nchs import _csv_text


def run(*arguments):
    return CliRunner().invoke(main, ["nchs", *map(str, arguments)], catch_exceptions=False)


@pytest.fixture
def files(raw):
    rows = raw.deliveries(2014, 2015, n=4000)
    return [raw.write(rows, kind, year) for kind in ("births", "fetal") for year in (2014, 2015)]


@pytest.mark.slow
@pytest.mark.parametrize(("suffix", "read"), [("csv", pd.read_csv), ("parquet", pd.read_parquet)])
def test_each_table_goes_from_its_file_to_its_fit(files, tmp_path, suffix, read):
    out = tmp_path / f"table.{suffix}"
    assert "2015: " in run(files[1], "--by", "sex, origin", "--out", out).output
    direct = ic.fit_hazard(nchs.tabulate(files[1], by=["sex", "origin"]), "shifted-power")
    assert ic.fit_hazard(read(out), "shifted-power").deviance.sum() == pytest.approx(
        direct.deviance.sum()
    )

    run(*files[:2], "--table", "neonatal", "--out", out)
    fit = ic.fit_multilevel(read(out), ["gestation", "birthweight", "apgar"])
    assert len(fit.coefficients) == 5 * 5 * 7

    run(*files, "--out", out)
    assert ic.fit_birth_hump(read(out)).params.equals(
        ic.fit_birth_hump(nchs.tabulate(files)).params
    )
    with pytest.raises(ValueError, match="in days"):
        ic.mean_age_at_death(read(out))

    run(*files, "--causes", "chapter", "--out", out)
    assert len(ic.fit_cause_humps(read(out)).summary()) == 4


def test_a_users_label_is_no_formula(files, tmp_path):
    (tmp_path / "causes.csv").write_text("P,=1+1\n")
    run(*files, "--causes", tmp_path / "causes.csv", "--out", tmp_path / "out.csv")
    assert set(pd.read_csv(tmp_path / "out.csv")["cause"]) == {"'=1+1", "Other causes"}


def test_a_failure_leaves_the_last_output_alone(files, tmp_path):
    out = tmp_path / "table.csv"
    out.write_text("kept")
    files[0].write_bytes(files[0].read_bytes()[:-300])
    for arguments, message in [
        ((files[0], "--out", out), "cut off"),
        ((tmp_path / "absent", "--out", out), "There is no file"),
        ((out, "--out", out), "one of the files to read"),
        ((files[1], "--out", tmp_path / "table.xlsx"), ".csv or .parquet"),
        ((files[1], "--out", tmp_path / "absent" / "table.csv"), "no folder"),
    ]:
        result = run(*arguments)
        assert (result.exit_code, message in result.output) == (1, True)
    assert out.read_text() == "kept"
    assert len(list(tmp_path.iterdir())) == len(files) + 1


@pytest.mark.parametrize("start", "=+-@\t\r")
def test_every_start_of_a_formula_is_written_as_text(start):
    assert f"'{start}1" in _csv_text(pd.DataFrame({"cause": [f"{start}1"]}))
