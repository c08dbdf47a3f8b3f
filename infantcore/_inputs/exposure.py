"""Whether a table's exposure can belong to its widths and its numbers at risk.

Those who stay through an interval live its whole width, and nobody lives more of it.
"""

import numpy as np
import pandas as pd

from infantcore._inputs.arguments import Unit, as_ages, warn
from infantcore._inputs.columns import unit_of
from infantcore._types import Floats
from infantcore.errors import TableError

# In a period table, exposure comes from other cohorts than the births, so the limits are loose.
_LEEWAY = 2
# No change in the number of births explains a factor beyond this.
_BEYOND_DOUBT = 5
# A longer unit and a shorter one, by their ratio.
_UNITS = {
    365.25: ("years", "days"),
    365.25 / 7: ("years", "weeks"),
    365.25 / 12: ("months", "days"),
    24.0: ("days", "hours"),
    12.0: ("years", "months"),
    7.0: ("weeks", "days"),
}


def check_exposure(
    table: pd.DataFrame, codes: np.ndarray | None = None, unit: Unit | None = None
) -> None:
    """Refuse exposure in another unit than the ages, and warn of any other that is far off.

    ``table`` is sorted by age within the strata that ``codes`` number, by default one.
    Without ``at_risk`` there is nothing to compare.
    """
    if "at_risk" not in table or "exposure" not in table:
        return
    unit = unit or unit_of(table)
    width, exposure = (as_ages(table[name], unit, repr(name)) for name in ("width", "exposure"))
    at_risk, present = _counts(table, "at_risk", missing=np.nan), exposure / width
    if ((present <= _LEEWAY * at_risk) & (at_risk <= _LEEWAY * present)).all():
        return
    entries, leaving = _counts(table, "entries"), _counts(table, "exits")
    if "exits" not in table:
        leaving = _counts(table, "deaths") + _counts(table, "censored")
    codes = np.zeros(len(table), dtype=np.intp) if codes is None else codes
    last = np.diff(codes, append=-1) != 0
    # The next row shows the entries and the censoring that have no column.
    unlisted = np.roll(at_risk, -1) - (at_risk + entries - leaving)
    unlisted[last | np.isnan(unlisted)] = 0
    least = at_risk - leaving + np.minimum(unlisted, 0)
    most = at_risk + entries + np.maximum(unlisted, 0)
    rounding = 1e-6 * most
    # A row without exposure is one that the fits leave out.
    has_floor, has_ceiling = (least > rounding) & (present > 0), (most > 0) & (present > 0)
    low, high = has_floor & (least > _LEEWAY * present), has_ceiling & (present > _LEEWAY * most)

    def comparison(faulty: np.ndarray) -> str:
        i = faulty.argmax()
        return (
            f"Row {table.index[i]}: 'exposure' is {exposure[i]:.6g}, but in the unit of 'width' "
            f"those at risk lived between {max(least[i], 0) * width[i]:.6g} and "
            f"{most[i] * width[i]:.6g}."
        )

    # No next row shows what the last one leaves unlisted.
    sure_low = low & (~last | ("censored" in table) | ("exits" in table))
    sure_high = high & (~last | ("entries" in table))
    for off, sure, telling in ((low, sure_low, has_floor), (high, sure_high, has_ceiling)):
        # A wrong unit shows in every row of a population.
        throughout = np.bincount(codes, telling & ~off) == 0
        if (faulty := off & throughout[codes]).any():
            rows = telling & (codes == codes[faulty.argmax()])
            factors = (
                least[rows].sum() / present[rows].sum(),
                most[rows].sum() / present[rows].sum(),
            )
            factor, units = _likely(*factors)
            message = comparison(faulty) + (
                f" Multiply it by about {factor:.4g}"
                if factor > 1
                else f" Divide it by about {1 / factor:.4g}"
            )
            # Otherwise 'at_risk' may be on a scale of its own, like a life table's 100,000.
            one_cohort = (rows & ~last).any() and (abs(unlisted) <= rounding)[rows].all()
            size = max(factor, 1 / factor)
            if (units and (sure[rows].any() or size > 300)) or (
                one_cohort and size > _BEYOND_DOUBT
            ):
                raise TableError(f"{message}{units or ', or correct the numbers at risk'}.")
            warn(
                f"{message}, unless the numbers at risk are incomplete or on a scale of their own."
            )
            return
    if (faulty := sure_low | sure_high).any():
        advice = "Check its unit, and give any late 'entries' and 'censored'."
        warn(f"{comparison(faulty)} {advice}")


def _counts(table: pd.DataFrame, name: str, missing: float = 0.0) -> Floats:
    """Read a column that the caller may not need, and so may not have checked."""
    if name not in table:
        return np.zeros(len(table))
    return pd.to_numeric(table[name], errors="coerce").to_numpy(dtype=float, na_value=missing)


def _likely(smallest: float, largest: float) -> tuple[float, str]:
    """Return a factor in this range, and the mix of units that would explain it, if any."""
    middle, found = (smallest + largest) / 2, []
    for ratio, (longer, shorter) in _UNITS.items():
        for factor, used, wanted in ((ratio, longer, shorter), (1 / ratio, shorter, longer)):
            if smallest / 1.05 <= factor <= largest * 1.05 and 1 / 1.5 < factor / middle < 1.5:
                found.append((factor, f": it looks like person-{used} beside ages in {wanted}"))
    return min(found, key=lambda each: abs(each[0] - middle), default=(middle, ""))
