"""Follow each pregnancy from week 24 to week 77, as fetus, neonate and post-neonate."""

import warnings
from collections.abc import Iterable
from numbers import Integral

import numpy as np
import pandas as pd

from infantcore._inputs import WEEKS_SINCE_24, refuse_rows
from infantcore._inputs.deliveries import calendar_year, other_columns, read
from infantcore._types import Floats, Seed

_STATES = ("fetus", "neonate", "post-neonate", "dead", "censored")
_DEAD, _CENSORED = 3, 4
_FIRST_WEEK, _LAST_WEEK = 24, 77
_ADDED = ("entry", "exit", "origin", "destination", "cohort", "age_unit")


def delivery_episodes(
    deliveries: pd.DataFrame,
    *,
    seed: Seed = None,
    cohorts: int | Iterable[int] | None = None,
    years: int | Iterable[int] | None = None,
    drop_unknown: bool = False,
) -> pd.DataFrame:
    """Turn delivery records into episodes for :func:`aggregate_transitions`.

    Every delivery at week 24 or later was a fetus at week 24, so together they are the cohort
    (the extinct-cohort method). A live birth is a neonate for seven days, then a post-neonate.
    Whoever is alive at week 77 is censored there, even if the record shows a later death.
    Deliveries before week 24, live or not, are left out: the cohort starts with no infants.

    Each delivery is placed at random within its week, and each infant death within its day.
    Fetal deaths stay in their week. Infant deaths may move to a neighbouring one, which adds
    up to 1/6 to a fitted hump's ``sigma`` squared.

    Parameters
    ----------
    deliveries
        One row each: ``date`` of delivery, ``gestation`` in completed weeks, ``outcome``
        ("live birth" or "fetal death") and an infant's ``age_at_death`` in completed days,
        missing for survivors. Either may be a timedelta, which is rounded down. If deaths are
        recorded only to the first birthday, births in week 24 count as surviving the last few
        days to week 77.
    seed
        Seeds the placing. Pass one ``numpy.random.Generator`` to successive chunks to get
        the episodes of the whole.
    cohorts
        The years of conception to keep; by default all. Conception is the date of delivery,
        less the completed weeks of gestation, plus two weeks.
    years
        The full years of delivery that the data cover; by default those in ``date``. For a
        file or chunk, give the years of the whole.
    drop_unknown
        Leave out, and count, deliveries with missing gestation. By default they are an error,
        because dropping them lowers mortality if deaths lack a gestation more often.

    Returns
    -------
    pandas.DataFrame
        One row for each stay in a state, under its delivery's index label: ``entry`` and
        ``exit`` in weeks since week 24, ``origin``, ``destination``, ``cohort``, ``age_unit``
        and every other column of ``deliveries``. ``attrs["left_out"]`` counts the deliveries
        with "unknown gestation", then those "before week 24", then those of "other cohorts".

    Warns
    -----
    UserWarning
        If a cohort is incomplete. It needs the deliveries of its own year and the next.

    References
    ----------
    Schöley (2020), *The dynamics of ontogenescence*, chapter IV, appendix A.

    Examples
    --------
    >>> deliveries = pd.DataFrame(
    ...     {"date": ["2009-11-02", "2010-03-15"], "gestation": [31, 39]}
    ... ).assign(outcome=["fetal death", "live birth"], age_at_death=None)
    >>> ic.delivery_episodes(deliveries, seed=1).iloc[:, :5].round(1)
       entry  exit        origin   destination  cohort
    0    0.0   7.5         fetus          dead    2009
    1    0.0  15.1         fetus       neonate    2009
    1   15.1  16.1       neonate  post-neonate    2009
    1   16.1  53.0  post-neonate      censored    2009
    """
    day, gestation, live, age_at_death = read(deliveries)
    carried = other_columns(deliveries, _ADDED)
    unknown = np.isnan(gestation)
    if not drop_unknown:
        advice = "Fill it in, or pass drop_unknown=True to leave such deliveries out."
        refuse_rows(deliveries, unknown, "'gestation' is missing", advice)
    delivered = calendar_year(day)
    covered = _distinct(delivered) if years is None else _years(years, "years")
    advice = "Add its year to years, or correct the date."
    refuse_rows(deliveries, ~np.isin(delivered, covered), "'date' is outside years", advice)

    since_conception = (np.nan_to_num(gestation).astype(np.int64) - 2).astype("timedelta64[W]")
    cohort = calendar_year(day - since_conception)
    viable = gestation >= _FIRST_WEEK
    chosen = _distinct(cohort[viable]) if cohorts is None else _years(cohorts, "cohorts")
    _warn_if_incomplete(chosen, covered)
    kept = np.flatnonzero(viable & np.isin(cohort, chosen))

    # Drawn for every row, so that a delivery's ages do not depend on which others are kept.
    in_week, in_day = np.random.default_rng(seed).random((len(day), 2)).T
    birth = (gestation - _FIRST_WEEK + in_week)[kept]
    weeks_lived = (age_at_death + in_day)[kept] / 7
    stays, columns = _stays(birth, live[kept], weeks_lived)
    rows = np.repeat(kept, stays)
    unit = pd.Categorical.from_codes(np.zeros(len(rows), np.int8), pd.Index([WEEKS_SINCE_24]))
    columns |= {"cohort": cohort[rows], "age_unit": unit}
    columns |= {name: deliveries[name].array.take(rows) for name in carried}
    episodes = pd.DataFrame(columns, index=deliveries.index.take(rows), copy=False)
    left_out = {
        "unknown gestation": int(unknown.sum()),
        "before week 24": int((gestation < _FIRST_WEEK).sum()),
        "other cohorts": int(viable.sum()) - len(kept),
    }
    episodes.attrs = {**deliveries.attrs, "left_out": left_out}
    return episodes


def _stays(birth: Floats, live: np.ndarray, weeks_lived: Floats) -> tuple[np.ndarray, dict]:
    """Return each pregnancy's number of episodes, and the episodes in order."""
    end = _LAST_WEEK - _FIRST_WEEK
    death = np.where(live, birth + weeks_lived, birth)
    past_first_week = live & ~(weeks_lived < 1)
    stays = 1 + live.astype(np.intp) + past_first_week
    last = np.cumsum(stays) - 1
    first = last - stays + 1

    origin = np.full(stays.sum(), 2, dtype=np.int8)
    origin[first], origin[first[live] + 1] = 0, 1
    destination = origin + 1
    destination[last] = np.where(death < end, _DEAD, _CENSORED)
    exit_ = np.repeat(birth, stays) + origin
    exit_[last] = np.fmin(death, end)
    entry = np.roll(exit_, 1)
    entry[first] = 0
    return stays, {
        "entry": entry,
        "exit": exit_,
        "origin": pd.Categorical.from_codes(origin, pd.Index(_STATES[:_DEAD]), ordered=True),
        "destination": pd.Categorical.from_codes(destination - 1, pd.Index(_STATES[1:])),
    }


def _distinct(years: np.ndarray) -> list[int]:
    return sorted(pd.unique(years).tolist())


def _years(given: int | Iterable[int], name: str) -> list[int]:
    years = list(given) if isinstance(given, Iterable) else [given]
    if not years or not all(isinstance(year, Integral) for year in years):
        raise ValueError(f"{name} must be one or more years, such as [2009, 2010], not {given!r}.")
    return sorted({int(year) for year in years})


def _warn_if_incomplete(cohorts: list[int], years: list[int]) -> None:
    if incomplete := [year for year in cohorts if not {year, year + 1} <= set(years)]:
        warnings.warn(
            f"Deliveries of {years} cannot cover the conception cohorts {incomplete}, whose "
            "rates will be biased: a cohort needs its own year and the next. Pick complete ones "
            "with cohorts=, or, if this is one part of the data, give all its years with years=.",
            stacklevel=3,
        )
