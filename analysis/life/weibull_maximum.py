"""The global maximum of the Weibull field's likelihood.

The surface has long ridges and several peaks, and one family of peaks is a corner: at A = 1 the
threshold curve touches a failure. The search scans the whole box, climbs from its best regions,
and searches that corner's face on its own. It uses no random numbers.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize
from scipy.stats import qmc

from ..doubt import InputError
from ..numerics import Floats
from .weibull_likelihood import FieldLikelihood

_EXPONENTS = (-3.0, 6.0)


@dataclass(frozen=True, eq=False)
class Maximum:
    theta: Floats
    log_likelihood: float
    on_bound: tuple[str, ...]
    length_exponent: float


def global_maximum(likelihood: FieldLikelihood, free_length_exponent: bool = False) -> Maximum:
    exponents = _EXPONENTS if free_length_exponent else (1.0, 1.0)
    low, high = np.append(likelihood.low, exponents[0]), np.append(likelihood.high, exponents[1])

    def height(points: Floats) -> Floats:
        return likelihood.profile(points[:4], points[4])[0]

    unit = qmc.Sobol(5, scramble=False).random(4096).T
    scan_low = np.maximum(low, [0, -4, -6, -5, -1])[:, None]
    scan = scan_low + unit * (np.minimum(high, [9, 9, 9, 0, 3])[:, None] - scan_low)
    face = scan[:, :1024].copy()
    face[0], face[3] = low[0], low[3]
    face_high = np.array([low[0], high[1], high[2], low[3], high[4]])

    peaks = [_climb(height, start, low, high) for start in _spread_best(scan, height(scan), 10)]
    best = _polish(height, max(peaks, key=lambda p: height(p[:, None])[0]), low, high)
    corners = [_polish(height, p, low, face_high) for p in _spread_best(face, height(face), 3)]
    best = max([best, *corners], key=lambda p: height(p[:, None])[0])

    # A parameter is on its bound if putting it there costs no likelihood.
    on_bound = []
    for name, axis, bounds in [("A", 0, (low, high)), *((n, i, (high,)) for i, n in _UPPER)]:
        for bound in bounds:
            moved = np.where(np.arange(5) == axis, bound, best)
            if np.diff(height(np.column_stack([best, moved])))[0] > -1e-7:
                best = moved
                on_bound.append(name)
                break

    log_likelihood, A, B, C, D, V0 = likelihood.profile(best[:4, None], best[4])[:, 0]
    if D < 1e-4 * (D + V0):
        raise InputError(
            "the failures lie on one curve without scatter, so their likelihood has no maximum; "
            "test more specimens at each stress range"
        )
    B, C = (0.0 if name in on_bound else value for name, value in [("B", B), ("C", C)])
    theta = np.array([round(A) if "A" in on_bound else A, B, C, D, 0.0 - V0 / D])
    return Maximum(theta, float(log_likelihood), tuple(on_bound), float(best[4]))


_UPPER = ((1, "B"), (2, "C"), (3, "E"))


def _spread_best(points: Floats, value: Floats, count: int) -> list[Floats]:
    """The highest points that are not each other's neighbours."""
    scaled = points / np.maximum(np.ptp(points, axis=1, keepdims=True), 1e-9)
    value, chosen = value.copy(), []
    for _ in range(count):
        best = int(value.argmax())
        chosen.append(points[:, best])
        value[np.linalg.norm(scaled - scaled[:, [best]], axis=0) < 0.3] = -np.inf
    return chosen


def _climb(height: Callable[[Floats], Floats], start: Floats, low: Floats, high: Floats) -> Floats:
    """Quasi-Newton ascent; one array operation gives the value and its central differences."""
    step = 1e-6
    offsets = step * np.hstack([np.zeros((5, 1)), np.eye(5), -np.eye(5)])

    def descent(point: Floats) -> tuple[float, Floats]:
        value = height(point[:, None] + offsets)
        return -value[0], (value[6:] - value[1:6]) / (2 * step)

    bounds = np.column_stack([low, high])
    options = {"ftol": 1e-12, "gtol": 1e-6, "maxfun": 300}
    return minimize(descent, start, jac=True, method="L-BFGS-B", bounds=bounds, options=options).x


def _polish(height: Callable[[Floats], Floats], start: Floats, low: Floats, high: Floats) -> Floats:
    """The simplex method, which crosses the creases where another failure becomes the weakest."""
    free = high > low

    def whole(part: Floats) -> Floats:
        point = start.copy()
        point[free] = part
        return point

    inward = np.where(start > (low + high) / 2, -0.1, 0.1)[free]
    simplex = np.vstack([start[free], start[free] + np.diag(inward)])
    found = minimize(
        lambda part: -height(whole(part)[:, None])[0],
        start[free],
        method="Nelder-Mead",
        bounds=np.column_stack([low, high])[free],
        options={"initial_simplex": simplex, "xatol": 1e-6, "fatol": 1e-9, "maxfev": 1500},
    )
    return whole(found.x)
