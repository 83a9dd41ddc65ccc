"""Weighted draws from a posterior, with extra draws far out in its weak tails.

A cable's target of β = 3.8 is a probability of 7e-5. A few thousand equal draws hold nothing
that rare, and would make every cable look safer than the tests allow. So the bulk, found by
sequential Monte Carlo, is followed into each weak tail by splitting, and every draw carries the
weight that keeps the whole a fair sample.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ..numerics import Floats, Integers, normalised, power_for_size
from .protocol import Draws

WALKERS = 800
BULK_ROUNDS = 5
TAIL_SHARE = 0.2
TAIL_MASS = 1e-9
TAIL_DRAWS = 200

Strength = Callable[[Floats], Floats]


class Posterior(Protocol):
    """A posterior in coordinates in which it is easy to walk; points are columns."""

    def from_prior(self, count: int, rng: np.random.Generator) -> Floats:
        """Points drawn from the prior."""

    def log_prior(self, points: Floats) -> Floats:
        """The prior's log density up to a constant; minus infinity outside its support."""

    def evaluate(self, points: Floats) -> tuple[Floats, Floats]:
        """The log likelihood, and the model's parameters, at points inside the support."""


@dataclass
class _Walkers:
    posterior: Posterior
    rng: np.random.Generator
    points: Floats
    log_likelihood: Floats
    theta: Floats

    def pick(self, columns: Integers) -> "_Walkers":
        chosen = self.points[:, columns], self.log_likelihood[columns], self.theta[:, columns]
        return _Walkers(self.posterior, self.rng, *chosen)

    def resample(self, weight: Floats) -> "_Walkers":
        marks = (self.rng.random() + np.arange(WALKERS)) / WALKERS
        total = np.cumsum(weight)
        return self.pick(np.searchsorted(total, marks * total[-1]))

    def move(
        self, steps: int, power: float = 1.0, below: tuple[Strength, float] | None = None
    ) -> None:
        """Metropolis steps under likelihood^power, kept where a strength is `below` a limit."""
        count = self.points.shape[1]
        log_prior = self.posterior.log_prior(self.points)
        for step in range(steps):
            proposed, log_ratio = self._leap() if step % 2 else self._stride()
            proposed_prior = self.posterior.log_prior(proposed)
            rows = np.flatnonzero(np.isfinite(proposed_prior))
            log_likelihood, theta = self.posterior.evaluate(proposed[:, rows])
            gain = power * (log_likelihood - self.log_likelihood[rows])
            gain += (proposed_prior - log_prior + log_ratio)[rows]
            accept = gain > -self.rng.standard_exponential(count)[rows]
            if below:
                accept &= below[0](theta) <= below[1]
            rows = rows[accept]
            self.points[:, rows], log_prior[rows] = proposed[:, rows], proposed_prior[rows]
            self.log_likelihood[rows], self.theta[:, rows] = (
                log_likelihood[accept],
                theta[:, accept],
            )

    def _stride(self) -> tuple[Floats, Floats]:
        """Differential evolution: the difference of two other walkers follows a ridge."""
        count = self.points.shape[1]
        one, other = self.rng.integers(count, size=(2, count))
        scale = np.exp(self.rng.uniform(np.log(0.1), 0, count))
        step = scale * (self.points[:, one] - self.points[:, other])
        return self.points + step, np.zeros(count)

    def _leap(self) -> tuple[Floats, Floats]:
        """A Crank-Nicolson step about the walkers' own Gaussian, up to a fresh start."""
        size, count = self.points.shape
        mean = self.points.mean(axis=1, keepdims=True)
        root = np.linalg.cholesky(np.cov(self.points) + 1e-14 * np.eye(size))
        here = np.linalg.inv(root) @ (self.points - mean)
        angle = self.rng.uniform(0.3, np.pi / 2, count)
        there = np.cos(angle) * here + np.sin(angle) * self.rng.standard_normal(here.shape)
        return mean + root @ there, (there**2 - here**2).sum(axis=0) / 2


def draw_posterior(
    posterior: Posterior, strengths: Sequence[Strength], rng: np.random.Generator
) -> Draws:
    """Sample a posterior, and the low tail of each of `strengths` down to `TAIL_MASS`."""
    points = posterior.from_prior(4 * WALKERS, rng)
    walkers = _Walkers(posterior, rng, points, *posterior.evaluate(points))
    power = 0.0
    while power < 1:
        rest = 1 - power
        share = power_for_size(rest * walkers.log_likelihood, WALKERS / 2)
        power = 1.0 if share == 1 else power + share * rest
        walkers = walkers.resample(normalised(share * rest * walkers.log_likelihood))
        walkers.move(8, power)

    rounds = []
    for _ in range(BULK_ROUNDS):
        walkers.move(8)
        rounds.append(walkers.pick(np.arange(WALKERS)))
    bulk = _Walkers(
        posterior,
        rng,
        np.hstack([one.points for one in rounds]),
        np.hstack([one.log_likelihood for one in rounds]),
        np.hstack([one.theta for one in rounds]),
    )
    tails = [(strength, _follow_tail(bulk, strength)) for strength in strengths]
    theta = np.hstack([bulk.theta, *(part for _, strata in tails for part, _, _ in strata)])

    # The balance heuristic: a draw's weight is one over the density of all strata that hold it.
    density = np.full(theta.shape[1], float(bulk.theta.shape[1]))
    for strength, strata in tails:
        value = strength(theta)
        for _, limit, mass in strata:
            density += (value <= limit) * TAIL_DRAWS / mass
    return Draws(theta, normalised(-np.log(density)))


def _follow_tail(walkers: _Walkers, strength: Strength) -> list[tuple[Floats, float, float]]:
    """Nested strata: draws, the strength that they lie under, and the posterior mass there."""
    strata, mass = [], 1.0
    while mass > TAIL_MASS:
        value = strength(walkers.theta)
        limit = float(np.quantile(value, TAIL_SHARE, method="inverted_cdf"))
        weak = value <= limit
        if weak.mean() > 0.9:
            break
        mass *= float(weak.mean())
        walkers = walkers.resample(weak.astype(float))
        walkers.move(10, below=(strength, limit))
        strata.append((walkers.theta[:, :: WALKERS // TAIL_DRAWS].copy(), limit, mass))
    return strata
