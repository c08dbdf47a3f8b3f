"""Alexander and Root on the average age of infant death: Tables 3, 4 and 8 to 10."""

import pandas as pd

from infantcore import fit_a0_model
from infantcore.replication._paper import Paper, slug

AGES = {
    "infant": "deaths",
    "first week": "first_week",
    "neonatal": "neonatal",
    "post-neonatal": "postneonatal",
}
SEXES = {"f": ["female"], "m": ["male"], "b": ["female", "male"]}
FIRST_YEAR = 2008


def compute(
    counts: pd.DataFrame, deaths: pd.DataFrame, proxy: pd.DataFrame, hmd: pd.DataFrame
) -> dict[str, float]:
    sample = hmd[hmd["in_paper"]]
    ratio = proxy["imr"] / proxy["u5mr"]
    return {
        **_mean_ages(deaths),
        **_coefficients(sample),
        **_rates(counts[counts["year"] >= FIRST_YEAR]),
        "text/ratio_preterm_correlation": ratio.corr(proxy["preterm_share"]),
        "text/hmd_observations": len(sample),
    }


def _key(quantity: str, race: object, *labels: object) -> str:
    return f"{quantity}/{slug(str(race).removeprefix('Non-Hispanic '), *labels)}"


def _mean_ages(deaths: pd.DataFrame) -> dict[str, float]:
    values = {}
    for race, own in deaths.groupby("race", observed=True):
        means = own.groupby("gestation", observed=True)["age"].mean().to_dict()
        for gestation, mean in {"all": own["age"].mean(), **means}.items():
            values[_key("table3/mean_age_days", race, gestation)] = mean
    return values


def _coefficients(sample: pd.DataFrame) -> dict[str, float]:
    values = {}
    for model in ("piecewise", "ratio"):
        for code, sexes in SEXES.items():
            mode = fit_a0_model(sample[sample["sex"].isin(sexes)], model, seed=1).mode
            for name, value in mode.drop("sigma").items():
                values[f"table4/{name}/{model}/{code}"] = value
    return values


def _rates(counts: pd.DataFrame) -> dict[str, float]:
    values = {}
    for (race, year), own in counts.groupby(["race", "year"], observed=True):
        everyone = own["births"].sum()
        for age, column in AGES.items():
            values[_key("table8/mortality", race, age, year)] = own[column].sum() / everyone
        for gestation, births, deaths in own[["gestation", "births", "deaths"]].to_numpy():
            values[_key("table9/births_per_1000", race, gestation, year)] = births / everyone
            values[_key("table10/mortality", race, gestation, year)] = deaths / births
    return {key: 1000 * rate for key, rate in values.items()}


PAPER = Paper(
    name="a0",
    title="The average age of infant death",
    reference=(
        "Competing effects on the average age of infant death (2022), by M. Alexander and L. Root."
    ),
    method=(
        "For Table 4 we score the posterior mode under the priors of the authors' script, which "
        "depends on no random draw. We fit the paper's whole sample, whereas it fitted a random "
        "part, so the estimates differ within its intervals. "
        "Table 4's rows for Andreev and Kingkade's data "
        "are not scored, because the paper does not list that subset. Nor are Tables 5 and 6, "
        "which rest on the random split, or Table 7, which needs years that are not published. "
        "The rates in Tables 1 and 2 are those for 2012 in Tables 8 to 10."
    ),
    datasets=("us-race-gestation", "us-2012-deaths", "us-proxy", "hmd-a0"),
    compute=compute,
    quantities={
        "table3/*": "Mean age at death in 2012, days",
        "table4/alpha/*": "Intercept, alpha",
        "table4/beta1/*": "Slope on infant mortality, beta1",
        "table4/beta2/piecewise/*": "Change of slope at the cut point, beta2",
        "table4/beta2/ratio/*": "Slope on the ratio of infant to under-five mortality, beta2",
        "table4/theta/*": "Cut point, theta",
        "table8/*": "Deaths per 1,000 births, by age",
        "table9/*": "Births per 1,000, by gestation",
        "table10/*": "Infant deaths per 1,000 births, by gestation",
        "text/ratio_preterm_correlation": "Correlation of the mortality ratio with preterm births",
        "text/hmd_observations": "Observations from the Human Mortality Database",
    },
    notes={
        "table3/*": (
            "The printed means arise when completed days are averaged with nothing added for the "
            "day of death, so they are up to half a day too low."
        ),
        "table4/*/piecewise/*": (
            "We apply the last term of equation 2 only above the cut point, as the text describes."
        ),
        "text/hmd_observations": (
            "Table 11's cohorts, with the text's cut-offs and the Netherlands from 1950, give one "
            "row fewer for each sex than the paper reports. We could not identify the two rows, "
            "and allow for them."
        ),
    },
    settings={"table3/*": "Ages in completed days, with nothing added for the day of death"},
    counts=("text/hmd_observations",),
)
