"""Probabilities of dying with their limits, and the values of a0 that rules derive from them."""

import numpy as np
import pandas as pd
from scipy.special import betaincinv

from infantcore._core.average_age.a0 import a0
from infantcore._core.average_age.rules import RULES
from infantcore._files import caught_warnings, headings
from infantcore._inputs import YEAR
from infantcore._inputs.arguments import tails
from infantcore._report.findings import LEVEL, Findings, Interval, RuleValue

_SEX_COLUMNS = {"sex", "gender", "sexe", "geschlecht", "sexo"}
_INITIALS = {"h": "male", "w": "female"}


def proportion(events: float, trials: float) -> Interval:
    """Return a share with Clopper and Pearson's limits, which hold however few the events."""
    low, high = tails(LEVEL)
    lower = betaincinv(events, trials - events + 1, low) if events > 0 else 0.0
    upper = betaincinv(events + 1, trials - events, high) if events < trials else 1.0
    return Interval(events / trials, float(lower), float(upper))


def life_table_deaths(table: pd.DataFrame) -> pd.Series:
    """Return the probability, at birth, of dying in each row."""
    unseen = table["probability"].isna() & (table["survival"] != 0)
    if unseen.any():
        raise ValueError(f"No child was observed at day {table['age'][unseen].iloc[0]:.4g}.")
    return (table["survival"] * table["probability"]).fillna(0)


def dying_in(table: pd.DataFrame, rows: slice) -> Interval:
    """Return the probability, at birth, of dying in these rows of a life table.

    The limits are those of a cohort just large enough to give the same deaths. With nobody
    censored, that cohort is the births.
    """
    deaths = float(table["deaths"].iloc[rows].sum())
    dying = float(life_table_deaths(table.iloc[rows]).sum())
    if deaths:
        return proportion(deaths, max(deaths / dying, deaths))
    return proportion(0, float((table["exposure"] / table["width"]).iloc[rows].min()))


def add_rules(found: Findings) -> None:
    """Add each rule's a0 at the population's infant mortality."""
    if "infant" not in found.mortality:
        found.left_out["a0 rules"] = "They need infant mortality."
        return
    sex, doubt = _sex(found.labels)
    if doubt:
        found.notes.append(doubt)
    for name, rule in RULES.items():
        if rule.ratio_range is not None:
            found.left_out[f"{name} rule"] = "It needs under-five mortality too."
            continue
        with found.attempt(f"{name} rule"):
            with caught_warnings() as notes:
                years = a0(name, q0=found.mortality["infant"].estimate, sex=sex)
            if not np.isfinite(years):
                raise ValueError("Infant mortality is too high for it.")
            found.rules[name] = RuleValue(YEAR * years, notes)


def _sex(labels: dict[str, object]) -> tuple[str, str | None]:
    """Return the sex that the rules use, and a sentence if the labels do not settle it."""
    for column, value in labels.items():
        heading, word = headings.folded(column), headings.folded(str(value))
        sex = _INITIALS.get(word, headings.canonical(word))
        if sex in ("female", "male") and len(word) > 1:
            return sex, None
        if heading in _SEX_COLUMNS:
            # "M" is a boy in English and a girl (mujer) in Spanish.
            if sex in ("female", "male", "total") and (heading, word) != ("sexo", "m"):
                return "both" if sex == "total" else sex, None
            return "both", (
                f"The a0 rules are for both sexes, as {column} '{value}' is not clearly one. "
                "Write 'female' or 'male'."
            )
    return "both", "The a0 rules are for both sexes together."
