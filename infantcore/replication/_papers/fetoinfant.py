"""Schöley's study of the birth hump: the combined rates of Table 2, and Tables 3 to 8."""

import pandas as pd

from infantcore import BirthHumpFit, decompose_hump_difference, fit_birth_hump
from infantcore.replication._paper import Paper, slug

WHITE, BLACK, HISPANIC = "Non-Hispanic White", "Non-Hispanic Black", "Hispanic"
FITS = {
    "table3": ["male", "female"],
    "table4": ["1989", "1999", "2009"],
    "table5": [BLACK, HISPANIC, WHITE],
}
COMPARISONS = {
    "table6": [("female", "male")],
    "table7": [("1989", "1999"), ("1999", "2009")],
    "table8": [(WHITE, BLACK), (WHITE, HISPANIC), (BLACK, HISPANIC)],
}
WEEKS = [25, 33, 39, 45, 72]


def compute(cohorts: pd.DataFrame) -> dict[str, float]:
    # A whole cohort goes by its year, and a group by its label.
    names = cohorts["group"].astype(str).mask(lambda g: g == "all", cohorts["cohort"].astype(str))
    fits = {name: fit_birth_hump(cohorts[names == name]) for row in FITS.values() for name in row}
    pooled = cohorts[names == "2009"].set_index("age")
    rates = 1e5 * pooled["deaths"] / pooled["exposure"]
    values = {f"table2/rate_per_100000/week-{week}": rates[week - 24] for week in WEEKS}
    for section, groups in FITS.items():
        for group in groups:
            values |= _keyed(section, _estimates(fits[group]), group)
    for section, pairs in COMPARISONS.items():
        for before, after in pairs:
            parts = _differences(fits[before], fits[after])
            values |= _keyed(section, parts, f"{before} to {after}")
    return values


def _keyed(section: str, values: dict[str, float], group: str) -> dict[str, float]:
    return {f"{section}/{quantity}/{slug(group)}": value for quantity, value in values.items()}


def _estimates(fit: BirthHumpFit) -> dict[str, float]:
    year = fit.curves([52]).iloc[0]
    return {
        **{str(name): value for name, value in fit.params.items()},
        "deaths_per_100000": 1e5 * year["incidence"],
        "one_in": 1 / year["incidence"],
        "hump_share_pct": 100 * year["hump_share"],
    }


def _differences(before: BirthHumpFit, after: BirthHumpFit) -> dict[str, float]:
    # The seed moves only the limits, which are not scored.
    parts = decompose_hump_difference(before, after, n=20, seed=0)["estimate"]
    return {
        "difference_per_100000": 1e5 * parts["difference"],
        "level": 1e5 * parts["level"],
        "ontogenescence": 1e5 * parts["ontogenescence"],
        "hump": 1e5 * parts["transition"],
        "difference_pct": 100 * parts["relative"],
    }


_ONE_WEEK_MORE = (
    "The thesis gives the risk of death as that over 52 weeks, which is what we compute. Its "
    "values match the risk over all 53 weeks of the table, which adds 1 or 2 deaths per 100,000."
)
_53_WEEKS = "Risk over 53 weeks, where the text says 52 (ours keeps to 52)"

PAPER = Paper(
    name="fetoinfant",
    title="The birth hump",
    reference=(
        "The gestational age pattern of feto-infant mortality, chapter IV of The dynamics of "
        "ontogenescence (2020), by J. Schöley."
    ),
    method=(
        "We fit the thesis's five-parameter model by its interval-censored likelihood, and score "
        "our point estimates, which depend on no random draw of ours. The published life tables "
        "are a later run of the author's code, which places each event at random within its "
        "week. They differ a little from those behind the thesis, so the last digits differ too. "
        "The thesis's African-American group is called Non-Hispanic Black in the data."
    ),
    datasets=("us-fetoinfant",),
    compute=compute,
    quantities={
        "table2/*": "Feto-infant deaths per 100,000 person-weeks",
        "*/a1/*": "Baseline hazard at week 24, a1",
        "*/b/*": "Weekly rate of decline, b",
        "*/a2/*": "Height of the hump, a2",
        "*/c/*": "Peak of the hump in weeks since week 24, c",
        "*/sigma/*": "Spread of the hump in weeks, sigma",
        "*/deaths_per_100000/*": "Deaths within 52 weeks, per 100,000",
        "*/one_in/*": "Fetuses at week 24 for each death within 52 weeks",
        "*/hump_share_pct/*": "The hump's share of deaths, %",
        "*/difference_per_100000/*": "Difference in deaths, per 100,000",
        "*/level/*": "Part due to the level, per 100,000",
        "*/ontogenescence/*": "Part due to the rate of decline, per 100,000",
        "*/hump/*": "Part due to the hump, per 100,000",
        "*/difference_pct/*": "Difference in deaths, %",
    },
    notes={
        "*/deaths_per_100000/*": _ONE_WEEK_MORE,
        "*/one_in/*": _ONE_WEEK_MORE,
        "table2/*": (
            "Which week an infant's death falls in depends on the author's random draws, and the "
            "published tables come from other draws than the thesis. So we allow one death per "
            "100,000 person-weeks, and score only the table's combined rates."
        ),
        "table8/difference_pct/non-hispanic-white-to-hispanic": (
            "Our copy gives the difference between White and Hispanic mothers as 0.04%. The "
            "thesis's own 3.3 deaths in 695 make 0.47%, so a zero may have slipped in, perhaps "
            "in our copy alone."
        ),
    },
    settings={
        "*/deaths_per_100000/*": _53_WEEKS,
        # The other groups' odds are printed too coarsely to tell 52 weeks from 53.
        "*/one_in/1989": _53_WEEKS,
        "*/one_in/non-hispanic-black": _53_WEEKS,
    },
)
