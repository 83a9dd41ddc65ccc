"""A stay as a problem for importance sampling: from normal variables to weighted histories."""

import math

import numpy as np

from ...numerics import Floats
from ...rare import CHEAP, Sample, TailSampler
from .paths import Paths
from .pinned import Pinned
from .shared import Picked, Shared
from .spacings import Spacings
from .stay import Stay, stages_of

_RAREST_ON_CURVE = 1e-9
_DATE_ERROR_YEARS = 0.05
# Optional accuracy stops at this much work: a few seconds. Counted, not timed, to be repeatable.
_SPARE_WORK = 3e7


def loss_of_target(stay: Stay, sample: Sample) -> tuple[float, float]:
    """The exposure at which β falls under the target, and its standard error."""
    lost = sample.quantile(stay.target_probability)
    if lost > stay.horizon:
        return lost, 0.0
    margin = 1 + sample.relative_error(lost)
    if margin > 1.5:  # a few samples carry it all, and say nothing of their own error
        return lost, math.inf
    early, late = (min(stay.target_probability * margin**sign, 1) for sign in (-1, 1))
    return lost, (min(sample.quantile(late), stay.horizon) - sample.quantile(early)) / 2


class Simulation:
    """The variables are: two for what the wires share, then hidden breaks, then found ones."""

    def __init__(self, stay: Stay, shared: Shared | Pinned, rng: np.random.Generator) -> None:
        self.stay, self.shared, self.rng = stay, shared, rng
        self.stages = stages_of(stay)
        self.finds = stay.finds
        known, sight = stay.known_breaks, self.stages[0].sight
        missed = math.ceil(known * (1 - sight) / sight) if sight else 0
        steered = min(max(stay.limit, missed), stay.wires)
        self.hidden = Spacings(steered, [stay.limit - known])
        self.found = Spacings(known, np.cumsum(self.finds).tolist() if len(self.finds) < 7 else [])
        self._bins = max(len(stage.spectrum.log_range) for stage in self.stages)
        self._work = self._work_a_path = 0.0
        self.sampler = TailSampler(self._problem, 2 + len(self.hidden) + len(self.found), rng)
        if stay.inspections:
            self.sampler.learn_evidence()

    @property
    def cheap(self) -> int:
        """How many histories the spare work pays for."""
        return int(np.clip(_SPARE_WORK / self._work_a_path, 1500, CHEAP))

    def failure_times(self) -> Sample:
        """The exposure at failure, accurate at the end of service and where the target is lost."""
        stay = self.stay
        past = stay.clock.exposure(stay.last_look)

        def far_enough(limit: float, chance: float) -> bool:
            rare = chance < stay.target_probability and (limit < past or chance < _RAREST_ON_CURVE)
            spent = limit < past and self._work > 4 * _SPARE_WORK
            return limit <= stay.horizon and (rare or spent)

        def decisive(sample: Sample) -> list[float]:
            lost, error = loss_of_target(stay, sample)
            return [stay.horizon, *[lost] * (lost >= past and error > _DATE_ERROR_YEARS)]

        self.sampler.descend(far_enough)
        return self.sampler.sample(decisive, cheap=self.cheap)

    def failure_probability(self) -> tuple[float, float]:
        """The probability at the end of service alone, and its standard error."""
        horizon = self.stay.horizon
        self.sampler.descend(lambda limit, _: limit <= horizon)
        return self.sampler.sample(lambda _: [horizon], 0.025, self.cheap).probability(horizon)

    def picked(self, points: Floats) -> Picked:
        return self.shared.pick(points[0], points[1])

    def paths(self, points: Floats, log_weight: Floats) -> Paths:
        """Histories ready to be run."""
        picked, split = self.picked(points), 2 + len(self.hidden)
        return Paths(
            picked.wires(self.stay),
            self.stay.wires,
            self.stay.limit,
            self.hidden.exponentials(points[2:split], self.rng),
            self.found.exponentials(points[split:], self.rng),
            log_weight + picked.log_ratio,
            self.rng,
        )

    def _problem(
        self, points: Floats, log_weight: Floats, negligible: float
    ) -> tuple[Floats, Floats]:
        paths = self.paths(points, log_weight)
        paths.run(self.stages, self.finds, most_breaks=self.stay.limit, negligible=negligible)
        steps = paths.broken.mean() + 3 * (self.stay.known_breaks + len(self.stages))
        self._work_a_path = steps * (12 + self._bins)
        self._work += self._work_a_path * len(log_weight)
        return paths.log_weight, paths.failure
