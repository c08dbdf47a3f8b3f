"""Each rule's name, its formula, and the range in which it can be trusted."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from infantcore._core.formulas import a0_rules

SEXES = ("female", "male", "both")
REGIONS = ("west", "north", "south", "east")
BOYS_PER_GIRL = 1.05


class Rule(NamedTuple):
    pieces: Callable[..., list[a0_rules.Piece]]
    #: The measures of mortality for which it was published, and the sexes.
    measures: tuple[str, ...]
    sexes: tuple[str, ...]
    #: The lowest and highest q0, by sex, for which no warning is given.
    q0_range: Mapping[str, tuple[float, float]]
    #: What the warning says of that range.
    basis: str
    #: The same limits for q0 / q5, in a rule that uses it.
    ratio_range: tuple[float, float] | None = None

    def depends_on(self, argument: str) -> bool:
        return argument in self.pieces.__annotations__


# Andreev and Kingkade's first cut points, below which a0 no longer falls with mortality.
_TURN = {"female": 0.017, "male": 0.0226, "both": 0.017}
_ABOVE_TURN = {sex: (turn, 1.0) for sex, turn in _TURN.items()}
_OLD = "It was built on higher mortality, and at this level a0 no longer falls with q0."

RULES = {
    "coale-demeny": Rule(a0_rules.coale_demeny, ("q0",), SEXES[:2], _ABOVE_TURN, _OLD),
    "preston": Rule(a0_rules.preston, ("m0",), SEXES, _ABOVE_TURN, _OLD),
    "keyfitz": Rule(
        a0_rules.keyfitz,
        ("m0",),
        SEXES,
        # Near q0 = 0.15 the line passes the ceiling of the other rules.
        {sex: (turn, 0.15) for sex, turn in _TURN.items()},
        "Below that range a0 no longer falls with q0, and above it the line rises without limit.",
    ),
    "andreev-kingkade": Rule(
        a0_rules.andreev_kingkade,
        ("q0", "m0"),
        SEXES[:2],
        {"female": (0.002, 0.124), "male": (0.0025, 0.145), "both": (0.002, 0.145)},
        "That is the span of the cohorts it was built on.",
    ),
    "alexander-root": Rule(
        a0_rules.alexander_root,
        ("q0",),
        SEXES,
        {"female": (0.0, 0.08), "male": (0.0, 0.095), "both": (0.0, 0.095)},
        "It was built on cohorts within that range only.",
        ratio_range=(0.52, 0.94),
    ),
}
