"""Deaths and births of one calendar year, which are not a cohort."""

from collections.abc import Mapping

from infantcore._core.comparison.cohort import RADIXES
from infantcore._core.comparison.limits import Interval
from infantcore._files import option
from infantcore._report.findings import Findings
from infantcore._report.labels import names_a_cohort, others, year_column
from infantcore._report.population import is_closed

NOT_A_COHORT = (
    "One calendar year's deaths and births are not a cohort, as some who died were born the year "
    "before."
)
_UNCORRECTED = f"{NOT_A_COHORT} If these are such counts, {option('previous_births')} corrects q0."
_CORRECTED = f"{NOT_A_COHORT} The adjusted q0 allows for the change in the number of births."
_MOST_CHANGE = 2
_CHANCE_MATTERS = 200  # births


def add_adjusted(populations: list[Findings], given: Mapping[Findings, float] | None) -> None:
    """Divide the deaths by this year's births and the last's, weighted by 1 - a0 and a0.

    A child who dies at age x, in years, was born in the year before with probability x.
    """
    previous = from_series(populations) | dict(given or {})
    for found in populations:
        if not (found.births and found.first_row and found.sample is not None):
            continue
        if not is_closed(found.sample) or any(map(names_a_cohort, found.labels)):
            if given:
                found.left_out["adjusted q0"] = "These children are followed as a cohort already."
        elif (earlier := previous.get(found)) is None:
            found.notes.append(_UNCORRECTED)
        else:
            change, a0 = earlier / found.births, found.first_row["a0"]
            limits = (min(q0 / (1 - a0 + a0 * change), 1.0) for q0 in found.mortality["q0"])
            found.mortality["q0_adjusted"] = Interval(*limits)
            found.notes.append(_CORRECTED)
            is_sudden = not 1 / _MOST_CHANGE < change < _MOST_CHANGE
            if is_sudden and max(found.births, earlier) > _CHANCE_MATTERS:
                found.warnings.append(
                    f"The year before had {earlier:,.0f} births, against {found.births:,.0f}. "
                    "Check that both are of the same area and length of time."
                )


def from_series(populations: list[Findings]) -> dict[Findings, float]:
    """Return the births of the year before, where it is among the populations."""
    if not (column := year_column(populations)):
        return {}
    keys = {
        found: (others(found, column), int(year))
        for found in populations
        if (year := str(found.labels[column]).removesuffix(".0")).isdecimal()
    }
    births = {key: found.births for found, key in keys.items() if found.births not in RADIXES}
    return {
        found: earlier
        for found, (series, year) in keys.items()
        if (earlier := births.get((series, year - 1)))
    }
