"""The page's figures, as SVG."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator

from infantcore import plots
from infantcore._core.comparison.differences import Comparison
from infantcore._core.comparison.limits import Interval
from infantcore._files import caught_warnings
from infantcore._report.findings import Analysis, Findings
from infantcore._report.funnel import INNER, OUTER, Funnel, funnels
from infantcore._report.headline import largest_series
from infantcore._report.labels import series_of
from infantcore._report.tables import LIMITS, PERIODS, inert
from infantcore.plots._theme import GREY, INK

_SIZE = (4.6, 3.3)  # inches: legible on a phone, and two abreast on a desk
_MOST_NAMED = 50
_FEWEST_BIRTHS = 10
_MOST_VECTORS = 1000  # more points than this are drawn as pixels
_Q0_LABEL = "Infant deaths per 1,000 births"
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
    if found.against:
        yield _comparison(found, *found.against)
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


def of_report(analysis: Analysis) -> Iterator[Picture]:
    populations = analysis.populations
    places, series = funnels(populations), largest_series(populations)
    yield from map(_funnel, places)
    if series:
        yield from _trends(series, len(series_of(populations)))
    elif 1 < len(populations) <= _MOST_NAMED:
        levels = {found: found.mortality.get("q0") for found in populations if not places}
        yield from _by_name(levels, 1000, _Q0_LABEL, "Infant mortality")
        ages = {found: found.a0_days for found in populations}
        yield from _by_name(ages, 1, "a0 (days)", "The mean age at infant death")


def _funnel(funnel: Funnel) -> Picture:
    ax, births, sides = _axes(), funnel.births, funnel.sides()
    # A place with a birth or two would stretch both axes, and flatten all the others.
    shown = (births >= min(_FEWEST_BIRTHS, float(np.median(births)))) | (sides != 0)
    births, sides, level = births[shown], sides[shown], 1000 * (funnel.deaths / births)[shown]
    tiny = f" Not drawn: {(~shown).sum():,} with very few births." * (not shown.all())
    sizes = np.geomspace(births.min() / 1.3, births.max() * 1.3, 200)
    for chance, style in (INNER, "--"), (OUTER, "-"):
        for limit in funnel.limits(sizes, chance):
            ax.plot(sizes, 1000 * limit, style, color=INK, lw=0.8, zorder=3)
    ax.axhline(1000 * funnel.level, color=INK, lw=1.2, zorder=3)
    crowded = len(births) > _MOST_VECTORS
    for chosen, edge, face in (sides == 0, "C0", "none"), (sides != 0, "C1", "C1"):
        (points,) = ax.plot(births[chosen], level[chosen], "o", c=edge, mfc=face, mew=0.5)
        points.set(markersize=2 if crowded else 4, rasterized=crowded)
    top = 1.1 * max(level.max(), 1500 * funnel.level)
    ax.set(xscale="log", xlabel="Births (log scale)", ylabel=_Q0_LABEL, ylim=(-0.02 * top, top))
    ax.set(
        xlim=sizes[[0, -1]],
    )
    ax.set_title(inert(funnel.title, 40), parse_math=False)
    steps = (1,) if sizes[-1] / sizes[0] > 100 else (1, 2, 5)
    ax.xaxis.set_major_locator(
        LogLocator(subs=steps) if sizes[-1] / sizes[0] > 5 else MaxNLocator(4)
    )
    ax.xaxis.set_major_formatter("{x:,.0f}")
    ax.minorticks_off()
    return _saved(
        ax,
        "Each population against the level of all together (thick line). If all shared that level, "
        f"chance would leave at least {1 - INNER:.0%} within the dashed lines and {1 - OUTER:.1%} "
        "within the solid ones. Filled points lie outside. Small populations scatter widely by "
        f"chance, so do not rank them.{tiny}",
    )


def _trends(series: dict[str, list[tuple[int, Findings]]], count: int) -> Iterator[Picture]:
    """One series shows its three periods together. Several get a colour each."""
    if len(series) == 1:
        (run,) = series.values()
        levels = {title: (run, key) for key, title in PERIODS.items()}
    else:
        levels = {name: (run, "q0") for name, run in series.items()}
    ages = {name: (run, "a0_days") for name, run in series.items()}
    some = f" Series drawn: {len(series)} of {count:,}, with the most deaths." * (
        count > len(series)
    )
    for lines, per, label, subject in (
        (levels, 1000, "Deaths per 1,000 births", "Mortality"),
        (ages, 1, _A0_LABEL, "The mean age at infant death"),
    ):
        ax, drawn = _axes(), {}
        for colour, (name, (run, key)) in enumerate(lines.items()):
            if known := [(year, *value) for year, found in run if (value := found.estimates[key])]:
                years, *values = np.transpose(known)
                estimate, lower, upper = per * np.array(values)
                ax.fill_between(years, lower, upper, color=f"C{colour}", alpha=0.22, lw=0)
                marker = "o" if len(years) < 15 else ""
                (drawn[name],) = ax.plot(
                    years, estimate, c=f"C{colour}", lw=1.2, marker=marker, ms=3
                )
        if len(drawn) > 1:
            for text in ax.legend(drawn.values(), [inert(name, 24) for name in drawn]).get_texts():
                text.set_parse_math(False)
        if drawn:
            ax.set(xlabel="Year", ylabel=label, ylim=(0, 1.05 * ax.get_ylim()[1]))
            ax.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
            ax.ticklabel_format(useOffset=False)
            yield _saved(ax, f"{subject} by year, with {LIMITS} as bands.{some}")


def _by_name(
    values: dict[Findings, Interval | None], per: float, label: str, subject: str
) -> Iterator[Picture]:
    known = {found: value for found, value in values.items() if value}
    if len(known) > 1:
        ax, rows = _axes(height=1 + 0.22 * len(known)), np.arange(len(known))
        estimate, lower, upper = per * np.array(list(known.values())).T
        ax.hlines(rows, lower, upper, color=GREY)
        ax.plot(estimate, rows, "o", ms=4)
        ax.set_yticks(rows, [inert(found.name, 24) for found in known], parse_math=False)
        ax.set(xlabel=label, ylim=(len(known) - 0.5, -0.5))
        yield _saved(ax, f"{subject} in each population, with {LIMITS}.")


def _comparison(found: Findings, base: Findings, comparison: Comparison) -> Picture:
    axes = Figure(figsize=_SIZE, layout="constrained").subplots(1, 2, sharey=True)
    return _saved(
        plots.comparison(comparison, axes)[0],
        f"{found.name} against {base.name}: the ratio of death rates at each age, with {LIMITS} "
        "and the common ratio (dashed), and each age's part of the gap in infant mortality.",
    )


def _axes(height: float = _SIZE[1]) -> Axes:
    return Figure(figsize=(_SIZE[0], height), layout="constrained").subplots()


def _saved(ax: Axes, caption: str) -> Picture:
    buffer = io.BytesIO()
    ax.figure.figure.savefig(buffer, format="svg", dpi=200, metadata={"Date": None})
    svg = buffer.getvalue().replace(b"'DejaVu Sans'", b"'DejaVu Sans', Verdana, sans-serif")
    return Picture(svg, caption)
