"""Mortality in windows before a survey, by the cohort and the exposure estimators."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from infantcore._core.surveys import design
from infantcore._core.surveys.design import MONTH, SEGMENTS, by_cluster
from infantcore._inputs.arguments import warn
from infantcore._inputs.birth_history import History
from infantcore._types import Floats
from infantcore.errors import NotEstimableError

#: The segments that each indicator spans.
INDICATORS = {
    "neonatal": slice(0, 1),
    "postneonatal": slice(1, 4),
    "infant": slice(0, 4),
    "child": slice(4, 8),
    "under-five": slice(0, 8),
}
_COLUMNS = ["period", "indicator", "estimate", "se", "lower", "upper"]
_Z = ndtri(0.975)


def survey_rates(
    births: pd.DataFrame,
    years: Sequence[int] = (0, 5, 10, 15),
    by: str | Sequence[str] | None = None,
    method: str = "cohort",
) -> pd.DataFrame:
    r"""Estimate five probabilities of dying from a birth history, with jackknife errors.

    Age is cut at 0, 1, 3, 6, 12, 24, 36, 48 and 60 months. Each segment :math:`j`, of width
    :math:`n_j`, has weighted deaths :math:`D_j`, children at risk :math:`R_j` and exposure
    :math:`E_j` in the window. The two methods take

    .. math:: q = 1 - \prod_j (1 - D_j / R_j), \qquad q = 1 - \exp(-\sum_j n_j D_j / E_j).

    With :math:`t_k` the estimate without cluster :math:`k`, the variance is
    :math:`\frac{K-1}{K} \sum_k (t_k - t)^2`. The survey's strata are not used.

    Parameters
    ----------
    births
        A row a birth, as :func:`read_birth_history` gives: ``birth`` and ``interview`` in century
        months, ``death_age`` in completed months (missing if alive), ``weight`` and ``cluster``.
    years
        The edges of the windows, in whole years before each mother's interview.
    by
        The columns that name groups. By default all children are taken together.
    method
        ``"cohort"`` is the estimator of DHS reports. A child whose segment straddles an edge of
        the window counts half, and post-neonatal mortality is infant less neonatal.
        ``"exposure"`` puts each death in the middle of its month, and takes its limits on
        the cumulative hazard. Its post-neonatal rate is among those who survive the first month.
        A death reported in years is dated too early, so the latest ``child`` rate runs low.

    Returns
    -------
    pandas.DataFrame
        The ``by`` columns, ``period``, ``indicator``, and the ``estimate``, its ``se`` and its
        95% limits, per birth (``child`` is per survivor to age one). Neonatal means the first
        month. A rate for which nobody is at risk is missing, and so is the error of one that
        rests on one cluster or no death. Each gives a warning, as do fewer than 100 deaths or
        200 clusters.

    Raises
    ------
    TableError
        For an impossible date, a death after the interview, or a gap in the weights or clusters.

    References
    ----------
    Rutstein and Rojas (2006), *Guide to DHS statistics*.

    Examples
    --------
    >>> births = ic.datasets.load("dhs-model", source="stand-in")
    >>> ic.survey_rates(births, years=(0, 10))["indicator"].tolist()
    ['neonatal', 'postneonatal', 'infant', 'child', 'under-five']
    """
    if method not in ("cohort", "exposure"):
        raise ValueError(f'method must be "cohort" or "exposure", not {method!r}.')
    periods, rows = design.windows(years), []
    groups = list(design.groups(births, by, _COLUMNS))
    doubts: dict[str, list[str]] = {}
    # The exposure estimator's jackknife runs over all the survey's clusters, as demogsurv's does.
    everywhere = births["cluster"].nunique() if "cluster" in births else len(births)
    for labels, history in groups:
        for period, window in periods.items():
            clusters = design.clusters_in(history, window)
            if method == "cohort":
                found, died = _cohort(history, window)
            else:
                found, died = _exposure(history, window, everywhere)
            for (indicator, span), values in zip(INDICATORS.items(), found, strict=True):
                if clusters < 2 or not died[span].any():
                    values[1:] = np.nan
                rows.append([*labels.values(), period, indicator, *values])
                if doubt := _doubt(values, died[span].sum(), clusters):
                    name = ", ".join(map(str, [*labels.values(), period, indicator]))
                    doubts.setdefault(doubt, []).append(name)
    for doubt, names in doubts.items():
        warn(f"For {len(names)} of {len(rows)} rates (first: {names[0]}) there {doubt}.")
    return pd.DataFrame(rows, columns=[*groups[0][0], *_COLUMNS])


def survey_life_table(
    births: pd.DataFrame,
    years: Sequence[int] = (0, 5),
    by: str | Sequence[str] | None = None,
    months: Sequence[int] = SEGMENTS,
) -> pd.DataFrame:
    """Tabulate weighted deaths and exposure in one window before a survey.

    The result is the book's standard table, in days, with a month of 365/12 days and weights
    scaled to a mean of one. Methods that read it take its deaths for independent counts, so their
    limits are too narrow: :func:`fit_survey` allows for the design.

    Parameters
    ----------
    births, by
        As for :func:`survey_rates`.
    years
        The window's two edges, in whole years before the interview.
    months
        The edges of the age groups.

    Examples
    --------
    >>> births = ic.datasets.load("dhs-model", source="stand-in")
    >>> list(ic.survey_life_table(births, months=range(13)).columns)
    ['age', 'width', 'deaths', 'exposure']
    """
    window, edges = design.one_window(years), design.whole_edges(months, "months", "months")
    tables = []
    for labels, history in design.groups(births, by, []):
        deaths, exposure, _ = _lived(history, window, edges)
        ages = {"age": MONTH * np.array(edges[:-1]), "width": MONTH * np.diff(edges)}
        counts = {"deaths": deaths.sum(axis=0), "exposure": MONTH * exposure.sum(axis=0)}
        tables.append(pd.DataFrame(labels | ages | counts))
    table = pd.concat(tables, ignore_index=True)
    if not table["exposure"].any():
        raise NotEstimableError("No child lived at these ages in the window. Change years=.")
    table.attrs = {key: births.attrs[key] for key in {"name", "source", "reason"} & {*births.attrs}}
    return table


def _cohort(history: History, window: tuple[int, int]) -> tuple[Floats, Floats]:
    """Return each indicator's four numbers, and each segment's deaths before weighting."""
    first, last = (history.elapsed - edge for edge in window)  # ages at the window's edges
    age, sums = history.death_age, []
    for start, end in pairwise(SEGMENTS):
        enters, leaves = ((start < edge) & (edge <= end) for edge in (first, last))
        share = ((first <= start) & (end < last)) + (enters | leaves) / 2
        # Nobody is seen to die after the interview, so the last cohort's deaths count in full.
        died = (share + (window[1] == 0) * (leaves & ~enters) / 2) * ((start <= age) & (age < end))
        at_risk = by_cluster(history, share * (age >= start))
        sums.append((by_cluster(history, died), at_risk, np.count_nonzero(died)))
    deaths, at_risk, counts = (np.array(each).T for each in zip(*sums, strict=True))
    survive = 1 - np.minimum(_ratios(deaths, at_risk), 1)
    if not ((first <= 0) & (last > 0)).any():
        survive[:, 0] = np.nan
    q = np.column_stack([1 - survive[:, span].prod(axis=1) for span in INDICATORS.values()])
    q[:, 1] = q[:, 2] - q[:, 0]
    se = _jackknife(q, len(deaths))
    return np.column_stack([q[0], se, *np.clip([q[0] - _Z * se, q[0] + _Z * se], 0, 1)]), counts


def _exposure(history: History, window: tuple[int, int], clusters: int) -> tuple[Floats, Floats]:
    deaths, exposure, counts = _lived(history, window, SEGMENTS)
    hazards = _ratios(deaths, exposure) * np.diff(SEGMENTS)
    total = np.column_stack([hazards[:, span].sum(axis=1) for span in INDICATORS.values()])
    se = _jackknife(total, clusters)
    limits = np.maximum([total[0], total[0] - _Z * se, total[0] + _Z * se], 0)
    q, lower, upper = -np.expm1(-limits)
    return np.column_stack([q, _jackknife(np.exp(-total), clusters), lower, upper]), counts


def _lived(history: History, window: tuple[int, int], edges: Sequence[int]) -> list[Any]:
    """Return deaths and months lived by cluster and segment, and deaths before weighting."""
    first, last = (history.elapsed - edge for edge in window)
    age, sums = history.death_age + 0.5, []
    for start, end in pairwise(edges):
        entry, leaving = np.maximum(first, start), np.minimum(last, end)
        died = (entry <= age) & (age < leaving)
        lived = np.maximum(np.minimum(leaving, age) - entry, 0)
        sums.append((by_cluster(history, died), by_cluster(history, lived), died.sum()))
    return [np.array(each).T for each in zip(*sums, strict=True)]


@np.errstate(invalid="ignore", divide="ignore")
def _ratios(deaths: Floats, base: Floats) -> Floats:
    """Divide the totals of all clusters, and then those without each cluster in turn."""
    above, below = (np.vstack([x.sum(axis=0), x.sum(axis=0) - x]) for x in (deaths, base))
    return np.where(below > 0, above / below, np.nan)


def _jackknife(estimates: Floats, clusters: int) -> Floats:
    return np.sqrt((clusters - 1) / clusters * ((estimates[1:] - estimates[0]) ** 2).sum(axis=0))


def _doubt(values: Floats, deaths: float, clusters: int) -> str | None:
    if np.isnan(values[0]):
        return "are no births in the window, or no children at some age, so there is no estimate"
    if np.isnan(values[1]):
        return "is only one cluster at some age, or no death, so there is no standard error"
    few = deaths < design.ENOUGH_DEATHS or clusters < design.ENOUGH_CLUSTERS
    return f"are {design.TOO_FEW}" if few else None
