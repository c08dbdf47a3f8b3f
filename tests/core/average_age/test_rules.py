import csv
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import infantcore as ic

# What DemoTools, demCore, HMDLifeTables and demogR give; `source` names the version.
KNOWN = list(csv.DictReader(Path(__file__).with_name("known_answers.csv").read_text().splitlines()))
RULES = ["coale-demeny", "preston", "keyfitz", "andreev-kingkade", "alexander-root"]
any_range = pytest.mark.filterwarnings("ignore:.*outside the range")


@any_range
@pytest.mark.parametrize("row", KNOWN, ids=lambda row: "-".join(list(row.values())[:5]))
def test_agrees_with_other_implementations(row):
    given = {name: row[name] for name in ("sex", "region") if row[name]}
    years = ic.a0(row["rule"], **{row["measure"]: float(row["level"])}, **given)
    assert years == pytest.approx(float(row["expected"]), abs=float(row["tolerance"]))


@pytest.mark.parametrize(("sex", "expected"), [("f", 0.13755), ("m", 0.12991), ("both", 0.13389)])
def test_alexander_root_is_table_4_worked_by_hand(sex, expected):
    assert ic.a0("alexander-root", q0=0.01, q5=0.0125, sex=sex) == pytest.approx(expected)


@pytest.mark.parametrize("rule", [rule for rule in RULES if rule != "keyfitz"])
def test_asks_for_the_sex(rule):
    with pytest.raises(ValueError, match="Give sex="):
        ic.a0(rule, q0=0.05, q5=0.07)


@pytest.mark.parametrize("sex", ["M", "male", "Male"])
def test_coale_demeny_is_the_same_from_q0_and_from_its_m0(sex):
    assert ic.a0("coale-demeny", q0=0.05, sex=sex) == pytest.approx(0.18625)
    assert ic.a0("coale-demeny", m0=0.0521206593, sex=sex) == pytest.approx(0.18625, abs=1e-9)


def test_both_sexes_is_a_row_of_its_own_or_a_blend():
    assert ic.a0("preston", m0=0.05, sex="both") == pytest.approx(0.049 + 2.742 * 0.05)
    blend = (100 * 0.2 + 105 * 0.18625) / 205
    assert ic.a0("coale-demeny", q0=0.05, sex="both") == pytest.approx(blend)


@any_range
@pytest.mark.parametrize("rule", RULES)
def test_q0_and_the_m0_it_implies_agree(rule):
    rng = np.random.default_rng(1)
    q0, sex = rng.uniform(0, 0.3, 2000), rng.choice(["f", "m"], 2000)
    q5 = q0 / rng.uniform(0.5, 0.95, 2000)
    years = ic.a0(rule, q0=q0, sex=sex, q5=q5)
    back = ic.a0(rule, m0=q0 / (1 - (1 - years) * q0), sex=sex, q5=q5)
    # Andreev and Kingkade's rule has two published forms; the others are solved exactly.
    np.testing.assert_allclose(back, years, atol=0.004 if rule == "andreev-kingkade" else 1e-12)
    assert ((years > 0) & (years < 1)).all()


@any_range
@pytest.mark.parametrize("rule", RULES)
def test_zero_is_valid_and_missing_stays_missing(rule):
    for measure in ("q0", "m0"):
        zero, missing = ic.a0(rule, **{measure: [0, np.nan]}, sex="both", q5=0.01)
        assert 0 < zero < 0.5
        assert np.isnan(missing)


@pytest.mark.parametrize("name", ["q0", "m0", "q5"])
@pytest.mark.parametrize("value", [5, -0.01, np.inf])
def test_refuses_impossible_mortality(name, value):
    given = {"q0": 0.005, "q5": value} if name == "q5" else {name: value, "q5": 0.006}
    with pytest.raises(ValueError, match=f"{name} is .*per 1,000"):
        ic.a0("alexander-root", sex="f", **given)


def test_arrays_broadcast_and_series_match_by_label():
    q0 = pd.Series([0.05, 0.12, None], index=list("abc"), dtype="Float64")
    sex = pd.Series(["male", "female", "male"], index=list("cba"), dtype="category")
    expected = pd.Series([0.18625, 0.35, np.nan], index=list("abc"), name="a0")
    pd.testing.assert_series_equal(ic.a0("coale-demeny", q0=q0, sex=sex), expected)
    grid = ic.a0("coale-demeny", q0=0.05, sex=[["f"], ["m"]], region=["North", "south", "e"])
    np.testing.assert_allclose(grid, [[0.2, 0.2, 0.16], [0.18625, 0.18625, 0.14625]])
    assert type(ic.a0("keyfitz", m0=0.05)) is float
    assert ic.a0("keyfitz", m0=[]).shape == (0,)


@pytest.mark.parametrize(
    ("rule", "given", "message"),
    [
        ("coale", {}, "Choose from coale-demeny"),
        ("preston", {"m0": 0.05}, "either q0"),
        ("preston", {"q0": None}, "either q0"),
        ("preston", {"q0": "low"}, "must be a number"),
        ("preston", {"sex": ["m", None]}, "in row 1"),
        ("preston", {"sex": 1}, "Choose from 'female'"),
        ("preston", {"region": "east"}, "no regions"),
        ("preston", {"q0": [0.05] * 3, "sex": ["m", "f"]}, "shapes differ"),
        ("preston", {"q0": pd.Series({1: 0.05}), "sex": pd.Series({2: "m"})}, "same index"),
        ("alexander-root", {}, "needs q5"),
        ("alexander-root", {"q5": 0.01}, "cannot be below q0"),
        ("alexander-root", {"q0": 0, "q5": 0}, "above 0"),
    ],
)
def test_refuses_bad_arguments(rule, given, message):
    with pytest.raises(ValueError, match=message):
        ic.a0(rule, **{"q0": 0.05, "sex": "m"} | given)


@pytest.mark.parametrize(
    ("rule", "inside", "outside"),
    [
        ("coale-demeny", {"q0": 0.03}, {"q0": 0.005}),
        ("preston", {"m0": 0.03}, {"m0": 0.005}),
        ("keyfitz", {"m0": 0.1}, {"m0": 0.3}),
        ("andreev-kingkade", {"q0": 0.003}, {"q0": 0.001}),
        ("alexander-root", {"q0": 0.075, "q5": 0.11}, {"q0": 0.085, "q5": 0.11}),
        ("alexander-root", {"q0": 0.05, "q5": 0.08}, {"q0": 0.05, "q5": 0.15}),
    ],
)
def test_warns_the_caller_only_outside_the_range(rule, inside, outside):
    ic.a0(rule, sex="f", **inside)
    with pytest.warns(UserWarning, match=f"outside the range of the {rule}") as caught:
        ic.a0(rule, sex="f", **outside)
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize(
    ("rule", "sample"), [("andreev-kingkade", "in_ak"), ("alexander-root", "in_paper")]
)
def test_a_rule_covers_its_own_sample_and_beats_its_mean(load_original, rule, sample):
    rows = load_original("hmd-a0").query(sample)
    error = ic.a0(rule, q0=rows["imr"], q5=rows["u5mr"], sex=rows["sex"]) - rows["a0"]
    assert np.sqrt((error**2).mean()) < rows["a0"].std()
