"""Chapter 9's findings. The chapter runs once, and its results are tried in other ways."""

import runpy
from pathlib import Path
from types import SimpleNamespace

import matplotlib.pyplot as plt
import numpy as np
import pytest
from scipy.optimize import least_squares
from scipy.special import kl_div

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
    """The sum fits # of national tables more closely than the product, but also # of tables drawn
    from the product itself.""",
)
def test_a_closer_fit_says_little(ch):
    assert len(ch.sums) == len(ch.products) == 1219
    assert ch.closer.mean() > 0.99
    assert ch.closer.groupby(ch.country).mean().min() > 0.9
    assert (ch.gain > 0).mean() > 0.9
    assert (ch.products.deviance - ch.sums.deviance).median() > 5 * ch.gain.median()


def test_the_product_is_not_on_a_lower_peak(ch):
    nodes, weights = np.polynomial.legendre.leggauss(24)

    def residuals(point, deaths, exposure):
        c, p, b = np.exp(point[0]), point[1], point[2] / 1000
        ends = np.log(ch.edges + c)
        y = ends[:-1, None] + np.diff(ends)[:, None] * (nodes + 1) / 2
        areas = np.exp((1 - p) * y - b * np.exp(y)) @ weights * np.diff(ends)
        expected = areas / np.diff(ch.edges) * exposure
        expected *= deaths.sum() / expected.sum()
        return np.sign(deaths - expected) * np.sqrt(np.abs(2 * kl_div(deaths, expected)))

    for key in ch.q0.index[::120]:
        rows = ch.deaths.loc[key].to_numpy(), ch.exposure.loc[key].to_numpy()
        for start in [-12, 0.7, 0], [-3, 1, 0], [1, 1.5, 0]:
            fit = least_squares(residuals, start, bounds=([-25, 0, -50], [6, 5, 50]), args=rows)
            assert 2 * fit.cost > max(ch.sums.deviance[key], ch.products.deviance[key] - 0.5)


@finding(
    PAGE,
    """At hidden ages the sum beats the product in # of tables when filling gaps, and in # when
    extrapolating to the last three months. It beats a straight line in only # and #.""",
)
@finding(
    "README.md",
    """In national life tables the sum predicts hidden months better than the product 80% of the
    time, but not the second week, and no better than a straight line.""",
)
@finding(
    CLOSING,
    """In national tables the sum usually predicts hidden months better than the product, but not
    the second week, and a straight line does at least as well.""",
)
@finding(
    INDEX,
    """But the law that best fits other countries' tables predicts a missing age no better than a
    straight line.""",
)
def test_the_sum_predicts_no_better_than_a_line(ch, sentence):
    assert all(score.notna().all(axis=None) for score in ch.scores.values())
    wins = ch.held["Sum beats product, %"]
    assert wins["Gap in week 2"] < 40 and 45 < wins["All the gaps"] < 55
    for trial in "Gaps in months 2-11", "The last three months":
        assert f"product {wins[trial].round(-1):.0f}% of" in sentence
        ahead = ch.scores[trial].eval("Sum < Product")
        assert ahead.groupby(ch.level[::5], observed=True).mean().min() > 0.6
    assert (ch.held["Line"] < ch.held["Sum"]).all()
    assert (ch.held["Sum beats line, %"] < 52).all()
    # The tie in the last three months holds for a line through the 4 to 7 months before them.
    for first in range(5, 9):
        slope, intercept = np.polyfit(ch.x[first:12], ch.y[:, first:12].T, 1)
        line = ch.line_deviance(intercept[:, None] + slope[:, None] * ch.x, ch.edges[12:15])
        assert ch.last["Sum"].lt(line.sum(axis=1)).mean() == pytest.approx(0.5, abs=0.06)


def test_hidden_ages_favour_the_product_where_it_is_true(ch):
    seen, hidden = (ch.made_up[ch.made_up["age"].lt(ch.edges[12]) == side] for side in (1, 0))
    deaths, exposure = (hidden[name].to_numpy().reshape(-1, 3) for name in ("deaths", "exposure"))

    def miss(law):
        hazards = np.diff(ic.fit_hazard(seen, law).cumulative_hazard(ch.edges[12:]))
        return kl_div(deaths, hazards / np.diff(ch.edges[12:]) * exposure).sum(axis=1)

    assert (miss(ch.SUM) < miss(ch.PRODUCT)).mean() < 0.5


@finding(
    PAGE,
    """The median neonatal share of infant deaths is # above 50 deaths per 1,000, # from 20 to 50,
    and # under 10. In the original data it peaks near 20 and dips near 10.""",
)
def test_the_neonatal_share_rises_and_dips(ch):
    alive = ch.tables.pivot(index=ch.KEY, columns="age", values="at_risk")
    share = (alive[0] - alive[28]) / (alive[0] - alive[365.25])
    medians = share.groupby(ch.level, observed=True).median()
    np.testing.assert_allclose(ch.shape["Neonatal share, median"], medians)
    assert medians["Over 50"] + 0.1 < medians["20-50"]
    assert np.ptp(medians.drop("Over 50")) < 0.05
    for ratio in 1.2, 1.35:
        near = {
            centre: share.where((1000 * ch.q0).between(centre / ratio, centre * ratio))
            for centre in (3, 5, 10, 20, 40, 80)
        }
        curve = {centre: each.median() for centre, each in near.items()}
        assert max(curve, key=curve.get) == 20
        assert curve[10] < min(curve[20], curve[5], curve[3]) - 0.02
        change = near[10].groupby(ch.country).median() - near[20].groupby(ch.country).median()
        assert 0.7 < (change.dropna() < 0).mean() < 1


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
    assert (ch.b[high]["USA"] < 0).all()


@finding(
    PAGE,
    """With countries held out, the under-five model misses the mean age at death by # days from
    $q_0$ alone, and by # with day 28, against graduation's #. It beats graduation with a break at
    month 3, where a straight line does nearly as well. Adding day 7 to day 28 makes it worse.""",
)
@finding(
    CLOSING,
    """With countries held out, the under-five model of Guillot and others ties with our graduation
    given a break at day 28, and wins given month 3, where a straight line does nearly as well.""",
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
        assert 1 < score["q0, month 3", "Straight line"] / score["q0, month 3", "Model"] < 1.2
        assert score["q0, days 7 and 28", "Model"] > 1.1 * score["q0, day 28", "Model"]
        assert score["q0, q5", "Alexander-Root"] < score["q0", "Model"] < score["q0, q5", "Model"]
        assert score["q0", "Model"] > 2 * score["q0, day 28", "Model"]
    rule_is_closer = ch.rmse.loc["q0"].idxmin() == "Andreev-Kingkade"
    assert rule_is_closer.tolist() == [False, True, True, True, False]
    by_default = ic.mean_age_at_death(ch.coarse["q0, month 3"])
    np.testing.assert_allclose(ch.estimates["q0, month 3", "Graduation"], by_default)


@finding(
    PAGE,
    """England and Wales have a birth hump too. The plainest shape puts its peak at week #, against
    # in the US. Its share of deaths runs from # with the assumptions, where the US share runs
    from #. Fitted from week 28, the two ranges are # and #.""",
)
@finding(
    "README.md",
    """England and Wales have a birth hump too: 21% to 40% of deaths by the shape assumed, and more
    if the fit starts later.""",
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
    later = ch.hump["The same, from week 28"]
    assert (later[:8] > ch.ours["Share, %"]).all() and np.ptp(later[8:]) < 2
    assert ch.from_28[later.idxmax()].params["sigma"] == pytest.approx(6)
    gains = ch.hump["Deviance"].xs("gompertz", level=1) / ch.hump["Deviance"].xs("bent", level=1)
    assert gains[:4].min() > 2 and gains[4:].max() < 1.2
    plainest = ch.hump["Peak, week"].iloc[::4]
    assert plainest.between(38, 38.5).all()
    cubic = ch.weekly["England and Wales, cubic"]
    everyone = ch.england[["stillbirths", "early", "late", "postneonatal"]].to_numpy().sum()
    before = ch.england[["births", "stillbirths"]].to_numpy().sum() - cubic["at_risk"][0]
    assert 0.97 * everyone < cubic["deaths"].sum() + before < everyone
