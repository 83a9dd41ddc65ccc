"""Break-by-break histories of many cables, each made to agree with the inspections.

Waiting for a simulation to match a long record by chance would take for ever. So the breaks are
split into two streams. Hidden ones, which no inspection finds, come at their natural rate. Found
ones are placed by force, exactly as many in each stage as the record needs, and the history's
weight is its true probability over the probability of placing them so. Without inspections every
break is hidden, every weight is 1, and this is eq. 26 of Castillo et al.

Each stream spends one standard exponential variable a break, in units of its own intensity.
"""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.special import gammaln

from ...numerics import Floats, Integers
from .guesses import rise_of_level
from .stay import Stage, first_sights
from .wires import Wires, log_load

OnBreak = Callable[[Integers, Floats], None]
"""Told the rows in which a wire has just broken, and the exposures at which it did."""


class _Stream:
    """Exponential variables: those given, one column a cable, and then fresh ones."""

    def __init__(self, given: Floats, rng: np.random.Generator) -> None:
        self.given, self.rng = given, rng
        self.spent = np.zeros(given.shape[1], np.int64)
        self.left = np.empty(given.shape[1])
        self.renew(np.arange(given.shape[1]))

    def renew(self, rows: Integers) -> None:
        have = self.spent[rows] < len(self.given)
        self.left[rows[have]] = self.given[self.spent[rows[have]], rows[have]]
        self.left[rows[~have]] = self.rng.standard_exponential(int((~have).sum()))
        self.spent[rows] += 1


class Paths:
    """`failure` is the exposure at break number `limit`, and `log_weight` each history's weight."""

    def __init__(
        self,
        wires: Wires,
        count: int,
        limit: int,
        hidden: Floats,
        found: Floats,
        log_weight: Floats,
        rng: np.random.Generator,
    ) -> None:
        self.wires, self.count, self.limit, self.rng = wires, count, limit, rng
        self.hidden, self.found = _Stream(hidden, rng), _Stream(found, rng)
        self.log_weight = log_weight.copy()
        self.broken = np.zeros(len(log_weight), np.int64)
        self.failure = np.full(len(log_weight), np.inf)
        self.expected_finds = np.zeros((0, len(log_weight)))

    def run(
        self,
        stages: Sequence[Stage],
        finds: Integers,
        *,
        most_breaks: int,
        negligible: float = -np.inf,
        on_break: OnBreak | None = None,
    ) -> None:
        """Live through the stages; `finds` are the new finds of the inspections that had any.

        Past the last inspection a history stops at `most_breaks`. One whose weight has fallen
        under `negligible` is dropped, since what is left of the record can only lower it.
        """
        self.expected_finds = np.zeros((len(finds), len(self.broken)))
        for stage, forced in zip(stages, self._share_out(stages, finds), strict=True):
            most = self.count if stage.sight > 0 else min(most_breaks, self.count)
            exposure = np.full(len(self.broken), stage.start)
            rows = np.arange(len(self.broken))
            while len(
                rows := rows[(self.broken[rows] < most) & (self.log_weight[rows] > negligible)]
            ):
                rows = self._step(rows, stage, forced, exposure)
                if on_break:
                    on_break(rows, exposure[rows])
            self.log_weight[(forced > 0) | (self.log_weight <= negligible)] = -np.inf

    def _step(self, rows: Integers, stage: Stage, forced: Integers, exposure: Floats) -> Integers:
        """Go to each cable's next break or to the stage's end. Returns the rows that broke."""
        wires, spectrum, sight = self.wires, stage.spectrum, stage.sight
        level, intact = wires.level[rows], self.count - self.broken[rows]
        life, passed = wires.position(rows, spectrum)
        end = passed + (stage.end - exposure[rows])
        hidden_rate = intact * (1 - sight)
        with np.errstate(divide="ignore"):
            gap = np.maximum(self.hidden.left[rows], 1e-300) / hidden_rate

        # The r breaks still to be found are spread evenly over the levels left in the stage.
        owed = np.flatnonzero(forced[rows])
        found = np.zeros(len(rows), bool)
        if len(owed):
            room = wires.level_after(rows[owed], spectrum, life[owed], end[owed]) - level[owed]
            self.log_weight[rows[owed[room <= 0]]] = -np.inf
            owed, room = owed[room > 0], room[room > 0]
            due, r = rows[owed], forced[rows[owed]]
            found_gap = room * -np.expm1(-self.found.left[due] / r)
            first = found_gap <= gap[owed]
            found[owed], gap[owed] = first, np.minimum(found_gap, gap[owed])
            spent = self.found.left[due]
            spent[~first] = -(r[~first] * np.log1p(-gap[owed][~first] / room[~first]))
            self.found.left[due] -= spent
            # The true rate of finds over the forced one, r / (room − gap), at the find itself.
            log_odds = np.log(intact[owed] * sight) + np.log(room) - np.log(r) - spent / r
            self.log_weight[due] += spent + np.where(first, log_odds, 0)

        reached = np.full(len(rows), np.inf)
        coming = np.isfinite(gap) & np.isfinite(life)
        reached[coming] = wires.life(rows[coming], spectrum, (level + gap)[coming])
        breaks = np.isfinite(reached) & (reached <= end)
        breaks[owed] = True  # it falls within the stage, whatever rounding says

        if np.isfinite(stage.end):
            calm = ~breaks
            wires.advance(rows[calm], spectrum, life[calm], end[calm])
            gap[calm] = wires.level[rows[calm]] - level[calm]
        else:
            gap[~breaks] = 0
        self.hidden.left[rows] -= hidden_rate * gap
        if sight > 0:
            self.log_weight[rows] -= intact * sight * gap
            self.expected_finds[:, rows] += stage.first_sight[:, None] * (intact * gap)

        rows, found = rows[breaks], found[breaks]
        exposure[rows] += (np.minimum(reached, end) - passed)[breaks]
        wires.level[rows] = (level + gap)[breaks]
        self.broken[rows] += 1
        wires.log_load[rows] = log_load(self.count, self.broken[rows])
        failing = rows[self.broken[rows] == self.limit]
        self.failure[failing] = np.minimum(exposure[failing], stage.end)
        forced[rows[found]] -= 1
        self.found.renew(rows[found])
        self.hidden.renew(rows[~found])
        return rows

    def _share_out(self, stages: Sequence[Stage], finds: Integers) -> Integers:
        """Decide in which stage each find broke, and weigh the decision. One row a stage.

        There is a choice where a better look may have found an old break, or where the spectrum
        changed between two inspections.
        """
        size = len(self.broken)
        forced = np.zeros((len(stages), size), np.int64)
        chances = first_sights(stages, finds)
        sight = np.array([stage.sight for stage in stages])
        rise = (
            rise_of_level(self.wires, self.count, stages, finds)
            if ((chances > 0).sum(0) > 1).any()
            else None
        )
        for chance, new in zip(chances.T, finds, strict=True):
            (possible,) = np.nonzero(chance)
            if not len(possible):
                self.log_weight[:] = -np.inf
                continue
            odds = np.ones((size, len(possible)))
            if rise is not None:
                odds = rise[possible].T * chance[possible] + 1e-300
                odds += odds.sum(axis=1, keepdims=True) * 0.1 / (new * len(possible))
            odds /= odds.sum(axis=1, keepdims=True)
            counts = self.rng.multinomial(new, odds)
            forced[possible] += counts.T
            log_ratio = np.log(chance[possible] / sight[possible] / odds)
            self.log_weight += (counts * log_ratio).sum(axis=1) - gammaln(new + 1)
        self.log_weight += gammaln(forced + 1).sum(axis=0)
        return forced
