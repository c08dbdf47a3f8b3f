"""Find a likelihood's highest peak, for many tables and from many starts at once.

The starts mix the rungs of the model's ladders. Where more than one parameter has a ladder, the
best point is then tried again with one parameter at a time moved to each of its rungs, and with
the model's jumps, until that finds nothing better.
The leading peaks are climbed to full precision.
"""

from typing import Any, NamedTuple

import numpy as np

from infantcore._core.numerics.coordinates import Coordinates
from infantcore._core.numerics.parameters import Box
from infantcore._core.numerics.rate_model import Model
from infantcore._core.numerics.scoring import climb, deviance
from infantcore._types import Floats

#: A second peak is a rival if its deviance is within this of the best.
RIVAL_GAP = 6.0
_MIXED_STARTS = 32
_ROUGH_STEPS = 40
_ROUGH_TOLERANCE = 1e-3
_FIRST_DAMPING = 1e-2
_ROUNDS = 4
_FINALISTS = 4
# Deviances that differ by less than this belong to one peak, as far as a rough climb can tell.
_TIE = 0.01
# A part that has all but vanished is given this much back, on the log scale, when it is moved.
_FAINTEST = -5.0
# A start whose log rates are out by more than this is brought nearer before it is climbed.
_FAR = 5.0
# Tables are searched in blocks of about this many rates, which fit the processor's cache.
_BLOCK = 4_000


class Peaks(NamedTuple):
    """A table's leading peaks, best first, or a row of them for each table.

    A deviance of ``inf`` marks an empty place.
    """

    working: Floats
    deviance: Floats
    #: The fall in deviance that one more step promised.
    promised: Floats


def search(model: Model, box: Box, deaths: Floats, exposure: Floats) -> list[Peaks]:
    """Search within ``box``, for each row of ``deaths`` and of ``exposure``."""
    size = max(_BLOCK // deaths.shape[1], 1)
    blocks = [
        _Search(model, box, deaths[first : first + size], exposure[first : first + size]).run()
        for first in range(0, len(deaths), size)
    ]
    return [Peaks(*table) for block in blocks for table in zip(*block, strict=True)]


class _Search:
    def __init__(self, model: Model, box: Box, deaths: Floats, exposure: Floats) -> None:
        self.box, self.deaths, self.exposure = box, deaths, exposure
        self.space = Coordinates(model, box.lower, box.upper)
        is_level = np.isin(np.arange(len(box.lower)), self.space.levels)
        # Starts are laid out by their mean rates, whatever bounds the levels have.
        self.layout = Coordinates(
            model, np.where(is_level, -np.inf, box.lower), np.where(is_level, np.inf, box.upper)
        )
        ladders = model.ladders()
        self.ladders = [
            np.clip(np.array(ladders.get(name, [0.0]), dtype=float), lower, upper)
            for name, lower, upper in zip(model.kinds, *self.layout.bounds, strict=True)
        ]
        self.varied = [i for i, x in enumerate(self.ladders) if not is_level[i] and np.ptp(x) > 0]
        moves = [{i: rung} for i in self.varied for rung in np.unique(self.ladders[i])]
        moves += [{model.position(k): v for k, v in move.items()} for move in model.jumps()]
        #: A row for each move, with NaN where a parameter stays.
        self.moves = self.layout.bend(
            np.array([[move.get(i, np.nan) for i in range(len(is_level))] for move in moves])
            .reshape(-1, len(is_level))
            .clip(*self.layout.bounds)
        )
        # Fractional deaths may sum to far less than one; ties shrink with them.
        self.tie = _TIE * np.minimum(deaths.sum(axis=1), 1.0)

    @np.errstate(all="ignore")
    def run(self) -> Peaks:
        tables = np.arange(len(self.deaths))
        mixed = len(self.varied) > 1
        peaks = self._leading(tables, self._rough(tables, self._starts(mixed)))
        for _ in range(_ROUNDS * mixed):
            before = Peaks(*(values[tables] for values in peaks))
            moved = self._rough(tables, self._moved(before.working[:, 0]))
            after = self._leading(tables, Peaks(*map(np.hstack, zip(before, moved, strict=True))))
            for values, new in zip(peaks, after, strict=True):
                values[tables] = new
            tables = tables[after.deviance[:, 0] < before.deviance[:, 0] - self.tie[tables]]
            if not tables.size:
                break
        return self._finished(peaks)

    def _starts(self, mixed: bool) -> Floats:
        count = _MIXED_STARTS if mixed else max(len(ladder) for ladder in self.ladders)
        # A Latin square: every rung is used about equally often, in a fixed, shuffled order.
        shuffle = np.random.default_rng(0).permutation
        starts = np.column_stack([shuffle(np.resize(rungs, count)) for rungs in self.ladders])
        points = np.tile(self.layout.bend(np.unique(starts, axis=0)), (len(self.deaths), 1, 1))
        overall = np.log(self.deaths.sum(axis=1) / self.exposure.sum(axis=1))
        points[:, :, self.space.levels] += overall[:, None, None]
        return points

    def _moved(self, best: Floats) -> Floats:
        centre, levels = self.layout.points(best), self.space.levels
        floor = centre[:, levels].max(axis=1, keepdims=True) + _FAINTEST
        centre[:, levels] = np.maximum(centre[:, levels], floor)
        return np.where(np.isnan(self.moves), centre[:, None], self.moves)

    def _rough(self, tables: np.ndarray, starts: Floats) -> Peaks:
        points = starts.reshape(-1, starts.shape[2])
        if self.space.by_mean != self.layout.by_mean:
            points = self._within_levels(points)
        rows = tables.repeat(starts.shape[1])
        found = self._climb(rows, points, _ROUGH_STEPS, _ROUGH_TOLERANCE, _FIRST_DAMPING)
        return Peaks(*(values.reshape(starts.shape[:2] + values.shape[1:]) for values in found))

    def _within_levels(self, starts: Floats) -> Floats:
        """Bring the levels within their bounds, and let the shapes make up for the change.

        A climb sheds only a factor of e a step, so it could not start from rates far too high.
        """
        space, wanted, rows = self.space, self.layout.read(starts), np.arange(len(starts))
        points = space.points(wanted.working.clip(self.box.lower, self.box.upper))
        for _ in range(_ROUGH_STEPS):
            reading = space.read(points)
            excess = np.nan_to_num(reading.log_rates - wanted.log_rates)
            worst = excess.argmax(axis=1)
            if not (far := abs(excess[rows, worst]) > _FAR).any():
                break
            slope = np.zeros_like(points)
            slope[:, space.free] = reading.jacobian()[rows, :, worst] / -excess[rows, worst, None]
            slope[np.where(slope > 0, points >= space.upper, points <= space.lower)] = 0
            length = np.linalg.norm(slope, axis=1, keepdims=True)
            step = np.nan_to_num(slope / length / np.maximum(length, 1))
            points[far] = (points + step).clip(space.lower, space.upper)[far]
        return points

    def _finished(self, peaks: Peaks) -> Peaks:
        near = peaks.deviance - peaks.deviance[:, :1] < 2 * RIVAL_GAP
        found = self._climb(near.nonzero()[0], self.space.points(peaks.working[near]))
        peaks.deviance[~near] = np.inf
        for values, new in zip(peaks, found, strict=True):
            values[near] = new
        return self._leading(np.arange(len(self.deaths)), peaks)

    def _climb(self, rows: np.ndarray, points: Floats, *settings: Any) -> Peaks:
        deaths, exposure = self.deaths[rows], self.exposure[rows]
        end = climb(self.space, deaths, exposure, points, *settings)
        misfit = deviance(deaths, exposure * np.exp(end.log_rates))
        return Peaks(end.working, np.where(np.isnan(misfit), np.inf, misfit), end.promised)

    def _leading(self, tables: np.ndarray, peaks: Peaks) -> Peaks:
        """Keep the best few, counting ends of the same deviance once."""
        rows = np.arange(len(tables))[:, None]
        peaks = Peaks(*(values[rows, np.argsort(peaks.deviance)] for values in peaks))
        peaks.deviance[np.diff(peaks.deviance, prepend=-np.inf) < self.tie[tables, None]] = np.inf
        order = np.argsort(peaks.deviance)[:, :_FINALISTS]
        return Peaks(*(values[rows, order] for values in peaks))
