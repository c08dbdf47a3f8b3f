"""The log-cube plot: cumulative hazard, the post-neonatal line, and the two parts."""

import numpy as np
from matplotlib.axes import Axes

from infantcore import BiometricFit
from infantcore._core.formulas.log_cube import inverse_log_cube
from infantcore._core.formulas.log_cube import log_cube as on_scale
from infantcore._core.log_cube.postneonatal import Groups
from infantcore._inputs import YEAR
from infantcore.plots._theme import GREY, INK, SMALL, axes_for, stamp

_PER = 1000
_BRACKET = (372, 378)  # where a bracket's arms start and end, just right of the year


def log_cube(
    fit: BiometricFit,
    ax: Axes | None = None,
    *,
    natural: bool = False,
    line: bool = True,
    parts: bool = True,
    color: str | None = None,
) -> Axes:
    """Draw the first year's cumulative hazard per 1,000, with age on the log-cube scale.

    Records are drawn as steps. Grouped counts are drawn as circles at the ends of the groups,
    since nothing was observed between them. The ticks are labelled in days.

    Parameters
    ----------
    fit
        The result of `infantcore.fit_biometric` or `infantcore.fit_biometric_table`.
    ax
        Where to draw; a new figure by default.
    natural
        Put age in days on the axis instead. The post-neonatal line is then a curve.
    line
        Draw the post-neonatal line, dashed, and carry it back to birth.
    parts
        Bracket the endogenous and exogenous parts at the right. This needs a wide panel.
    color
        One colour for the data and the line, to tell several fits apart.
    """
    if not isinstance(fit, BiometricFit):
        raise ValueError("Give one result of fit_biometric or fit_biometric_table.")
    ax = axes_for(ax)
    if any("stand-in" in note for note in fit.notes):
        stamp(ax.figure.figure)
    place = np.asarray if natural else on_scale

    ages = np.append(0.0, fit.points["age"])
    heights = _PER * np.append(0.0, fit.points["cumulative_hazard"])
    if isinstance(fit._sample, Groups):
        size = 4.5 if len(ages) < 40 else 2
        ax.plot(place(ages), heights, "o", color=color or INK, mfc="none", ms=size, mew=0.9)
    else:
        # The last step runs on for as long as anyone was observed.
        ages, heights = np.append(ages, fit._curve.last), np.append(heights, heights[-1])
        ax.step(place(ages), heights, where="post", color=color or INK, linewidth=1.3)
    if line:
        days = inverse_log_cube(np.linspace(0, YEAR, 200))
        fitted = _PER * (fit.endogenous + fit.slope * on_scale(days))
        ax.plot(place(days), fitted, "--", color=color or "C0", linewidth=1.3)
    ax.axvline(float(place(fit.cutoff)), color=GREY, linestyle=":", linewidth=0.8)
    ax.axhline(0, color=GREY, linewidth=0.6, zorder=0)
    if parts:
        _bracket_parts(fit, ax)

    ticks = [0, 91, 182, 274, 365] if natural else [0, 7, 28, 91, 182, 365]
    if not natural and not parts:
        ticks.remove(7)  # it would crowd the zero in a narrow panel
    ax.set_xticks(place(ticks), map(str, ticks))
    ax.set_xlim(-5, _BRACKET[1] + 2)
    ax.set_xlabel("Age in days" if natural else "Age in days (log cube)")
    ax.set_ylabel("Cumulative hazard per 1,000")
    return ax


def _bracket_parts(fit: BiometricFit, ax: Axes) -> None:
    level, total = _PER * fit.endogenous, _PER * fit.total
    ax.plot([0, _BRACKET[0]], [level, level], color="C1", linestyle=":", linewidth=0.9)
    # The exogenous label keeps its distance, so that a thin part cannot make the two collide.
    clear = max(level, 0) / 2 + 0.16 * (total - min(level, 0))
    for name, low, high, middle, color in [
        ("Endogenous", 0.0, level, level / 2, "C1"),
        ("Exogenous", level, total, max((level + total) / 2, clear), "C0"),
    ]:
        ax.plot([*_BRACKET, *_BRACKET[::-1]], [low, low, high, high], color=color, linewidth=1.2)
        ax.annotate(
            f"{name}\n{high - low:.1f}".replace("-", "\N{MINUS SIGN}"),
            (_BRACKET[1], middle),
            xytext=(5, 0),
            textcoords="offset points",
            color=color,
            size=SMALL,
            va="center",
        )
