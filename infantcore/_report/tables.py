"""The findings as tables of text, which the terminal and the page both show."""

import math
import unicodedata
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from infantcore._report.findings import LEVEL, Findings, Interval

LIMITS = f"{LEVEL:.0%} limits"
_PERIODS = {"infant": "Infant", "neonatal": "Neonatal", "postneonatal": "Post-neonatal"}
_BIDI_CONTROLS = {"LRE", "RLE", "LRO", "RLO", "PDF", "LRI", "RLI", "FSI", "PDI"}
_ABSENT = "-"


class Table(NamedTuple):
    title: str
    header: list[str]
    rows: list[list[str]]
    notes: Sequence[str] = ()


def inert(text: object, longest: int | None = None) -> str:
    """Spell out the characters that could move a cursor, reorder a line or fail to encode."""
    shown = "".join(
        ascii(letter)[1:-1]
        if unicodedata.category(letter) in ("Cc", "Cs", "Zl", "Zp", "Cn")
        or unicodedata.bidirectional(letter) in _BIDI_CONTROLS
        else letter
        for letter in str(text)
    )
    if longest is None or len(shown) <= longest:
        return shown
    half = (longest - 3) // 2  # labels often differ only at their ends
    return f"{shown[:half]}...{shown[-half:]}"


def number(value: float | None, digits: int = 0, per: float = 1) -> str:
    return _ABSENT if value is None or not math.isfinite(value) else f"{per * value:,.{digits}f}"


def counts(found: Findings) -> str:
    births = "" if found.births is None else f"{number(found.births)} births, "
    return "" if found.deaths is None else f"{births}{number(found.deaths)} deaths"


def overview(populations: Iterable[Findings], without: Sequence[str] = ()) -> Table:
    """One row for each population, without these columns and those that none can fill."""
    header = ["Population", "Births", "Deaths", "q0", "Neonatal", "a0", "a0 limits", "a0 by rule"]
    rows = []
    for found in populations:
        infant, neonatal = (found.mortality.get(name) for name in ("infant", "neonatal"))
        rule, a0 = found.rules.get("andreev-kingkade"), found.a0_days
        rows.append(
            [
                found.name,
                number(found.births),
                number(found.deaths),
                number(infant.estimate if infant else None, 2, 1000),
                number(neonatal.estimate if neonatal else None, 2, 1000),
                *(_with_limits(a0, 1) if a0 else [_ABSENT] * 2),
                number(rule.days if rule else None, 1),
            ]
        )
    filled = [i for i in range(len(header)) if any(row[i] != _ABSENT for row in rows)]
    kept = [i for i in filled if header[i] not in without]
    header, *rows = ([row[i] for i in kept] for row in [header, *rows])
    notes = {
        "a0": f"a0 is the mean age at infant death in days, with {LIMITS}.",
        "a0 by rule": "The rule is Andreev and Kingkade's.",
        "q0": "Mortality is per 1,000 births.",
    }
    note = " ".join(sentence for column, sentence in notes.items() if column in header)
    return Table("Overview", header, rows, [note] if note else [])


def mortality(found: Findings) -> Table:
    values = {_PERIODS[name]: value for name, value in found.mortality.items()}
    values |= {f"{name.capitalize()} part": value for name, value in found.parts.items()}
    rows = [[name, *_with_limits(value, 2, 1000)] for name, value in values.items()]
    return Table("Deaths per 1,000 births", ["", "Estimate", LIMITS], rows)


def mean_ages(found: Findings) -> Table:
    rows = [["From the data", *_with_limits(found.a0_days, 1)]] if found.a0_days else []
    for name, (days, notes) in found.rules.items():
        rows.append([f"{name.title()}{'*' * bool(notes)}", number(days, 1), ""])
    outside = any(value.notes for value in found.rules.values())
    notes = ["* Infant mortality is outside this rule's range."] * outside
    return Table("Mean age at infant death, a0", ["", "Days", LIMITS], rows, notes)


def life_table(found: Findings) -> Table:
    columns = {
        "at_risk": ("At risk", 0, 1),
        "deaths": ("Deaths", 0, 1),
        "probability": ("Dying per 1,000", 2, 1000),
        "survival": ("Alive of 100,000", 0, 100_000),
    }
    if (table := found.life_table) is None:
        return Table("Life table", [], [])
    columns = {name: form for name, form in columns.items() if name in table}
    if (table["deaths"] % 1).any():
        columns["deaths"] = ("Deaths", 1, 1)
    rows = [
        [
            f"{_day(row['age'])} to {_day(row['age'] + row['width'])}",
            *(number(row[name], *form[1:]) for name, form in columns.items()),
        ]
        for row in table.to_dict("records")
    ]
    title = "Life table" if "survival" in table else "Deaths by age"
    return Table(title, ["Age in days", *(form[0] for form in columns.values())], rows)


def laws(found: Findings) -> Table:
    rows, notes = [], []
    best = min((fit.aic for fit in found.laws.values()), default=0)
    for name, fit in found.laws.items():
        spare = len(fit.expected) - len(fit.params)
        params = ", ".join(f"{key}={value:.3g}" for key, value in fit.params.items())
        rows.append([name, number(fit.aic - best, 1), number(fit.deviance, 1), str(spare), params])
        untested = ["It has a parameter for each group, so its fit is untested."] * (spare == 0)
        if said := [*fit.notes, *untested]:
            notes.append(f"{name}: {' '.join(said)}")
    header = ["Law", "AIC gap", "Deviance", "df", "Parameters"]
    return Table("Laws of the hazard per day, best first", header, rows, notes)


def omissions(found: Findings) -> list[str]:
    """Say what was left out, naming together the methods that share a reason."""
    methods: dict[str, list[str]] = {}
    for method, reason in found.left_out.items():
        methods.setdefault(reason, []).append(method)
    return [f"{', '.join(names)}: {reason}" for reason, names in methods.items()]


def _day(age: float) -> str:
    return f"{age:.2g}" if age < 1 else f"{round(age, 1):g}"


def _with_limits(value: Interval, digits: int, per: float = 1) -> list[str]:
    estimate, lower, upper = (number(one, digits, per) for one in value)
    return [estimate, f"{lower} to {upper}"]
