"""The published rules for a0, the mean age at infant death in years.

Every rule is made of straight pieces, and each function returns those for one sex. Kept as pieces,
a rule for q0 can be solved exactly for m0, and the other way round.
"""

from math import inf
from typing import NamedTuple


class Piece(NamedTuple):
    """``a0 = intercept + slope x + ratio q0 / q5``, from the piece before up to ``x < below``."""

    below: float
    intercept: float
    slope: float = 0.0
    ratio: float = 0.0


def coale_demeny(sex: str, region: str) -> list[Piece]:
    r"""A line in the probability of dying, up to a ceiling. Only the East family differs.

    .. math:: a_0 = \alpha + \beta q_0 \text{ if } q_0 < 0.1, \text{ otherwise } \gamma

    Coale, Demeny and Vaughan (1983).
    """
    alpha, beta, gamma = {
        ("female", False): (0.05, 3.0, 0.35),
        ("male", False): (0.0425, 2.875, 0.33),
        ("female", True): (0.01, 3.0, 0.31),
        ("male", True): (0.0025, 2.875, 0.29),
    }[sex, region == "east"]
    return [Piece(0.1, alpha, beta), Piece(inf, gamma)]


def preston(sex: str) -> list[Piece]:
    r"""Coale and Demeny's West rule, restated for the death rate.

    .. math:: a_0 = \alpha + \beta m_0 \text{ if } m_0 < 0.107, \text{ otherwise } \gamma

    Preston, Heuveline and Guillot (2001), Table 3.3. The row for both sexes averages theirs.
    """
    alpha, beta, gamma = {
        "female": (0.053, 2.8, 0.35),
        "male": (0.045, 2.684, 0.33),
        "both": (0.049, 2.742, 0.34),
    }[sex]
    return [Piece(0.107, alpha, beta), Piece(inf, gamma)]


def keyfitz() -> list[Piece]:
    """One line for everyone.

    .. math:: a_0 = 0.07 + 1.7 m_0

    Keyfitz and Flieger (1971).
    """
    return [Piece(inf, 0.07, 1.7)]


def andreev_kingkade(sex: str, measure: str) -> list[Piece]:
    r"""Three pieces in :math:`q_0` or in :math:`m_0`: the first falls, the second rises.

    .. math:: a_0 = \alpha_j + \beta_j x \text{ on piece } j, \qquad \beta_3 = 0

    Andreev and Kingkade (2015), *Demographic Research* 33, 363-390.
    """
    falling, rising, ceiling = {
        ("female", "q0"): ((0.017, 0.149, -2.0867), (0.0658, 0.0438, 4.1075), 0.3141),
        ("male", "q0"): ((0.0226, 0.1493, -2.0367), (0.0785, 0.0244, 3.4994), 0.2991),
        ("female", "m0"): ((0.01724, 0.14903, -2.05527), (0.06891, 0.04667, 3.88089), 0.31411),
        ("male", "m0"): ((0.023, 0.14929, -1.99545), (0.08307, 0.02832, 3.26021), 0.29915),
    }[sex, measure]
    return [Piece(*falling), Piece(*rising), Piece(inf, ceiling)]


def alexander_root(sex: str) -> list[Piece]:
    r"""A line in the probability of dying, and in its ratio to that of dying by age five.

    .. math:: a_0 = \alpha + \beta_1 q_0 + \beta_2\,q_0 / q_5

    Alexander and Root (2022), *Competing effects on the average age of infant death*, Table 4.
    """
    alpha, beta1, beta2 = {
        "female": (0.405, 1.975, -0.359),
        "male": (0.42, 1.551, -0.382),
        "both": (0.426, 1.749, -0.387),
    }[sex]
    return [Piece(inf, alpha, beta1, beta2)]
