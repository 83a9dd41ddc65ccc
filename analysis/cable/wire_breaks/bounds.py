"""The closed forms of Castillo et al. that bracket the exact failure probability."""

import numpy as np
from scipy.special import betainc, gammainc, ndtr, ndtri
from scipy.stats import qmc

from ...numerics import Floats, normalised
from .shared import Shared
from .stay import Stay, stages_of
from .wires import log_load

_REACH = 10.0


def binomial_form(wires: int, limit: int, level: Floats) -> Floats:
    """Eq. 32: at least `limit` of the wires have broken, if all carry one fixed load."""
    return betainc(limit, wires - limit + 1, -np.expm1(-level))


def large_m_form(wires: int, limit: int, level: Floats) -> Floats:
    """Eq. 35: the same for very many wires, whose breaks become a Poisson count."""
    return gammainc(limit, wires * level)


def probability_bounds(stay: Stay, shared: Shared) -> dict[str, float]:
    """Eqs. 31, 32 and 35 at the end of service, averaged over what the wires share.

    The lower bound ignores redistribution; the upper one applies all of it from the first day.
    They know nothing of inspections. A coarse pass finds the severities that matter, and a fine
    one integrates over them.
    """
    severity, weight, forms = _forms(stay, shared, -_REACH, _REACH, 2**11)
    parts = forms * weight
    matter = severity[(parts > 1e-7 * parts.sum(axis=1, keepdims=True)).any(axis=0)]
    if len(matter):
        _, weight, forms = _forms(stay, shared, matter.min() - 0.5, matter.max() + 0.5, 2**14)
    values = np.minimum(forms @ weight, 1.0).tolist()
    return dict(zip(("lower_bound", "upper_bound", "asymptotic"), values, strict=True))


def _forms(
    stay: Stay, shared: Shared, low: float, high: float, count: int
) -> tuple[Floats, Floats, Floats]:
    """Quadrature points between two severities: the severities, weights and the three forms."""
    unit = qmc.Sobol(2, scramble=False).random(count).T + 0.5 / count
    stretch = 1.5 if stay.fit.draws else 1.0  # to reach the odd draws within a group
    severity, within_group = low + (high - low) * unit[0], stretch * ndtri(unit[1])
    picked = shared.pick(severity, within_group)
    log_weight = -(severity**2 + within_group**2 - ndtri(unit[1]) ** 2) / 2
    weight = normalised(log_weight) * (ndtr(-low) - ndtr(-high)) * np.exp(picked.log_ratio)
    wires, stages = picked.wires(stay), stages_of(stay.uninspected(), stay.service_until)
    m, k = stay.wires, stay.limit
    unshed = wires.levels_under(stages, [0.0] * len(stages))[-1]
    shed = wires.levels_under(stages, [float(log_load(m, k - 1))] * len(stages))[-1]
    forms = binomial_form(m, k, unshed), binomial_form(m, k, shed), large_m_form(m, k, unshed)
    return severity, weight, np.array(forms)
