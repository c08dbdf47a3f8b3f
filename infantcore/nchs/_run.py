"""Read NCHS files, here or on a Dask cluster, and build a table from their counts."""

from collections.abc import Iterable, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd
from tqdm import tqdm

from infantcore._inputs.arguments import count
from infantcore._types import Seed
from infantcore.nchs._assembly import (
    assemble,
    complete_births,
    require_conception_cohort,
    require_partners,
    without_repeats,
)
from infantcore.nchs._causes import cause_grouping
from infantcore.nchs._cluster import require_ready, tally_on_cluster
from infantcore.nchs._fetoinfant_table import fetoinfant_table
from infantcore.nchs._infant_tables import infant_table
from infantcore.nchs._layouts import CODES
from infantcore.nchs._parts import Part, identify
from infantcore.nchs._request import Request, request
from infantcore.nchs._streams import sources
from infantcore.nchs._tally import Tally, added, check_start, tally

File = str | PathLike[str]


def tabulate(
    files: File | Iterable[File],
    table: str | None = None,
    *,
    by: str | Sequence[str] = (),
    births: int | None = None,
    causes: str | Path | None = None,
    gestation: str = "combined",
    seed: Seed = 0,
    client: Any = None,
    progress: bool = False,
) -> pd.DataFrame:
    """Build one of the book's tables from NCHS cohort-linked and fetal-death files.

    Each file is recognised by its records, not by its name, and is refused unless its record
    length, years, codes, sex ratio, birth weights and ages at death all fit the layout. Rare
    invalid codes are counted and reported. Foreign residents are left out, and record weights are
    not applied. No fixed-width layout has been tried on a real record.

    From 2019 NCHS reckons age at death from the birth certificate's time of birth, so the first
    hour and the first day are not comparable with earlier years.

    Parameters
    ----------
    files
        Fixed-width files or NBER's CSV copies, zipped or not. Of zips that hold two years, such
        as ``2020PE2019CO.zip``, every complete cohort is counted once.
    table
        ``"daily"`` for :func:`~infantcore.fit_hazard`, ``"neonatal"`` for
        :func:`~infantcore.fit_multilevel`, or ``"fetoinfant"`` for
        :func:`~infantcore.fit_birth_hump`. By default the first, or the last if there are
        fetal deaths among the files.
    by
        Further strata: ``sex``, ``origin`` (the column is ``maternal_origin``) and ``education``;
        ``year`` of birth, except in the feto-infant table; ``apgar`` and ``gestation`` for the
        daily one. Unknown values form a stratum "Missing".
    births
        The number of births, if the files hold only deaths.
    causes
        For the feto-infant table: ``"chapter"`` for the chapters of ICD-10, or a CSV file of two
        columns, a code or range of codes and its group.
    gestation
        The measure: ``"combined"``, ``"obstetric"`` (from 2014) or ``"clinical"`` (1995 to 2013).
    seed
        Draws the day of each delivery in its month, and its place in its week of gestation.
    client
        A ``distributed.Client``, whose workers can open the same paths, to read the files on.
        It needs a worker, and this version of the package on each worker and on the scheduler.
    progress
        Show a progress bar, if there is a terminal.

    Returns
    -------
    pandas.DataFrame
        The standard table. ``attrs["report"]`` lists the complete cohorts, and the records read
        and left out.
    """
    births = None if births is None else count(births, "births")
    group = cause_grouping(causes) if causes is not None else None
    parts, report = _parts([files] if isinstance(files, str | PathLike) else files)
    if table is None:
        table = "fetoinfant" if any(part.layout.kind == "fetal" for part in parts) else "daily"
    wanted = request(table, by, gestation, causes is not None)
    parts = without_repeats(parts, report)
    parts = [wanted.narrowed(part) for part in parts]
    # The deaths files are small, and say which of the large births files are worth reading.
    deaths = [part for part in parts if part.layout.kind == "deaths"]
    for part in deaths:
        check_start(part)
    require_partners(parts, wanted, births)
    if client is not None:
        require_ready(client)
    tallies = _read(deaths, wanted, client, progress)
    parts = complete_births(parts, tallies, report)
    if table == "fetoinfant":
        require_conception_cohort(parts)
    others = [part for part in parts if part not in deaths]
    for part in others:
        check_start(part)
    tallies += _read(others, wanted, client, progress)
    for one in sorted(tallies, key=lambda one: parts.index(one.part)):
        left_out = [f"left out {n:,} {why}" for why, n in one.left_out.items()]
        found = "; ".join([f"{one.records:,} records", *left_out, *one.faults])
        layout = f"{one.part.layout.kind} file of {one.part.layout.year}"
        report.append(f"{one.part.source} ({layout}): {found}.")

    counts = assemble(tallies, report)
    for role in ("deaths", "fetal") if group else ():
        counts[role] = added([counts[role].assign(cause=counts[role]["cause"].map(group))])
    if table == "fetoinfant":
        result = fetoinfant_table(counts, wanted, seed, report)
    else:
        born = counts["births"] if births is None else pd.DataFrame({"n": [births]})
        result = infant_table(born, counts["deaths"], wanted)
        if counts["deaths"]["year"].max() >= (year := CODES["first_timed_year"]):
            report.append(
                f"From {year} age at death uses the birth certificate's time of birth, so the "
                "first hour and the first day are not comparable with earlier years."
            )
    for name in wanted.groups:
        result[name] = pd.Categorical.from_codes(result[name], wanted.labels(name), ordered=True)
    result.attrs = {"report": report}
    return result


def _parts(files: Iterable[File]) -> tuple[list[Part], list[str]]:
    parts, report = [], []
    for file in files:
        path = Path(file).absolute()
        if not path.is_file():
            raise ValueError(f"There is no file {file}. Check its name and folder.")
        found, skipped = sources(path)
        parts += [identify(source) for source in found]
        report += [f"{path.name}: {name} is skipped, as not linked records." for name in skipped]
    if not parts:
        raise ValueError("Give at least one file.")
    return parts, report


def _read(parts: list[Part], wanted: Request, client: Any, progress: bool) -> list[Tally]:
    size = sum(part.source.size for part in parts)
    with tqdm(
        total=size, unit="B", unit_scale=True, leave=False, disable=None if progress else True
    ) as bar:
        if client is None:
            return [tally(part, wanted, bar.update) for part in parts]
        return tally_on_cluster(client, parts, wanted, bar.update)
