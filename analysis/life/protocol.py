"""What a life model is given, what it must answer, and what a fit holds.

Models speak of the cumulative hazard H = −ln(1 − P) of a specimen of the reference length. By the
weakest link, H is proportional to length, and it keeps its digits where P is 1e-12.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from ..doubt import InputError, Notice
from ..numerics import Flags, Floats


@dataclass(frozen=True, eq=False)
class Specimens:
    """Constant-amplitude tests. `failed` is false for a run-out; an unknown value is NaN."""

    stress_range_mpa: Floats
    cycles: Floats
    failed: Flags
    length_mm: Floats | None = None
    wires_per_specimen: int = 1
    series: tuple[str, ...] | None = None
    stress_min_mpa: Floats | None = None
    frequency_hz: Floats | None = None


@dataclass(frozen=True, eq=False)
class Draws:
    """A weighted sample of parameters: one row of `values` a parameter, one column a draw."""

    values: Floats
    weight: Floats


@dataclass(frozen=True, eq=False)
class Estimate:
    """What a model makes of a set of tests."""

    parameters: Mapping[str, float]
    log_likelihood: float
    draws: Draws
    warnings: tuple[Notice, ...] = ()


class LifeModel(Protocol):
    """A life model. `theta` has one row a parameter; all arguments broadcast against a row."""

    name: str
    version: int
    parameter_names: tuple[str, ...]

    def hazard(self, theta: Floats, log_stress: Floats, log_cycles: Floats) -> Floats:
        """The cumulative hazard. It never falls as stress or cycles rise."""

    def log_life(self, theta: Floats, log_stress: Floats, hazard: Floats) -> Floats:
        """The inverse: ln N at which the hazard passes a value; infinite where it never does."""

    def faults(self, parameters: Mapping[str, float]) -> list[str]:
        """Why supplied parameters make no sense, if they do not."""

    def estimate(
        self, specimens: Specimens, relative_length: Floats, rng: np.random.Generator
    ) -> Estimate:
        """Fit tests whose lengths are `relative_length` times the reference length."""


@dataclass(frozen=True, eq=False)
class Fit:
    """A life model with its parameters. `tested` maps a quantity to the range the tests span."""

    model: LifeModel
    parameters: Mapping[str, float]
    reference_length_mm: float | None
    wires_per_specimen: int = 1
    log_likelihood: float | None = None
    draws: Draws | None = None
    tested: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    warnings: tuple[Notice, ...] = ()

    @property
    def theta(self) -> Floats:
        """The best estimate, as a single column."""
        return np.array([[self.parameters[name]] for name in self.model.parameter_names], float)

    def relative_length(self, length_mm: float) -> float:
        """How many reference specimens make one specimen of this length."""
        if self.reference_length_mm is None:
            raise InputError(
                "the lot's specimens have no length, so its fit holds at the test length only and "
                "cannot be carried to another length or to a cable; load the tests again with "
                '--length-mm and --correct "reason"'
            )
        return length_mm / self.reference_length_mm

    def relative_wire_length(self, length_m: float) -> float:
        """The same for one wire of a cable: a strand of r wires tests r times its length."""
        return self.relative_length(1000 * length_m) / self.wires_per_specimen

    def require_curve(self) -> None:
        """Refuse to speak of other stresses when all failures were at one."""
        low, high = self.tested.get("failure_stress_mpa", (0, 1))
        if low == high:
            raise InputError(
                f"all the lot's failures are at {low:g} MPa, which fixes no S-N curve; "
                "test at two more stress ranges"
            )

    def extrapolation(self, **asked: float | None) -> list[Notice]:
        """A warning that lists each asked quantity that lies outside its tested range."""
        words = {
            "stress_mpa": "the stress range {:.4g} MPa (tested: {:.4g} to {:.4g})",
            "stress_min_mpa": "the minimum stress {:.4g} MPa (tested: {:.4g} to {:.4g})",
            "cycles": "{:.3g} cycles (tested: {:.3g} to {:.3g})",
            "length_mm": "the length {:g} mm (tested: {:g} to {:g})",
        }
        outside = [
            words[name].format(value, *self.tested[name])
            for name, value in asked.items()
            if value is not None
            and name in self.tested
            and not self.tested[name][0] <= value <= self.tested[name][1]
        ]
        message = f"The model is carried beyond its tests: {'; '.join(outside)}."
        return [Notice("extrapolation", message)] if outside else []
