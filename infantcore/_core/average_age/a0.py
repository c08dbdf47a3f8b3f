"""Rules that approximate a0 from the level of infant mortality."""

import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from infantcore._core.average_age.rules import BOYS_PER_GIRL, REGIONS, RULES, SEXES, Rule
from infantcore._core.formulas.a0_rules import Piece
from infantcore._inputs.broadcast import Inputs
from infantcore._types import Floats

_PER_THOUSAND = "If it is per 1,000, divide it by 1,000."


def a0(
    rule: str,
    q0: ArrayLike | None = None,
    m0: ArrayLike | None = None,
    sex: ArrayLike | None = None,
    region: ArrayLike | None = None,
    q5: ArrayLike | None = None,
) -> Any:
    r"""Approximate the mean age at infant death, in years, from the level of mortality.

    ====================  ========================================  ===============================
    Rule                  Form                                      Warns when q0 (girls, boys)
    ====================  ========================================  ===============================
    ``coale-demeny``      Linear in q0, flat from 0.1               < 0.017, 0.0226
    ``preston``           The same for m0, flat from 0.107          < 0.017, 0.0226
    ``keyfitz``           ``0.07 + 1.7 m0``                         < 0.017, 0.0226; > 0.15
    ``andreev-kingkade``  Falls with q0 or m0, rises, then is flat  < 0.002, 0.0025; > 0.124, 0.145
    ``alexander-root``    Linear in q0 and in ``q0 / q5``           > 0.08, 0.095
    ====================  ========================================  ===============================

    Parameters
    ----------
    rule
        One of the names above.
    q0, m0
        Give one: the probability of dying before age 1, or infant deaths per person-year.
        Neither is per 1,000. A missing value gives NaN.
    sex
        ``"female"``, ``"male"`` or ``"both"``, in any case or by initial; only ``keyfitz`` does
        without. Where a rule has no row for both sexes (``coale-demeny``, ``andreev-kingkade``),
        the two values are averaged with 105 boys to 100 girls.
    region
        For ``coale-demeny``: ``"west"`` (the default), ``"north"``, ``"south"`` or ``"east"``.
    q5
        The probability of dying between birth and age 5. Only ``alexander-root`` uses it.

    Returns
    -------
    float, numpy.ndarray or pandas.Series
        As the arguments are. Arrays broadcast, and Series are matched by label.

    Warns
    -----
    UserWarning
        Outside a rule's range; the value is still the rule's own. The three older rules come
        with no stated range, so their limits are this package's: Andreev and Kingkade's turning
        point, and the level at which Keyfitz's line passes the ceiling of the others. The two newer
        rules' limits are those of their samples, which for ``alexander-root`` also confine
        ``q0 / q5`` to between 0.52 and 0.94.

    Notes
    -----
    A rule published for one measure is solved exactly for the other, through
    :math:`q_0 = m_0 / (1 + (1 - a_0) m_0)`. Andreev and Kingkade's has a form for each, and the two
    differ slightly. ``alexander-root`` uses the ratio model's coefficients as printed in Table 4.
    Its authors' data count deaths at age 5 as under five, so with a true ``q5`` it runs about three
    days early where mortality is low.

    References
    ----------
    Coale, Demeny and Vaughan (1983); Preston, Heuveline and Guillot (2001), Table 3.3; Keyfitz and
    Flieger (1971); Andreev and Kingkade (2015), *Demographic Research* 33, 363-390; Alexander and
    Root, *Competing effects on the average age of infant death*.

    Examples
    --------
    >>> round(ic.a0("coale-demeny", q0=0.05, sex="male"), 5)
    0.18625
    >>> ic.a0("alexander-root", q0=0.005, q5=0.006, sex=["F", "M"]).round(3).tolist()
    [0.116, 0.109]
    """
    if not isinstance(rule, str) or rule not in RULES:
        raise ValueError(f"There is no rule {rule!r}. Choose from {', '.join(RULES)}.")
    if (q0 is None) == (m0 is None):
        raise ValueError("Give either q0, the probability of dying, or m0, the death rate.")
    measure, mortality = ("q0", q0) if m0 is None else ("m0", m0)
    definition = RULES[rule]
    uses_q5 = definition.ratio_range is not None
    if sex is None and definition.depends_on("sex"):
        raise ValueError(f'The {rule} rule differs by sex. Give sex="female", "male" or "both".')
    if uses_q5 and q5 is None:
        raise ValueError(f"The {rule} rule needs q5, the probability of dying before age 5.")
    inputs = Inputs(
        **{measure: mortality},
        sex="both" if sex is None else sex,
        region="west" if region is None else region,
        q5=q5 if uses_q5 else np.nan,
    )
    level, under_five = _mortality(inputs, measure), _mortality(inputs, "q5")
    inputs.refuse("q5", under_five == 0, "The ratio q0 / q5 needs it to be above 0.")
    sexes, regions = inputs.choices("sex", SEXES), inputs.choices("region", REGIONS)
    unknown = (regions != "west") & (not definition.depends_on("region"))
    inputs.refuse("region", unknown, f"The {rule} rule has no regions, so leave it out.")

    years = np.empty(len(level))
    for one_sex in np.unique(sexes):
        for family in np.unique(regions):
            these = (sexes == one_sex) & (regions == family)
            years[these] = _apply(
                definition, measure, one_sex, family, level[these], under_five[these]
            )
    probability = level if measure == "q0" else level / (1 + (1 - years) * level)
    too_low = under_five < probability * (1 - 1e-9)
    inputs.refuse("q5", too_low, "It counts deaths from birth, so it cannot be below q0.")
    for note in range_notes(rule, probability, sexes, probability / under_five):
        warnings.warn(note, stacklevel=2)
    return inputs.shaped(years)


def _mortality(inputs: Inputs, name: str) -> Floats:
    values = inputs.numbers(name)
    faulty = (values < 0) | (values >= 1)
    inputs.refuse(name, faulty, f"It must be at least 0 and below 1. {_PER_THOUSAND}")
    return values


def _apply(rule: Rule, measure: str, sex: str, region: str, level: Floats, q5: Floats) -> Floats:
    if sex not in rule.sexes:
        girls, boys = (_apply(rule, measure, one, region, level, q5) for one in SEXES[:2])
        return (girls + BOYS_PER_GIRL * boys) / (1 + BOYS_PER_GIRL)
    native = measure if measure in rule.measures else rule.measures[0]
    known = {"sex": sex, "region": region, "measure": native}
    applies, values = [], []
    for piece in rule.pieces(**{key: known[key] for key in known if rule.depends_on(key)}):
        slope = piece.slope + (piece.ratio / q5 if piece.ratio else 0)
        x = level if native == measure else _converted(level, native, piece, slope)
        applies.append(x < piece.below)
        values.append(piece.intercept + slope * x)
    return np.select(applies, values, np.nan)


def _converted(level: Floats, wanted: str, piece: Piece, slope: Floats | float) -> Floats:
    """Solve q (1 + (1 - a) m) = m for q0 or m0: a quadratic, as a is linear in the unknown."""
    sign = 1 if wanted == "q0" else -1
    linear = 1 + sign * (1 - piece.intercept) * level
    with np.errstate(invalid="ignore"):  # No root: the level is beyond this piece.
        return 2 * level / (linear + np.sqrt(linear**2 - 4 * sign * slope * level**2))


def range_notes(rule: str, q0: Floats, sexes: np.ndarray, ratio: Floats) -> Iterator[str]:
    """Say where q0, or the ratio q0 / q5, lies outside the rule's range."""
    definition, outside = RULES[rule], np.zeros(len(q0), dtype=bool)
    for sex, (lowest, highest) in definition.q0_range.items():
        outside |= (sexes == sex) & ((q0 < lowest) | (q0 > highest))
    if outside.any():
        first = outside.argmax()
        lowest, highest = definition.q0_range[sexes[first]]
        more = f" (and {outside.sum() - 1:,} more)" if outside.sum() > 1 else ""
        yield (
            f"q0 = {q0[first]:.3g}{more} is outside the range of the {rule} rule, "
            f"{lowest:g} to {highest:g}. {definition.basis}"
        )
    lowest, highest = definition.ratio_range or (0, 1)
    if (odd := ratio[(ratio < lowest) | (ratio > highest)]).size:
        yield (
            f"q0 / q5 = {odd[0]:.3g} is outside the range of the {rule} rule, "
            f"{lowest:g} to {highest:g}. {definition.basis}"
        )
