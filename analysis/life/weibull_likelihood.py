"""The censored likelihood of the Weibull field, in coordinates that make it easy to explore.

The parameters allowed by the data form a curved region, since every failure must lie above the
threshold curve. It becomes a box in

    a = ln A,   b = ln(min ln N − B),   c = ln(min ln S − C),   t = ln(1 − V0 / min V)

where the minima are over the failures and V0 = −D·E is the threshold. The scale D is no
coordinate: given the others, its best value and its posterior are known in closed form.
"""

import numpy as np
from scipy.special import expit, gammaln, log_expit, logit

from ..numerics import Floats
from .protocol import Specimens

MAX_SHAPE = 50.0
_CLOSEST = np.log(1e-5)  # how near an asymptote may come to the first failure
_TOUCHING = np.log(1e-10)  # the threshold curve touches a failure, but for rounding
_BLOCK = 30_000  # values in one array operation: small enough to stay in the processor's cache


class FieldLikelihood:
    def __init__(self, specimens: Specimens, relative_length: Floats) -> None:
        table = [~specimens.failed, specimens.stress_range_mpa, specimens.cycles, relative_length]
        rows, count = np.unique(np.column_stack(table), axis=0, return_counts=True)
        self.failures = slice(0, int((rows[:, 0] == 0).sum()))  # sorted first
        self.log_stress, self.log_cycles, self.log_length = np.log(rows[:, 1:]).T[:, :, None]
        self.count = count.astype(float)
        self.failure_count = float(self.count[self.failures].sum())
        self.max_b = float(self.log_cycles[self.failures].min())
        self.max_c = float(self.log_stress[self.failures].min())
        self.low = np.array([0, _CLOSEST, _CLOSEST, _TOUCHING])
        self.high = np.array([*np.log([MAX_SHAPE, self.max_b, self.max_c]), 0])

    def profile(self, points: Floats, length_exponent: Floats | float = 1.0) -> Floats:
        """Rows logL, A, B, C, D, V0 at the best D, for points (a, b, c, t) in columns."""
        points = np.vstack([points, np.broadcast_to(length_exponent, points.shape[1])])
        width = max(1, _BLOCK // len(self.count))
        starts = range(0, max(points.shape[1], 1), width)
        return np.hstack([self._profile(*points[:, i : i + width]) for i in starts])

    def _profile(self, a: Floats, b: Floats, c: Floats, t: Floats, exponent: Floats) -> Floats:
        """Eq. 22, with each run-out entering by its survival probability."""
        failures, n = self.failures, self.failure_count
        A, B, C = np.exp(a), self.max_b - np.exp(b), self.max_c - np.exp(c)
        above_limit = np.maximum(self.log_stress - C, 0)
        V = np.maximum(self.log_cycles - B, 0) * above_limit
        V0 = V[failures].min(axis=0) * -np.expm1(t)
        log_excess = np.log(np.maximum(V - V0, 1e-300))
        log_hazard = A * log_excess + exponent * self.log_length  # at D = 1
        top = log_hazard.max(axis=0)
        total = self.count @ np.exp(np.maximum(log_hazard - top, -100))
        log_scale = top + np.log(total / n)  # A ln D
        log_rate = log_hazard[failures] + np.log(above_limit[failures]) - log_excess[failures]
        log_likelihood = self.count[failures] @ log_rate + n * (a - log_scale - 1)
        return np.array([log_likelihood, A, B, C, np.exp(log_scale / A), V0])


class FieldPosterior:
    """The posterior under a prior flat in ln A, ln D, V0 / min V and the ln of each asymptote's
    distance from the failures' mean, within the bounds.

    A prior flat in B and C themselves piles mass on the ridge toward zero; its intervals were
    wider and held the truth less often. `evaluate` carries the factor between the two priors.

    The first four coordinates are the logits of the bounded quantities. The fifth is the ln of the
    tests' summed hazard, which has a gamma distribution whatever the others are and fixes D.
    """

    def __init__(self, likelihood: FieldLikelihood) -> None:
        self.likelihood = likelihood
        share = likelihood.count[likelihood.failures] / likelihood.failure_count
        self.mean_log_cycles = share @ likelihood.log_cycles[likelihood.failures]
        self.mean_log_stress = share @ likelihood.log_stress[likelihood.failures]

    def from_prior(self, count: int, rng: np.random.Generator) -> Floats:
        hazard = rng.gamma(self.likelihood.failure_count, size=count)
        return np.vstack([logit(rng.random((4, count))), np.log(hazard)])

    def log_prior(self, points: Floats) -> Floats:
        n, bounded, log_hazard = self.likelihood.failure_count, points[:4], points[4]
        density = (log_expit(bounded) + log_expit(-bounded)).sum(axis=0)
        density += n * log_hazard - np.exp(log_hazard) - gammaln(n)
        return np.where(np.abs(bounded).max(axis=0) < 20, density, -np.inf)

    def evaluate(self, points: Floats) -> tuple[Floats, Floats]:
        box = self.likelihood.high[:, None] + log_expit(points[:4])
        box[0] = self.likelihood.high[0] * expit(points[0])
        log_likelihood, A, B, C, D, V0 = self.likelihood.profile(box)
        D = D * (self.likelihood.failure_count / np.exp(points[4])) ** (1 / A)
        # Integrating over ln D leaves the profile likelihood divided by A.
        log_likelihood -= np.log(A * (self.mean_log_cycles - B) * (self.mean_log_stress - C))
        return log_likelihood, np.array([A, B, C, D, -V0 / D])
