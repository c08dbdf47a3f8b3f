"""The front door: every public function reads its arguments and its tables through here.

The names below are those of the standard table: its columns, its strata and its checks.
"""

from infantcore._inputs.columns import (
    CORE,
    MEASURES,
    WEEKS_SINCE_24,
    holds_times,
    is_in_weeks,
    numbers,
    refuse_rows,
    require_columns,
    unit_of,
)
from infantcore._inputs.doubts import doubt_days, doubt_pooling
from infantcore._inputs.exposure import check_exposure
from infantcore._inputs.intervals import (
    SLACK,
    YEAR,
    after_gap,
    checked_breaks,
    ends_first_year,
    interval_rows,
    overlapping,
)
from infantcore._inputs.strata import (
    is_transition,
    require_one_population,
    split,
    stratum_codes,
    stratum_columns,
)
from infantcore._inputs.table import checked, refuse_gaps

__all__ = [
    "CORE",
    "MEASURES",
    "SLACK",
    "WEEKS_SINCE_24",
    "YEAR",
    "after_gap",
    "check_exposure",
    "checked",
    "checked_breaks",
    "doubt_days",
    "doubt_pooling",
    "ends_first_year",
    "holds_times",
    "interval_rows",
    "is_in_weeks",
    "is_transition",
    "numbers",
    "overlapping",
    "refuse_gaps",
    "refuse_rows",
    "require_columns",
    "require_one_population",
    "split",
    "stratum_codes",
    "stratum_columns",
    "unit_of",
]
