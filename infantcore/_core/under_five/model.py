"""The under-five model, and its predictions from one, two or many inputs."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import permutations
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from infantcore._core.formulas.exposure import share_lived
from infantcore._inputs import YEAR
from infantcore._inputs.arguments import as_ages, warn
from infantcore._inputs.broadcast import Inputs
from infantcore._types import Floats

_STEPS, _NUDGE, _SETTLED = 60, 1e-6, 1e-8


@dataclass(frozen=True, eq=False)
class UnderFiveModel:
    """A family of curves of mortality to age five, as :func:`fit_under_five_model` returns it.

    A curve is chosen by its level, ``q5``, and its shape, ``k``. The hazard is constant within
    each age group.

    Examples
    --------
    >>> model = ic.fit_under_five_model(ic.datasets.load("under-five").query("sex == 'both'"))
    >>> found = model.predict(q={365: 0.020, 28: 0.012})
    >>> model.probabilities(found["q5"], found["k"])[[28, 365.25]].round(6).to_numpy()
    array([[0.012, 0.02 ]])
    """

    _ends: Floats
    _coefficients: Floats
    #: The lowest and highest probability of dying by five among the tables that were fitted.
    q5_range: tuple[float, float]
    #: The same for ``k``.
    k_range: tuple[float, float]

    def __repr__(self) -> str:
        ranges = "q5 from {:.3g} to {:.3g}, and k from {:.2f} to {:.2f}"
        heading = f"The under-five model, for {ranges.format(*self.q5_range, *self.k_range)}."
        return f"{heading}\n{self.coefficients.round(4)}"

    @property
    def coefficients(self) -> pd.DataFrame:
        """``a``, ``b``, ``c`` and ``v``, by the age in days at which each group ends."""
        ages = pd.Index(self._ends, name="age", copy=True)
        return pd.DataFrame(self._coefficients.T, ages, [*"abcv"], copy=True)

    def probabilities(self, q5: ArrayLike, k: ArrayLike = 0.0) -> pd.DataFrame:
        """Return the probability of dying by each age, with a row for each ``q5`` and ``k``.

        Going beyond the fitted tables gives a warning.
        """
        inputs = Inputs(q5=q5, k=k)
        level, shape = _positive(inputs, "q5", below=1), inputs.numbers("k")
        q = self._q(np.log(level), shape)
        self._doubt(level, shape, known=~np.isnan(level + shape))
        return pd.DataFrame(q, inputs.index, self.coefficients.index)

    def predict(
        self,
        *,
        q: Mapping[Any, ArrayLike] | None = None,
        m: Mapping[Any, ArrayLike] | None = None,
        z: Mapping[Any, ArrayLike] | None = None,
        k: ArrayLike | None = None,
    ) -> pd.DataFrame:
        """Find the curve that matches what is known of each population.

        One input fixes the level, and two fix the level and the shape. With more, the first is
        matched (``q`` comes before ``m``), and the others' squared log errors are made least, each
        weighted by the width of the age group at which it ends.

        Parameters
        ----------
        q, m, z
            Each maps ages to a number, an array or a Series. A key is an age in days, for the span
            from birth, or a pair of ages; they must be within 1% of the model's breaks. ``q`` is
            the probability of dying in the span, ``m`` its deaths per person-year, and ``z`` its
            share of the first year's cumulative hazard. At least one ``q`` or ``m`` is needed.
        k
            The shape to go with a single input. By default 0, the usual one.

        Returns
        -------
        pandas.DataFrame
            ``q5``, ``k``, and ``a0`` in years. A row is NaN if an input is missing or, with a
            warning, if no curve matches. Going beyond the fitted tables also gives a warning.
            As in the paper, ``a0`` takes the hazard to be constant through the first week, so it
            is a day or two above the mean that :func:`mean_age_at_death` finds in the same curve.
        """
        spans, given = [], {}
        for kind, values in {"q": q, "m": m, "z": z}.items():
            if not isinstance(values, Mapping | None):
                raise ValueError(f"{kind} must map ages in days to values, as in {{365: 0.02}}.")
            for ages, value in (values or {}).items():
                spans.append((kind, *self._span(ages)))
                given[f"{kind}[{ages}]"] = value
        if not (q or m):
            raise ValueError("Give a level of mortality: at least one q or m.")
        if len(spans) > 1 and k is not None:
            raise ValueError("Two inputs fix k. Give k with a single input, or leave it out.")
        if len({(kind == "z", start, end) for kind, start, end in spans}) < len(spans):
            raise ValueError("Two inputs describe the same ages. Leave one out.")
        inputs = Inputs(**given, k=0.0 if k is None else k)
        targets = self._targets(inputs, dict(zip(given, spans, strict=True)))

        def errors(h: Floats, k: Floats) -> Floats:
            hazard, lived = self._life_table(h, k)
            return np.log([self._measure(hazard, lived, *span) for span in spans]) - targets

        weights = np.diff(self._ends, prepend=0)[[end - 1 for *_, end in spans]]
        with np.errstate(all="ignore"):
            h, shape = _solve(errors, weights, inputs.numbers("k"))
            hazard, lived = self._life_table(h, shape)
        year = self._position(YEAR)
        survivors = np.exp(-hazard[:, year])
        a0 = (lived[:, year] / self._ends[year - 1] - survivors) / (1 - survivors)
        self._doubt(np.exp(h), shape, known=~np.isnan(targets.sum(axis=0) + inputs.numbers("k")))
        return pd.DataFrame({"q5": np.exp(h), "k": shape, "a0": a0}, inputs.index)

    def _targets(self, inputs: Inputs, spans: dict[str, tuple[str, int, int]]) -> Floats:
        """Return the inputs' logarithms, refusing any that no population could have."""
        year, values = self._position(YEAR), {}
        for name, (kind, start, end) in spans.items():
            if (kind, start, end) == ("z", 0, year):
                raise ValueError(f"{name} is 1 in every population. Give z for other ages.")
            is_share = kind == "q" or (kind == "z" and end <= year)
            values[name] = _positive(inputs, name, below=1 if is_share else np.inf)
        for (part, (kind, start, end)), (whole, outer) in permutations(spans.items(), 2):
            if kind == outer[0] != "m" and outer[1] <= start and end <= outer[2]:
                advice = f"It cannot exceed {whole}, whose ages include its own."
                inputs.refuse(part, values[part] > values[whole], advice)
        return np.log(list(values.values()))

    def _q(self, h: Floats, k: Floats) -> Floats:
        return np.exp(np.column_stack([np.ones_like(h), h, h**2, k]) @ self._coefficients)

    def _life_table(self, h: Floats, k: Floats) -> tuple[Floats, Floats]:
        """Return the cumulative hazard and the days lived per birth, at birth and each break."""
        hazard = np.pad(-np.log1p(-self._q(h, k)), ((0, 0), (1, 0)))
        alive = np.exp(-hazard)
        share = alive[:, 1:] - np.diff(alive) * share_lived(np.diff(hazard))
        lived = (share * np.diff(self._ends, prepend=0)).cumsum(axis=1)
        return hazard, np.pad(lived, ((0, 0), (1, 0)))

    def _measure(self, hazard: Floats, lived: Floats, kind: str, start: int, end: int) -> Floats:
        within = hazard[:, end] - hazard[:, start]
        if kind == "z":
            return within / hazard[:, self._position(YEAR)]
        dying = -np.expm1(-within)
        if kind == "q":
            return dying
        return 365.25 * np.exp(-hazard[:, start]) * dying / (lived[:, end] - lived[:, start])

    def _span(self, ages: Any) -> tuple[int, int]:
        pair = ages if isinstance(ages, tuple) else (0, ages)
        if len(pair) != 2:
            raise ValueError(f"The key {ages!r} must be an age in days, or a pair of them.")
        start, end = (self._position(float(as_ages(age))) for age in pair)
        if start >= end:
            raise ValueError(f"The span {ages!r} must end after it starts.")
        return start, end

    def _position(self, age: float) -> int:
        breaks = np.r_[0, self._ends]
        nearest = int(np.abs(breaks - age).argmin())
        if not np.isclose(age, breaks[nearest], rtol=0.01):
            listed = ", ".join(f"{day:.0f}" for day in breaks)
            raise ValueError(f"The model has no break at day {age:g}. Choose from {listed}.")
        return nearest

    def _doubt(self, q5: Floats, k: Floats, known: Floats) -> None:
        matched = ~np.isnan(q5 + k)
        inside = (q5.clip(*self.q5_range) == q5) & (k.clip(*self.k_range) == k)
        falling = (np.diff(self._q(np.log(q5), k)) < 0).any(axis=1)
        doubts = {
            "match no curve, and give NaN": known & ~matched,
            "lie beyond the q5_range or k_range of the fitted tables": matched & ~inside,
            "give a curve with negative deaths at some age": falling,
        }
        for what, rows in doubts.items():
            if rows.any():
                warn(f"The inputs of {rows.sum():,} of {len(k):,} populations {what}.")


def _positive(inputs: Inputs, name: str, below: float) -> Floats:
    values = inputs.numbers(name)
    advice = f"It must be above 0 and below {below}, and is not per 1,000."
    inputs.refuse(name, (values <= 0) | (values >= below), advice)
    return values


def _solve(
    errors: Callable[[Floats, Floats], Floats], weights: Floats, k: Floats
) -> tuple[Floats, Floats]:
    """Take Gauss-Newton steps in h and k that bring the first error to zero, for all at once."""
    h = np.full(len(k), np.log(0.03))
    for _ in range(_STEPS):
        now = errors(h, k)
        by_h = (errors(h + _NUDGE, k) - now) / _NUDGE
        by_k = (errors(h, k + _NUDGE) - now) / _NUDGE
        step_k = np.zeros(len(k))
        if len(weights) > 1:
            # What is left of each error, and of its slope, once h has moved to match the first.
            left, slope = (x - by_h * x[0] / by_h[0] for x in (now, by_k))
            step_k = -(weights @ (slope * left)) / (weights @ slope**2)
        step_h = -(now[0] + by_k[0] * step_k) / by_h[0]
        size = np.hypot(step_h, step_k)
        h, k = h + step_h / np.fmax(size, 1), k + step_k / np.fmax(size, 1)
        if not (size > _SETTLED).any():
            break
    return np.where(size <= _SETTLED, h, np.nan), np.where(size <= _SETTLED, k, np.nan)
