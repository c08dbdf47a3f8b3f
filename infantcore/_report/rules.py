"""The values of a0 that rules derive from mortality, and the first row of a full life table."""

from functools import partial

import numpy as np

from infantcore._core.average_age.a0 import a0, range_notes
from infantcore._core.average_age.rules import RULES
from infantcore._files import caught_warnings
from infantcore._inputs import YEAR
from infantcore._report.findings import Findings, RuleValue, together
from infantcore._report.labels import sex_of

_FALLBACK = "andreev-kingkade"


def add_rules(populations: list[Findings]) -> None:
    """Add each rule's a0 at the population's infant mortality."""
    sexes = {}
    for found in populations:
        if "q0" in found.mortality:
            sexes[found], doubt = sex_of(found.labels)
            found.notes += [doubt] if doubt else []
        else:
            found.left_out.setdefault("a0 rules", "They need infant mortality.")
    for name, rule in RULES.items():
        members = [found for found in sexes if found.q5 or rule.ratio_range is None]
        for found in sexes.keys() - members:
            found.left_out[f"{name} rule"] = "It needs the deaths at ages one to four too."
        together(f"{name} rule", partial(_apply, name, sexes), members)


def _apply(name: str, sexes: dict[Findings, str], members: list[Findings]) -> None:
    q0 = np.array([found.mortality["q0"].estimate for found in members])
    q5 = np.array([found.q5 or np.nan for found in members])
    sex = np.array([sexes[found] for found in members])
    with caught_warnings():  # each population gets its own note instead
        years = a0(name, q0=q0, sex=sex, q5=q5)
    if not np.isfinite(years).all():
        raise ValueError("Infant mortality is too high for it.")
    for i, found in enumerate(members):
        own = slice(i, i + 1)
        notes = list(range_notes(name, q0[own], sex[own], np.minimum(q0[own] / q5[own], 1)))
        found.rules[name] = RuleValue(float(YEAR * years[i]), notes)


def add_first_row(found: Findings) -> None:
    """From q0 and a0, L0 = 1 - (1 - a0) q0 and m0 = q0 / L0."""
    if "q0" not in found.mortality or not (found.a0_days or _FALLBACK in found.rules):
        return
    if not found.a0_days:
        found.notes.append("The life table's first row takes a0 from Andreev and Kingkade's rule.")
    days = found.a0_days.estimate if found.a0_days else found.rules[_FALLBACK].days
    q0, years = found.mortality["q0"].estimate, days / YEAR
    lived = 1 - (1 - years) * q0
    found.first_row = {"m0": q0 / lived, "q0": q0, "a0": years, "L0": lived}
