"""Signs that a population's data are thin, incomplete or wrongly scaled.

The thresholds are this package's own, and loose: each warning asks for a check and proves nothing.
"""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from infantcore._core.comparison.cohort import RADIXES
from infantcore._core.comparison.limits import exact
from infantcore._report.findings import Findings
from infantcore._types import Floats
from infantcore.errors import NotIdentifiedError

_FEW_DEATHS = 20
_PLAUSIBLE_Q0 = (0.001, 0.4)
_LINEARITY_LEVEL = 0.01


def doubts(found: Findings) -> Iterator[str]:
    """Yield a sentence for each, judging the deaths on the scale of the sample."""
    table = found.sample
    deaths = found.deaths if table is None else table["deaths"].to_numpy().sum()
    if deaths == 0:
        yield "There are no deaths. Check that zero does not stand for 'unknown'."
    elif deaths is not None and deaths < _FEW_DEATHS:
        yield f"With fewer than {_FEW_DEATHS} deaths, every estimate is unstable."
    if found.births in RADIXES:
        yield (
            f"There are exactly {found.births:,.0f} births. If the counts were scaled to that "
            "number, the limits mean nothing."
        )
    if (q0 := found.mortality.get("q0")) and deaths:
        if q0.upper < _PLAUSIBLE_Q0[0]:
            yield "Infant mortality is under 1 per 1,000. Check the births, and for missing deaths."
        if q0.lower > _PLAUSIBLE_Q0[1]:
            yield "Infant mortality is over 400 per 1,000. Check that the births are complete."
    if table is not None:
        yield from _early_deaths(*(table[name].to_numpy() for name in ("age", "width", "deaths")))
    yield from _split(found)


def _early_deaths(age: Floats, width: Floats, deaths: Floats) -> Iterator[str]:
    by_then = dict(zip(np.round(age + width, 4).tolist(), deaths.cumsum().tolist(), strict=True))
    week, month = by_then.get(7), by_then.get(28)
    if age[0] == 0 and month and week is not None and exact(week, month).upper < 0.5:
        yield (
            f"Only {week / month:.0%} of neonatal deaths fall in the first week, where most "
            "usually do. Early deaths may be missing, or counted as stillbirths."
        )


def _split(found: Findings) -> Iterator[str]:
    if found.biometric is None:
        return
    if found.parts["endogenous"].estimate < 0:
        yield (
            "The endogenous part is negative: early deaths are missing, or the log-cube law does "
            "not suit this population."
        )
    with suppress(NotIdentifiedError):  # the fit's own notes say when it cannot be tested
        if found.biometric.linearity_test().p_value < _LINEARITY_LEVEL:
            yield (
                f"Post-neonatal deaths depart from the log-cube line (p < {_LINEARITY_LEVEL}), so "
                "the endogenous and exogenous parts are less sure than their limits suggest."
            )
