"""Follow simulated children through shocks, or with a fixed frailty."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from infantcore._core.formulas.frailty import inverse_laplace_exponent
from infantcore._core.hazard.draw_frailties import draw_frailties
from infantcore._core.laws.law import Law
from infantcore._inputs.arguments import as_age, count
from infantcore._inputs.columns import unit_of_laws
from infantcore._types import Seed

_OfAge = Callable[[np.ndarray], ArrayLike]
_MOST_SHOCKS = 1e8  # about 4 GB of working arrays


def simulate_shocks(
    n: int,
    rate: Law,
    *,
    lethality: _OfAge | None = None,
    vitality: _OfAge | None = None,
    horizon: float = 365.0,
    seed: Seed = None,
) -> pd.DataFrame:
    r"""Follow identical individuals through shocks, each of which may be fatal.

    Shocks arrive as a Poisson process with rate :math:`r(x)`. If one at age :math:`x` is
    fatal with probability :math:`f(x)`, the hazard of death is :math:`r(x)\,f(x)`.

    Parameters
    ----------
    n
        The number of births.
    rate
        A law whose hazard is the rate of shocks.
    lethality
        A function of age: the probability that a shock is fatal.
    vitality
        In place of ``lethality``, a function of age :math:`V(x)` for the Strehler-Mildvan form.
        Each shock has an exponential size with mean 1 and is fatal if that exceeds the vitality,
        so :math:`f(x) = e^{-V(x)}`.
    horizon
        The age at which survivors are censored.
    seed
        Makes the result repeatable.

    Returns
    -------
    pandas.DataFrame
        One record a birth: ``exit``, ``event`` (true for a death) and ``shocks_survived``.

    References
    ----------
    Strehler and Mildvan (1960), *Science* 132, 14-21; Schöley (2020), chapter II, section 7.1.

    Examples
    --------
    >>> rate = ic.Law("shifted-power", a=0.02, c=0.001, p=0.6)
    >>> births = ic.simulate_shocks(1000, rate, vitality=lambda age: 4 + 0.004 * age, seed=1)
    >>> list(births.columns)
    ['exit', 'event', 'shocks_survived']
    """
    horizon = as_age(horizon, unit_of_laws([rate]), "horizon")
    n, ages = count(n), _age_grid(horizon)
    rule = lethality or vitality
    if rule is None or (lethality and vitality) or not callable(rule):
        raise ValueError("Give either lethality or vitality, as a function of age.")
    values = np.asarray(rule(ages), dtype=float)
    if not np.all((values >= 0) & (values <= (1 if lethality else np.inf))):
        raise ValueError("At every age, lethality must lie in [0, 1] and vitality be 0 or more.")
    expected = np.asarray(rate.cumulative_hazard(ages))
    if not n * expected[-1] <= _MOST_SHOCKS:
        raise ValueError(f"That is {n * expected[-1]:.2g} shocks in all. Lower n or the rate.")

    rng = np.random.default_rng(seed)
    struck = np.repeat(np.arange(n), rng.poisson(expected[-1], n).astype(np.intp))
    age = np.interp(rng.uniform(0, expected[-1], struck.size), expected, ages)
    if lethality:
        fatal = rng.uniform(size=age.size) < rule(age)
    else:
        fatal = rng.exponential(size=age.size) > rule(age)
    death = np.full(n, np.inf)
    np.minimum.at(death, struck[fatal], age[fatal])
    survived = np.bincount(struck[age < death[struck]], minlength=n)
    return _records(death, horizon).assign(shocks_survived=survived)


def simulate_frailty(
    n: int,
    law: Law,
    *,
    mimic: Law | None = None,
    horizon: float = 365.0,
    seed: Seed = None,
) -> pd.DataFrame:
    r"""Follow individuals who each keep the frailty they were born with.

    An individual's hazard is :math:`z\,h_0(x)`, with :math:`h_0(x) = e^{-bx}`. The frailty
    :math:`z` is drawn from Hougaard's tempered stable distribution,

    .. math:: \mathrm{E}[e^{-sZ}] = \exp\left(-a\,\frac{(c+s)^{1-p} - c^{1-p}}{1-p}\right),

    so that the population follows the Hougaard-Gompertz law with the same parameters.

    Parameters
    ----------
    n
        The number of births.
    law
        A ``"hougaard-gompertz"`` law.
    mimic
        Keep the frailties, but use the baseline :math:`h_0` under which the population follows
        this other law.
    horizon
        The age at which survivors are censored.
    seed
        Makes the result repeatable.

    Returns
    -------
    pandas.DataFrame
        One record a birth: ``exit``, ``event`` (true for a death) and ``frailty``.

    References
    ----------
    Hougaard (1986), *Biometrika* 73, 387-396; Schöley (2020), chapter II, section 7.2.

    Examples
    --------
    >>> law = ic.Law("hougaard-gompertz", a=0.05, b=0.005, c=0.001, p=0.6)
    >>> births = ic.simulate_frailty(1000, law, seed=1)
    >>> bool(births.query("event").frailty.median() > births.frailty.median())
    True
    """
    horizon = as_age(horizon, unit_of_laws([law]), "horizon")
    n, ages = count(n), _age_grid(horizon)
    if law.name != "hougaard-gompertz":
        raise ValueError(f"law must be a hougaard-gompertz law. Pass a {law.name} law as mimic.")
    a, b, c, p = (float(law.params[name]) for name in "abcp")
    if mimic is None:
        baseline = Law("gompertz", a=1, b=b).cumulative_hazard(ages)
    else:
        baseline = inverse_laplace_exponent(np.asarray(mimic.cumulative_hazard(ages)), a, c, p)
    if not np.isfinite(baseline).all():
        raise ValueError("No finite baseline gives so many deaths. Lower p or the horizon.")

    rng = np.random.default_rng(seed)
    frailty = draw_frailties(n, a, c, p, rng)
    # Death comes when the individual's own cumulative hazard passes an exponential threshold.
    threshold = rng.exponential(size=n)
    dies = frailty * baseline[-1] > threshold
    death = np.full(n, np.inf)
    death[dies] = np.interp(threshold[dies] / frailty[dies], baseline, ages)
    return _records(death, horizon).assign(frailty=frailty)


def _age_grid(horizon: float) -> np.ndarray:
    """Return ages 0.4% apart to interpolate between."""
    if not 0 < horizon < np.inf:
        raise ValueError(f"horizon must be a finite age above zero, not {horizon!r}.")
    return np.append(0, horizon * np.geomspace(1e-14, 1, 8192))


def _records(death: np.ndarray, horizon: float) -> pd.DataFrame:
    return pd.DataFrame({"exit": np.minimum(death, horizon), "event": death < horizon})
