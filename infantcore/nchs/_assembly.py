"""Put the files' counts together, once it is clear that each has its partners."""

from collections.abc import Sequence

import pandas as pd

from infantcore.errors import TableError
from infantcore.nchs._layouts import CODES, Layout
from infantcore.nchs._parts import Part
from infantcore.nchs._request import Request
from infantcore.nchs._tally import Tally, added

_NAMES = {"births": "births", "deaths": "infant deaths", "fetal": "fetal deaths"}


def without_repeats(parts: Sequence[Part], report: list[str]) -> list[Part]:
    """Of a year that ends one zip and starts the next, keep the next zip's births.

    Both copies of its deaths stay, since each cohort takes them from its own zip.
    """
    seen: dict[tuple[Layout, bool], Part] = {}
    for part in parts:
        first = min(p.layout.year for p in parts if p.source.path == part.source.path)
        if (key := (part.layout, part.layout.year > first)) in seen:
            raise _twice(seen[key], part)
        seen[key] = part
    kept = []
    for (layout, is_later), part in seen.items():
        if is_later and layout.kind != "deaths" and (other := seen.get((layout, False))):
            report.append(f"{part.source} is skipped, as {other.source} has the same year.")
        else:
            kept.append(part)
    return kept


def require_partners(parts: Sequence[Part], request: Request, births: int | None) -> None:
    """Refuse what can be seen from the first records, before the long read."""
    years = _years(parts)
    if births is not None and (years["births"] or request.table != "daily" or request.by):
        raise ValueError(
            "A number of births goes only with deaths files alone, for the daily table without "
            "strata. For anything else give the births (denominator) files and no number."
        )
    if years["fetal"] and request.table != "fetoinfant":
        raise ValueError("Fetal deaths serve only the fetoinfant table. Ask for it, or drop them.")
    if births is None and not years["births"]:
        raise TableError(
            "There is no births (denominator) file. Add it or, for the daily table without "
            "strata, give the number of births with --births."
        )
    for part in parts:
        year, kind = part.layout.year, part.layout.kind
        if kind == "deaths" and births is None and not {year - 1, year} & years["births"]:
            raise TableError(f"{part.source} has no partner. Add the births file of {year}.")


def complete_births(
    parts: Sequence[Part], deaths: Sequence[Tally], report: list[str]
) -> list[Part]:
    """Drop the births of a zip's second year, if the later deaths among them are not given."""
    years, kept = _years(parts), []
    whole = _whole({key for tally in deaths for key, _ in _by_years(tally)}) & years["births"]
    for part in parts:
        year = part.layout.year
        if part.layout.kind != "births" or "age_at_death_days" in part.fields or year in whole:
            kept.append(part)
        elif _in_two_year_zip(year - 1) and year - 1 in whole and year not in years["fetal"]:
            report.append(
                f"{part.source} is skipped, as the cohort of {year} is not complete. It needs "
                f"the deaths of {year + 1}, in {_zip_of(year)}."
            )
        else:
            raise _no_deaths(year)
    return kept


def require_conception_cohort(parts: Sequence[Part]) -> None:
    years = _years(parts)
    for year in sorted(years["births"] ^ years["fetal"]):
        lacking = "fetal-death" if year in years["births"] else "births"
        raise TableError(f"The {lacking} file of {year} is missing. Add it.")
    if not cohorts(years["births"]):
        year = min(years["births"])
        where = f" ({_zip_of(year + 1)})" if _in_two_year_zip(year + 1) else ""
        raise TableError(
            f"Those conceived in {year} were delivered in {year} and {year + 1}. Add the "
            f"births{where} and fetal deaths of {year + 1}."
        )


def cohorts(years: set[int]) -> list[int]:
    return sorted(year for year in years if year + 1 in years)


def assemble(tallies: Sequence[Tally], report: list[str]) -> dict[str, pd.DataFrame]:
    """Return the counts of births, deaths and fetal deaths, and add their totals to the report."""
    counts = {
        role: added(found)
        for role in ("births", "fetal")
        if (found := [tally.counts[role] for tally in tallies if role in tally.counts])
    }
    counts["deaths"] = _deaths(
        tallies, set(counts["births"]["year"]) if "births" in counts else None, report
    )
    for role, name in _NAMES.items():
        for year, n in counts[role].groupby("year")["n"].sum().items() if role in counts else ():
            report.append(f"{year}: {n:,} {name}{_beside_published(role, year, n)}.")
    return counts


def _beside_published(role: str, year: int, n: int) -> str:
    published, uncorrected = (
        CODES[totals].get(role, {}).get(str(year)) for totals in ("published", "uncorrected")
    )
    if published is None:
        return ""
    if n == published:
        return ", as published"
    if n == uncorrected:
        return f", as first published; NCHS's erratum, not applied here, makes it {published:,}"
    before = f" ({uncorrected:,} before NCHS's erratum)" if uncorrected else ""
    return f", NOT the published {published:,}{before}"


def _deaths(tallies: Sequence[Tally], born: set[int] | None, report: list[str]) -> pd.DataFrame:
    """Take each cohort's deaths once: from its births file, or else from the same zip."""
    chosen: dict[tuple[int, int], tuple[Part, pd.DataFrame]] = {}
    home = {t.part.layout.year: t.part.source.path for t in tallies if "births" in t.counts}

    def preference(found: tuple[tuple[int, int], pd.DataFrame, Part]) -> tuple[object, ...]:
        key, _, part = found
        return key, part.layout.kind, part.source.path != home.get(key[0]), part.source.path

    found = [(key, rows, tally.part) for tally in tallies for key, rows in _by_years(tally)]
    for key, rows, part in sorted(found, key=preference):
        owner, taken = chosen.get(key) or chosen.get((key[0], 0)) or (None, rows)
        if owner is None:
            chosen[key] = part, rows
        elif owner.layout == part.layout or (key[0], 0) in chosen:
            report.append(
                f"{part.source}: its {rows['n'].sum():,} deaths among births of {key[0]} "
                f"are not added to the {taken['n'].sum():,} in {owner.source}."
            )
        else:
            raise _twice(owner, part)
    years, whole = {year for year, _ in chosen}, _whole(set(chosen))
    wanted = whole if born is None else born
    if lacking := (wanted or years or {tallies[0].part.layout.year}) - whole:
        raise _no_deaths(max(lacking))
    for year in sorted(years - wanted):
        n = sum(rows["n"].sum() for (y, _), (_, rows) in chosen.items() if y == year)
        report.append(f"Left out {n:,} deaths among births of {year}, a cohort not given whole.")
    report.append(f"Complete birth cohorts: {', '.join(map(str, sorted(wanted)))}.")
    return added(
        [rows.drop(columns="year_of_death") for (y, _), (_, rows) in chosen.items() if y in wanted]
    )


def _by_years(tally: Tally) -> list[tuple[tuple[int, int], pd.DataFrame]]:
    """Split deaths by the years of birth and of death, which is 0 in a file of a whole cohort."""
    deaths = tally.counts.get("deaths")
    return [] if deaths is None else list(deaths.groupby(["year", "year_of_death"]))


def _whole(keys: set[tuple[int, int]]) -> set[int]:
    return {y for y, _ in keys if (y, 0) in keys or {(y, y), (y, y + 1)} <= keys}


def _years(parts: Sequence[Part]) -> dict[str, set[int]]:
    return {kind: {p.layout.year for p in parts if p.layout.kind == kind} for kind in _NAMES}


def _in_two_year_zip(year: int) -> bool:
    return "year_of_death" in Layout("deaths", year).fields


def _zip_of(year: int) -> str:
    return f"{year + 1}PE{year}CO.zip"


def _twice(first: Part, second: Part) -> TableError:
    return TableError(
        f"The {_NAMES[second.layout.kind]} of {second.layout.year} are given twice, in "
        f"{first.source} and {second.source}. Give each file once."
    )


def _no_deaths(year: int) -> TableError:
    fix = (
        f"A cohort needs the deaths (numerator) files of its own year and the next, here "
        f"{year + 1}. Add {_zip_of(year)}, which has both."
        if _in_two_year_zip(year)
        else "Add the deaths (numerator) file."
    )
    return TableError(f"Deaths among the births of {year} are missing. {fix}")
