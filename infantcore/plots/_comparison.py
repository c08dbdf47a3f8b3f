"""Two populations, age by age."""

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from infantcore._core.comparison.differences import Comparison
from infantcore.plots._theme import GREY, INK, WIDTH, stamp

_MOST_LABELS = 12


def comparison(result: Comparison, axes: np.ndarray | None = None) -> np.ndarray:
    """Draw the rate ratio at each age, and each age's part of the gap in infant mortality.

    The first panel has the ratios with their limits, and a dashed line at the common ratio. Where
    a population has no deaths, the limits run to the edge. ``result`` comes from
    `infantcore.compare`, and ``axes`` are the two to draw on, which are returned.
    """
    if not isinstance(result, Comparison):
        raise ValueError("Give the result of compare(before, after).")
    table = result.by_age
    rows = np.arange(len(table))
    if axes is None:
        size = WIDTH, 1.3 + 0.27 * min(len(table), _MOST_LABELS)
        _, axes = plt.subplots(1, 2, sharey=True, figsize=size, layout="constrained")
    if np.shape(axes) != (2,):
        raise ValueError("Give two axes, as from plt.subplots(1, 2).")
    left, right = axes
    ratios = table[["ratio", "ratio_lower", "ratio_upper"]].to_numpy()
    drawn = np.append(ratios[np.isfinite(ratios) & (ratios > 0)], 1)
    low, high = drawn.min() / 1.15, drawn.max() * 1.15
    left.axvline(1, color=GREY, linewidth=0.8)
    left.axvline(result.proportional_hazards.ratio, color=INK, linewidth=0.8, linestyle="--")
    left.hlines(rows, *ratios[:, 1:].clip(low, high).T, color="C0", linewidth=1.2)
    left.plot(np.where(ratios[:, 0] > 0, ratios[:, 0], np.nan), rows, "o", color="C0", ms=4)
    left.set(xscale="log", xlim=(low, high), xlabel="Ratio of rates")
    steps = LogLocator(subs=(1, 2, 5) if high / low < 100 else (1,))
    left.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]) if high / low < 5 else steps)
    left.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    left.xaxis.set_minor_formatter(NullFormatter())
    left.tick_params(axis="x", which="minor", length=0)
    right.axvline(0, color=GREY, linewidth=0.8)
    right.barh(rows, 1000 * table["contribution"], 0.6, color="C0")
    right.set(xlabel="Part of the gap,\nper 1,000 births")
    named = table.iloc[:: -(-len(table) // _MOST_LABELS)]
    labels = [f"{row.age:.3g} to {row.age + row.width:.3g}" for row in named.itertuples()]
    left.set_yticks(named.index, labels)
    left.set(ylabel="Age (days)")
    for ax in axes:
        ax.set_ylim(len(table) - 0.5, -0.5)
    if any("stand-in" in note for note in result.notes):
        stamp(left.figure.figure)
    return axes
