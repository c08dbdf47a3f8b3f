"""What an analysis finds, before it is put into words."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pandas as pd

from infantcore._core.hazard.fitted_law import HazardFit
from infantcore._core.log_cube.fitted_split import BiometricFit
from infantcore._files import caught_warnings
from infantcore.errors import FitError

LEVEL = 0.95


class Interval(NamedTuple):
    estimate: float
    lower: float
    upper: float


class RuleValue(NamedTuple):
    days: float
    notes: list[str]


@dataclass
class Findings:
    """One population's results. Whatever is absent has its reason in ``left_out``."""

    labels: dict[str, Any]
    births: float | None = None
    deaths: float | None = None
    life_table: pd.DataFrame | None = None
    #: ``infant``, ``neonatal`` and ``postneonatal``, each per live birth.
    mortality: dict[str, Interval] = field(default_factory=dict)
    a0_days: Interval | None = None
    rules: dict[str, RuleValue] = field(default_factory=dict)
    #: From the lowest AIC to the highest.
    laws: dict[str, HazardFit] = field(default_factory=dict)
    biometric: BiometricFit | None = None
    #: ``endogenous`` and ``exogenous``, each per live birth.
    parts: dict[str, Interval] = field(default_factory=dict)
    #: Assumptions that the methods made. Doubts about the data are ``warnings``.
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    left_out: dict[str, str] = field(default_factory=dict)
    #: Why the whole population could not be analysed.
    error: str | None = None

    @property
    def name(self) -> str:
        named = [
            value
            if isinstance(value, str) and any(map(str.isalpha, value))
            else f"{column} {value}"
            for column, value in self.labels.items()
        ]
        return ", ".join(named) or "All infants"

    @contextmanager
    def attempt(self, method: str) -> Iterator[None]:
        """Record why a method fails, or what it warns of, and carry on."""
        with caught_warnings() as said:
            try:
                yield
            except FitError as error:
                # The advice after the first sentence names arguments that the command lacks.
                self.left_out[method] = f"{str(error).partition('. ')[0].rstrip('.')}."
            except (ValueError, ArithmeticError) as error:
                self.left_out[method] = str(error)
        self.warnings += said


@dataclass(frozen=True)
class Report:
    """The findings for a whole file."""

    name: str
    how: list[str]
    warnings: list[str]
    populations: list[Findings]
    #: Whether deaths come by Lexis triangle, with no ages within the first year.
    triangles: bool = False
