"""Chapter 9's findings. The chapter runs once, and its results are tried in other ways."""

import runpy
from pathlib import Path
from types import SimpleNamespace

import matplotlib.pyplot as plt
import numpy as np
import pytest

import infantcore as ic
from infantcore import plots

PAGE, CLOSING, INDEX = "book/09_elsewhere.py", "book/08_closing.md", "book/index.md"
NOT_FINDINGS = [
    ("README.md", "Elsewhere."),
    (INDEX, "Some of this holds elsewhere."),
    (CLOSING, "The second part of the book leaves the United States."),
]
finding = pytest.mark.finding
pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def ch(load_original):
    names = ["under-five", "us-daily", "england-wales", "us-fetoinfant"]
    originals = {name: load_original(name) for name in names}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(ic.datasets, "load", originals.get)
        patch.setattr(plots, "begin", lambda *tables: None)
        patch.setattr(plt, "show", lambda: plt.close("all"))
        return SimpleNamespace(**runpy.run_path(str(Path(__file__).parents[2] / PAGE)))


@finding(
    PAGE,
    """The sum fits # of national tables more closely than the product. At hidden ages it wins #
    when filling gaps, and # when extrapolating to the last three months.""",
)
@finding(
    "README.md",
    """The sum fits over 99% of 1,219 national life tables better than the product. At hidden ages
    its lead is smaller: it wins about 80% in the months after the first, and 40% in weeks 2
    to 4.""",
)
@finding(
    CLOSING,
    """The sum fits nearly every national table better than the product, and usually predicts hidden
    months better, but not hidden early weeks.""",
)
@finding(
    INDEX, "But the law that best fits other countries' tables does not predict best at every age."
)
def test_the_sum_fits_better_than_it_predicts(ch):
    assert len(ch.sums) == len(ch.products) == 1219
    assert ch.closer.mean() > 0.99
    assert ch.closer.groupby(ch.country).mean().min() > 0.9
    assert all(score.notna().all(axis=None) for score in ch.scores.values())
    assert ch.wins.tolist() == pytest.approx([0.5, 0.4, 0.8, 0.8], abs=0.03)
    for trial in "Gaps in months 2-11", "The last three months":
        ahead = ch.scores[trial].eval("Sum < Product")
        assert ahead.groupby(ch.level[::5], observed=True).mean().min() > 0.6


@finding(
    PAGE,
    """The median neonatal share of infant deaths is # above 50 deaths per 1,000, # from 20 to 50,
    and # under 10.""",
)
def test_the_neonatal_share_rises_and_then_stalls(ch):
    alive = ch.tables.pivot(index=ch.KEY, columns="age", values="at_risk")
    share = (alive[0] - alive[28]) / (alive[0] - alive[365.25])
    medians = share.groupby(ch.level, observed=True).median()
    np.testing.assert_allclose(ch.shape["Neonatal share, median"], medians)
    assert medians["Over 50"] + 0.1 < medians["20-50"]
    assert np.ptp(medians.drop("Over 50")) < 0.05


@finding(
    PAGE,
    """Above 20 per 1,000, the product's exponential rises with age in # of tables, but in # without
    the first week.""",
)
def test_the_first_week_turns_the_products_exponential(ch):
    high = ch.q0.index[ch.q0 > 0.02]
    assert (ch.b[high] < 0).mean() > 0.75
    assert (ch.later_b.reindex(high).dropna() < 0).mean() < 0.3
    late = ic.fit_hazard(ch.fifth, ch.PRODUCT, ages=(28, ch.YEAR), fixed={"c": 1}).params["b"]
    assert (late.reindex(high).dropna() < 0).mean() < 0.3
    assert ch.us_b > 0


@finding(
    PAGE,
    """With countries held out, the under-five model misses the mean age at death by # days from
    $q_0$ alone, and by # with day 28, against graduation's #. In the original data it beats
    graduation with a break at month 3, and loses with breaks at days 7 and 28.""",
)
@finding(
    CLOSING,
    """With countries held out, the under-five model of Guillot and others ties with our graduation
    given a break at day 28, loses given days 7 and 28, and wins given month 3.""",
)
def test_the_model_against_graduation(ch):
    assert ch.errors.notna().all(axis=None)
    for inputs, (least, most) in {
        "q0, day 28": (0.35, 0.65),
        "q0, days 7 and 28": (0, 0.25),
        "q0, month 3": (0.9, 1),
    }.items():
        squares = ch.by_country[inputs]
        assert least <= (squares["Model"] < squares["Graduation"]).mean() <= most
    for score in ch.rmse["All"], ch.errors.abs().mean():
        ratio = score.xs("Model", level=1) / score.xs("Graduation", level=1)
        assert ratio["q0, day 28"] == pytest.approx(1, abs=0.05)
        assert ratio["q0, days 7 and 28"] > 1.1 and ratio["q0, month 3"] < 0.7
        assert score["q0", "Model"] > 2 * score["q0, day 28", "Model"]
    rule_is_closer = ch.rmse.loc["q0"].idxmin() == "Andreev-Kingkade"
    assert rule_is_closer.tolist() == [False, True, True, True, False]


@finding(
    PAGE,
    """England and Wales have a birth hump too. The plainest shape puts its peak at week #, against
    # in the US. Its share of deaths runs from # with the assumptions, where the US share runs
    from #.""",
)
@finding(
    "README.md",
    "England and Wales have a birth hump too, of 21% to 40% of deaths, by the assumptions made.",
)
@finding(INDEX, "England and Wales have a birth hump too.")
@finding(
    CLOSING, "England and Wales have a birth hump, whose size is far less certain than in the US."
)
def test_the_hump_in_england_and_wales(ch, sentence):
    # With no spreading at all, stillbirths and first-week deaths already rise towards term.
    dated = ch.england.set_index("week")[["stillbirths", "early"]].sum(axis=1)
    assert dated.loc[36:38].sum() > 1.4 * dated.loc[30:32].sum()
    assert ch.spans[0] in sentence
    assert np.ptp(ch.ours["Share, %"]) > 5 * np.ptp(ch.theirs["Share, %"])
    plainest = ch.hump["Peak, week"].iloc[::4]
    assert plainest.between(38, 38.5).all()
    cubic = ch.weekly["England and Wales, cubic"]
    everyone = ch.england[["stillbirths", "early", "late", "postneonatal"]].to_numpy().sum()
    before = ch.england[["births", "stillbirths"]].to_numpy().sum() - cubic["at_risk"][0]
    assert 0.97 * everyone < cubic["deaths"].sum() + before < everyone
