"""What all wires of a cable share: the life model's parameters and one factor on all stresses.

A weak draw under a low factor behaves like a strong one under a high factor. So the two are not
sampled apart. Pairs of (group of draws, cell of factors) are ranked by how far the factor exceeds
the group's critical one, and one standard normal variable picks a pair by its rank; a second picks
a draw within the group. The ranking only steers the sampling: a poor one costs time, never bias.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri

from ...life.protocol import Draws
from ...loading.spectrum import Spectrum
from ...numerics import Floats, Integers, solve_increasing
from .stay import Stay, stages_of
from .wires import Wires

FREE_FACTORS = (0.1, 20.0)
_CELLS = 600
_REACH = 12.0  # standard deviations of the factor


@dataclass(frozen=True, eq=False)
class Picked:
    """The shared values of many cables; `log_ratio` corrects for drawing evenly within a cell."""

    draw: Integers
    log_factor: Floats
    log_ratio: Floats


class Shared:
    def __init__(self, stay: Stay, free_factor: bool = False) -> None:
        """With `free_factor`, the prior is flat in the ln of the factor, from 0.1 to 20."""
        self.stay = stay
        self.draws = stay.fit.draws or Draws(stay.fit.theta, np.ones(1))
        self.median = math.log(stay.stress_factor)
        self.spread = 0.0 if free_factor else math.sqrt(math.log1p(stay.stress_cov**2))
        if free_factor:
            self.edges = np.linspace(*np.log(FREE_FACTORS), _CELLS + 1)
            self.log_cell_mass = np.full(_CELLS, -math.log(_CELLS))
        elif self.spread > 0:
            z = np.linspace(-_REACH, _REACH, _CELLS + 1)
            self.edges = self.median + self.spread * z
            lower_half = np.log(np.diff(ndtr(z[: _CELLS // 2 + 1])))
            self.log_cell_mass = np.append(lower_half, lower_half[::-1])
        else:
            self.edges, self.log_cell_mass = np.full(2, self.median), np.zeros(1)

        critical, lateness = self._rank_draws()
        order = np.argsort(critical, kind="stable")
        weight = self.draws.weight[order]
        rank = ndtri(np.clip(np.cumsum(weight) - weight / 2, 1e-300, 1 - 1e-6))
        _, starts = np.unique(np.floor(rank / 0.1), return_index=True)
        self.groups = [
            g[np.argsort(lateness[g], kind="stable")] for g in np.split(order, starts[1:])
        ]
        group_mass = np.add.reduceat(weight, starts)
        group_critical = np.add.reduceat(weight * critical[order], starts) / group_mass
        self.members = np.concatenate(self.groups)
        within = [np.cumsum(self.draws.weight[g]) for g in self.groups]
        self.member_marks = np.concatenate([i + c / c[-1] for i, c in enumerate(within)])

        overload = self.edges[:-1] - group_critical[:, None]
        self.pairs = np.argsort(overload.ravel(), kind="stable")
        self.log_mass = (np.log(group_mass)[:, None] + self.log_cell_mass).ravel()[self.pairs]
        self.log_below = np.logaddexp.accumulate(self.log_mass)
        self.log_above = np.logaddexp.accumulate(self.log_mass[::-1])

    def pick(self, severity: Floats, within_group: Floats) -> Picked:
        """The shared values that two standard normal variables stand for."""
        # Count from the nearer end, in logarithms, so that both far tails keep their digits.
        log_tail, high = log_ndtr(-np.abs(severity)), severity > 0
        last = len(self.pairs) - 1
        from_above = np.searchsorted(self.log_above, log_tail)
        place = np.where(high, last - from_above, np.searchsorted(self.log_below, log_tail))
        log_through = np.where(high, self.log_above[from_above], self.log_below[place])
        inward = np.exp(log_through - self.log_mass[place]) * -np.expm1(log_tail - log_through)
        inward = np.clip(inward, 0, 1)
        group, cell = np.divmod(self.pairs[place], len(self.log_cell_mass))
        width = self.edges[1] - self.edges[0]
        log_factor = self.edges[cell] + width * np.where(high, inward, 1 - inward)
        log_ratio = np.zeros(len(severity))
        if self.spread > 0:
            z = (log_factor - self.median) / self.spread
            scale = width / (self.spread * math.sqrt(2 * math.pi))
            log_ratio = math.log(scale) - z**2 / 2 - self.log_cell_mass[cell]
        mark = group + np.clip(ndtr(within_group), 1e-12, 1 - 1e-12)
        return Picked(self.members[np.searchsorted(self.member_marks, mark)], log_factor, log_ratio)

    def wires(self, picked: Picked) -> Wires:
        theta = self.draws.values[:, picked.draw]
        return Wires(self.stay.fit, self.stay.length_m, theta, picked.log_factor)

    def _rank_draws(self) -> tuple[Floats, Floats]:
        """Each draw's critical factor, and how it differs between an early and a late event."""
        stay = self.stay
        if len(self.draws.weight) == 1:
            return np.zeros(1), np.zeros(1)
        end = self._critical(stay.uninspected(), stay.limit, 1.0)
        if not stay.inspections or stay.last_look == stay.installed:
            return end, end - self._critical(stay, stay.limit, 0.2)
        past = Stay(
            stay.fit, stay.loading, stay.wires, stay.length_m, stay.installed, stay.last_look
        )
        early = self._critical(past, max(stay.known_breaks, 1), 1.0)
        return (early if stay.known_breaks else end), end - early

    def _critical(self, stay: Stay, breaks: int, share_of_life: float) -> Floats:
        """The ln of the factor at which about `breaks` wires break under the life's mean spectrum."""
        size = len(self.draws.weight)
        stages = stages_of(stay, stay.service_until)
        if not stages:
            return np.zeros(size)
        whole_life = Spectrum.of(
            np.exp(np.concatenate([one.spectrum.log_range for one in stages])),
            np.concatenate(
                [one.spectrum.cycles_per_year * (one.end - one.start) for one in stages]
            ),
        )
        wires = Wires(stay.fit, stay.length_m, self.draws.values, np.zeros(size))

        def overshoot(log_factor: Floats, rows: Integers) -> Floats:
            wires.log_factor[rows] = log_factor
            life = wires.life(rows, whole_life, np.full(len(rows), breaks / stay.wires))
            # Close to linear in the factor near an endurance limit, and finite beyond it.
            return 1 / np.maximum(np.log(life / share_of_life) + 12, 1) - 1 / 12

        return solve_increasing(overshoot, np.full(size, -6.0), np.full(size, 6.0), 1e-4)
