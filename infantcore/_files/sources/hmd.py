"""Infant deaths by Lexis triangle, from the Human Mortality Database."""

import os

import pandas as pd

from infantcore._files import HMDFile, Options, Population, announce, option, result
from infantcore._files.births import number_of_births
from infantcore._files.open_file import open_file
from infantcore._files.sheet import Sheet
from infantcore._files.sources import _hmd_forms
from infantcore._inputs import refuse_rows
from infantcore.errors import TableError

KEYS = ["population", "cohort", "sex"]


def recognises(sheet: Sheet, options: Options) -> bool:
    return _hmd_forms.is_hmd(sheet)


def read(sheet: Sheet, options: Options) -> pd.DataFrame:
    _hmd_forms.refuse_births(sheet)
    raise HMDFile(
        "This file is from the Human Mortality Database, which has no ages within infancy. "
        "Read it with read_hmd, which gives the deaths by Lexis triangle."
    )


def read_hmd(
    path: str | os.PathLike[str],
    births: float | str | os.PathLike[str] | None = None,
    *,
    cohort: int | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Read each birth cohort's infant deaths from a file of the Human Mortality Database.

    Parameters
    ----------
    path
        Deaths by Lexis triangle: the published ``Deaths_lexis.txt``, or the input database's
        ``XXXdeath.txt``.
    births
        A file of births in either form (``Births.txt``, ``XXXbirth.txt``). For a single cohort,
        it may be the number of births of both sexes.
    cohort
        Keep only those born in this year.
    encoding
        The text encoding, if it is not detected rightly.

    Returns
    -------
    pandas.DataFrame
        ``population``, ``cohort``, ``sex`` ("female", "male", "both"), ``lower`` (deaths under one
        in the year of birth), ``upper`` (in the next year) and, where known, ``births``. Its
        ``attrs`` are those of :func:`read_table`. Cohorts that lack a triangle are left out.

    See Also
    --------
    a0_from_triangles : The mean age at death, from ``lower`` and ``upper``.

    Notes
    -----
    The input database gives deaths of unknown age apart. They are reported and not shared out, as
    a share in proportion would leave a0 unchanged. The published form has already shared them out.
    """
    sheet = open_file(path, encoding=encoding)
    how, warnings = list(sheet.how), list(sheet.warnings)
    triangles = _hmd_forms.deaths(sheet, how, warnings)
    table = _both_sexes(triangles.pivot(index=KEYS, columns="triangle", values="count"))
    table = table.reindex(columns=["lower", "upper"]).rename_axis(columns=None)
    whole = table.notna().all(axis=1)
    if not whole.any():
        raise TableError(
            "No cohort has deaths at age 0 in both of its Lexis triangles, which a0 needs. "
            "Give two years running, by triangle."
        )
    if not whole.all():
        years = _hmd_forms.years_listed(table.index[~whole].get_level_values("cohort"))
        how.append(f"Left out for want of a triangle: those born in {years}.")
    table = table[whole].reset_index()
    if cohort is not None:
        if cohort not in set(table["cohort"]):
            raise TableError(
                f"The file has no whole cohort {cohort!r}. Choose one from "
                f"{table['cohort'].min()} to {table['cohort'].max()}."
            )
        table = table[table["cohort"] == cohort]
    if births is not None:
        table = _with_births(table, births, encoding, how, warnings)
    populations = {label: Population() for label in table[KEYS].itertuples(index=False, name=None)}
    return announce(result(table, how, warnings, populations))


def _both_sexes(counts: pd.DataFrame) -> pd.DataFrame:
    """Add the sum of the sexes, where the file has the two and no total of its own."""
    sexes = set(counts.index.get_level_values("sex"))
    if sexes != {"female", "male"}:
        return counts.sort_index()
    both = counts.groupby(KEYS[:2]).sum(min_count=2).assign(sex="both")
    return pd.concat([counts, both.set_index("sex", append=True)]).sort_index()


def _with_births(
    table: pd.DataFrame,
    births: float | str | os.PathLike[str],
    encoding: str | None,
    how: list[str],
    warnings: list[str],
) -> pd.DataFrame:
    if isinstance(births, str | os.PathLike):
        born = _hmd_forms.births(open_file(births, encoding=encoding))
        born = _both_sexes(born.set_index(KEYS)).reset_index().rename(columns={"count": "births"})
        ours, theirs = set(table["population"]), set(born["population"])
        if not ours & theirs and len(ours) == len(theirs) == 1:
            # The input database writes HUN where the published files write Hungary.
            warnings.append(
                f"The deaths are for {min(ours)!r} and the births for {min(theirs)!r}. They are "
                "taken to be one population: check that they are."
            )
            born["population"] = min(ours)
        table = table.merge(born, on=KEYS, how="left")
        if table["births"].isna().all():
            raise TableError("The births are for other populations or years than the deaths.")
        if (lacking := table["births"].isna()).any():
            warnings.append(
                f"There are no births for {_hmd_forms.years_listed(table.cohort[lacking])}."
            )
        how.append("Births are matched to the deaths by year and sex.")
    elif len(table[KEYS[:2]].drop_duplicates()) > 1:
        raise TableError(
            f"One number of births cannot serve several cohorts. Give {option('births')} a file "
            f"of births, or choose a year of birth with {option('cohort')}."
        )
    else:
        table = table.assign(births=number_of_births(births))
        table["births"] = table["births"].where((table["sex"] == "both") | (len(table) == 1))
    refuse_rows(
        table.set_index(table["cohort"].astype(str) + ", " + table["sex"]),
        (table["lower"] + table["upper"] > table["births"]).to_numpy(),
        "there are more deaths than births",
        f"Check {option('births')}.",
    )
    return table
