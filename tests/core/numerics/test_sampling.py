"""The sampler gives back known distributions, and its checks can fail."""

import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats

from infantcore._core.numerics.chain_checks import complaints, diagnose
from infantcore._core.numerics.normal_approximation import approximate
from infantcore._core.numerics.sampling import sample
from infantcore.errors import ConvergenceError


def standard_normal(points):
    return -(points**2).sum(axis=1) / 2


def test_the_laplace_approximation_of_a_normal_is_that_normal():
    scale = np.array([100.0, 0.01])
    mean, covariance = 3 * scale, np.array([[1, -0.95], [-0.95, 1]]) * np.outer(scale, scale)
    target = stats.multivariate_normal(mean, covariance)
    mode, root = approximate(lambda x: np.atleast_1d(target.logpdf(x)), np.zeros((1, 2)), scale)
    np.testing.assert_allclose(mode, mean, rtol=1e-5)
    np.testing.assert_allclose(root @ root.T, covariance, rtol=1e-5)


@pytest.mark.parametrize(
    ("log_density", "exact"),
    [
        (lambda x: 2 * np.log(x) - x, stats.gamma(3)),
        (lambda x: -3 * np.log1p(x**2 / 5), stats.t(5)),
        (lambda x: np.where(x > 0, -x, -np.inf), stats.expon()),
        (lambda x: np.where(abs(x - 1) < 1, 0.0, -np.inf), stats.uniform(0, 2)),
    ],
    ids=["skewed", "heavy-tailed", "peak at an edge", "flat"],
)
def test_quantiles_are_right_within_monte_carlo_error(log_density, exact):
    result = sample(lambda x: log_density(x[:, 0]), ["x"], [1.0], [1.0], draws=2000, seed=1)
    shares = np.array([0.05, 0.25, 0.5, 0.75, 0.95])
    below = (result.chains.reshape(-1, 1) < exact.ppf(shares)).mean(axis=0)
    error = np.sqrt(shares * (1 - shares) / result.diagnostics[["ess", "ess_tail"]].min(axis=None))
    assert (abs(below - shares) < 4 * error).all()


def test_chains_are_uncorrelated():
    chains = sample(standard_normal, ["x"], [1.0], [1.0], draws=2000, seed=2).chains[..., 0]
    assert abs(np.corrcoef(chains) - np.eye(len(chains))).max() < 0.12


def test_only_the_seed_decides_the_draws():
    def draw(seed):
        return sample(standard_normal, ["x"], [1.0], [1.0], draws=600, seed=seed).chains

    np.random.seed(1)  # noqa: NPY002
    first = draw(3)
    assert np.random.random() == np.random.RandomState(1).random()  # noqa: NPY002
    np.testing.assert_array_equal(first, draw(3))
    assert not np.array_equal(first, draw(4))


def test_a_posterior_that_is_nowhere_positive_is_refused():
    with pytest.raises(ConvergenceError, match="units"):
        sample(lambda x: np.log(-abs(x[:, 0])), ["x"], [1.0], [1.0], draws=100, seed=1)


def test_effective_size_matches_the_formula_for_autoregressive_chains():
    noise = np.random.default_rng(1).standard_normal((8, 5000, 1))
    diagnostics = diagnose(signal.lfilter([1], [1, -0.5], noise, axis=1), ["x"])
    assert diagnostics.loc["x", "ess"] == pytest.approx(noise.size * 0.5 / 1.5, rel=0.1)
    assert complaints(diagnostics) == []


@pytest.mark.parametrize("spoil", [lambda x: x + 1, lambda x: x * 3], ids=["shifted", "wider"])
def test_one_stray_chain_is_caught_and_its_parameter_named(spoil):
    chains = np.random.default_rng(1).standard_normal((8, 1000, 2))
    chains[0, :, 1] = spoil(chains[0, :, 1])
    (complaint,) = complaints(diagnose(chains, ["sound", "spoilt"]))
    assert "R-hat is above 1.01 for spoilt" in complaint
    assert "sound" not in complaint


def test_chains_that_never_move_fail():
    assert complaints(diagnose(np.ones((8, 100, 1)), ["x"]))


def test_a_thin_tail_alone_fails():
    (complaint,) = complaints(pd.DataFrame({"r_hat": 1.0, "ess": 900, "ess_tail": 90}, ["x"]))
    assert "below 400 for x" in complaint
