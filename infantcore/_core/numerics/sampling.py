"""Draw from any posterior of a few continuous parameters, with emcee.

The walkers of an ensemble move lean on each other, so R-hat across them means little. Here
each walker is a Metropolis-Hastings chain of its own. Warm-up tunes one proposal for all; it is
then frozen, and no chain sees another while draws are kept. The chains start scattered around
the highest peak, so a second peak far from it can go unseen.
"""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from infantcore._core.numerics.chain_checks import complaints, diagnose
from infantcore._core.numerics.normal_approximation import LogDensity, approximate
from infantcore._inputs.arguments import count
from infantcore._types import Floats, Seed

CHAINS = 8
_MIN_DRAWS = 10
_WARM_UP = (150, 250, 400)
# The starts' spread, in standard deviations: R-hat needs them wider than the posterior.
_SCATTER = 3.0
# Degrees of freedom of the t proposal: its tails must outweigh the posterior's.
_FREEDOM = 4
_LEAP_SHARE = 0.75


@dataclass(frozen=True, eq=False)
class Sample:
    """Draws as chains x draws x parameters, the mode, and one row of diagnostics a parameter."""

    chains: Floats
    mode: Floats
    diagnostics: pd.DataFrame


@dataclass(frozen=True, eq=False)
class _Proposal:
    """Each chain either leaps to a fresh point from a t distribution, or takes a local step."""

    centre: Floats
    root: Floats

    def __call__(self, points: Floats, random: np.random.RandomState) -> tuple[Floats, Floats]:
        n, size = points.shape
        here = np.linalg.solve(self.root, (points - self.centre).T).T
        normal = random.standard_normal((n, size))
        leap = normal / np.sqrt(random.chisquare(_FREEDOM, (n, 1)) / _FREEDOM)
        # 2.38 is the best random-walk step on a normal target (Roberts et al. 1997).
        step = here + normal * 2.38 / np.sqrt(size)
        leaps = random.uniform(size=(n,)) < _LEAP_SHARE
        there = np.where(leaps[:, None], leap, step)
        log_ratio = np.where(leaps, _log_t(here) - _log_t(leap), 0.0)
        return self.centre + there @ self.root.T, log_ratio

    def tuned(self, chains: Floats) -> "_Proposal":
        points = chains.reshape(-1, len(self.centre))
        # A trace of the old covariance keeps the new one invertible if no chain moved.
        covariance = np.cov(points.T) + 1e-3 * self.root @ self.root.T
        return _Proposal(points.mean(axis=0), np.linalg.cholesky(covariance))


def _log_t(points: Floats) -> Floats:
    return -(_FREEDOM + points.shape[1]) / 2 * np.log1p((points**2).sum(axis=1) / _FREEDOM)


def sample(
    log_posterior: LogDensity,
    names: Sequence[str],
    starts: ArrayLike,
    scale: ArrayLike,
    *,
    draws: int,
    seed: Seed,
) -> Sample:
    """Run independent chains, and warn if they fail the checks of convergence.

    Parameters
    ----------
    log_posterior
        Takes points as rows. Any value that is not finite marks a point as impossible.
    names
        The parameters, in the order of the columns.
    starts
        One or more points from which to search for the mode.
    scale
        For each parameter, the rough size of a change that matters.
    draws
        How many to keep from each chain.
    """
    check_draws(draws)
    starts, scale = np.array(starts, float, ndmin=2), np.array(scale, float)
    mode, root = approximate(_guarded(log_posterior), starts, scale)
    chains = run_chains(log_posterior, mode, root, draws, np.random.default_rng(seed))
    return checked_sample(chains, mode, names, stacklevel=4)


def check_draws(draws: int) -> None:
    if count(draws, "draws") < _MIN_DRAWS:
        raise ValueError(f"draws must be {_MIN_DRAWS} or more to check the chains, not {draws}.")


def run_chains(
    log_posterior: LogDensity,
    centre: Floats,
    root: Floats,
    draws: int,
    generator: np.random.Generator,
    warm_up: Sequence[int] = _WARM_UP,
) -> Floats:
    """Return chains x draws x parameters, given a rough centre and root of the covariance."""
    log_density = _guarded(log_posterior)
    points: Floats = centre + _SCATTER * generator.standard_normal((CHAINS, len(centre))) @ root.T
    points[np.isinf(log_density(points))] = centre
    proposal = _Proposal(centre, root)
    for steps in warm_up:
        chains = _run(log_density, proposal, points, steps, generator)
        proposal, points = proposal.tuned(chains[:, steps // 3 :]), chains[:, -1]
    return _run(log_density, proposal, points, draws, generator)


def checked_sample(
    chains: Floats, mode: Floats, names: Sequence[str], stacklevel: int = 3
) -> Sample:
    """Diagnose the chains, and warn the fit's caller if they have not converged."""
    diagnostics = diagnose(chains, names)
    for complaint in complaints(diagnostics):
        warnings.warn(complaint, RuntimeWarning, stacklevel=stacklevel)
    return Sample(chains, mode, diagnostics)


def _guarded(log_posterior: LogDensity) -> LogDensity:
    def log_density(points: Floats) -> Floats:
        with np.errstate(all="ignore"):
            values = log_posterior(points)
        return np.where(np.isfinite(values), values, -np.inf)

    return log_density


def _run(
    log_density: LogDensity,
    proposal: _Proposal,
    points: Floats,
    steps: int,
    generator: np.random.Generator,
) -> Floats:
    import emcee

    move = emcee.moves.MHMove(proposal)
    sampler = emcee.EnsembleSampler(*points.shape, log_density, moves=move, vectorize=True)
    # Without a state of its own, emcee would copy NumPy's global one.
    random_state = np.random.RandomState(generator.integers(2**32, size=4)).get_state()
    start = emcee.State(points.copy(), random_state=random_state)
    # The skipped check is for ensemble moves, which need walkers that span every dimension.
    sampler.run_mcmc(start, steps, skip_initial_state_check=True)
    return sampler.get_chain().swapaxes(0, 1)
