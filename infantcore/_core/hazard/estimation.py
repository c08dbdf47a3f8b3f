"""From a checked table and the caller's options to an estimate."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from infantcore._core.hazard.bounds import search_box
from infantcore._core.hazard.estimates import ParametricEstimate, PiecewiseEstimate
from infantcore._core.hazard.likelihood import Likelihood
from infantcore._core.laws.catalogue import find
from infantcore._core.numerics.parameters import OFFSET
from infantcore._core.numerics.search import search
from infantcore._core.results.peak import best_of
from infantcore._inputs import SLACK, after_gap, unit_of
from infantcore._inputs.arguments import as_ages
from infantcore._types import Bounds, Floats
from infantcore.errors import FitError, NotEstimableError, NotIdentifiedError


def estimate_law(
    name: str, at: str, given: Bounds, age: Floats, width: Floats, deaths: Floats, exposure: Floats
) -> list[ParametricEstimate | FitError]:
    """Fit a law to each row of counts."""
    law, span = find(name), age[-1] + width[-1]
    box = search_box(law, span, given)
    if len(age) < len(box.free):
        message = (
            f"Not identified: the {name} law has {len(box.free)} free parameters, so it needs "
            f"at least {len(box.free)} age groups with exposure, and there are {len(age)}. "
            "Use finer groups, a simpler law, or fixed=."
        )
        return [NotIdentifiedError(message)] * len(deaths)
    finest = np.exp(box.lower[[kind is OFFSET for kind in law.kinds.values()]]).min(initial=span)
    models = [Likelihood(law, at, age, width, row, span, finest) for row in exposure]
    outcomes: list[ParametricEstimate | FitError] = []
    for model, counts, peaks in zip(
        models, deaths, search(models[0], box, deaths, exposure), strict=True
    ):
        try:
            found = best_of(counts, box, peaks)
            outcomes.append(ParametricEstimate(name=name, model=model, **found))
        except FitError as error:
            outcomes.append(error)
    return outcomes


def estimate_steps(table: pd.DataFrame, breaks: ArrayLike | None) -> PiecewiseEstimate:
    age, width = table["age"].to_numpy(), table["width"].to_numpy()
    end, slack = age + width, SLACK * width
    if breaks is None:
        if (gaps := after_gap(age, width)[1:]).any():
            raise NotEstimableError(
                f"Not estimable: there is no exposure from age {end[gaps.argmax()]:g}. "
                "Give breaks= that join the gap to a neighbour."
            )
        breaks = np.append(age, end[-1])
    edges = np.atleast_1d(as_ages(breaks, unit_of(table), "breaks"))
    if edges.ndim > 1 or edges.size < 2 or not (np.diff(edges) > 0).all():
        raise ValueError("breaks must be two or more increasing ages.")
    piece = np.searchsorted(edges, age + slack) - 1
    astray = (piece != np.searchsorted(edges, end - slack) - 1) | (piece < 0)
    if (astray := astray | (piece == edges.size - 1)).any():
        row = astray.argmax()
        raise ValueError(
            f"The interval from {age[row]:g} to {end[row]:g} is not within one pair of breaks. "
            "Put the breaks on the table's own, or narrow it with ages=."
        )
    if (empty := np.setdiff1d(np.arange(edges.size - 1), piece)).size:
        raise NotEstimableError(
            f"Not estimable: there is no exposure from age {edges[empty[0]]:g}. Use fewer breaks."
        )
    first_rows = np.searchsorted(piece, np.arange(edges.size - 1))
    return PiecewiseEstimate(
        edges, first_rows, table["deaths"].to_numpy(), table["exposure"].to_numpy()
    )
