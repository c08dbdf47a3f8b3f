"""The birth hump: feto-infant death rates with the fitted curve and its two parts."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullLocator

from infantcore import BirthHumpFit
from infantcore._inputs import check_exposure
from infantcore._inputs.arguments import as_ages
from infantcore.plots._rates import label_line
from infantcore.plots._theme import GREY, INK, axes_for

_FIRST_WEEK = 24
_PER = 100_000


def birth_hump(
    fit: BirthHumpFit, ax: Axes | None = None, *, parts: bool = True, color: str | None = None
) -> Axes:
    """Draw a fit over its death rates per 100,000 person-weeks, by week of gestation.

    The rates are on a log axis, so intervals without deaths are left out. If the table has no
    ``exposure``, each rate is the constant hazard that gives the interval's share of deaths.

    Parameters
    ----------
    fit
        The result of `infantcore.fit_birth_hump`.
    ax
        Where to draw; a new figure by default. The whole hazard is the last line added to it.
    parts
        Also draw and label the baseline and the hump, if the fit has one.
    color
        One colour for the circles and the curve, to tell several fits apart.
    """
    if not isinstance(fit, BirthHumpFit):
        raise ValueError("Give one result of fit_birth_hump, or one cause of fit_cause_humps.")
    table = fit.table
    check_exposure(table, unit="weeks")
    ax = axes_for(ax, [table])
    rows = table[table["deaths"] > 0]
    if "exposure" in rows:
        rate = rows["deaths"] / as_ages(rows["exposure"], "weeks", "'exposure'")
    else:
        rows = rows[rows["deaths"] < rows["at_risk"]]
        rate = -np.log1p(-rows["deaths"] / rows["at_risk"]) / rows["width"]
    middle = _FIRST_WEEK + rows["age"] + rows["width"] / 2
    ax.scatter(middle, _PER * rate, s=12, fc="none", ec=color or GREY, linewidths=0.7)

    ages = np.linspace(table["age"].min(), (table["age"] + table["width"]).max(), 425)
    curves, weeks = _PER * fit.curves(ages), _FIRST_WEEK + ages
    lowest = 0.7 * min(_PER * rate.min(), curves["hazard"].min())
    if parts and fit.hump:
        peak = _FIRST_WEEK + fit.params["c"]
        # On top, or the whole hazard would hide it everywhere but under the hump.
        (line,) = ax.plot(weeks, curves["baseline"], color="C0", linestyle="--", zorder=3)
        label_line(line, "Baseline", peak + 13, (-5, -5))
        # The bell's tails would stretch a log axis without end.
        shown = (curves["hump"] >= lowest).to_numpy()
        if shown.any():
            (line,) = ax.plot(weeks[shown], curves["hump"][shown], color="C1")
            label_line(line, "Hump", weeks[shown][0], (-5, 8))
    ax.plot(weeks, curves["hazard"], color=color or INK)

    ax.set(xlabel="Week of gestation", ylabel="Deaths per 100,000 person-weeks", yscale="log")
    ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    ax.yaxis.set_major_formatter("{x:g}")
    ax.yaxis.set_minor_locator(NullLocator())
    return ax
