"""The ways in which a table or a fit can fail, all ``ValueError``, and one warning."""

__all__ = [
    "ConvergenceError",
    "FitError",
    "IntervalStartWarning",
    "NotEstimableError",
    "NotIdentifiedError",
    "TableError",
]


class TableError(ValueError):
    """A table or a set of records is malformed."""


class FitError(ValueError):
    """The data are well formed, but the model cannot be fitted to them."""


class NotIdentifiedError(FitError):
    """There are fewer age groups than the model has free parameters."""


class NotEstimableError(FitError):
    """The likelihood has no maximum, as when nobody died."""


class ConvergenceError(FitError):
    """The search stopped short of a maximum."""


class IntervalStartWarning(UserWarning):
    """A curve fitted with ``at="start"`` was integrated, as if it were a true hazard."""
