"""The page's figures, as SVG."""

import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from infantcore import plots
from infantcore._files import caught_warnings
from infantcore._report.findings import Findings, Report
from infantcore._report.tables import LIMITS, inert
from infantcore.plots._theme import GREY

_SIZE = (4.6, 3.3)  # inches: legible on a phone, and two abreast on a desk
_MOST_NAMED = 50
_MOST_SERIES = 6
_A0_LABEL = "Mean age at infant death (days)"


class Picture(NamedTuple):
    svg: bytes
    caption: str


@contextmanager
def themed() -> Iterator[None]:
    """Use the book's theme, with text left as text for the browser to set in any script."""
    with mpl.rc_context(), caught_warnings():
        plots.use_theme()
        mpl.rcParams.update(
            {"svg.fonttype": "none", "svg.hashsalt": "infantcore", "text.usetex": False}
        )
        yield


def of_population(found: Findings) -> Iterator[Picture]:
    if found.laws:
        name, fit = next(iter(found.laws.items()))
        table = fit.table
        ax = plots.rates(table, _axes(), at="interval", log_age=True, color="C0")
        fitted = fit.expected.to_numpy() / table["exposure"]
        ax.plot(table["age"] + table["width"] / 2, fitted, color="C1", lw=1, zorder=0)
        yield _saved(
            ax,
            f"Each age group's death rate (circles), and its rate under the {name} law, which has "
            "the lowest AIC (line).",
        )
    elif (table := found.life_table) is not None and table["deaths"].any():
        ax = _axes()
        ax.plot(table["age"] + table["width"], table["deaths"].cumsum(), "o-", ms=3, mfc="none")
        ax.set(xlabel="Age (days)", ylabel="Deaths before this age", ylim=(0, None))
        yield _saved(ax, "Deaths up to the end of each age group.")
    if found.biometric:
        yield _saved(
            plots.log_cube(found.biometric, _axes()),
            "The post-neonatal line, carried back to birth, divides the cumulative hazard. The "
            "table gives the same parts as probabilities, which are slightly smaller.",
        )


def of_report(report: Report) -> Iterator[Picture]:
    measured = [found for found in report.populations if found.a0_days]
    if len(measured) < 2:
        return
    if report.triangles:
        yield _by_cohort(measured)
    elif len(measured) <= _MOST_NAMED:
        yield _by_name(measured)
    pairs = [
        (1000 * q0.estimate, found.a0_days.estimate, found.rules["andreev-kingkade"].days)
        for found in measured
        if (q0 := found.mortality.get("infant"))
        and found.a0_days
        and "andreev-kingkade" in found.rules
    ]
    if len(pairs) > _MOST_SERIES:
        level, observed, rule = np.transpose(pairs)
        ax = _axes()
        ax.plot(level, observed, "o", ms=4, mfc="none", mew=0.7)
        ax.plot(level, rule, "+", ms=4, color="C1", mew=0.7)
        ax.set(xlabel="Infant deaths per 1,000 births", ylabel=_A0_LABEL)
        yield _saved(ax, "a0 from the data (circles) and by Andreev and Kingkade's rule (crosses).")


def _by_name(measured: Sequence[Findings]) -> Picture:
    ax = _axes(height=1 + 0.22 * len(measured))
    estimate, lower, upper = np.array([found.a0_days for found in measured]).T
    rows = np.arange(len(measured))
    ax.hlines(rows, lower, upper, color=GREY)
    ax.plot(estimate, rows, "o", ms=4)
    ax.set_yticks(rows, [inert(found.name, 24) for found in measured], parse_math=False)
    ax.set(xlabel="a0 (days)", ylim=(len(measured) - 0.5, -0.5))
    return _saved(ax, f"The mean age at infant death in each population, with {LIMITS}.")


def _by_cohort(measured: Sequence[Findings]) -> Picture:
    series: dict[str, dict[int, float]] = {}
    for found in measured:
        if found.a0_days:
            name = f"{found.labels['population']}, {found.labels['sex']}"
            series.setdefault(name, {})[int(found.labels["cohort"])] = found.a0_days.estimate
    ax, shown = _axes(), list(series)[:_MOST_SERIES]
    lines = [ax.plot(*zip(*sorted(series[name].items()), strict=True), lw=1)[0] for name in shown]
    for text in ax.legend(lines, [inert(name, 24) for name in shown]).get_texts():
        text.set_parse_math(False)
    ax.set(xlabel="Year of birth", ylabel=_A0_LABEL)
    ax.locator_params(axis="x", integer=True, nbins=6)
    some = f", for {len(shown)} of the {len(series)} series" if len(series) > len(shown) else ""
    return _saved(ax, f"a0 by birth cohort, from the Lexis triangles{some}.")


def _axes(height: float = _SIZE[1]) -> Axes:
    return Figure(figsize=(_SIZE[0], height), layout="constrained").subplots()


def _saved(ax: Axes, caption: str) -> Picture:
    buffer = io.BytesIO()
    ax.figure.figure.savefig(buffer, format="svg", metadata={"Date": None})
    svg = buffer.getvalue().replace(b"'DejaVu Sans'", b"'DejaVu Sans', Verdana, sans-serif")
    return Picture(svg, caption)
