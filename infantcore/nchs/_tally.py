"""Count one file's records by stratum and age. Nothing here is random, so counts add up."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
import pandas as pd

from infantcore.errors import TableError
from infantcore.nchs._layout_checks import Proof
from infantcore.nchs._layouts import BLANK, CAUSE, Records
from infantcore.nchs._parts import Part
from infantcore.nchs._request import Request

#: The ``age`` of a death in the first hour; later ones have their completed days.
FIRST_HOUR = -1
_FOREIGN, _FROM_20_WEEKS = 4, 2
_BLOCKS_HELD = 64


@dataclass(frozen=True)
class Tally:
    part: Part
    records: int
    left_out: dict[str, int]
    faults: list[str]
    #: Counts, in a column ``n``, of "births", "deaths" or "fetal" deaths.
    counts: dict[str, pd.DataFrame]


def tally(part: Part, request: Request, advance: Callable[[int], object] = int) -> Tally:
    proof, left_out = Proof(part.layout), Counter[str]()
    counts: dict[str, list[pd.DataFrame]] = {}
    with _refusing(part):
        for block in part.records(advance):
            records = proof.check(block)
            for role, cells in _cells(part, request, records, left_out).items():
                held = counts.setdefault(role, [])
                held.append(_counted(cells))
                if len(held) == _BLOCKS_HELD:
                    held[:] = [added(held)]
        proof.conclude()
    totals = {role: added(held) for role, held in counts.items()}
    return Tally(part, proof.sums["records"], dict(+left_out), list(proof.faults()), totals)


def check_start(part: Part) -> None:
    """Refuse a wrong layout now, not after the files before it have been read."""
    with _refusing(part):
        Proof(part.layout).check(next(part.records(int, at_once=1)))


@contextmanager
def _refusing(part: Part) -> Iterator[None]:
    try:
        yield
    except TableError as error:
        cause = str(error).removeprefix(f"{part.source} ")
        raise TableError(f"{part.source} is refused: {cause}") from None


def added(counts: Sequence[pd.DataFrame]) -> pd.DataFrame:
    together = pd.concat(counts)
    return together.groupby(list(together.columns.drop("n")), as_index=False)["n"].sum()


def _cells(
    part: Part, request: Request, records: Records, left_out: Counter[str]
) -> dict[str, Records]:
    kept = records["residence_status"] != _FOREIGN
    left_out["foreign residents"] += int((~kept).sum())
    if "tabulation_flag" in records:
        early = records["tabulation_flag"] != _FROM_20_WEEKS
        left_out["fetal deaths before 20 weeks"] += int((kept & early).sum())
        kept &= ~early
    keys = {"year": records["year"], **request.strata(records, part.layout)}
    if request.table == "fetoinfant":
        keys |= {"month": records["month"], "weeks": records[request.gestation_field]}
    kind, cells = part.layout.kind, {}
    cause = {"cause": records[CAUSE]} if request.causes and CAUSE in records else {}
    if kind != "deaths":
        cells[kind] = _rows({**keys, **(cause if kind == "fetal" else {})}, kept)
    if "age_at_death_days" in records:
        age = records["age_at_death_days"]
        left_out["deaths at 365 days or more, taken as survivors"] += int(
            (kept & (age > 364)).sum()
        )
        died = kept & (age != BLANK) & (age <= 364)
        if request.table != "fetoinfant":
            age = np.where((age == 0) & (records["age_recode5"] == 1), FIRST_HOUR, age)
        died_in = records.get("year_of_death", np.zeros_like(age))
        cells["deaths"] = _rows({**keys, "age": age, "year_of_death": died_in, **cause}, died)
    return cells


def _rows(columns: Records, chosen: np.ndarray) -> Records:
    return {name: values[chosen] for name, values in columns.items()}


def _counted(columns: Records) -> pd.DataFrame:
    """Count distinct rows by packing each into one number, which is far quicker than grouping."""
    packed = np.zeros(len(columns["year"]), np.int64)
    for values in columns.values():
        codes = np.unique(values, return_inverse=True)[1] if values.dtype.kind == "S" else values
        if len(codes):
            packed = packed * (int(codes.max()) - int(codes.min()) + 1) + (codes - codes.min())
    _, examples, n = np.unique(packed, return_index=True, return_counts=True)
    cells = _rows(columns, examples)
    if "cause" in cells:
        cells["cause"] = np.char.strip(np.char.decode(cells["cause"], "latin-1"))
    return pd.DataFrame({**cells, "n": n})
