"""From tests, or from a supplier's parameters, to a fit with its warnings."""

from collections.abc import Mapping

import numpy as np

from ..doubt import InputError, Notice
from ..numerics import Floats, effective_size, single_threaded
from .protocol import Fit, LifeModel, Specimens
from .registry import life_model

FREQUENCY_RATIO = 5.0
LEAST_EFFECTIVE_DRAWS = 1000


@single_threaded()
def fit_specimens(specimens: Specimens, model: str | None = None, seed: int = 0) -> Fit:
    """Fit a life model by censored maximum likelihood, and draw its parameters.

    Specimens of different lengths enter one fit, whose reference length is their median.
    """
    life = life_model(model)
    lengths = specimens.length_mm
    for name in ("stress_range_mpa", "cycles", "length_mm"):
        values = getattr(specimens, name)
        if values is not None and not np.all(np.isfinite(values) & (values > 0)):
            raise InputError(f"every {name} must be positive and finite")
    warnings = _thin_data(specimens, life)
    reference, relative = None, np.ones(len(specimens.cycles))
    if lengths is not None:
        reference = float(np.quantile(lengths, 0.5, method="lower"))
        relative = lengths / reference
    estimate = life.estimate(specimens, relative, np.random.default_rng(seed))
    warnings += [*estimate.warnings, *_mixed_conditions(specimens)]
    if (effective := effective_size(estimate.draws.weight)) < LEAST_EFFECTIVE_DRAWS:
        message = (
            f"The parameters' draws are worth only {effective:.0f} equal ones, so intervals and "
            "assessments from this fit are rough. Test more specimens."
        )
        warnings.append(Notice("not-converged", message))
    if reference is None:
        message = (
            "The specimens have no length, so the fit holds at the test length only and cannot be "
            "carried to a cable."
        )
        warnings.append(Notice("no-length", message))
    spans = {
        "stress_mpa": _span(specimens.stress_range_mpa),
        "failure_stress_mpa": _span(specimens.stress_range_mpa[specimens.failed]),
        "stress_min_mpa": _span(specimens.stress_min_mpa),
        "cycles": _span(specimens.cycles),
        "length_mm": _span(lengths),
    }
    return Fit(
        model=life,
        parameters=estimate.parameters,
        reference_length_mm=reference,
        wires_per_specimen=specimens.wires_per_specimen,
        log_likelihood=estimate.log_likelihood,
        draws=estimate.draws,
        tested={name: span for name, span in spans.items() if span},
        warnings=tuple(warnings),
    )


def supplied_fit(
    parameters: Mapping[str, float],
    reference_length_mm: float | None,
    wires_per_specimen: int = 1,
    model: str | None = None,
) -> Fit:
    """A fit from a paper's or a supplier's parameters. It has no draws, and says so."""
    life = life_model(model)
    names = life.parameter_names
    problems = [f"key {name}: missing" for name in names if name not in parameters]
    problems += [
        f"key {name}: not a key of {life.name}" for name in parameters if name not in names
    ]
    if problems := problems or life.faults(parameters):
        raise InputError(*problems)
    message = (
        "The life model's parameters were supplied, not fitted here, so their own uncertainty is "
        "left out: failure probabilities may be much too low."
    )
    ordered = {name: float(parameters[name]) for name in names}
    warnings = (Notice("no-draws", message),)
    return Fit(life, ordered, reference_length_mm, wires_per_specimen, warnings=warnings)


def _span(values: Floats | None) -> tuple[float, float] | None:
    if values is None or np.isnan(values).all():
        return None
    return float(np.nanmin(values)), float(np.nanmax(values))


def _thin_data(specimens: Specimens, model: LifeModel) -> list[Notice]:
    """Refuse tests that can fix no fit, and warn of those that barely do."""
    stress = specimens.stress_range_mpa[specimens.failed]
    cycles = specimens.cycles[specimens.failed]
    needed, levels = len(model.parameter_names), len(np.unique(stress))
    if len(stress) < needed:
        raise InputError(
            f"{model.name} has {needed} parameters, and there are only {len(stress)} failures; "
            "test more specimens, at three or more stress ranges high enough to break them"
        )
    if np.ptp(cycles) == 0:
        raise InputError("all failures have the same number of cycles; are they run-outs?")
    if levels > 1 and np.cov(np.log(stress), np.log(cycles))[0, 1] >= 0:
        reason = "Life does not fall as stress rises; check the file, or test further apart."
    elif levels == 1:
        reason = "All failures are at one stress range, which fixes no S-N curve; test at two more."
    elif levels == 2:
        reason = "Failures at two stress ranges cannot show the curve's bend; test at a third."
    elif len(stress) < 3 * needed:
        reason = f"{len(stress)} failures are few for {needed} parameters; test more specimens."
    else:
        return []
    return [Notice("thin-data", reason)]


def _mixed_conditions(specimens: Specimens) -> list[Notice]:
    warnings = []
    span = _span(specimens.frequency_hz)
    if span and span[1] > FREQUENCY_RATIO * span[0]:
        message = (
            f"The fit pools tests from {span[0]:g} to {span[1]:g} Hz; fast tests can show a much "
            "higher endurance limit. Fit the series apart to compare."
        )
        warnings.append(Notice("mixed-frequency", message))
    if specimens.series and specimens.stress_min_mpa is not None:
        series = np.array(specimens.series)
        spans = [_span(specimens.stress_min_mpa[series == name]) for name in np.unique(series)]
        minima = sorted({span[0] for span in spans if span and span[0] == span[1]})
        if len(minima) > 1:
            message = (
                f"The fit pools series with minimum stresses from {minima[0]:.0f} to "
                f"{minima[-1]:.0f} MPa. Fit them apart, with --series, to compare."
            )
            warnings.append(Notice("mixed-series", message))
    return warnings
