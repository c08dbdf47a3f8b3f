"""The two layouts of the Human Mortality Database: its input database and its published tables."""

import re
from collections.abc import Iterable
from functools import partial
from pathlib import PurePath

import pandas as pd

from infantcore._files import listed, option
from infantcore._files.sheet import Sheet
from infantcore._files.sources._columns import Columns, as_numbers, header_row
from infantcore._inputs import refuse_rows
from infantcore._inputs.column_names import plain
from infantcore.errors import TableError

_SEXES = {"f": "female", "m": "male", "female": "female", "male": "male", "total": "both"}
_TRIANGLES = {"tl": "lower", "tu": "upper"}
_PUBLISHED = r"year( age)?( cohort)? female male total"
# These have the same columns as the deaths or the births.
_OTHER_TABLES = re.compile(r"(?i)\b(exposures?|rates?|expectancy|population size)\b")
_numbers = partial(as_numbers, fix="Remove thousands marks, and round fractions to two places.")


def _input_header(sheet: Sheet) -> int | None:
    return header_row(sheet, lambda names: {"popname", "year", "sex"} <= names)


def _published_header(sheet: Sheet) -> int | None:
    lines = (plain(" ".join(row)) for row in sheet.head[:30])
    return next((i for i, line in enumerate(lines) if re.fullmatch(_PUBLISHED, line)), None)


def is_hmd(sheet: Sheet) -> bool:
    if _input_header(sheet) is not None:
        return True
    if (top := _published_header(sheet)) is None:
        return False
    # Anyone may head a table Year, Age, Female, Male, Total, so that alone is not enough.
    text = plain(_title(sheet, top + 1))
    return "age cohort female" in text or "last modified" in text


def refuse_births(sheet: Sheet) -> None:
    if _holds_births(sheet):
        raise TableError(
            "This is the Human Mortality Database's file of births. Give its file of deaths "
            f"(Deaths_lexis.txt or XXXdeath.txt), and this one as {option('births')}."
        )


def _holds_births(sheet: Sheet) -> bool:
    if (top := _input_header(sheet)) is not None:
        return "births" in map(plain, sheet.head[top])
    top = _published_header(sheet)
    return top is not None and "births" in plain(_title(sheet, top)).split()


def _title(sheet: Sheet, top: int) -> str:
    return " ".join(cell for row in sheet.head[:top] for cell in row).strip()


def years_listed(years: Iterable[float]) -> str:
    return listed(sorted({int(year) for year in years}), 6)


def deaths(sheet: Sheet, how: list[str], warnings: list[str]) -> pd.DataFrame:
    """Return population, cohort, sex, triangle and count, for age 0."""
    refuse_births(sheet)
    if _input_header(sheet) is not None:
        how.append("Read as deaths in the Human Mortality Database's input form.")
        return _input_deaths(sheet, how, warnings)
    how.append("Read as the Human Mortality Database's published deaths by Lexis triangle.")
    rows = _published(sheet, {"age", "cohort"}, "deaths by Lexis triangle (Deaths_lexis.txt)")
    rows = rows[_numbers(rows["age"].str.rstrip("+"), required=True) == 0]
    cohort = _numbers(rows["cohort"], required=True)
    triangle = (_numbers(rows["year"], required=True) - cohort).map({0: "lower", 1: "upper"})
    refuse_rows(
        rows, triangle.isna().to_numpy(), "this cohort was not aged 0 that year", "Correct it."
    )
    return _by_sex(rows.assign(cohort=cohort.astype(int), triangle=triangle), ["triangle"])


def births(sheet: Sheet) -> pd.DataFrame:
    """Return population, cohort, sex and count."""
    if _input_header(sheet) is None:
        rows = _published(sheet, set(), "births (Births.txt)")
        return _by_sex(rows.assign(cohort=_numbers(rows["year"], required=True).astype(int)), [])
    if not _holds_births(sheet):
        raise TableError(f"{sheet.name} holds no births. Give {option('births')} XXXbirth.txt.")
    rows = _input(sheet, "births", [], [])
    _refuse_repeats(rows, ["population", "year", "sex", "area", "yearreg"])
    counts = rows.rename(columns={"year": "cohort"}).groupby(["population", "cohort", "sex"])
    return counts["count"].agg(_sum).reset_index()


def _sum(counts: pd.Series) -> float:
    return counts.sum(skipna=False)


def _refuse_repeats(rows: pd.DataFrame, keys: list[str]) -> None:
    repeated = rows.duplicated([key for key in keys if key in rows]).to_numpy()
    refuse_rows(rows, repeated, "it repeats an earlier row", "Keep one of them.")


def _published(sheet: Sheet, extra: set[str], wanted: str) -> pd.DataFrame:
    top = _published_header(sheet)
    names = [] if top is None else plain(" ".join(sheet.head[top])).split()
    title = _title(sheet, top or 0)
    if top is None or {"age", "cohort"} & set(names) != extra or _OTHER_TABLES.search(title):
        raise TableError(f"Expected the Human Mortality Database's {wanted}. Give that file.")
    cells = sheet.cells(start=top + 1)
    if len(names) > sum(map(bool, sheet.head[top])):
        # The columns are aligned with spaces, and the title's comma or tab is no separator.
        lines = cells[0].str.cat([cells[column] for column in cells.columns[1:]], sep=" ")
        cells = lines.str.split(expand=True).reindex(columns=range(len(names))).fillna("")
    else:
        cells = cells[[i for i, name in enumerate(sheet.head[top]) if name]]
    rows = cells.set_axis(names, axis=1)
    rows = rows[rows["year"].astype(str).str.match(r"\d")]
    named = re.match(r"(.+?)[,;\s]+(?:deaths|births)\b", title, re.IGNORECASE)
    return rows.assign(
        population=" ".join(named[1].split()) if named else PurePath(sheet.name).stem
    )


def _by_sex(rows: pd.DataFrame, extra: list[str]) -> pd.DataFrame:
    keys = ["population", "cohort", *extra]
    _refuse_repeats(rows, keys)
    counts = {_SEXES[name]: _numbers(rows[name]) for name in ("female", "male", "total")}
    refuse_rows(
        rows,
        (abs(counts["female"] + counts["male"] - counts["both"]) > 1).to_numpy(),
        "the sexes do not add up to the total",
        "Check that the columns have not shifted.",
    )
    return rows[keys].assign(**counts).melt(keys, var_name="sex", value_name="count")


def _input(sheet: Sheet, count: str, needed: list[str], how: list[str]) -> pd.DataFrame:
    columns = Columns(sheet, _input_header(sheet) or 0)
    optional = ("area", "yearreg", "yearinterval", "ageinterval", "ldb")
    names = ["popname", "year", "sex", count, *needed]
    rows = columns.text(names + [name for name in optional if name in columns.names])
    if "ldb" in rows and (unused := _numbers(rows["ldb"], required=True) == 0).any():
        how.append(f"Left out {unused.sum():,} rows that the database does not use (LDB is 0).")
        rows = rows[~unused]
    sex = rows["sex"].str.casefold().map(_SEXES)
    refuse_rows(rows, sex.isna().to_numpy(), "'Sex' is neither f nor m", "Correct it.")
    return rows.assign(
        population=rows["popname"].str.upper(),
        year=_numbers(rows["year"], required=True).astype(int),
        sex=sex,
        count=_numbers(rows[count]),
        **{name: rows[name].str.casefold() for name in needed},
    )


def _input_deaths(sheet: Sheet, how: list[str], warnings: list[str]) -> pd.DataFrame:
    rows = _input(sheet, "deaths", ["age", "lexis"], how)
    keys = ["population", "year", "sex"]
    total = rows["age"] == "tot"
    parts, totals = (rows[which].groupby(keys)["count"].sum() for which in (~total, total))
    if len(wrong := (parts - totals).loc[lambda gap: gap.abs() > 0.5]):
        years = years_listed(wrong.index.get_level_values("year"))
        warnings.append(f"The deaths by age do not add up to their total (TOT) in {years}.")
    if unknown := rows.loc[rows["age"] == "unk", "count"].sum():
        how.append(
            f"{unknown:,.0f} of {parts.sum():,.0f} deaths at all ages have no age (UNK), and are "
            "not shared out: that would leave a0 as it is, and raise q0 in about that proportion."
        )

    rows = rows[~rows["age"].isin(["tot", "unk"])]
    rows = rows[_numbers(rows["age"].str.rstrip("+"), required=True) == 0]
    usable = rows["lexis"].isin(_TRIANGLES)
    for name in rows.columns.intersection(["yearinterval", "ageinterval"]):
        usable &= pd.to_numeric(rows[name], errors="coerce") == 1
    if not usable.all():
        warnings.append(
            f"Infant deaths in {years_listed(rows['year'][~usable])} are not all given by Lexis "
            "triangle of one year, so the cohorts that lived through those years are left out."
        )
    # A year with some deaths in another shape has too few in its triangles.
    rows = rows[usable.groupby([rows[key] for key in keys]).transform("all").astype(bool)]
    _refuse_repeats(rows, [*keys, "lexis", "area", "yearreg"])
    rows = rows.assign(
        cohort=rows["year"] - (rows["lexis"] == "tu"), triangle=rows["lexis"].map(_TRIANGLES)
    )
    keys = ["population", "cohort", "sex"]
    if "area" in rows and len(moved := rows[rows.groupby(keys)["area"].transform("nunique") > 1]):
        warnings.append(
            f"The territory (Area) is not the same throughout for those born in "
            f"{years_listed(moved['cohort'])}, which distorts their a0."
        )
    return rows.groupby([*keys, "triangle"])["count"].agg(_sum).reset_index()
