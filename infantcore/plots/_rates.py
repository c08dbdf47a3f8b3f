"""Death rates against age, and labels for the lines drawn through them."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import NullLocator, PercentFormatter

from infantcore._inputs import WEEKS_SINCE_24, checked, is_in_weeks, require_one_population
from infantcore._inputs.arguments import as_numbers
from infantcore.errors import TableError
from infantcore.plots._theme import GREY, INK, SMALL, axes_for

AGE_LABEL = "Age (days)"
RATE_LABEL = "Deaths per person-day"
_LOG_AGE_TICKS = {
    1 / 1440: "1\nminute",
    1 / 24: "1\nhour",
    1: "1\nday",
    30: "30\ndays",
    365: "1\nyear",
}


def rates(
    table: pd.DataFrame,
    ax: Axes | None = None,
    *,
    at: str = "start",
    log_age: bool = False,
    color: str = GREY,
    largest: float | None = None,
) -> Axes:
    """Draw one population's death rates as open circles on a log axis.

    Intervals without deaths have no place on that axis and are left out.

    Parameters
    ----------
    table
        A life table with ages in days.
    ax
        Where to draw; a new figure by default.
    at
        Put each circle at the ``"start"`` of its interval, or in the middle of the ``"interval"``.
    log_age
        Use a log axis for age too. It has no age zero, so it needs ``at="interval"``.
    color
        The colour of the circles.
    largest
        If given, areas are proportional to deaths, and this is the largest, in square points.
    """
    if at not in ("start", "interval"):
        raise ValueError(f"at must be 'start' or 'interval', not {at!r}.")
    if log_age and at == "start":
        raise ValueError("A log axis has no age zero. Use at='interval' with log_age.")
    rows = _one_population(table)
    rows = rows[rows["deaths"] > 0]
    ax = axes_for(ax, [table])
    ax.scatter(
        rows["age"] + (rows["width"] / 2 if at == "interval" else 0),
        rows["deaths"] / rows["exposure"],
        s=14 if largest is None else largest * rows["deaths"] / rows["deaths"].max(),
        facecolors="none",
        edgecolors=color,
        linewidths=0.7,
    )
    ax.set(xlabel=AGE_LABEL, ylabel=RATE_LABEL, yscale="log")
    ax.yaxis.set_minor_locator(NullLocator())
    if log_age:
        ax.set(xscale="log", xlabel="Age (log scale)")
        low, high = ax.get_xlim()
        ticks = {age: name for age, name in _LOG_AGE_TICKS.items() if low <= age <= high}
        ax.set_xticks(list(ticks), list(ticks.values()))
        ax.xaxis.set_minor_locator(NullLocator())
    return ax


def trajectory(table: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """Draw the first year's death rates, with a second axis relative to birth and survival inset.

    The areas of the circles are proportional to deaths. ``table`` is one population's life table
    from birth, with ages in days.
    """
    rows = _one_population(table)
    rate = (rows["deaths"] / rows["exposure"]).to_numpy()
    if not rate[0] > 0:
        raise TableError("The first interval has no deaths to compare with. Widen it.")
    ax = rates(rows, ax, color="C0", largest=900)
    ax.margins(x=0.08, y=0.1)
    first_day = rows.loc[rows["age"] + rows["width"] < 1.001, ["age", "width", "deaths"]]
    for row, height in zip(first_day.itertuples(), rate, strict=False):
        ax.annotate(
            f"{_hours(row.age, row.width)}\n{row.deaths:,.0f} deaths",
            (row.age, height),
            xytext=(19, 0),
            textcoords="offset points",
            va="center",
            size=SMALL,
        )
    relative = ax.secondary_yaxis("right", (lambda y: y / rate[0], lambda y: y * rate[0]))
    relative.set_ylabel("Relative to the rate at birth")
    relative.yaxis.set_major_formatter(lambda share, _: f"{100 * share:g}%")
    relative.yaxis.set_minor_locator(NullLocator())

    inset = ax.inset_axes((0.57, 0.53, 0.38, 0.38))
    ends = np.append(rows["age"].iloc[0], rows["age"] + rows["width"])
    survival = np.exp(-np.nancumsum(np.append(0, rate * rows["width"])))
    inset.plot(ends, survival, color=INK)
    inset.set_title("Share still alive", size=SMALL)
    inset.set_xlabel(AGE_LABEL, size=SMALL, labelpad=1)
    inset.yaxis.set_major_formatter(PercentFormatter(1, decimals=1))
    return ax


def label_line(line: Line2D, text: str, x: float, offset: tuple = (4, 4), **style: Any) -> Axes:
    """Write ``text`` beside a line, in the line's colour, in place of a legend.

    Parameters
    ----------
    line
        A line whose x values increase.
    text
        The label.
    x
        Where along the line to put it.
    offset
        Points to the right of and above the line. The text grows away from the line.
    **style
        Passed to `matplotlib.axes.Axes.annotate`.
    """
    ax = line.axes
    if not isinstance(ax, Axes):
        raise ValueError("The line is on no axes. Pass one that ax.plot returned.")
    points = np.asarray(line.get_xydata())
    right, up = (int(np.sign(step)) for step in offset)
    style = {
        "color": line.get_color(),
        "size": SMALL,
        "ha": ("center", "left", "right")[right],
        "va": ("center", "bottom", "top")[up],
        **style,
    }
    x = float(as_numbers(x, "x"))
    anchor = (x, float(np.interp(x, points[:, 0], points[:, 1])))
    ax.annotate(text, anchor, xytext=offset, textcoords="offset points", **style)
    return ax


def _one_population(table: pd.DataFrame) -> pd.DataFrame:
    rows = checked(table)
    require_one_population(rows)
    if is_in_weeks(rows):
        raise TableError(f"The ages are {WEEKS_SINCE_24}, not days. Use plots.birth_hump.")
    return rows


def _hours(age: float, width: float) -> str:
    start, end = round(24 * age, 1), round(24 * (age + width), 1)
    if start == 0 and end in (1, 24):
        return "First hour" if end == 1 else "First day"
    return f"Hours {start:g} to {end:g}"
