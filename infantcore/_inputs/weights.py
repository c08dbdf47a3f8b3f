"""What a column of weights stands for: numbers of children, a sample's design, or grams."""

from typing import Literal, TypeAlias

import numpy as np
import pandas as pd

from infantcore._inputs.arguments import warn
from infantcore._types import Floats

Weights: TypeAlias = Literal["frequency", "sampling"]

# Surveys such as the DHS store weights with six implied decimals, whose sums count nobody.
IMPLIED_DECIMALS = 1e5
# Counts that are this close to the sample's own move a limit by 5% at most.
HARMLESS = 0.1
BIRTH_WEIGHT = (
    "'weight' looks like a birth weight, so each row counts once. Rename it, or say that it is a "
    'case weight with weights="sampling" or weights="frequency".'
)


def check_kind(weights: object) -> None:
    if weights not in (None, "frequency", "sampling"):
        raise ValueError(f'weights must be "frequency" or "sampling", not {weights!r}.')


def evident_kind(records: pd.DataFrame, strata: np.ndarray) -> Weights | None:
    """Say what ``weight`` is, if it is clear from that, ``exit``, ``event`` and any ``entry``."""
    weight, died = records["weight"].to_numpy(), records["event"].to_numpy(dtype=bool)
    if (weight != np.floor(weight)).any():
        return "sampling"
    if (weight == 1).all():
        return "frequency"
    # A tally lists each kind of child once, and most of its children on a few rows of survivors.
    if not records.drop(columns="weight").assign(stratum=strata).duplicated().any():
        whole_ages = not (2 * records["exit"].dropna() % 1).any()
        if died.all():
            is_tally = whole_ages and np.ptp(weight) > 0 and weight.mean() < IMPLIED_DECIMALS
            if is_tally and not could_be_birth_weight(weight):
                return "frequency"
        elif died.any() and weight[~died].mean() > 10 * weight[died].mean():
            return "frequency" if whole_ages or died.mean() >= 0.5 else None
    return "sampling" if np.ptp(weight) == 0 or weight.mean() >= IMPLIED_DECIMALS else None


def could_be_birth_weight(weight: Floats) -> bool:
    """Whether the values are like grams or kilograms, apart from codes for "not stated"."""
    known = weight[(weight < 9990) | (weight > 9999)]  # and not NaN
    if not len(known) or np.ptp(known) == 0:
        return False
    grams = np.median(known) > 400 and known.max() < 7000
    kilograms = np.median(known) > 2 and known.max() < 7 and (known % 1).any()
    return bool(grams or kilograms)


def is_birth_weight(weight: Floats) -> bool:
    """Whether the values could be birth weights, and crowd around their median as those do."""
    known = weight[np.isfinite(weight) & ((weight < 9990) | (weight > 9999))]
    if not could_be_birth_weight(known):
        return False
    low, middle, high = np.quantile(known, [0.25, 0.5, 0.75])
    # A handful of case weights can pass for kilograms by chance.
    usual = 1000 < middle < 4500 or (middle < 4.5 and len(known) >= 30)
    return bool(usual and high - low < 0.4 * middle)


def sample_scale(weight: Floats, died: np.ndarray) -> float:
    """Return the factor that turns weighted counts into counts as precise as the sample is.

    Precision comes from the deaths, so after it they add up to their number in the sample.
    """
    rows = weight[died & (weight > 0)]
    rows = rows if len(rows) else weight[weight > 0]
    return float(1 / rows.mean()) if len(rows) else 1.0


def settled_scale(
    weight: Floats, died: np.ndarray, said: Weights | None, evident: Weights | None
) -> float:
    """Return the factor for the counts. Weighted totals stay unless they are said to be no use."""
    if (said or evident) == "frequency":
        return 1.0
    scale = sample_scale(weight, died)
    if said or (evident and weight.mean() >= IMPLIED_DECIMALS):
        return scale
    if abs(weight.mean() - 1) > 0.01:
        warn_of_totals(1 / scale)
    return 1.0


def warn_of_totals(factor: float) -> None:
    """Warn if weighted counts are so far from the sample's own that limits would be wrong."""
    if factor > 0 and abs(np.log(factor)) > HARMLESS:
        warn(
            f"The counts are weighted totals, {factor:.3g} times those in the records, and limits "
            'take them for as many children. Pass weights="sampling" for limits that rest on the '
            'sample, or weights="frequency" if each row stands for that many children. If the '
            "column is a birth weight, rename it."
        )
