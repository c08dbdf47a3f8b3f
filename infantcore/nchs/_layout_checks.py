"""Make each file prove that its layout is the right one."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from infantcore.errors import TableError
from infantcore.nchs._layouts import BLANK, CAUSE, CODES, Layout, Records, among

_ADVICE = "The layout does not fit this file; use the file as downloaded."
# Chance may move a small file's means by this many standard errors.
_LEEWAY = 4
_WEIGHT_SPREAD = 1200
_MOST_DISCORDANT = 0.01
# A field may be invalid in a rare share of records or, in a small file, in a few of them.
_RARE, _FEW, _COMMON = 0.001, 5, 0.05
_AGE_FIELDS = ("age_at_death_days", "age_recode5")
# A record cannot be placed without these. In any other field an invalid code is read as unknown.
_ESSENTIAL = {
    "year",
    "year_of_death",
    "month",
    "residence_status",
    "tabulation_flag",
    _AGE_FIELDS[0],
}


@dataclass
class Proof:
    layout: Layout
    sums: Counter[str] = field(default_factory=Counter)
    #: For each field: the records that should have a code, those whose code is bad, and the first.
    checked: Counter[str] = field(default_factory=Counter)
    invalid: Counter[str] = field(default_factory=Counter)
    examples: dict[str, str] = field(default_factory=dict)

    def check(self, records: Records) -> Records:
        """Return a block's usable records, with invalid codes made blank."""
        size, done = len(records["year"]), self.sums["records"]
        ages = [records[name] != BLANK for name in _AGE_FIELDS if name in records]
        # Deaths are so few among births that any share of all records would hide their faults.
        deaths = int(np.any(ages, axis=0).sum()) if ages and self.layout.kind == "births" else size
        mended, usable = dict(records), np.ones(size, dtype=bool)
        for name, values in records.items():
            self.checked[name] += deaths if name in (*_AGE_FIELDS, CAUSE) else size
            if (sound := self._valid(name, records)).all():
                continue
            row = int(sound.argmin())
            example = f"in record {done + row + 1:,} the field {name!r} is {_shown(values[row])}"
            self.examples.setdefault(name, example)
            self.invalid[name] += int((~sound).sum())
            self._require_rare(name, max(_FEW, _COMMON * self.checked[name]))
            mended[name] = np.where(sound, values, b"" if name == CAUSE else BLANK)
            if name in _ESSENTIAL:
                usable &= sound
        if not usable.all():
            mended = {name: values[usable] for name, values in mended.items()}
        self.sums["records"] += size
        self._add_up(mended)
        return mended

    def faults(self) -> Iterator[str]:
        for name, n in sorted(self.invalid.items()):
            fate = "left out" if name in _ESSENTIAL else "taken as unknown"
            yield f"{n:,} with an invalid {name!r}, {fate} ({self.examples[name]})"

    def _require_rare(self, name: str, allowed: float) -> None:
        if (n := self.invalid[name]) > allowed:
            raise TableError(
                f"{self.examples[name]}, which is not valid for {self.layout.year}. That field is "
                f"invalid in {n:,} of {max(n, self.checked[name]):,} records checked. {_ADVICE}"
            )

    def _add_up(self, records: Records) -> None:
        if "sex" in records:
            for sex in ("males", "females"):
                self.sums[sex] += int(among(records["sex"], CODES[sex]).sum())
        if "birthweight" in records:
            weights = records["birthweight"][among(records["birthweight"], [[0, 9998]])]
            self.sums.update(weighed=len(weights), grams=int(weights.sum(dtype=np.int64)))
        if records.keys() >= set(_AGE_FIELDS):
            days, recode = records["age_at_death_days"], records["age_recode5"]
            died = (days != BLANK) | (recode != BLANK)
            days, recode = days[died], recode[died]
            first, last = np.array(CODES["recode_days"])[recode.clip(1) - 1].T
            wrong = (days < first) | (days > last) | (recode == BLANK)
            self.sums.update(deaths=len(days), discordant=int(wrong.sum()))

    def conclude(self) -> None:
        for name, n in self.checked.items():
            self._require_rare(name, max(_RARE * n, min(_FEW, _COMMON * n)))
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
    return "blank" if value == BLANK else "not a number" if value < 0 else str(value)


def _require_mean(
    name: str, what: str, total: int, n: int, spread: float, ends: list[float]
) -> None:
    if n and not ends[0] - (leeway := _LEEWAY * spread / n**0.5) <= total / n <= ends[1] + leeway:
        raise TableError(
            f"the field {name!r} gives a {what} of {total / n:.4g}, outside the plausible "
            f"{ends[0]} to {ends[1]}. {_ADVICE}"
        )
