"""Fitted laws over their data, one population or many."""

from collections.abc import Mapping

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from numpy.typing import ArrayLike
from statsmodels.nonparametric.smoothers_lowess import lowess

from infantcore import HazardFit, StratifiedFit, life_table
from infantcore._inputs import require_columns
from infantcore.plots._rates import AGE_LABEL, RATE_LABEL, rates
from infantcore.plots._theme import GREY, INK, SMALL, WIDTH, axes_for, law_title, literal

_LOESS_SPAN = 0.4  # as in Schöley (2020)
_RESIDUAL_LIMIT = 12


def fit_with_residuals(fit: HazardFit, ax: Axes | None = None) -> Axes:
    """Draw a fit over its rates, with its formula, its share of deviance explained and residuals.

    The inset shows Pearson residuals between -12 and 12, a band from -3 to 3, and a LOESS line
    through all of them (local straight lines, span 0.4).
    """
    if not isinstance(fit, HazardFit):
        raise ValueError("Give one population's result of fit_hazard. For many, use plots.strata.")
    ax = rates(fit.table, ax, at=fit.at)
    _curve(fit, ax, color=INK)
    low, high = ax.get_ylim()
    ax.set_ylim(low, max(high, low * (high / low) ** 0.2 * 1e4))  # room for the inset
    ax.set_title(law_title(fit.law.name), pad=32)
    formula = fit.law.formula.replace(r"\le ", r"\leq ")  # matplotlib knows only the long name
    ax.annotate(
        f"${formula}$\n{fit.deviance_explained:.1%} of deviance explained",
        (0, 1),
        xycoords="axes fraction",
        xytext=(0, 3),
        textcoords="offset points",
        size=SMALL,
        va="bottom",
    )

    inset = ax.inset_axes((0.36, 0.53, 0.63, 0.36))
    age, residuals = fit.residuals.index.to_numpy(), fit.residuals.to_numpy()
    inset.axhspan(-3, 3, color="C5", alpha=0.25, linewidth=0)
    inset.plot(age, residuals, ".", color=GREY, markersize=2)
    if _LOESS_SPAN * len(age) >= 4:
        inset.plot(*lowess(residuals, age, frac=_LOESS_SPAN, it=0).T, color="C1", linewidth=1.3)
    inset.set(ylim=(-_RESIDUAL_LIMIT, _RESIDUAL_LIMIT), yticks=[-10, 0, 10])
    inset.set_title("Residuals by day", size=SMALL, weight="normal", pad=4, loc="center")
    inset.tick_params(pad=1, length=2)
    return ax


def strata(
    fits: StratifiedFit,
    *,
    row: str,
    column: str,
    hue: str,
    where: Mapping[str, object] | None = None,
    breaks: ArrayLike | None = None,
    axes: np.ndarray | None = None,
) -> np.ndarray:
    """Draw many strata's rates and fits as small multiples, and return the grid of axes.

    Parameters
    ----------
    fits
        The result of `infantcore.fit_hazard` on a table with strata.
    row, column, hue
        The strata that set a fit's row, column and colour.
    where
        Which value to keep of any other stratum, such as ``{"variable": "apgar"}``.
    breaks
        Pool the circles into these age groups, so that few are lost for want of deaths.
    axes
        A two-dimensional array of axes to draw on; a new figure by default.
    """
    if not isinstance(fits, StratifiedFit):
        raise ValueError("Give the result of fit_hazard on a table with strata.")
    labels = fits.params.index.to_frame()
    where = where or {}
    if unknown := {row, column, hue, *where} - set(labels):
        raise ValueError(
            f"No stratum is called {min(unknown, key=str)!r}. Choose from {list(labels)}."
        )
    for name, value in where.items():
        labels = labels[labels[name] == value]
    if labels.empty or labels.duplicated([row, column, hue]).any():
        raise ValueError("Each panel needs one fit for each colour. Choose them with 'where'.")
    rows, columns, hues = (list(labels[name].unique()) for name in (row, column, hue))
    if axes is None:
        size = (WIDTH, 0.7 + 1.5 * len(rows))
        _, axes = plt.subplots(
            len(rows), len(columns), figsize=size, sharex=True, sharey=True, squeeze=False
        )
    if axes is None or np.shape(axes) != (len(rows), len(columns)):
        raise ValueError(f"axes must be a {len(rows)} by {len(columns)} array. Use squeeze=False.")
    for key, label in labels.iterrows():
        fit, color = fits[key], f"C{hues.index(label[hue])}"
        ax = axes[rows.index(label[row]), columns.index(label[column])]
        if breaks is None:
            rates(fit.table, ax, at=fit.at, color=color)
        else:
            rates(life_table(fit.table, breaks=breaks), ax, at="interval", color=color)
        _curve(fit, ax, color=color, linewidth=1.1)
    for (i, j), ax in np.ndenumerate(axes):
        ax.set(xlabel="", ylabel="", title=literal(columns[j]) if i == 0 else "")
        ax.grid(axis="y")
        _corner_text(ax, rows[i], 0, INK)
    for line, name in enumerate(hues):
        _corner_text(axes[-1, -1], name, line + 1, f"C{line}")
    axes[0, 0].figure.supxlabel(AGE_LABEL)
    axes[0, 0].figure.supylabel(RATE_LABEL)
    return axes


def intervals(
    table: pd.DataFrame, ax: Axes | None = None, *, row: str, hue: str, fill: str
) -> Axes:
    """Draw estimates as dots, each on a line that spans its interval.

    Parameters
    ----------
    table
        Has ``estimate``, ``lower`` and ``upper``, and the strata as columns or in its index.
    ax
        Where to draw; a new figure by default.
    row, hue, fill
        The strata that set a dot's row, its colour, and whether it is open (the first value) or
        filled. Each kind of dot has a label, for `matplotlib.figure.Figure.legend`.
    """
    estimates = table.reset_index(allow_duplicates=True)
    estimates = estimates.loc[:, ~estimates.columns.duplicated(keep="last")]
    require_columns(estimates, ["estimate", "lower", "upper", row, hue, fill])
    ax = axes_for(ax, [table])
    rows, hues, fills = (list(estimates[name].unique()) for name in (row, hue, fill))
    kinds = estimates.groupby([hue, fill], observed=True)
    for shift, ((shade, filling), dots) in zip(
        np.linspace(-0.45, 0.45, kinds.ngroups + 2)[1:-1], kinds, strict=True
    ):
        y = np.array([rows.index(name) for name in dots[row]]) + shift
        color = f"C{hues.index(shade)}"
        face = "white" if filling == fills[0] else color
        ax.hlines(y, dots["lower"], dots["upper"], color=color, linewidth=1.1)
        ax.plot(dots["estimate"], y, "o", color=color, mfc=face, ms=3.6, mew=0.9)
        ax.lines[-1].set_label(literal(f"{shade}, {filling}"))
    for stripe in range(0, len(rows), 2):
        ax.axhspan(stripe - 0.5, stripe + 0.5, color="#F1F1F1", linewidth=0, zorder=0)
    ax.set_yticks(range(len(rows)), map(literal, rows))
    ax.set_ylim(len(rows) - 0.5, -0.5)
    ax.tick_params(axis="y", length=0)
    return ax


def _curve(fit: HazardFit, ax: Axes, *, color: str, linewidth: float = 1.5) -> None:
    start, width = fit.table["age"].to_numpy(), fit.table["width"].to_numpy()
    age = start + (width / 2 if fit.at == "interval" else 0)
    ax.plot(age, fit.hazard(age), color=color, linewidth=linewidth)


def _corner_text(ax: Axes, text: object, line: int, color: str) -> None:
    ax.annotate(
        literal(text),
        (1, 1),
        xycoords="axes fraction",
        xytext=(-3, -3 - 13 * line),
        textcoords="offset points",
        color=color,
        ha="right",
        va="top",
        bbox={"facecolor": "white", "linewidth": 0, "pad": 1},
    )
