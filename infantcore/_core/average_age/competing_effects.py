"""How the level of risk and the share of preterm births pull a0 in opposite directions."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from infantcore._core.formulas.exposure import share_lived
from infantcore._core.laws.catalogue import PIECEWISE
from infantcore._core.laws.law import Law
from infantcore._inputs import YEAR
from infantcore._inputs.arguments import count
from infantcore._inputs.broadcast import Inputs
from infantcore._types import Floats, Seed

_DRAWS_AT_ONCE = 1_000_000


def competing_effects(
    full_term: Law,
    preterm: Law,
    preterm_share: ArrayLike,
    risk: ArrayLike = 1,
    *,
    growing: bool = True,
) -> Any:
    r"""Return the exact mean age at infant death, in days, of full-term and preterm births mixed.

    .. math:: a_0 = \frac{\sum_k w_k \int_0^{365} x f_k(x)\,dx}{\sum_k w_k \int_0^{365} f_k(x)\,dx}

    Here :math:`w_k` is a group's share of births and :math:`f_k` its density of deaths.

    Parameters
    ----------
    full_term, preterm
        Piecewise-constant laws with the same breaks, in days, that cover 0 to 365. From each
        group's deaths by age and its births, make a :func:`life_table` and take the ``law`` of its
        :func:`fit_hazard`, as below. Daily counts place each death at mid-day. The paper's breaks
        are 0, 1, ..., 7, 14, 28, 60, 90, 180 and 365.
    preterm_share
        The share of births, not of deaths, that are preterm.
    risk
        A multiplier of both groups' hazards.
    growing
        If true, the multiplier is 1 in the first interval and moves in equal steps to ``risk`` in
        the last, as in the authors' script; the result then depends on the breaks. If false, it is
        ``risk`` at every age, which hardly changes a0 while few die.

    Returns
    -------
    float, numpy.ndarray or pandas.Series
        ``preterm_share`` and ``risk`` broadcast, so a row and a column give a grid. NaN where
        nobody can die.

    References
    ----------
    Alexander and Root, *Competing effects on the average age of infant death*, Appendix C.

    Examples
    --------
    >>> def law(ages_at_death, births):
    ...     deaths = np.bincount(ages_at_death, minlength=365)
    ...     daily = pd.DataFrame({"age": range(365), "width": 1, "deaths": deaths})
    ...     table = ic.life_table(daily, births, breaks=[0, 1, 28, 365])
    ...     return ic.fit_hazard(table, "piecewise-constant").law
    >>> full_term, preterm = law([0, 9, 60, 150], 2000), law([0, 0, 0, 0, 5, 40], 200)
    >>> ic.competing_effects(full_term, preterm, [0, 0.1]).round().tolist()
    [102.0, 60.0]
    """
    inputs, share, edges, hazards = _scenarios(full_term, preterm, preterm_share, risk, growing)
    reached = np.cumsum(hazards, axis=-1) - hazards
    births = np.stack([1 - share, share], axis=1)[..., None]
    deaths = births * np.exp(-reached) * -np.expm1(-hazards)
    ages = edges[:-1] + np.diff(edges) * share_lived(hazards)
    with np.errstate(invalid="ignore"):
        return inputs.shaped((deaths * ages).sum(axis=(1, 2)) / deaths.sum(axis=(1, 2)))


def simulate_competing_effects(
    full_term: Law,
    preterm: Law,
    preterm_share: ArrayLike,
    risk: ArrayLike = 1,
    *,
    growing: bool = True,
    births: int = 10_000,
    runs: int = 1000,
    seed: Seed = None,
) -> Floats:
    """Simulate cohorts of full-term and preterm births, and return each one's a0 in days.

    Each group's number of deaths is binomial, and only those deaths are given ages, by inverting
    the survival curve. The result is distributed as if every child had been drawn.

    Parameters
    ----------
    full_term, preterm, preterm_share, risk, growing
        As in :func:`competing_effects`, which shows how to make the two laws from deaths and
        births with :func:`life_table` and :func:`fit_hazard`.
    births
        The size of a cohort. Its number of preterm births is fixed, and rounded to a whole one.
    runs
        The number of cohorts.
    seed
        Makes the draws repeatable.

    Returns
    -------
    numpy.ndarray
        The broadcast shape of ``preterm_share`` and ``risk``, with the runs on a last axis. A run
        in which nobody died is NaN.

    Examples
    --------
    >>> full_term = ic.Law("piecewise-constant", breaks=[0, 7, 365], rates=[1e-4, 4e-6])
    >>> preterm = ic.Law("piecewise-constant", breaks=[0, 7, 365], rates=[4e-3, 2e-5])
    >>> ic.simulate_competing_effects(full_term, preterm, [0, 0.1, 0.2], seed=1).shape
    (3, 1000)
    """
    inputs, share, edges, hazards = _scenarios(full_term, preterm, preterm_share, risk, growing)
    births, runs = count(births, "births"), count(runs, "runs")
    rng = np.random.default_rng(seed)
    deaths, days = np.zeros((2, len(share), runs))
    for scenario, born_early in enumerate(np.rint(births * share).astype(int)):
        for size, pieces in zip((births - born_early, born_early), hazards[scenario], strict=True):
            died, lived = _draw_deaths(size, edges, np.append(0, pieces.cumsum()), runs, rng)
            deaths[scenario] += died
            days[scenario] += lived
    with np.errstate(invalid="ignore"):
        return (days / deaths).reshape(*inputs.shape, runs)


def _scenarios(
    full_term: Law, preterm: Law, preterm_share: ArrayLike, risk: ArrayLike, growing: bool
) -> tuple[Inputs, Floats, Floats, Floats]:
    """Return the inputs, shares, edges, and integrated hazards by scenario, group and interval."""
    edges = _edges("full_term", full_term)
    if not np.array_equal(edges, _edges("preterm", preterm)):
        raise ValueError("The two laws have different breaks. Fit both with the same.")
    inputs = Inputs(preterm_share=preterm_share, risk=risk)
    share, factor = inputs.numbers("preterm_share"), inputs.numbers("risk")
    outside = ~((share >= 0) & (share <= 1))
    inputs.refuse("preterm_share", outside, "Give a share from 0 to 1, such as 0.1 for 10%.")
    inputs.refuse("risk", ~(np.isfinite(factor) & (factor >= 0)), "Give a multiplier, 0 or more.")
    if growing and len(edges) == 2 and (factor != 1).any():
        raise ValueError("A multiplier cannot grow over one interval. Pass growing=False.")
    ramp = np.linspace(0 if growing else 1, 1, len(edges) - 1)
    multiplier = 1 - ramp + factor[:, None, None] * ramp
    rates = np.array([law.hazard(edges[:-1]) for law in (full_term, preterm)])
    return inputs, share, edges, multiplier * rates * np.diff(edges)


def _edges(name: str, law: Law) -> Floats:
    if not isinstance(law, Law) or law.name != PIECEWISE:
        raise ValueError(
            f'{name} must be a piecewise-constant Law: use fit_hazard(table, "{PIECEWISE}").law.'
        )
    breaks = np.array(law._given["breaks"], dtype=float)
    if breaks[0] > 0 or breaks[-1] < YEAR:
        raise ValueError(
            f"{name} covers ages {breaks[0]:g} to {breaks[-1]:g}. Give it days 0 to {YEAR:g}."
        )
    return np.append(breaks[breaks < YEAR], YEAR)


def _draw_deaths(
    births: int, edges: Floats, cumulative_hazard: Floats, runs: int, rng: np.random.Generator
) -> tuple[np.ndarray, Floats]:
    """Return each run's number of deaths and the sum of their ages."""
    probability = -np.expm1(-cumulative_hazard[-1])
    deaths = rng.binomial(births, probability, runs).astype(np.intp)
    days = np.zeros(runs)
    for batch in np.array_split(np.arange(runs), min(runs, 1 + deaths.sum() // _DRAWS_AT_ONCE)):
        run = np.repeat(batch, deaths[batch])
        reached = -np.log1p(-probability * rng.random(len(run)))
        days += np.bincount(run, np.interp(reached, cumulative_hazard, edges), runs)
    return deaths, days
