"""Random draws from Hougaard's family, whose Laplace transform is in ``formulas/frailty.py``."""

import numpy as np

_MOST_PIECES = 1000


def draw_frailties(n: int, a: float, c: float, p: float, rng: np.random.Generator) -> np.ndarray:
    if p < 0 or c <= 0:
        raise ValueError(f"A frailty distribution needs p >= 0 and c > 0, not p = {p}, c = {c}.")
    alpha = 1 - p
    if p == 0:
        return np.full(n, a)
    if p == 1:
        return rng.gamma(a, 1 / c, n)
    mass = a * c**alpha / abs(alpha)
    if p > 1:
        return rng.gamma(-alpha * rng.poisson(mass, n), 1 / c)
    # Rejection keeps a share exp(-mass) of draws, so add up pieces whose own mass is at most 1.
    pieces = max(int(np.ceil(mass)), 1)
    if pieces > _MOST_PIECES:
        raise ValueError("These frailties are too slow to draw. Lower a or c, or use p = 1.")
    frailty = np.zeros(n)
    for _ in range(pieces):
        frailty += _tempered(n, alpha, mass / pieces, rng) / c
    return frailty


def _tempered(n: int, alpha: float, mass: float, rng: np.random.Generator) -> np.ndarray:
    """Draw from the stable law exp(-mass s^alpha), keeping each z with probability exp(-z)."""
    kept = np.empty(0)
    while (wanted := n - kept.size) > 0:
        # Kanter's formula for a positive stable draw, in logs because a small alpha overflows.
        angle = np.pi * (1 - rng.uniform(size=wanted))
        ratio = np.sin((1 - alpha) * angle) / rng.exponential(size=wanted)
        log_z = (
            np.log(np.sin(alpha * angle))
            + (np.log(mass / np.sin(angle)) + (1 - alpha) * np.log(ratio)) / alpha
        )
        accepted = log_z < np.log(rng.exponential(size=wanted))
        kept = np.append(kept, np.exp(log_z[accepted]))
    return kept
