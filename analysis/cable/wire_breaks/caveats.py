"""Every doubt that `wire-breaks` shows with a result."""

import math
from collections.abc import Mapping, Sequence

from ...doubt import Notice
from ...rare import LIMIT, Sample
from ..inspections import SURPRISE, new_finds
from .forecast import Forecast
from .record_check import Checked
from .shared import FREE_FACTORS
from .simulation import loss_of_target
from .stay import Stay, stages_of

FEW_DRAWS = 100
FEW_HISTORIES = 200

FATIGUE_ONLY = Notice(
    "fatigue-only",
    "This covers plain fatigue of sound wires only: not corrosion, fretting, bending at the "
    "anchorages or defects, which break most wires in service.",
)
IMPOSSIBLE_RECORD = Notice(
    "model-contradicted",
    f"No factor on the stresses from {FREE_FACTORS[0]:g} to {FREE_FACTORS[1]:g} lets fatigue "
    "produce the recorded breaks, so the model gives no forecast. Look for another cause, and "
    "check the record and the spectrum.",
)


def of_inputs(stay: Stay) -> list[Notice]:
    warnings = [FATIGUE_ONLY]
    if not any(one.sight > 0 and one.date > stay.installed for one in stay.inspections):
        warnings.append(Notice("uninspected", "No inspection supports this result."))
    tops = [one.spectrum.log_range[0] for one in stages_of(stay)]
    return [
        *warnings,
        *stay.fit.warnings,
        *of_strands(stay.wires, stay.fit.wires_per_specimen),
        *stay.fit.extrapolation(
            stress_mpa=stay.stress_factor * math.exp(max(tops)),
            stress_min_mpa=stay.stress_min_mpa,
            length_mm=1000 * stay.length_m,
        ),
    ]


def of_strands(wires: int, wires_per_strand: int) -> list[Notice]:
    message = (
        f"The lot was tested as strands of {wires_per_strand} wires, and {wires} is no multiple of "
        "that: give the number of wires, not of strands."
    )
    return [Notice("wire-count", message)] if wires % wires_per_strand else []


def of_record(checks: Sequence[Checked]) -> list[Notice]:
    surprising = [check.inspection for check in checks if check.at_most < SURPRISE]
    return [
        Notice(
            "fewer-breaks",
            f"The model gives under {SURPRISE:g} to as few as the {one.broken_wires} breaks known "
            f"on {one.date}. The stresses may be overstated, or the detection overrated; the "
            "result trusts the inspection.",
        )
        for one in surprising[:1]
    ]


def needed_factor(lower: float, median: float, upper: float) -> Notice:
    return Notice(
        "model-contradicted",
        f"The model gives under {SURPRISE:g} to the breaks that were found. Fatigue alone would "
        f"need {median:.2f} times the spectrum's stresses (90 %: {lower:.2f} to {upper:.2f}), and "
        "the figures assume that factor. They understate a cause that worsens with time, such as "
        "corrosion.",
    )


def of_pattern(stay: Stay, breaks: Forecast) -> list[Notice]:
    finds = zip(stay.inspections, new_finds(stay.inspections).tolist(), strict=True)
    with_finds = [(one, new) for one, new in finds if new]
    return [
        Notice(
            "burst-of-breaks",
            f"Even after updating, the model gives under {SURPRISE:g} to {new} new finds on "
            f"{one.date}. Wires broke faster then than fatigue explains; the forecast may be low.",
        )
        for (one, new), chance in zip(with_finds, breaks.as_many_finds, strict=True)
        if chance < SURPRISE
    ]


def of_accuracy(stay: Stay, sample: Sample, breaks: Forecast) -> list[Notice]:
    probability, error = sample.probability(stay.horizon)
    doubts = []
    if probability > 1e-15 and error > LIMIT * probability:
        doubts.append(f"the probability has a relative standard error of {error / probability:.0%}")
    if loss_of_target(stay, sample)[1] > 1:
        doubts.append("safe_until may be wrong by more than a year")
    if breaks.effective_histories < FEW_HISTORIES:
        doubts.append(f"the forecast rests on {breaks.effective_histories:.0f} effective histories")
    warnings = []
    if doubts:
        warnings.append(Notice("not-converged", f"The sampling fell short: {'; '.join(doubts)}."))
    if abs(probability - stay.target_probability) < 2 * error:
        message = "The result is within two standard errors of the target, so either verdict fits."
        warnings.append(Notice("near-target", message))
    return warnings


def of_bound(prior: Mapping[str, float]) -> list[Notice]:
    """Sampling that never reached a failure has no error to show, but a closed form can tell."""
    least = prior["lower_bound"]
    message = (
        "The sampling fell short: without inspections it gives less than the proven lower bound of "
        f"{least:.2g}, so the failure probability is too low."
    )
    missed = prior["failure_probability"] + 5 * prior["standard_error"] + 1e-15 < 0.8 * least
    return [Notice("not-converged", message)] if missed else []


def of_draws(effective_draws: float, probability: float) -> list[Notice]:
    message = (
        f"The failure probability rests on about {effective_draws:.0f} of the fit's draws, so it "
        "is less sure than its standard error says."
    )
    return (
        [Notice("few-draws", message)]
        if effective_draws < FEW_DRAWS and probability > 1e-15
        else []
    )
