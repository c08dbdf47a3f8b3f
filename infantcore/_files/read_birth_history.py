"""``read_birth_history``: a survey's births, one a row."""

import os
from collections.abc import Sequence

import pandas as pd

from infantcore._files import Options, profile
from infantcore._files.open_file import open_file
from infantcore._files.read_table import _only_table
from infantcore._files.sources import _records, birth_history
from infantcore._files.sources._columns import MISSING, as_numbers
from infantcore._files.sources._described import described
from infantcore._inputs.arguments import warn
from infantcore._inputs.birth_history import checked_history
from infantcore.errors import TableError

_MILLIONTHS = 10_000  # a mean weight above this has six implied decimals, as DHS weights have


def read_birth_history(
    path: str | os.PathLike[str],
    keep: str | Sequence[str] = (),
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    source: str | os.PathLike[str] | None = None,
) -> pd.DataFrame:
    """Read a DHS, IPUMS-DHS or MICS birth history, for :func:`survey_rates`.

    Parameters
    ----------
    path
        A file with a row for each birth, in any form that :func:`read_table` opens.
    keep
        Further columns to return, such as ``["b4", "v025"]``. Coded values come as their labels.
    sheet, encoding, decimal, source
        As for :func:`read_table`.

    Returns
    -------
    pandas.DataFrame
        ``birth`` and ``interview`` in century months, ``death_age`` in completed months (missing
        if alive), ``weight``, ``cluster``, and the columns in ``keep``. A column that tells
        several surveys apart is kept too. If the file has no weights or no clusters, that column
        is left out with a warning.

    Raises
    ------
    infantcore.errors.TableError
        For an impossible date, a death after the interview, or a gap in the weights or clusters.
        It names the row.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "births.csv")
    ...     rows = ["b3,v008,b7,v005,v021", "1350,1388,2,800000,1", "1380,1389,,1200000,2"]
    ...     _ = path.write_text(chr(10).join(rows))
    ...     births = ic.read_birth_history(path)
    >>> births
       birth  interview  death_age  weight  cluster
    0   1350       1388        2.0     0.8        1
    1   1380       1389        NaN     1.2        2
    """
    names = [keep] if isinstance(keep, str) else list(keep or ())
    births, labels = births_and_labels(path, names, sheet, encoding, decimal, source)
    if clash := [name for name in labels if name in births]:
        raise TableError(f"{clash[0]!r} is a column of the result. Leave it out of keep=.")
    checked_history(births)
    births = births.join(labels)
    for name in births.select_dtypes(exclude="number"):
        births[name] = _numbers_if_all(births[name])
    return births.reset_index(drop=True)


def births_and_labels(
    path: str | os.PathLike[str],
    keep: Sequence[str],
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    source: str | os.PathLike[str] | None = None,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the five standard columns, and the others as text. Both are indexed by line."""
    options = Options(decimal=decimal, by=tuple(keep), source=source)
    chosen = _only_table(open_file(path, sheet, encoding), options)
    known = (one for one in profile.publishers() if one.header_row(chosen) is not None)
    found = next(known, profile.PLAIN) if source is None else profile.named(source)
    if found.rows != "births":
        advice = found.refuse or "Give a DHS, IPUMS-DHS or MICS file, or a profile as source=."
        raise TableError(f"The file is not a birth history, but {found.title}. {advice}")
    table, mark = described(found, chosen, options, []), chosen.decimal(decimal)
    records, warnings = birth_history.children(table, mark)
    cells = table.cells.loc[records.index]
    births = pd.DataFrame(
        {role: as_numbers(cells[table.required(role)], mark) for role in ("birth", "interview")}
    ).apply(_numbers_if_all)
    births["death_age"] = records["month"]
    if name := table.heading("weight"):
        weight = as_numbers(cells[name], mark)
        births["weight"] = weight / (1e6 if weight.mean() > _MILLIONTHS else 1)
    if name := table.heading("cluster"):
        births["cluster"] = cells[name].mask(cells[name].str.casefold().isin(MISSING))
    labels = _records.strata_of(cells, table.by).set_axis(list(dict.fromkeys(keep)), axis=1)
    for name in table.headings("populations"):
        if name not in table.by and cells[name].nunique() > 1:
            labels[name] = cells[name]
            warnings.append(f"The file holds several surveys. Tell them apart with by={name!r}.")
    for sentence in [*chosen.warnings, *warnings]:
        warn(sentence)
    return births, labels


def _numbers_if_all(column: pd.Series) -> pd.Series:
    values = pd.to_numeric(column, errors="coerce")
    if (values.isna() & (column != "Missing")).any():
        return column
    return values.astype("int64") if (values % 1 == 0).all() else values
