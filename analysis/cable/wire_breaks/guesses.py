"""Rough figures that steer the sampling. A poor one costs time, and never biases a result."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from ...loading.spectrum import Spectrum
from ...numerics import Floats, Integers, solve_increasing
from .stay import Stage, Stay, first_sights, stages_of
from .wires import Wires, log_load


def critical_log_factor(
    stay: Stay, theta: Floats, until: date, breaks: float, share_of_time: float = 1.0
) -> Floats:
    """For each column of `theta`, the ln of a factor that breaks about so many wires by then."""
    size, stages = theta.shape[1], stages_of(stay.uninspected(), until)
    if not stages:
        return np.zeros(size)
    all_cycles = Spectrum.of(
        np.exp(np.concatenate([one.spectrum.log_range for one in stages])),
        np.concatenate([one.spectrum.cycles_per_year * (one.end - one.start) for one in stages]),
    )
    wires = Wires(stay.fit, stay.length_m, theta, np.zeros(size))

    def overshoot(log_factor: Floats, rows: Integers) -> Floats:
        wires.log_factor[rows] = log_factor
        life = wires.life(rows, all_cycles, np.full(len(rows), breaks / stay.wires))
        # Close to linear in the factor near an endurance limit, and finite beyond it.
        return 1 / np.maximum(np.log(life / share_of_time) + 12, 1) - 1 / 12

    return solve_increasing(overshoot, np.full(size, -6.0), np.full(size, 6.0), 1e-5)


def rise_of_level(wires: Wires, count: int, stages: Sequence[Stage], finds: Integers) -> Floats:
    """How far the level rises in each inspected stage, under the load that the finds imply."""
    seen = [stage for stage in stages if stage.sight > 0]
    chances = first_sights(seen, finds)
    odds = chances * np.array([[stage.end**2 - stage.start**2] for stage in seen]).reshape(-1, 1)
    broken = odds / (odds.sum(axis=0) + 1e-300) @ finds / [stage.sight for stage in seen]
    loads = log_load(count, np.cumsum(broken) - broken / 2)
    return np.diff(wires.levels_under(seen, loads.tolist()), axis=0)
