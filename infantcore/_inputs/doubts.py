"""Warnings for input that could be meant as it stands, but seldom is."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from infantcore._inputs.arguments import warn
from infantcore._inputs.intervals import ends_first_year
from infantcore._inputs.strata import find_strata, stratum_codes

_YEAR_IN = {"years": 1, "months": 12, "weeks": 52}
_LIKE = {
    "censored": r"(n_?)?(censor(ed|ings?)|withdraw(n|als)|lost(.to.follow.?up)?|emigra(nts|tions))",
    "entries": r"(n_?)?((late.)?entr(ies|ants)|immigra(nts|tions))",
}
_TOTAL = r"totals?|all|both|(all|both)[ _]\w+"
# A cumulative hazard from day 28 to the first birthday that hardly any population has had.
_MOST_POSTNEONATAL = 0.35


def doubt_days(oldest: float) -> None:
    """Warn if ages that are read as days end where the first year does in another unit."""
    for unit, year in _YEAR_IN.items():
        if 0.9 * year <= oldest <= 1.02 * year:
            warn(f"The ages end at {oldest:.4g} and are read as days. If in {unit}, convert them.")


def doubt_names(table: pd.DataFrame) -> None:
    """Warn of censoring or entries under another name, if no other column allows for them."""
    if "at_risk" in table or "exposure" in table:
        return
    for wanted, pattern in _LIKE.items():
        for name in table:
            like = wanted not in table and re.fullmatch(pattern, str(name).strip().lower())
            if like and table[name].dtype.kind in "iuf":
                warn(f"{name!r} is not counted. Rename it {wanted!r} to allow for it, or drop it.")


def doubt_rates(table: pd.DataFrame) -> None:
    """Warn of person-years beside days, where no numbers at risk can show them."""
    if "at_risk" in table or "deaths" not in table:
        return
    if not ends_first_year((table["age"] + table["width"]).max()):
        return
    late = table[(table["age"] >= 28) & (table["exposure"] > 0)]
    sums = late[["deaths", "exposure"]].groupby([late["age"], late["width"]]).sum()
    widths = sums.index.get_level_values("width").to_numpy()
    hazard = (sums["deaths"] / sums["exposure"]).to_numpy() @ widths
    # Few deaths can give such rates by chance.
    if hazard > _MOST_POSTNEONATAL and sums["deaths"].sum() >= 20:
        warn(
            f"At these rates {-np.expm1(-hazard):.0%} of children die between day 28 and one "
            "year. If 'exposure' is in person-years, multiply it by 365.25 for person-days."
        )


def doubt_pooling(table: pd.DataFrame, kept: Sequence[str]) -> None:
    """Warn if pooling a checked table to the strata ``kept`` would count children twice."""
    strata = find_strata(table)[0]
    for name in strata:
        if name in kept or len(labels := table[name].unique()) < 2:
            continue
        if totals := [x for x in labels if re.fullmatch(_TOTAL, str(x).strip().lower())]:
            warn(f"{name!r} is pooled with its {totals[0]!r}. If that is a total, drop its rows.")
        elif shared := [each for each in ("exposure", "at_risk") if each in table]:
            rest = stratum_codes(table, [other for other in strata if other != name])
            cells = table[["deaths", shared[0]]].groupby([rest, table["age"].to_numpy()])
            deaths, sizes = cells.nunique().to_numpy().T
            # Round numbers may agree by design, but not at each of several ages.
            if (sizes == 1).all() and (deaths > 1).any() and table[shared[0]].nunique() > 2:
                warn(
                    f"{shared[0]!r} is the same for each {name!r}, and is added up. If those "
                    "divide the deaths of one population, as causes do, add up the deaths alone."
                )
