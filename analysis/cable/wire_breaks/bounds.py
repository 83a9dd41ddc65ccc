"""The closed forms of Castillo et al. that bracket the exact failure probability."""

import numpy as np
from scipy.special import betainc, gammainc

from ...numerics import Floats, normalised
from .shared import Shared
from .stay import Stay, stages_of
from .wires import log_load


def binomial_form(wires: int, limit: int, level: Floats) -> Floats:
    """Eq. 32: at least `limit` of the wires have broken, if all carry one fixed load."""
    return betainc(limit, wires - limit + 1, -np.expm1(-level))


def large_m_form(wires: int, limit: int, level: Floats) -> Floats:
    """Eq. 35: the same for very many wires, whose breaks become a Poisson count."""
    return gammainc(limit, wires * level)


def probability_bounds(stay: Stay, shared: Shared, rng: np.random.Generator) -> dict[str, float]:
    """Eqs. 31, 32 and 35 at the end of service, averaged over what the wires share.

    The lower bound ignores redistribution; the upper one applies all of it from the first day.
    They know nothing of inspections.
    """
    severity = np.linspace(-9, 9, 9001)
    picked = shared.pick(severity, rng.standard_normal(len(severity)))
    weight = normalised(picked.log_ratio - severity**2 / 2)
    wires, stages = shared.wires(picked), stages_of(stay.uninspected(), stay.service_until)
    m, k = stay.wires, stay.limit
    unshed = wires.levels_under(stages, [0.0] * len(stages))[-1]
    shed = wires.levels_under(stages, [float(log_load(m, k - 1))] * len(stages))[-1]
    forms = {
        "lower_bound": binomial_form(m, k, unshed),
        "upper_bound": binomial_form(m, k, shed),
        "asymptotic": large_m_form(m, k, unshed),
    }
    return {name: min(float(weight @ form), 1.0) for name, form in forms.items()}
