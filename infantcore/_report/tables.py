"""The findings as tables of text, which the terminal and the page both show."""

import math
import unicodedata
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from infantcore._core.comparison.limits import Interval
from infantcore._report.findings import LEVEL, Findings

LIMITS = f"{LEVEL:.0%} limits"
PERIODS = {"q0": "Infant", "neonatal": "Neonatal", "postneonatal": "Post-neonatal"}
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
    if value is None or math.isnan(value):
        return _ABSENT
    return "infinity" if value == math.inf else f"{per * value:,.{digits}f}"


def counts(found: Findings) -> str:
    named = {"birth": found.births, "death": found.deaths}
    shown = {word: number(count) for word, count in named.items() if count is not None}
    return ", ".join(f"{count} {word}{'s' * (count != '1')}" for word, count in shown.items())


def overview(populations: Iterable[Findings], without: Sequence[str] = ()) -> Table:
    """One row for each population, without these columns and those that none can fill."""
    header = ["Population", "Births", "Deaths", "q0", "q0 limits", "Adjusted", "Ratio"]
    header += ["Ratio limits", "Neonatal", "a0", "a0 limits", "a0 by rule", "Warnings"]
    rows = []
    for found in populations:
        cells = {name: _with_limits(value, 2, 1000) for name, value in found.mortality.items()}
        ratio = found.against and Interval(*found.against[1].summary().to_numpy()[0, -3:])
        rule, absent = found.rules.get("andreev-kingkade"), [_ABSENT] * 2
        rows.append(
            [
                found.name,
                number(found.births),
                number(found.deaths),
                *cells.get("q0", absent),
                cells.get("q0_adjusted", absent)[0],
                *(_with_limits(ratio, 2) if ratio else absent),
                cells.get("neonatal", absent)[0],
                *(_with_limits(found.a0_days, 1) if found.a0_days else absent),
                number(rule.days if rule else None, 1),
                "Not analysed" if found.error else number(len(found.warnings) or None),
            ]
        )
    filled = [i for i in range(len(header)) if any(row[i] != _ABSENT for row in rows)]
    kept = [i for i in filled if header[i] not in without]
    header, *rows = ([row[i] for i in kept] for row in [header, *rows])
    notes = {
        "a0": f"a0 is the mean age at infant death in days, with {LIMITS}.",
        "a0 by rule": "The rule is Andreev and Kingkade's.",
        "q0": "Mortality is per 1,000 births.",
        "Adjusted": "The adjusted q0 allows for the change in births since the year before.",
        "Ratio": "The ratio is of q0, over that of the population compared with.",
    }
    note = " ".join(sentence for column, sentence in notes.items() if column in header)
    return Table("Overview", header, rows, [note] if note else [])


def mortality(found: Findings) -> Table:
    names = PERIODS | {"q0_adjusted": "Infant, adjusted"}
    values = {names[name]: value for name, value in found.mortality.items()}
    values |= {f"{name.capitalize()} part": value for name, value in found.parts.items()}
    rows = [[name, *_with_limits(value, 2, 1000)] for name, value in values.items()]
    rows += [["Under five", number(found.q5, 2, 1000), ""]] * (found.q5 is not None)
    return Table("Deaths per 1,000 births", ["", "Estimate", LIMITS], rows)


def first_row(found: Findings) -> Table:
    cells = [number(value, 4 if name == "a0" else 6) for name, value in found.first_row.items()]
    title = "First row of a full life table, in years and for one birth"
    return Table(title, ["Age", *found.first_row], [["0", *cells]] if cells else [])


def comparison(found: Findings) -> Table:
    if not found.against:
        return Table("Comparison", [], [])
    base, result = found.against
    names, rows = [*PERIODS.values(), "a0"], []
    for name, (before, _, *gaps) in zip(names, result.summary().to_numpy(), strict=True):
        form = (1, 1) if name == "a0" else (2, 1000)
        difference, ratio = _with_limits(Interval(*gaps[:3]), *form), Interval(*gaps[3:])
        rows += [[name, *difference, *_with_limits(ratio, 2)]] * (not math.isnan(before + gaps[0]))
    notes = ["Differences are per 1,000 births, and in days for a0.", *result.notes]
    header = ["", "Difference", LIMITS, "Ratio", LIMITS]
    return Table(f"Against {inert(base.name, 60)}", header, rows, notes)


def comparison_by_age(found: Findings) -> Table:
    rows = [
        [_span(age, width), *_with_limits(Interval(*ratio), 2), number(part, 2, 1000)]
        for age, width, *ratio, part in (
            found.against[1].by_age.to_numpy() if found.against else ()
        )
    ]
    header = ["Age in days", "Rate ratio", LIMITS, "Part of the gap per 1,000"]
    return Table("The gap by age", header, rows)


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
            _span(row["age"], row["width"]),
            *(number(row[name], *form[1:]) for name, form in columns.items()),
        ]
        for row in table.to_dict("records")
    ]
    title = "Life table" if "survival" in table else "Deaths by age"
    return Table(title, ["Age in days", *(form[0] for form in columns.values())], rows)


def laws(found: Findings) -> Table:
    fits, rows, notes = found.laws or {}, [], []
    best = min((fit.aic for fit in fits.values()), default=0)
    for name, fit in fits.items():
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


def _span(age: float, width: float) -> str:
    return " to ".join(f"{x:.2g}" if x < 1 else f"{round(x, 1):g}" for x in (age, age + width))


def _with_limits(value: Interval, digits: int, per: float = 1) -> list[str]:
    estimate, lower, upper = (number(one, digits, per) for one in value)
    return [estimate, f"{lower} to {upper}"]
