"""What an analysis finds, before it is put into words."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pandas as pd

from infantcore._core.comparison.cohort import Cohort
from infantcore._core.comparison.differences import Comparison
from infantcore._core.comparison.limits import Interval
from infantcore._core.hazard.fitted_law import HazardFit
from infantcore._core.log_cube.fitted_split import BiometricFit
from infantcore._files import caught_warnings
from infantcore.errors import FitError

LEVEL = 0.95


class RuleValue(NamedTuple):
    days: float
    notes: list[str]


@dataclass(eq=False)
class Findings:
    """One population's results. Whatever is absent has its reason in ``left_out``."""

    labels: dict[str, Any]
    births: float | None = None
    deaths: float | None = None
    life_table: pd.DataFrame | None = None
    #: The life table on the scale of the sample, on which limits rest, and the same as arrays.
    sample: pd.DataFrame | None = None
    cohort: Cohort | None = None
    #: ``q0``, ``neonatal``, ``postneonatal`` and ``q0_adjusted``, each per live birth.
    mortality: dict[str, Interval] = field(default_factory=dict)
    q5: float | None = None
    a0_days: Interval | None = None
    rules: dict[str, RuleValue] = field(default_factory=dict)
    #: ``m0``, ``q0``, ``a0`` and ``L0``, in years and for one birth.
    first_row: dict[str, float] = field(default_factory=dict)
    #: From the lowest AIC to the highest. None until a report needs them.
    laws: dict[str, HazardFit] | None = None
    biometric: BiometricFit | None = None
    #: ``endogenous`` and ``exogenous``, each per live birth.
    parts: dict[str, Interval] = field(default_factory=dict)
    #: The population that this one is set against, and the result.
    against: "tuple[Findings, Comparison] | None" = None
    #: Assumptions that the methods made. Doubts about the data are ``warnings``.
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    left_out: dict[str, str] = field(default_factory=dict)
    #: Why the whole population could not be analysed.
    error: str | None = None
    #: The result of ``survey_rates``, for a birth history.
    survey: pd.DataFrame | None = None

    @property
    def name(self) -> str:
        return name_of(self.labels)

    @property
    def estimates(self) -> dict[str, Interval | None]:
        """Everything that has limits, under the names that scripts see."""
        known = {**self.mortality, "a0_days": self.a0_days, **self.parts}
        names = "q0", "neonatal", "postneonatal", "a0_days", "endogenous", "exogenous"
        return {name: known.get(name) for name in (*names, "q0_adjusted")}

    def leave_out(self, method: str, error: Exception) -> None:
        # A fit's advice, after its first sentence, names arguments that the report lacks.
        first = f"{str(error).partition('. ')[0].rstrip('.')}."
        self.left_out[method] = first if isinstance(error, FitError) else str(error)

    @contextmanager
    def attempt(self, method: str) -> Iterator[None]:
        """Record why a method fails, or what it warns of, and carry on."""
        with caught_warnings() as said:
            try:
                yield
            except (FitError, ValueError, ArithmeticError) as error:
                self.leave_out(method, error)
        self.warnings += said


@dataclass(frozen=True, eq=False, repr=False)
class Analysis:
    """The findings for a whole file."""

    name: str
    how: list[str]
    warnings: list[str]
    populations: list[Findings]
    #: Whether deaths come by Lexis triangle, with no ages within the first year.
    triangles: bool = False


def name_of(labels: dict[str, Any]) -> str:
    named = [
        value if isinstance(value, str) and any(map(str.isalpha, value)) else f"{column} {value}"
        for column, value in labels.items()
    ]
    return ", ".join(named) or "All infants"


def together(method: str, step: Callable[[list[Findings]], None], members: list[Findings]) -> None:
    """Take a step for all at once. If it fails or warns, halve them until the cause is alone."""
    if len(members) == 1:
        with members[0].attempt(method):
            step(members)
    elif members:
        with suppress(FitError, ValueError, ArithmeticError):
            with caught_warnings() as said:
                step(members)
            if not said:
                return
        for half in members[: len(members) // 2], members[len(members) // 2 :]:
            together(method, step, half)
