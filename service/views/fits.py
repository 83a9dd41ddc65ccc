"""Fits, and the answers that come from them."""

import math

from ...pipelines.common import Json
from ..output import cell, facts, say, table
from . import wording


def fit(result: Json) -> None:
    say(f"{_subject(result)}: result {result['id']}, version {result['version']}")
    if result["log_likelihood"] is None:
        facts(("supplied by", result["source"] or "no source given"))
    else:
        tests = "{failures} failures, {runouts} run-outs, {excluded} excluded".format(**result)
        facts(("tests", tests), ("log likelihood", f"{result['log_likelihood']:.4f}"))
    parameters, intervals = result["parameters"], result["intervals"] or {}
    rows = [
        [name, value, " to ".join(f"{end:.4g}" for end in intervals.get(name, [])) or None]
        for name, value in parameters.items()
    ]
    if result["model"] == "weibull-field":
        limits = [f"{math.exp(end):.4g}" for end in (parameters["C"], *intervals.get("C", []))]
        rows.append(["endurance limit e^C, MPa", limits[0], " to ".join(limits[1:]) or None])
    say()
    table(["parameter", "best estimate", "90 % interval"], rows)
    say()
    wording.warnings(result)


def prediction(answer: Json) -> None:
    length = f"{answer['length_mm']:g} mm" if answer["length_mm"] else "the test length"
    say(f"{_subject(answer)} (fit {answer['fit_id']}), at {length}")
    labels = {"stress_mpa": ("stress range", " MPa"), "cycles": ("cycles", "")}
    for name, (label, unit) in {**labels, "probability": ("P(failure)", "")}.items():
        interval = _interval(answer, unit) if name == answer["computed"] else ""
        facts((label, _amount(answer[name], unit) + interval))
    wording.warnings(answer)


def design(answer: Json) -> None:
    say(
        f"{_subject(answer)} (fit {answer['fit_id']}): {answer['wires']} wires of "
        f"{answer['length_m']:g} m, break {answer['failure_breaks']} within "
        f"{answer['cycles']:g} cycles at P = {answer['probability']:g}"
    )
    facts(
        ("stress range", _amount(answer["stress_mpa"], " MPa") + _interval(answer, " MPa")),
        ("lower bound", _amount(answer["lower_bound_mpa"], " MPa") + ", with all redistribution"),
        ("upper bound", _amount(answer["upper_bound_mpa"], " MPa") + ", without redistribution"),
        ("large m", _amount(answer["asymptotic_mpa"], " MPa")),
    )
    wording.warnings(answer)


def _subject(result: Json) -> str:
    series = f", series {result['series']}," if result["series"] else ""
    return f"{result['lot']}{series} by {result['model']}"


def _amount(value: float | None, unit: str) -> str:
    return "unlimited" if value is None else cell(float(value)) + unit


def _interval(answer: Json, unit: str) -> str:
    if any(warning["code"] == "no-draws" for warning in answer["warnings"]):
        return ""
    return f" (90 %: {_amount(answer['lower'], '')} to {_amount(answer['upper'], unit)})"
