"""What table is wanted, and so which fields are needed and how they become strata."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from infantcore.errors import TableError
from infantcore.nchs._layouts import CAUSE, CODES, Layout, Records, among
from infantcore.nchs._parts import Part

MISSING = "Missing"
_STRATA = {
    "daily": ("year", "sex", "apgar", "gestation", "maternal_origin", "education"),
    "neonatal": ("year", "sex", "maternal_origin", "education"),
    "fetoinfant": ("sex", "maternal_origin", "education"),
}
_MEASURES = ("combined", "obstetric", "clinical")
# These say whom to count, or else prove the layout.
_ALWAYS_READ = {
    *("year", "year_of_death", "residence_status", "tabulation_flag", "age_at_death_days"),
    *("sex", "birthweight", "age_recode5"),
}


@dataclass(frozen=True)
class Request:
    table: str
    by: tuple[str, ...]
    gestation: str
    causes: bool

    @property
    def groups(self) -> dict[str, list[dict[str, Any]]]:
        asked = {name: CODES["groups"][name] for name in self.by if name != "year"}
        return {**asked, **(CODES["neonatal_groups"] if self.table == "neonatal" else {})}

    @property
    def gestation_field(self) -> str:
        return f"gestation_{self.gestation}"

    def labels(self, name: str) -> list[str]:
        return [*dict.fromkeys(entry["label"] for entry in self.groups[name]), MISSING]

    def strata(self, records: Records, layout: Layout) -> Records:
        """Return each record's position among each stratum's labels."""
        result = {}
        for name, entries in self.groups.items():
            labels = self.labels(name)
            result[name] = np.full(len(records["year"]), len(labels) - 1, dtype=np.int8)
            for entry in layout.applying(entries):
                if (field := self._field(entry)) in records:
                    change = np.int8(labels.index(entry["label"])) - result[name]
                    result[name] += among(records[field], entry["codes"]) * change
        return result

    def narrowed(self, part: Part) -> Part:
        """Return the part with only the fields to read, or refuse it if it lacks one."""
        needs = {name: {self._field(e) for e in entries} for name, entries in self.groups.items()}
        has_deaths = part.layout.kind == "deaths" or "age_at_death_days" in part.fields
        if self.table == "fetoinfant":
            needs |= {"month": {"month"}, "gestation": {self.gestation_field}}
        elif has_deaths:
            needs["the first hour"] = {"age_recode5"}
        if self.causes and (has_deaths or part.layout.kind == "fetal"):
            needs["ICD-10 causes"] = {CAUSE}
        for name, fields in needs.items():
            if not fields & part.fields:
                raise TableError(
                    f"{part.source} has no field for {name} ({' or '.join(sorted(fields))}), as a "
                    f"{part.layout.kind} file of {part.layout.year}. Ask without it, or use "
                    "other years."
                )
        return replace(part, fields=part.fields & _ALWAYS_READ.union(*needs.values()))

    def _field(self, entry: dict[str, Any]) -> str:
        return self.gestation_field if entry["field"] == "gestation" else entry["field"]


def request(table: str, by: str | Sequence[str], gestation: str, causes: bool) -> Request:
    if table not in _STRATA:
        raise ValueError(f"The table must be one of {', '.join(_STRATA)}, not {table!r}.")
    if gestation not in _MEASURES:
        raise ValueError(f"Gestation must be one of {', '.join(_MEASURES)}, not {gestation!r}.")
    if causes and table != "fetoinfant":
        raise ValueError(
            "Only the fetoinfant table has causes. Ask for that table, or for no causes."
        )
    given = [by] if isinstance(by, str) else by
    names = ["maternal_origin" if name == "origin" else name for name in given]
    for name in names:
        if name not in _STRATA[table]:
            known = ", ".join(_STRATA[table])
            raise ValueError(f"The {table} table can be split by {known}, but not by {name!r}.")
    return Request(table, tuple(dict.fromkeys(names)), gestation, causes)
