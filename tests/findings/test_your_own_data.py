"""Chapter 7: how well a few age groups give the mean age at death."""

import re
import warnings
from functools import cache, cached_property

import numpy as np
import pandas as pd
import pytest

import infantcore as ic

PAGE = "book/07_your_own_data.py"
COUNTRY_YEAR, STRATUM = ["country", "year"], ["cohort", "sex", "variable", "group"]
THREE, FOUR = (0, 7, 28), (0, 1, 7, 28)
MEDICAL, SOCIAL = ["apgar", "prematurity"], ["origin", "education"]


def rmse(errors):
    return float(np.sqrt(np.mean(np.square(errors))))


def nation(table):
    return table["country"].astype(str).replace({"DEUTW": "DEUTNP", "GBRTENW": "GBR_NP"})


def midpoint_mean(table, by):
    sums = table.assign(days=table["deaths"] * (table["age"] + table["width"] / 2))
    sums = sums.groupby(by, observed=True)[["days", "deaths"]].sum()
    return sums["days"] / sums["deaths"]


def q0_of(table, by):
    groups = table.groupby(by, observed=True)
    return groups["deaths"].sum() / groups["at_risk"].first()


def rule(q0, sex):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*outside the range")
        return 365.25 * ic.a0("andreev-kingkade", q0, sex=sex)


class Countries:
    """The national tables, and each method's estimates with countries held out."""

    def __init__(self, load):
        table = load("under-five")
        self.fine = table[(table["sex"] == "both") & (table["age"] < 365)].drop(columns="sex")
        self.coarse = self.merged(THREE)
        self.truth = ic.mean_age_at_death(self.fine, method="cubic")
        self.midpoint_truth = midpoint_mean(self.fine, COUNTRY_YEAR)
        self.nations = nation(self.truth.index.to_frame()).to_numpy()

    def merged(self, starts):
        return ic.life_table(self.fine, by=COUNTRY_YEAR, breaks=[*starts, 365.25])

    def held_out(self, table, function=ic.mean_age_at_death):
        learners = nation(self.fine)
        return pd.concat(
            function(rows, reference=self.fine[learners != name])
            for name, rows in table.groupby(nation(table))
        ).loc[self.truth.index]

    @cached_property
    def limits(self):
        return self.held_out(self.coarse, ic.mean_age_interval)

    def regression(self, x):
        result = pd.Series(np.nan, self.truth.index)
        for name in set(self.nations):
            out = self.nations == name
            result[out] = x[out] @ np.linalg.lstsq(x[~out], self.truth[~out])[0]
        return result

    @cached_property
    def estimates(self):
        deaths = self.coarse.pivot_table("deaths", COUNTRY_YEAR, "age", observed=True)
        shares = deaths.div(deaths.sum(axis=1), axis=0).loc[self.truth.index].to_numpy()
        q0 = q0_of(self.coarse, COUNTRY_YEAR).loc[self.truth.index]
        power = np.log(shares[:, :2].sum(axis=1)) / np.log(28 / 365.25)
        return pd.DataFrame(
            {
                "default": self.limits["estimate"],
                "regression": self.regression(np.column_stack([shares, q0])),
                "line": self.regression(np.vander(shares[:, 2], 2)),
                "cubic": ic.mean_age_at_death(self.coarse, method="cubic"),
                "power": 365.25 / (1 + 1 / power),
                "rule": rule(q0, "both"),
            }
        )

    def scores(self, truth):
        return self.estimates.sub(truth, axis=0).apply(rmse)


def strata(load, countries, starts, births=True):
    """The default's limits on the US strata, fitted without the US, beside the truth."""
    fine = load("us-daily-strata")
    table = ic.life_table(fine, by=STRATUM, breaks=[*starts, 365])
    given = table if births else table[[*STRATUM, "age", "width", "deaths"]]
    abroad = countries.fine[countries.fine["country"] != "USA"]
    result = ic.mean_age_interval(given, reference=abroad)
    truth, q0 = midpoint_mean(fine, STRATUM), q0_of(table, STRATUM)
    return result.assign(
        error=result["estimate"] - truth,
        held=truth.between(result["lower"], result["upper"]),
        rule_error=rule(q0, q0.index.get_level_values("sex").astype(str).to_numpy()) - truth,
    ).reset_index()


@pytest.fixture(scope="module")
def countries(load_original):
    return Countries(load_original)


@pytest.fixture(scope="module")
def us(load_original, countries):
    return cache(lambda starts, births=True: strata(load_original, countries, starts, births))


@pytest.mark.finding(
    PAGE,
    "An untidy file can be read without editing it. Where it is ambiguous, the error says what to "
    "supply.",
)
def test_untidy_files(tmp_path):
    path = tmp_path / "deaths.csv"
    path.write_text(
        "Säuglinge\n\nAlter;Gestorbene\nunter 7 Tage;1.716\n7 bis 27 Tage;431\n"
        "28 Tage bis 11 Monate;903\nInsgesamt;3.050\n\nQuelle: keine\n",
        encoding="latin-1",
    )
    table = ic.read_table(path)
    assert table[["age", "deaths"]].to_numpy().tolist() == [[0, 1716], [7, 431], [28, 903]]
    path.write_text("Age,Deaths\n0,310\n1-2,58\n3-5,41\n6-11,33\n")
    with pytest.raises(ic.errors.TableError, match="age_unit"):
        ic.read_table(path)
    assert ic.read_table(path, age_unit="months")["width"].sum() == pytest.approx(365)


@pytest.mark.finding(
    PAGE,
    "From $q_0$ and three age groups, split at days 7 and 28, "
    "a linear regression gives the mean age at death with a "
    "typical error of # days on held-out countries. In the original data, even a straight line in "
    "the post-neonatal share (#) beats the cubic (#), and all three beat Andreev and Kingkade's "
    "rule (#).",
)
@pytest.mark.finding(
    "book/08_closing.md",
    "From three age groups, split at days 7 and 28, "
    "a straight line in the post-neonatal share gives a nation's mean age "
    "at death more closely than the chapter's cubic or a rule based on the level of mortality, "
    "and a plain power of age does about as well. Adding the level to the line helps in most "
    "countries.",
)
@pytest.mark.parametrize("truth", ["truth", "midpoint_truth"])
def test_the_simple_rivals_win_and_the_default_is_the_best_of_them(countries, truth):
    score = countries.scores(getattr(countries, truth))
    assert len(countries.truth) == 1219
    assert score["default"] <= score["regression"] < score["line"] < score["cubic"] < score["rule"]
    assert score["default"] == pytest.approx(score["regression"], abs=0.05)
    assert abs(score["power"] - score["line"]) < (score["cubic"] - score["line"]) / 2
    errors = countries.estimates.sub(getattr(countries, truth), axis=0)
    by_country = errors.groupby("country", observed=True).agg(rmse)
    assert (by_country["default"] < by_country["line"]).mean() > 0.5


def test_the_harm_of_q0_at_low_mortality_reverses_without_japan(countries):
    errors = countries.estimates.sub(countries.truth, axis=0)
    low = q0_of(countries.coarse, COUNTRY_YEAR).loc[errors.index] < 0.005
    rest = low & (countries.nations != "JPN")
    assert errors["default"].groupby("country", observed=True).agg(rmse).idxmax() == "JPN"
    assert rmse(errors["default"][low]) > rmse(errors["line"][low])
    assert rmse(errors["default"][rest]) < rmse(errors["line"][rest])


def test_no_one_country_decides_the_ranking(countries):
    errors = countries.estimates.sub(countries.truth, axis=0)[["default", "line", "cubic", "rule"]]
    for name in set(countries.nations):
        assert errors[countries.nations != name].apply(rmse).is_monotonic_increasing


@pytest.mark.finding(
    "README.md",
    "Your own data. From the births and the deaths of the first week, month and year, a linear "
    "regression gives the mean age at infant death with an error of about 4 days (root mean "
    "square, countries held out). The usual rule's is about 12. From the same inputs, "
    "`mean_age_at_death` misses 56 US strata by 6 days.",
)
def test_the_readmes_numbers(countries, us, sentence):
    score = countries.scores(countries.truth)
    found = score["default"], score["rule"], len(us(THREE)), rmse(us(THREE)["error"])
    assert [int(number) for number in re.findall(r"\d+", sentence)] == [round(x) for x in found]


@pytest.mark.finding(
    PAGE,
    "On all the US strata the default's error is # days from three groups and $q_0$, and # from "
    "four. In the original data it is largest by gestation and Apgar score.",
)
@pytest.mark.parametrize(("starts", "births"), [(THREE, True), (THREE, False), (FOUR, True)])
def test_the_us_strata(us, starts, births):
    result = us(starts, births)
    by_kind = result.groupby("variable", observed=True)["error"].apply(rmse)
    assert len(result) == 56
    assert by_kind[MEDICAL].min() > by_kind[SOCIAL].max()
    assert 5 < rmse(result["error"]) < 7 < rmse(result["rule_error"])


def test_a_later_break_mends_the_medical_strata(us):
    result = us((0, 7, 28, 91)).query("variable in @MEDICAL")
    assert rmse(result["error"]) < 2.5
    assert result["held"].mean() >= 0.95


@pytest.mark.finding(
    PAGE,
    "With many deaths, most of the uncertainty comes from the grouping. An interval that allows "
    "for it covers # of national tables, but from three groups and $q_0$, # of the strata by "
    "gestation and Apgar score.",
)
@pytest.mark.finding(
    "book/08_closing.md",
    "When deaths are many, most of the remaining uncertainty comes from the grouping. For infants "
    "grouped by gestation or Apgar score, the errors are larger, and by gestation the intervals "
    "can be too narrow.",
)
def test_grouping_outweighs_chance_and_the_interval_is_for_nations(countries, us):
    for truth in countries.truth, countries.midpoint_truth:
        error = countries.limits["estimate"] - truth
        assert 0.95 <= (error.abs() <= 1.96 * countries.limits["grouping"]).mean() < 0.995
    for starts in THREE, FOUR:
        result = us(starts)
        # The misses actually made, not only the interval's own account of them.
        assert rmse(result["error"]) > 3 * rmse(result["chance"])
        assert rmse(result["grouping"]) > 3 * rmse(result["chance"])
    medical = us(THREE).query("variable in @MEDICAL")
    held = medical.groupby("variable", observed=True)["held"].mean()
    assert held["prematurity"] < 0.9
    assert held["apgar"] >= 0.95
    # The shortfall comes with q0: the straight line's interval holds.
    assert us(THREE, False).query("variable in @MEDICAL")["held"].mean() >= 0.95
    assert rmse(medical["error"]) > countries.scores(countries.truth)["default"]


@pytest.mark.finding(
    PAGE, "Five parameters rebuild the daily US table with # of its deaths misplaced."
)
def test_five_parameters_rebuild_the_table(load_original):
    daily = load_original("us-daily")
    fit = ic.fit_hazard(daily, "power-plus-exponential")
    rebuilt = -daily["at_risk"].iloc[0] * np.diff(fit.survival(np.append(daily["age"], 365)))
    assert len(fit.params) == 5
    assert rebuilt.sum() == pytest.approx(daily["deaths"].sum(), rel=0.005)
    assert np.abs(rebuilt - daily["deaths"]).sum() / 2 / daily["deaths"].sum() < 0.03


@pytest.mark.finding(
    PAGE,
    """Infant mortality is # times as high for non-Hispanic Black as for non-Hispanic White mothers.
    In the original data the hazards are not proportional: the ratio is highest on the first day,
    for each sex and cohort.""",
)
@pytest.mark.parametrize("breaks", [[0, 1, 7, 28, 91, 182, 365], [0, 1, 7, 28, 365]])
def test_the_gap_by_origin_is_widest_on_the_first_day(load_original, breaks):
    origins = load_original("us-daily-strata").query("variable == 'origin'")
    for _, rows in origins.groupby(["cohort", "sex"], observed=True):
        gap = ic.compare(
            *(
                ic.life_table(rows[rows["group"] == f"Non-Hispanic {name}"], breaks=breaks)
                for name in ("White", "Black")
            )
        )
        ratios = gap.by_age["ratio"]
        assert ratios.argmax() == 0
        assert gap.by_age["ratio_lower"][0] > gap.by_age["ratio_upper"][1:].max()
        assert gap.proportional_hazards.p_value < 1e-6


def firmness(load):
    """The default's error. Its interval resamples whole countries."""
    both = Countries(load)
    estimate = both.held_out(both.coarse)
    squares = ((estimate - both.truth) ** 2).groupby(both.nations).agg(["sum", "size"]).to_numpy()
    draws = np.random.default_rng(7).integers(len(squares), size=(2000, len(squares)))
    total, size = squares[draws].sum(axis=1).T
    lower, upper = np.quantile(np.sqrt(total / size), [0.025, 0.975])
    bare = both.coarse[[*COUNTRY_YEAR, "age", "width", "deaths"]]
    choices = {
        "Midpoints as truth": estimate - both.midpoint_truth,
        "Without births": both.held_out(bare) - both.truth,
        "Two age groups": both.held_out(both.merged((0, 28))) - both.truth,
        "Cubic alone": ic.mean_age_at_death(bare, method="cubic") - both.truth,
        "US strata, three groups": strata(load, both, THREE)["error"],
        "US strata, four groups": strata(load, both, FOUR)["error"],
    }
    return [
        {
            "finding": "Error of the mean age from age groups",
            "unit": "days",
            "estimate": rmse(estimate - both.truth),
            "lower": float(lower),
            "upper": float(upper),
            "choices": {label: rmse(errors) for label, errors in choices.items()},
        }
    ]
