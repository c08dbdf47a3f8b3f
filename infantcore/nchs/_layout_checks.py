"""Make each file prove that its layout is the right one."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from infantcore.errors import TableError
from infantcore.nchs._layouts import BLANK, CAUSE, CODES, UNREADABLE, Layout, Records, among

_ADVICE = "The layout does not fit this file; use the file as downloaded."
# Chance may move a small file's means by this many standard errors.
_LEEWAY = 4
_WEIGHT_SPREAD = 1200
_MOST_DISCORDANT = 0.01


@dataclass
class Proof:
    layout: Layout
    sums: Counter[str] = field(default_factory=Counter)

    def check(self, records: Records) -> None:
        """Check every code in a block, and keep what the file's means need."""
        for name, values in records.items():
            if not (sound := self._valid(name, records)).all():
                row = int(sound.argmin())
                raise TableError(
                    f"in record {self.sums['records'] + row + 1:,} the field {name!r} is "
                    f"{_shown(values[row])}, which is not valid for {self.layout.year}. {_ADVICE}"
                )
        self.sums["records"] += len(records["year"])
        if "sex" in records:
            for sex in ("males", "females"):
                self.sums[sex] += int(among(records["sex"], CODES[sex]).sum())
        if "birthweight" in records:
            weights = records["birthweight"][records["birthweight"] != 9999]
            self.sums.update(weighed=len(weights), grams=int(weights.sum(dtype=np.int64)))
        if {"age_at_death_days", "age_recode5"} <= records.keys():
            days, recode = records["age_at_death_days"], records["age_recode5"]
            died = (days != BLANK) | (recode != BLANK)
            days, recode = days[died], recode[died]
            first, last = np.array(CODES["recode_days"])[recode.clip(1) - 1].T
            wrong = (days < first) | (days > last) | (recode == BLANK)
            self.sums.update(deaths=len(days), discordant=int(wrong.sum()))

    def conclude(self) -> None:
        sums, plausible = self.sums, CODES["plausible"]
        sexed = sums["males"] + sums["females"]
        _require_mean("sex", "share of boys", sums["males"], sexed, 0.5, plausible["male_share"])
        weights = plausible["mean_birthweight"][self.layout.kind]
        _require_mean(
            "birthweight", "mean", sums["grams"], sums["weighed"], _WEIGHT_SPREAD, weights
        )
        if sums["discordant"] > _MOST_DISCORDANT * sums["deaths"]:
            raise TableError(
                f"the fields 'age_at_death_days' and 'age_recode5' disagree for "
                f"{sums['discordant']:,} of {sums['deaths']:,} deaths. {_ADVICE}"
            )

    def _valid(self, name: str, records: Records) -> np.ndarray:
        values, year = records[name], self.layout.year
        if name == CAUSE:
            first = values.view(np.uint8)[:: values.itemsize]
            return among(first, [0, ord(" "), [ord("A"), ord("Z")]])
        if name == "year" and "year_of_death" in records:
            return among(records["year_of_death"] - values, [0, 1])
        if name in ("year", "year_of_death"):
            return among(values, [year] if name == "year" else [[year - 1, year + 1]])
        entries = [
            entry for entry in self.layout.applying(CODES["valid"]) if entry["field"] == name
        ]
        return among(values, [code for entry in entries for code in entry["codes"]])


def _shown(value: int | bytes) -> str:
    if isinstance(value, bytes):
        return repr(value.decode("latin-1"))
    return {BLANK: "blank", UNREADABLE: "not a number"}.get(value, str(value))


def _require_mean(
    name: str, what: str, total: int, n: int, spread: float, ends: list[float]
) -> None:
    if n and not ends[0] - (leeway := _LEEWAY * spread / n**0.5) <= total / n <= ends[1] + leeway:
        raise TableError(
            f"the field {name!r} gives a {what} of {total / n:.4g}, outside the plausible "
            f"{ends[0]} to {ends[1]}. {_ADVICE}"
        )
