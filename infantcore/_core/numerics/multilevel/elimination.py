"""Linear algebra on nested strata, in time proportional to their number.

Each group's three coefficients are its parent's plus ``factor @ effect``, where the effect is
standard normal. Eliminating one 3 x 3 block per group, from the strata up to the root, solves
the whole system and gives its determinant. No covariance is inverted, so any may be singular.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from infantcore._types import Floats

_IDENTITY = np.eye(3)


class Level(NamedTuple):
    """The groups of one level, sorted so that siblings are neighbours."""

    parent: np.ndarray
    first_sibling: np.ndarray

    def total(self, values: Floats) -> Floats:
        """Sum each family's values for its parent."""
        return np.add.reduceat(values, self.first_sibling)


def nest(codes: np.ndarray) -> list[Level]:
    """Build the levels, outermost first, from one sorted row of group codes per stratum."""
    levels, outer = [], np.zeros(len(codes), dtype=int)
    opens = np.arange(len(codes)) == 0
    for column in codes.T:
        opens = opens | np.append(True, column[1:] != column[:-1])
        parent = outer[opens]
        levels.append(Level(parent, np.flatnonzero(np.diff(parent, prepend=-1))))
        outer = np.cumsum(opens) - 1
    return levels


def apply(matrices: Floats, vectors: Floats) -> Floats:
    return np.einsum("nij,nj->ni", matrices, vectors)


class _Block(NamedTuple):
    #: The effects' covariance, given the parent's coefficients.
    covariance: Floats
    #: How the effects give way when the parent's coefficients move.
    response: Floats
    #: The information that the group passes to its parent.
    passed: Floats


@dataclass(frozen=True, eq=False)
class Elimination:
    levels: list[Level]
    factors: Floats
    blocks: list[_Block]
    #: The covariance of the fixed effects.
    root_covariance: Floats
    #: Of the information about the random effects, with the fixed ones held.
    log_determinant: float

    @property
    def is_peak(self) -> bool:
        """Whether the whole system is positive definite, so that a Newton step climbs."""
        blocks = np.concatenate([self.root_covariance[None], *(b.covariance for b in self.blocks)])
        return bool((_invert(blocks)[1] > 0).all())

    def solve(self, score: Floats, effects: list[Floats]) -> tuple[Floats, list[Floats], Floats]:
        """Return the Newton step in the fixed effects, the random effects and the strata."""
        alone = []
        for level, factor, block, effect in reversed(list(self._with(effects))):
            pull = score @ factor - effect
            alone.append(apply(block.covariance, pull))
            score = level.total(score - np.einsum("nji,nj->ni", block.response, pull))
        fixed = change = score @ self.root_covariance
        steps = []
        for level, factor, block, step in self._with(alone[::-1]):
            change = change[level.parent]
            steps.append(step - apply(block.response, change))
            change = change + steps[-1] @ factor.T
        return fixed[0], steps, change

    def covariances(self, root: Floats) -> list[Floats]:
        """Return the covariance of each group's coefficients, from the root's downwards."""
        result = [root[None]]
        for level, factor, block, _ in self._with(self.blocks):
            kept = _IDENTITY - factor @ block.response
            inherited = kept @ result[-1][level.parent] @ kept.mT
            result.append(inherited + factor @ block.covariance @ factor.T)
        return result

    def _with(self, values: list) -> zip:
        return zip(self.levels, self.factors, self.blocks, values, strict=True)


def eliminate(levels: list[Level], factors: Floats, information: Floats) -> Elimination:
    """Factorise the system in which each stratum's data have the given 3 x 3 information."""
    blocks, log_determinant = [], 0.0
    for level, factor in zip(levels[::-1], factors[::-1], strict=True):
        crossed = factor.T @ information
        covariance, pivots = _invert(_IDENTITY + crossed @ factor)
        response = covariance @ crossed
        passed = information - crossed.mT @ response
        blocks.append(_Block(covariance, response, passed))
        log_determinant += np.log(pivots.prod(axis=0)).sum()
        information = level.total(passed)
    root = np.linalg.inv(information[0])
    return Elimination(levels, factors, blocks[::-1], root, log_determinant)


def _invert(matrices: Floats) -> tuple[Floats, Floats]:
    """Return symmetric 3 x 3 matrices' inverses and LDL' pivots, without a LAPACK call each."""
    (d0, a01, a02), (_, a11, a12), (_, _, a22) = matrices.transpose(1, 2, 0)
    l10, l20 = a01 / d0, a02 / d0
    d1 = a11 - l10 * a01
    l21 = (a12 - l20 * a01) / d1
    d2 = a22 - l20 * a02 - l21**2 * d1
    undo = np.zeros_like(matrices) + _IDENTITY
    undo[:, 1, 0], undo[:, 2, 0], undo[:, 2, 1] = -l10, l10 * l21 - l20, -l21
    pivots = np.array([d0, d1, d2])
    return (undo.mT / pivots.T[:, None]) @ undo, pivots
